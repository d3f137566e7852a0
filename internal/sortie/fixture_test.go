package sortie_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

const datumAMSL = 584

var plane = geo.NewPlane(geo.Position{LatDeg: -35.3632621, LonDeg: 149.1652374})

// at is the position x metres east and y north of the first pad.
func at(x, y float64) geo.Position { return plane.Unproject(r2.Vec{X: x, Y: y}) }

func path(xy ...float64) []geo.Position {
	var p []geo.Position
	for i := 0; i < len(xy); i += 2 {
		p = append(p, at(xy[i], xy[i+1]))
	}
	return p
}

func point(x, y float64) task.Task {
	return task.Task{Name: fmt.Sprintf("point %.0f,%.0f", x, y), Kind: task.Point, Path: path(x, y)}
}

func line(xy ...float64) task.Task {
	return task.Task{Name: "line", Kind: task.Line, Path: path(xy...)}
}

func high(t task.Task, m float64) task.Task {
	t.Altitude = task.Altitude{M: m, Datum: task.AboveHome}
	return t
}

func circle(x, y, radiusM float64) task.Zone { return task.Zone{Path: path(x, y), RadiusM: radiusM} }

// request has copters ready on pads 10 m apart in a row.
func request(copters int, rangeM float64, tasks ...task.Task) sortie.Request {
	r := sortie.Request{DatumAMSL: datumAMSL, Settings: sortie.DefaultSettings()}
	r.Settings.Iterations = 100
	for i := range copters {
		r.Vehicles = append(r.Vehicles, mission.Vehicle{
			ID: i + 1, Home: at(10*float64(i), 0), HomeAMSL: datumAMSL, Layer: mission.NoLayer,
			SpeedMPS: 10, RangeM: rangeM, FullRangeM: rangeM, MaxItems: mission.DefaultMaxItems,
		})
	}
	add(&r, tasks...)
	return r
}

func add(r *sortie.Request, tasks ...task.Task) {
	r.Targets = slices.Clip(r.Targets)
	for _, t := range tasks {
		r.Targets = append(r.Targets, sortie.Targets(t, r.Settings)...)
	}
}

func lift(v *mission.Vehicle, x, y, upM float64, layer int) {
	v.Role, v.At, v.AtAMSL, v.Layer = mission.Airborne, at(x, y), v.HomeAMSL+upM, layer
}

// plan returns a result that has passed every rule.
func plan(t *testing.T, r sortie.Request) sortie.Result {
	t.Helper()
	result, err := sortie.Plan(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	if err := check(r, result); err != nil {
		t.Fatal(err)
	}
	return result
}

func waypoints(m sortie.Mission) []mission.Step {
	return slices.DeleteFunc(slices.Clone(m.Steps), func(s mission.Step) bool { return !s.IsWaypoint() })
}

func oneIn(rng *rand.Rand, n int) bool { return rng.IntN(n) == 0 }

func between(rng *rand.Rand, least, most float64) float64 { return least + (most-least)*rng.Float64() }

func randomTask(rng *rand.Rand, spreadM float64, mixedHeights bool) task.Task {
	x, y := between(rng, -spreadM, spreadM), between(rng, -spreadM, spreadM)
	t := point(x, y)
	switch kind := rng.IntN(20); {
	case kind < 12:
		t.RadiusM = []float64{0, 1, 5, 25, 60}[rng.IntN(5)]
		t.Hover = []time.Duration{0, 0, 0, 2500 * time.Millisecond}[rng.IntN(4)]
	case kind < 19:
		t.Kind, t.OneWay = task.Line, rng.IntN(5) == 0
		for range 1 + rng.IntN(4) {
			x, y = x+between(rng, -spreadM, spreadM)/3, y+between(rng, -spreadM, spreadM)/3
			t.Path = append(t.Path, at(x, y))
		}
	default:
		t.Kind, t.Path, t.SpacingM = task.Area, star(rng, x, y, 120), 40
	}
	if mixedHeights {
		t = high(t, []float64{20, 30, 30, 30, 45}[rng.IntN(5)])
	}
	return t
}

// star is a concave polygon around a centre.
func star(rng *rand.Rand, x, y, radiusM float64) []geo.Position {
	var ring []geo.Position
	for i, n := 0, 4+rng.IntN(8); i < n; i++ {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + rng.Float64()/2) / float64(n))
		r := radiusM * between(rng, 0.4, 1)
		ring = append(ring, at(x+r*cos, y+r*sin))
	}
	return ring
}

