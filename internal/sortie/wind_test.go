package sortie_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/sortie"
)

func inWind(r sortie.Request, mps, fromDeg, airspeedMPS float64) sortie.Request {
	for i := range r.Vehicles {
		r.Vehicles[i].Air = airframe.Air{WindMPS: airframe.WindFrom(mps, fromDeg), AirspeedMPS: airspeedMPS}
	}
	return r
}

func TestTheWayBackAgainstTheWindIsTimed(t *testing.T) {
	calm, windy := plan(t, request(1, 20000, point(1000, 0))), plan(t, inWind(request(1, 20000, point(1000, 0)), 5, 270, 10))
	// It makes 5 m/s for 993 m, and saves a little on its ramps.
	if more := windy.Makespan() - calm.Makespan(); more < 94*time.Second || more > 100*time.Second {
		t.Errorf("it takes %v longer", more)
	}
}

func TestTheUpwindWorkIsFlownFirst(t *testing.T) {
	for fromDeg, side := range map[float64]float64{270: -1, 90: 1} {
		m := plan(t, inWind(request(1, 20000, point(500, 100), point(0, 400), point(-500, 100)), 5, fromDeg, 12)).Missions[0]
		if first := plane.Project(waypoints(m)[0].Place()); first.X*side < 400 {
			t.Errorf("in a wind from %g it goes to %v first", fromDeg, first)
		}
	}
}

func TestWorkThatTheWindPutsOutOfReachSaysSo(t *testing.T) {
	result := plan(t, inWind(request(1, 6000, point(500, 0), point(1500, 0), point(5000, 0), line(0, 100, 1500, 100)), 7, 270, 10))
	var reasons []string
	for _, u := range result.Unassigned {
		reasons = append(reasons, u.Reason)
	}
	const wind = "is out of reach in this wind"
	if len(reasons) != 3 || reasons[0] != wind || reasons[1] == wind || reasons[2] != wind || result.Unassigned[2].Span.FromM < 700 {
		t.Errorf("%+v", result.Unassigned)
	}
}

func TestRandomJobsInAWindKeepToTheirRange(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 11))
		airspeedMPS := between(rng, 8, 20)
		r := inWind(randomRequest(rng, oneIn(rng, 3)), between(rng, 0, 0.85)*airspeedMPS, between(rng, 0, 360), airspeedMPS)
		for _, m := range plan(t, r).Missions {
			v := r.Vehicles[m.Vehicle-1]
			if m.CostM > v.FullRangeM*(1-r.Settings.ReservePercent/100) || m.CostM < m.Duration.Seconds()*v.SpeedMPS-1e-3 {
				t.Errorf("seed %d: %.0f m in %v, of a range of %.0f m", seed, m.CostM, m.Duration, v.FullRangeM)
			}
		}
	}
}
