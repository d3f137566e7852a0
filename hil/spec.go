package hil

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

const (
	defaultRangeM  = 20000
	defaultStorage = 650
	cruiseMS       = 10
	homeSpacingM   = 10
)

// CopterSpec describes one copter.
type CopterSpec struct {
	// System is its MAVLink id, which two copters may share.
	System uint8
	Home   geo.Position
	// HomeAltitudeM is above sea level. Its ground is flat at that height, unless
	// WorldOptions.Ground is set and takes its place.
	HomeAltitudeM float64
	// GPSAltitudeErrorM is added to every height above sea level that it
	// reports, home's too. Its track has the true heights.
	GPSAltitudeErrorM float64
	// Firmware is "" for ArduCopter 4.7-dev, or "4.3", "4.4" or "4.8". The old ones
	// send only the index in MISSION_CURRENT and lose a speed that is set before
	// the first waypoint. 4.8 has parameters in SI units, such as WP_SPD.
	Firmware string
	// RangeM is what a full battery gives at 10 m/s. It drains with time aloft,
	// whatever the speed. The default is 20 km.
	RangeM float64
	// AirspeedMPS is what it makes through the air at the stock lean limit; SITL's own
	// frame makes 10. Its drain then follows its lean. With 0, the built-in copter flies at
	// any speed in any wind. The wind is set as in SITL, by SIM_WIND_SPD and the like in Params.
	AirspeedMPS float64
	// Storage is how many mission items fit, home included. The default is 650.
	Storage int
	// PowerOn is when it boots, from the beginning. It has a position 10 s
	// later, a home after 20 s and can arm after 40 s, so -time.Minute gives one that is ready.
	PowerOn time.Duration
	// Params override ArduCopter's defaults. BATT_MONITOR 0 hides the battery;
	// BATT_LOW_MAH (of 3300) with BATT_FS_LOW_ACT 2 makes it return when low.
	// CAM1_TYPE 1 gives it a camera, and MNT1_TYPE 1 a gimbal.
	// A name may be that of any release, with the value in that name's unit.
	Params map[string]float32
	// Without names parameters that cannot be read or set. Their values still hold.
	Without []string
	// Fence and Rally are its polygons and circles, and its rally points, as
	// the mission protocol carries them. The fence needs FENCE_ENABLE 1.
	Fence, Rally []mavlink.Item
	// TerrainData says where it has terrain data from the beginning. With nil it has none.
	// It asks a station for the rest, once TERRAIN_REQUEST is streamed, and believes the answers.
	TerrainData func(geo.Position) bool
	Link        Link
}

// Row describes n copters with ids from 1, standing 10 m apart from home eastwards.
func Row(n int, home geo.Position) []CopterSpec {
	plane := geo.NewPlane(home)
	specs := make([]CopterSpec, n)
	for i := range specs {
		specs[i] = CopterSpec{System: uint8(i + 1), Home: plane.Unproject(r2.Vec{X: homeSpacingM * float64(i)})}
	}
	return specs
}

func (s CopterSpec) check() error {
	if s.System == 0 {
		return errors.New("its system id must be from 1 to 255")
	}
	if !(s.RangeM >= 0 && s.RangeM <= 1e7) {
		return fmt.Errorf("its range of %g m must be from 0 to 10,000 km", s.RangeM)
	}
	if s.AirspeedMPS != 0 && !(s.AirspeedMPS >= 1 && s.AirspeedMPS <= 100) {
		return fmt.Errorf("its airspeed of %g m/s must be from 1 to 100", s.AirspeedMPS)
	}
	if !(s.HomeAltitudeM >= -500 && s.HomeAltitudeM <= 9000) {
		return fmt.Errorf("its home at %g m must be from -500 to 9000 m above sea level", s.HomeAltitudeM)
	}
	if !(math.Abs(s.GPSAltitudeErrorM) <= 1000) {
		return fmt.Errorf("its GPS error of %g m must be within 1000 m", s.GPSAltitudeErrorM)
	}
	return s.Home.Check()
}

func (s CopterSpec) endurance() time.Duration {
	return time.Duration(cmp.Or(s.RangeM, defaultRangeM) / cruiseMS * float64(time.Second))
}
