package fleet

import (
	"cmp"
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

// Config is how the service was set up.
type Config struct {
	// System is the planner's own MAVLink system id.
	System   uint8
	Settings sortie.Settings
	// Airframe serves every copter, but for what Copters gives by system id.
	Airframe Airframe
	Copters  map[int]Airframe
	// Slots is the mission storage assumed until an autopilot shows less.
	Slots int
	// SilentAfter is how long a copter may go unheard before its tasks go to others.
	SilentAfter time.Duration
	SurveyAs    task.Reading
	// WindMPS and WindFromDeg are a forecast, which holds until the copters have measured the wind.
	WindMPS, WindFromDeg float64
	// WriteFence also stores the job's zones in the copters' own fences.
	WriteFence bool
}

// Airframe is what a copter can do.
type Airframe struct {
	// RangeM is the level cruise in a full battery. A copter without one is not used.
	RangeM float64
	// SpeedMPS is 0 if it is left to the copter.
	SpeedMPS float64
	// AirspeedMPS is the most that it is taken to make until that is measured, or 0 if none was given.
	AirspeedMPS float64
	// PadHeightM, if given, is how far its pad is above those for which it is not.
	PadHeightM *float64
}

// DefaultConfig returns everything but a range, which has no safe default.
func DefaultConfig() Config {
	return Config{
		System:      200,
		Settings:    sortie.DefaultSettings(),
		Slots:       mission.DefaultMaxItems,
		SilentAfter: 20 * time.Second,
	}
}

const (
	mostRangeM   = 1e6
	mostSpeedMPS = 50
)

// Check names the first setting that is wrong.
func (c Config) Check() error {
	switch {
	case c.System == 0:
		return fmt.Errorf("system id 0 means all systems: choose one from 1 to 255")
	case c.Slots < ardupilot.FewestSlots || c.Slots > 65535:
		return fmt.Errorf("max items %d is not between %d and 65535", c.Slots, ardupilot.FewestSlots)
	case c.SilentAfter < 2*time.Second:
		return fmt.Errorf("silent after %v is too short: heartbeats come once a second, so give at least 2s", c.SilentAfter)
	}
	if err := cmp.Or(c.Airframe.check(), airframe.CheckWind(c.WindMPS, c.WindFromDeg)); err != nil {
		return err
	}
	for id := range c.Copters {
		if err := c.airframe(id).check(); err != nil {
			return fmt.Errorf("copter %d: %w", id, err)
		}
	}
	return c.Settings.Check()
}

func (a Airframe) check() error {
	if !(a.RangeM >= 0 && a.RangeM <= mostRangeM) {
		return fmt.Errorf("range %g m is not between 0 and %.0f", a.RangeM, mostRangeM)
	}
	if a.SpeedMPS != 0 && !(a.SpeedMPS >= 0.5 && a.SpeedMPS <= mostSpeedMPS) {
		return fmt.Errorf("speed %g m/s is not between 0.5 and %d", a.SpeedMPS, mostSpeedMPS)
	}
	return airframe.CheckAirspeed(a.AirspeedMPS)
}

func (c Config) windMPS() r2.Vec { return airframe.WindFrom(c.WindMPS, c.WindFromDeg) }

func (c Config) airframe(id int) Airframe {
	return c.Airframe.With(c.Copters[id])
}

// With returns a with the values that own gives.
func (a Airframe) With(own Airframe) Airframe {
	return Airframe{cmp.Or(own.RangeM, a.RangeM), cmp.Or(own.SpeedMPS, a.SpeedMPS), cmp.Or(own.AirspeedMPS, a.AirspeedMPS), cmp.Or(own.PadHeightM, a.PadHeightM)}
}
