package fleet

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// param is a setting that a ground station can change.
type param struct {
	name string
	get  func(Config) float64
	set  func(*Config, float64) error
	// movesLayers is set on those that cannot change in flight: the copters would
	// climb through each other's layers.
	movesLayers bool
}

var params = []param{
	number("RANGE", false, func(c *Config) *float64 { return &c.Airframe.RangeM }),
	number("RESERVE", false, func(c *Config) *float64 { return &c.Settings.ReservePercent }),
	number("RADIUS", false, func(c *Config) *float64 { return &c.Settings.RadiusM }),
	number("ALTITUDE", true, func(c *Config) *float64 { return &c.Settings.AltitudeM }),
	number("LAYER_GAP", true, func(c *Config) *float64 { return &c.Settings.LayerGapM }),
	number("SPACING", false, func(c *Config) *float64 { return &c.Settings.SpacingM }),
	{
		name: "BUDGET",
		get:  func(c Config) float64 { return c.Settings.Budget.Seconds() },
		set: func(c *Config, seconds float64) error {
			if !(seconds >= 0.01 && seconds <= 60) {
				return fmt.Errorf("budget %g s is not between 0.01 and 60", seconds)
			}
			c.Settings.Budget = time.Duration(math.Round(seconds*1000)) * time.Millisecond
			return nil
		},
	},
	choice("OBJECTIVE", "0 (distance), 1 (makespan) or 2 (time)", func(c *Config) *sortie.Objective { return &c.Settings.Objective },
		sortie.Distance, sortie.Makespan, sortie.Time),
	choice("SURVEY_AS", "0 (refuse), 1 (points) or 2 (path)", func(c *Config) *task.Reading { return &c.SurveyAs },
		task.Ask, task.AsPoints, task.AsPath),
	number("WIND", false, func(c *Config) *float64 { return &c.WindMPS }),
	number("WIND_FROM", false, func(c *Config) *float64 { return &c.WindFromDeg }),
	number("AIRSPEED", false, func(c *Config) *float64 { return &c.Airframe.AirspeedMPS }),
	choice("PHOTOS", "0 (down), 1 (aim) or 2 (none)", func(c *Config) *sortie.Photos { return &c.Settings.Photos },
		sortie.LookDown, sortie.AimAtPoints, sortie.NoPhotos),
}

func number(name string, movesLayers bool, field func(*Config) *float64) param {
	return param{
		name: name, movesLayers: movesLayers,
		get: func(c Config) float64 { return *field(&c) },
		set: func(c *Config, value float64) error {
			*field(c) = value
			return nil
		},
	}
}

func choice[T comparable](name, meaning string, field func(*Config) *T, choices ...T) param {
	return param{
		name: name,
		get:  func(c Config) float64 { return float64(slices.Index(choices, *field(&c))) },
		set: func(c *Config, value float64) error {
			for i, chosen := range choices {
				if value == float64(i) {
					*field(c) = chosen
					return nil
				}
			}
			return fmt.Errorf("%g is not %s", value, meaning)
		},
	}
}

// applied returns a configuration with the parameter set, if that is valid.
func (p param) applied(to Config, value float32) (Config, error) {
	if err := p.set(&to, float64(value)); err != nil {
		return Config{}, err
	}
	return to, to.Check()
}

func (c *Coordinator) listParams() []mavlink.Param {
	list := make([]mavlink.Param, len(params))
	for i, p := range params {
		list[i] = mavlink.Param{Name: p.name, Value: float32(p.get(c.config))}
	}
	return list
}

func (c *Coordinator) setParam(name string, value float32) error {
	i := slices.IndexFunc(params, func(p param) bool { return p.name == name })
	if i < 0 {
		return errors.New("there is no such parameter")
	}
	p := params[i]
	if float32(p.get(c.config)) == value {
		return nil
	}
	if p.movesLayers && c.anyCopter(func(k *copter) bool { return k.custody.commanded() }) {
		return errors.New("it cannot change while copters fly")
	}
	if c.saves.upload != nil {
		return errors.New("an upload is being saved: set it again")
	}
	config, err := p.applied(c.config, value)
	if err != nil {
		return err
	}
	was := c.config
	if c.config = config; config.windMPS() != was.windMPS() {
		c.forgetWind()
	}
	c.estimateAllAir()
	c.params = maps.Clone(c.params) // a save under way may be reading the old map
	c.params[name] = state.Param{Value: value, Replaced: float32(p.get(c.configured))}
	ledger := c.ledger.Revised(c.ledger.Tasks(), config.Settings)
	ledger.Inherit(c.ledger)
	c.ledger = ledger
	c.given[state.Parameters]++
	c.say("%s is now %g", name, value)
	c.saveSoon()
	c.replanNow()
	return nil
}

// restoreParams applies the parameters set in the field. Whichever was changed
// last wins: one whose configured value has changed since is dropped.
func (c *Coordinator) restoreParams(saved map[string]state.Param) {
	c.params = map[string]state.Param{}
	for _, p := range params {
		kept, ok := saved[p.name]
		if !ok || kept.Replaced != float32(p.get(c.configured)) {
			continue
		}
		if config, err := p.applied(c.config, kept.Value); err == nil {
			c.config, c.params[p.name] = config, kept
			c.say("%s is %g, as set from a ground station", p.name, kept.Value)
		}
	}
}
