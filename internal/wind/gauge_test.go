package wind_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/wind"
)

// flight makes the samples of a copter whose drag goes with a power of its airspeed, as
// that of no hypothesis does.
type flight struct {
	gauge                 wind.Gauge
	random                *rand.Rand
	windMPS, velocityMPS  r2.Vec
	airspeedMPS, exponent float64
	// noiseRad shakes its attitude.
	noiseRad float64
	// lowerM is how far it is below its usual 60 m.
	lowerM float64
	uptime time.Duration
}

// fly changes to a velocity, and goes on for some seconds in all.
func (f *flight) fly(toMPS r2.Vec, seconds int) {
	const dt, accelMPS2 = 0.5, 1.5
	accel := func() r2.Vec {
		lack := r2.Sub(toMPS, f.velocityMPS)
		return r2.Scale(accelMPS2/max(r2.Norm(lack), 3), lack)
	}
	for range 2 * seconds {
		for range 10 {
			f.velocityMPS = r2.Add(f.velocityMPS, r2.Scale(dt/10, accel()))
		}
		through := r2.Sub(f.velocityMPS, f.windMPS)
		drag := r2.Scale(airframe.StockLeanMPS2*math.Pow(r2.Norm(through)/f.airspeedMPS, f.exponent-1)/f.airspeedMPS, through)
		tilt := r2.Scale(1/airframe.GravityMPS2, r2.Add(drag, accel()))
		f.uptime += time.Second / 2
		s := wind.Sample{Uptime: f.uptime, HeightM: 60 - f.lowerM, VelocityMPS: r3.Vector{X: f.velocityMPS.X, Y: f.velocityMPS.Y}}
		// It faces north.
		s.Ahead, s.Right = wind.Axes(math.Atan2(tilt.X, math.Hypot(1, tilt.Y))+f.noiseRad*f.random.NormFloat64(), -math.Atan(tilt.Y)+f.noiseRad*f.random.NormFloat64(), 0)
		f.gauge.Add(s, airframe.StockLeanMPS2)
	}
}

func (f *flight) estimate() wind.Estimate {
	return f.gauge.Estimate(wind.Prior{CruiseMPS: 8, LeanMPS2: airframe.StockLeanMPS2})
}

func TestTheWayBackIsKnownOnTheWayOut(t *testing.T) {
	const flights = 200
	hopeful, doubtful := 0, 0
	for seed := range uint64(flights) {
		random := rand.New(rand.NewPCG(seed, 1))
		f := flight{random: random, airspeedMPS: 9 + 11*random.Float64(), exponent: 1.1 + 0.7*random.Float64(), noiseRad: 0.02 * random.Float64()}
		f.windMPS = airframe.WindFrom(f.airspeedMPS*(0.4+0.4*random.Float64()), 180+60*random.NormFloat64())
		f.fly(r2.Vec{}, 5)
		f.fly(r2.Vec{Y: 8}, 15)
		// What counts is the speed on the way home.
		home := r2.Vec{Y: -1}
		trueMPS := airframe.Air{WindMPS: f.windMPS, AirspeedMPS: f.airspeedMPS}.GroundMPS(home, 8)
		switch share := f.estimate().Planned.GroundMPS(home, 8) / trueMPS; {
		case share > 1.1:
			hopeful++
		case share < 0.5:
			doubtful++
		}
	}
	if t.Log(hopeful, doubtful); hopeful > flights/50 || doubtful > flights/10 {
		t.Errorf("of %d plans, %d count on a tenth more than the copter makes, and %d on under half of it", flights, hopeful, doubtful)
	}
}

func TestAChangeOfWindIsNotTakenForAnotherDrag(t *testing.T) {
	f := flight{random: rand.New(rand.NewPCG(1, 1)), airspeedMPS: 12, exponent: 1.4, windMPS: r2.Vec{Y: 4}}
	f.fly(r2.Vec{}, 5)
	f.fly(r2.Vec{Y: 10}, 30)
	before := f.estimate()
	f.windMPS = r2.Vec{X: 3, Y: 7}
	f.fly(r2.Vec{Y: 10}, 40)
	after := f.estimate()
	if r2.Norm(r2.Sub(after.WindMPS, f.windMPS)) > 0.6 || math.Abs(after.Drag.AirspeedMPS/before.Drag.AirspeedMPS-1) > 0.1 {
		t.Errorf("before: %+v\nafter: %+v", before, after)
	}
}

func TestTheShelterOfLowWorkIsNotCountedOn(t *testing.T) {
	f := flight{random: rand.New(rand.NewPCG(1, 1)), airspeedMPS: 12, exponent: 1.4, windMPS: r2.Vec{Y: 7}}
	f.fly(r2.Vec{}, 5)
	f.fly(r2.Vec{Y: 10}, 30)
	for _, c := range []struct{ lowerM, windMPS, wantMPS float64 }{{50, 3, 7}, {50, 0.5, 1.2}, {0, 3, 3}} {
		f.lowerM, f.windMPS = c.lowerM, r2.Vec{Y: c.windMPS}
		f.fly(r2.Vec{Y: 10}, 60)
		if mps := f.estimate().Watched.WindMPS.Y; math.Abs(mps-c.wantMPS) > 1 {
			t.Errorf("%+v: it goes by %.1f m/s", c, mps)
		}
	}
}

func TestTheMarginGrowsWithTheDoubt(t *testing.T) {
	marginMPS := func(noiseRad float64, cruiseS int) float64 {
		f := flight{random: rand.New(rand.NewPCG(1, 1)), airspeedMPS: 14, exponent: 1.4, windMPS: r2.Vec{Y: 7}, noiseRad: noiseRad}
		f.fly(r2.Vec{}, 10)
		f.fly(r2.Vec{Y: -6}, cruiseS)
		return 7 - f.estimate().Planned.HeadwayMPS()
	}
	if sure, shaken, hovering := marginMPS(0, 30), marginMPS(0.04, 30), marginMPS(0, 0); !(sure > 0 && sure < shaken && sure < hovering) {
		t.Errorf("%.2f m/s when sure, %.2f when shaken, %.2f from a hover alone", sure, shaken, hovering)
	}
}

func TestAPoolIsLessSureWhereItsReadingsDisagree(t *testing.T) {
	sure, vague := wind.Reading{WindMPS: r2.Vec{X: 5}, DoubtMPS: 0.2}, wind.Reading{WindMPS: r2.Vec{X: 9}, DoubtMPS: 2}
	if p := wind.Pool(sure, vague, wind.Reading{}); math.Abs(p.WindMPS.X-5) > 0.1 || p.DoubtMPS > 0.5 {
		t.Errorf("with a vague one: %+v", p)
	}
	if p := wind.Pool(sure, wind.Reading{WindMPS: r2.Vec{X: 7}, DoubtMPS: 0.2}); math.Abs(p.WindMPS.X-6) > 1e-9 || p.DoubtMPS < 1 {
		t.Errorf("with one as sure: %+v", p)
	}
	if wind.Pool().Known() {
		t.Error("an empty pool is known")
	}
}
