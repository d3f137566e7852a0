package campaign

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/fleet"
)

const (
	// strongestShare bounds the wind, as a share of the slowest copter's airspeed.
	strongestShare = 0.8
	// suddenShare is the most of its speed against the wind that a sudden change takes from a copter.
	suddenShare = 0.2
)

// weather is the wind of a flight. The zero value is none.
type weather struct {
	windMPS r2.Vec
	// airspeedMPS is the least of the copters', and speedMPS what they are to cruise at.
	airspeedMPS, speedMPS float64
	// unforeseen is set for a strong wind that the planner has no forecast of.
	unforeseen bool
}

func (f *flight) drawWind(config *fleet.Config, speedMPS float64) {
	w := &f.weather
	w.speedMPS, w.airspeedMPS = speedMPS, max(speedMPS, 9)*f.between(1, 1.6)
	share, fromDeg := strongestShare*math.Sqrt(f.random.Float64()), f.between(0, 360)
	w.windMPS = airframe.WindFrom(share*w.airspeedMPS, fromDeg)
	gusts, wholeFromM := 0.0, float32(10)
	if f.sometimes(0.5, "gusts") {
		gusts = f.between(0, 0.2) * share * w.airspeedMPS
	}
	if f.sometimes(0.3, "wind that grows with height") {
		wholeFromM = 60
	}
	for i := range f.specs {
		s := &f.specs[i]
		if s.AirspeedMPS = w.airspeedMPS; f.chance(0.2) {
			s.AirspeedMPS *= f.between(1, 1.4)
		}
		// Its range holds for the fleet's speed, at which it drains faster than at 10 m/s.
		s.RangeM *= 1.1
		s.Params["SIM_WIND_SPD"], s.Params["SIM_WIND_DIR"] = float32(share*w.airspeedMPS), float32(fromDeg)
		s.Params["SIM_WIND_T_ALT"], s.Params["SIM_WIND_TURB"], s.Params["SIM_WIND_TC"] = wholeFromM, float32(gusts), 1
		if f.chance(0.2) {
			s.Params["EK3_DRAG_MCOEF"] = 0.2
		}
	}
	if w.unforeseen = share > 0.4; f.sometimes(0.3, "forecast") {
		config.WindMPS, config.WindFromDeg = share*w.airspeedMPS*f.between(0.95, 1.1), math.Mod(fromDeg+f.between(350, 370), 360)
		config.Airframe.AirspeedMPS, w.unforeseen = w.airspeedMPS, false
	}
	if share > 0.6 {
		f.happened["wind over 60% of the airspeed"]++
	}
}

// awaitWind lets no fault strike while missions are flown that were made in ignorance of a strong wind.
func (f *flight) awaitWind() {
	for end := f.Elapsed() + 3*time.Minute; f.weather.unforeseen && f.Elapsed() < end; f.pass(2 * time.Second) {
		if s := f.Status(); s.Wind != nil && s.Wind.Learned {
			f.pass(15 * time.Second)
			return
		}
	}
}

// shiftWind changes the wind at once, and goes on in smaller steps while the planner can follow.
func (f *flight) shiftWind() {
	towards := airframe.WindFrom(1, f.between(0, 360))
	step := func(share float64) {
		w := f.weather
		headwayMPS := w.airspeedMPS - r2.Norm(w.windMPS)
		f.blow(r2.Add(w.windMPS, r2.Scale(headwayMPS-(1-share)*min(headwayMPS, w.speedMPS), towards)))
	}
	step(suddenShare * f.random.Float64())
	for i := range f.random.IntN(4) {
		f.after(time.Duration(i+1)*30*time.Second, func() {
			if f.Alive() && !f.severed && !slices.ContainsFunc(f.World.Copters, func(k *hil.Copter) bool { return k.Link.Cut }) {
				step(suddenShare / 2)
			}
		})
	}
}

func (f *flight) blow(windMPS r2.Vec) {
	if mostMPS := strongestShare * f.weather.airspeedMPS; r2.Norm(windMPS) > mostMPS {
		windMPS = r2.Scale(mostMPS, r2.Unit(windMPS))
	}
	f.weather.windMPS = windMPS
	for _, k := range f.World.Copters {
		k.SetParam("SIM_WIND_SPD", float32(r2.Norm(windMPS)))
		k.SetParam("SIM_WIND_DIR", float32(airframe.FromDeg(windMPS)))
	}
}

// calm lets the wind drop, and has the operator take the forecast back.
func (f *flight) calm() {
	f.Note("> the wind drops")
	f.blow(r2.Vec{})
	f.weather = weather{}
	for _, k := range f.World.Copters {
		k.SetParam("SIM_WIND_TURB", 0)
	}
	f.SetParam("WIND", 0)
}