// randomRequest draws a job for copters on the ground, with any mix of features.
func randomRequest(rng *rand.Rand, mixedHeights bool) sortie.Request {
	r := request(1+rng.IntN(5), []float64{2500, 4000, 8000, 20000}[rng.IntN(4)])
	r.Settings.Iterations, r.Settings.Seed, r.Settings.WholeLines = 20, rng.Uint64(), oneIn(rng, 8)
	r.Settings.Objective = []sortie.Objective{sortie.Makespan, sortie.Distance, sortie.Time}[rng.IntN(3)]
	spreadM, priorities := between(rng, 150, 700), oneIn(rng, 4)
	for range 1 + rng.IntN(24) {
		t := randomTask(rng, spreadM, mixedHeights)
		if priorities {
			t.Priority = rng.IntN(3)
		}
		add(&r, t)
	}
	for i := range r.Vehicles {
		v := &r.Vehicles[i]
		if oneIn(rng, 6) {
			v.RangeM *= rng.Float64()
		}
		if oneIn(rng, 8) {
			v.MaxItems = 12 + rng.IntN(20)
		}
		if oneIn(rng, 4) {
			v.HomeAMSL += between(rng, -6, 6)
		}
		if oneIn(rng, 6) {
			v.SpeedMPS = float64(5 + rng.IntN(10))
		}
	}
	if oneIn(rng, 3) {
		for range 1 + rng.IntN(5) {
			r.Zones = append(r.Zones, randomZone(rng, spreadM))
		}
		if oneIn(rng, 3) {
			r.Zones = append(r.Zones, task.Zone{KeepIn: true, Path: star(rng, 0, 0, 1.5*spreadM)})
		}
	}
	return r
}

func randomZone(rng *rand.Rand, spreadM float64) task.Zone {
	x, y, radiusM := between(rng, -spreadM, spreadM), between(rng, -spreadM, spreadM), between(rng, 10, spreadM/3)
	if rng.IntN(2) == 0 {
		return circle(x, y, radiusM)
	}
	return task.Zone{Path: star(rng, x, y, radiusM)}
}

// hold returns the request of copters that have been given their first sorties.
func hold(r sortie.Request, result sortie.Result) sortie.Request {
	r.Vehicles = slices.Clone(r.Vehicles)
	for _, m := range result.Missions {
		if m.Sortie == 0 {
			v := &r.Vehicles[m.Vehicle-1]
			v.Current, v.Layer = m.Steps, m.Layer
		}
	}
	return r
}

// fly returns the request after each copter that holds a mission has flown a
// share of its waypoints and is part of the way to the next.
func fly(r sortie.Request, share, part float64) sortie.Request {
	r.Vehicles, r.Targets = slices.Clone(r.Vehicles), slices.Clone(r.Targets)
	credit := func(w mission.Work, part float64) {
		i := slices.IndexFunc(r.Targets, func(t mission.Target) bool { return t.ID == w.Target })
		switch toM := w.Span.FromM + part*(w.Span.ToM-w.Span.FromM); {
		case i < 0:
		case w.Span != mission.Span{}:
			flown := mission.Span{FromM: min(w.Span.FromM, toM), ToM: max(w.Span.FromM, toM)}
			r.Targets[i].Flown = append(slices.Clip(r.Targets[i].Flown), flown)
		case part == 1:
			r.Targets = slices.Delete(r.Targets, i, i+1)
		}
	}
	for i := range r.Vehicles {
		v := &r.Vehicles[i]
		if len(v.Current) == 0 {
			v.Role = mission.Standby
			continue
		}
		beforeM, _ := mission.Cost(*v, v.Current)
		here, upM := plane.Project(v.At), v.AtAMSL-v.HomeAMSL
		if v.Role != mission.Airborne {
			here, upM = plane.Project(v.Home), float64(v.Current[0].Item.AltM)
		}
		passed := int(share * float64(len(waypoints(sortie.Mission{Steps: v.Current}))))
		for k, step := range v.Current {
			if !step.IsWaypoint() {
				continue
			}
			t := 1.0
			if passed == 0 {
				t = part
			}
			here, upM = geo.Segment{A: here, B: plane.Project(step.Place())}.At(t), upM+t*(float64(step.Item.AltM)-upM)
			for _, w := range step.Work {
				credit(w, t)
			}
			if passed--; passed < 0 {
				v.Current = v.Current[k:]
				break
			}
		}
		lift(v, here.X, here.Y, upM, v.Layer)
		v.DropM = v.DropOn(v.Current)
		afterM, _ := mission.Cost(*v, v.Current)
		v.RangeM -= beforeM - afterM
	}
	return r
}
