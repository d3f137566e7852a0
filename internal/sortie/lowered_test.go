package sortie_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

// inTransit has layers used only in transit, by copters whose returns climb to 30 m, 35 m and so on.
func inTransit(r sortie.Request) sortie.Request {
	r.Settings.TransitLayers, r.Settings.Objective, r.Vehicles = true, sortie.Makespan, slices.Clone(r.Vehicles)
	for i := range r.Vehicles {
		r.Vehicles[i].ReturnM = 30 + 5*float64(i)
	}
	return r
}

// onLayers returns the length of line, and the number of points, that are not flown at their own height.
func onLayers(result sortie.Result) (lengthM float64, points int) {
	for _, m := range result.Missions {
		for _, s := range m.Steps {
			for _, w := range s.Work {
				if m.Layer > 0 && !isLowered(s) {
					if lengthM += w.Span.LengthM(); !w.IsStretch() {
						points++
					}
				}
			}
		}
	}
	return lengthM, points
}

func isLowered(s mission.Step) bool { return s.LayerM != 0 && s.LayerM > float64(s.Item.AltM)+0.1 }

// escapes returns the ways on which a copter may leave its mission, from places along it: up to its layer
// and home, and by its own return. With loweredOnly it has only what of them is below the layer.
func escapes(v mission.Vehicle, m sortie.Mission, loweredOnly bool) (ways [][]r3.Vector) {
	pitchM := map[bool]float64{false: 7, true: 40}[loweredOnly]
	track := flown(v, m.Steps)
	steps := slices.DeleteFunc(slices.Clone(m.Steps), func(s mission.Step) bool { return !s.IsWaypoint() && !s.IsTakeoff() })
	pad, returnM := track[len(track)-1], v.HomeAMSL+cmp.Or(v.ReturnM, 15)
	for i, s := range steps {
		a, b := track[i], track[i+1]
		if s.IsTakeoff() || math.Hypot(b.X-a.X, b.Y-a.Y) < 0.1 && !s.HasWork() || loweredOnly && !isLowered(s) || i == 0 && v.DropM > 0 && !isLowered(s) {
			continue
		}
		for alongM, lengthM := 0.0, a.Distance(b); alongM < lengthM+pitchM; alongM += pitchM {
			p := a.Add(b.Sub(a).Mul(min(1, alongM/max(lengthM, 0.1))))
			if math.Hypot(b.X-a.X, b.Y-a.Y) < 0.1 {
				p = b
			}
			layerM := p.Z
			if isLowered(s) {
				layerM += s.LayerM - float64(s.Item.AltM)
			}
			climbThenHome := func(upM float64) []r3.Vector {
				return []r3.Vector{p, {X: p.X, Y: p.Y, Z: upM}, {X: pad.X, Y: pad.Y, Z: upM}}
			}
			if way := climbThenHome(layerM); loweredOnly {
				ways = append(ways, way[:2])
			} else {
				ways = append(ways, way)
			}
			if isLowered(s) && returnM < layerM-1 && !v.ReturnsOnLayer {
				ways = append(ways, climbThenHome(max(p.Z, returnM)))
			}
		}
	}
	return ways
}

// checkEscapes wants no copter that leaves lowered work to meet another, wherever that one leaves its own route.
func checkEscapes(r sortie.Request, result sortie.Result) error {
	for _, a := range result.Missions {
		low := escapes(vehicleOf(r, a), a, true)
		if len(low) > 0 && !r.Settings.TransitLayers {
			return fmt.Errorf("copter %d leaves its layer", a.Vehicle)
		}
		for _, b := range result.Missions {
			if len(low) == 0 || a.Vehicle == b.Vehicle || a.Sortie != b.Sortie || warnsOfConflict(result) {
				continue
			}
			all := escapes(vehicleOf(r, b), b, false)
			for i, mine := range low {
				// Whole fans are compared only in part, which is enough to find them crossing.
				for k := 0; k < len(all) && (len(mine) == 2 || i%8 == 1); k++ {
					if gapM := leastGapM(mine, all[k]); gapM < 4.3 {
						return fmt.Errorf("copter %d on %.0f comes within %.1f m of copter %d on %.0f", a.Vehicle, mine, gapM, b.Vehicle, all[k])
					}
				}
			}
		}
	}
	return nil
}

func TestFiveCoptersSweepAFieldAtOneHeight(t *testing.T) {
	for name, area := range map[string]task.Task{
		"across the way home": field(-200, 80, 240, 380),
		"along it":            field(-130, 80, 170, 520),
		"to one side":         field(150, 60, 550, 360),
	} {
		r := inTransit(request(5, 9000, area))
		result := complete(t, r)
		if lengthM, _ := onLayers(result); len(result.Missions) != 5 || lengthM > 0 || len(result.Warnings) > 0 {
			t.Errorf("%s: %d copters fly %.0f m on their layers, with the warnings %q", name, len(result.Missions), lengthM, result.Warnings)
		}
		r = hold(r, result)
		for _, share := range []float64{0.2, 0.5} {
			if again := complete(t, fly(r, share, 0.5)); len(changed(again)) > 0 {
				t.Errorf("%s: copters %v get another mission", name, changed(again))
			}
		}
		r.Settings.TransitLayers = false
		if layered := complete(t, r); len(changed(layered)) < 4 {
			t.Errorf("%s: without the setting, copters %v get another mission", name, changed(layered))
		}
	}
}

func TestPointsAreSeenFromTheirOwnHeight(t *testing.T) {
	result := complete(t, inTransit(request(3, 9000, ring(24, 400)...)))
	if _, points := onLayers(result); len(result.Missions) != 3 || points > 0 {
		t.Errorf("%d copters see %d points from their layers: %q", len(result.Missions), points, result.Warnings)
	}
}

func TestWhatStaysOnALayerIsNamedWithItsCause(t *testing.T) {
	crossing := inTransit(request(2, 9000, line(-900, 300, 900, 300), line(0, 100, 0, 1300)))
	crossing.Settings.WholeLines = true
	stock, rallying := inTransit(request(2, 9000, field(-200, 80, 240, 380))), inTransit(request(2, 9000, field(-200, 80, 240, 380)))
	stock.Vehicles[1].ReturnM, stock.Vehicles[0].ReturnM, rallying.Vehicles[0].MayRally = 0, 0, true
	for cause, r := range map[string]sortie.Request{
		"5 m higher than asked, to keep apart from copter 1":                       crossing,
		"its own RTL from there could meet copter 1: set its RTL altitude to 35 m": stock,
		"an RTL could take copter 1 to a rally point":                              rallying,
	} {
		result := plan(t, r)
		lengthM, _ := onLayers(result)
		if lengthM == 0 || !warns(result, cause) || !warns(result, fmt.Sprintf("(%.0f m of line)", math.Ceil(lengthM))) {
			t.Errorf("%.0f m stay on a layer, with the warnings %q", lengthM, result.Warnings)
		}
		if len(r.Targets) == 2 && lengthM > 250 {
			t.Errorf("%.0f m stay on a layer for one crossing", lengthM)
		}
	}
}

func TestAStockReturnWillDoForWorkInAnotherDirection(t *testing.T) {
	r := request(2, 9000, field(-400, -100, -100, 100), field(110, -100, 410, 100))
	r.Settings.TransitLayers, r.Settings.Objective = true, sortie.Makespan
	r.Vehicles[1].Home = at(20, 0)
	if result := complete(t, r); len(result.Missions) != 2 || len(result.Warnings) > 0 {
		t.Errorf("%s, with the warnings %q", sorties(result), result.Warnings)
	}
}

func TestTheLoweredWorkOfASilentCopterIsNotGivenToALowerOne(t *testing.T) {
	r := inTransit(request(2, 20000, field(-200, 80, 240, 380)))
	r = fly(hold(r, complete(t, r)), 0.3, 0.5)
	r.Vehicles[1].Role = mission.Reserved
	result := plan(t, r)
	result.Missions = append(result.Missions, sortie.Mission{Vehicle: 2, Layer: 1, Steps: r.Vehicles[1].Current})
	r.Vehicles[1].Role = mission.Airborne
	if err := cmp.Or(checkApart(r, result), checkEscapes(r, result)); err != nil || warnsOfConflict(result) {
		t.Error(err, result.Warnings)
	}
}

func TestLoweredWorkIsLiftedOnceACopterMayRoam(t *testing.T) {
	for name, change := range map[string]func(*mission.Vehicle){
		"to a rally point":    func(v *mission.Vehicle) { v.MayRally = true },
		"for another planner": func(v *mission.Vehicle) { v.Role, v.Disputed = mission.Reserved, true },
	} {
		r := inTransit(request(2, 20000, field(-200, 80, 240, 380)))
		r = fly(hold(r, complete(t, r)), 0.3, 0.3)
		if !slices.ContainsFunc(r.Vehicles[1].Current, isLowered) {
			t.Fatal("nothing was lowered")
		}
		change(&r.Vehicles[0])
		for _, m := range plan(t, r).Missions {
			if m.Vehicle == 2 && (m.Kept || slices.ContainsFunc(m.Steps, isLowered)) {
				t.Errorf("%s: copter 2 stays below its layer", name)
			}
		}
	}
}

func TestWhatIsLoweredShowsInAMissionsItems(t *testing.T) {
	crossing := inTransit(request(3, 9000, line(-900, 300, 900, 300), line(0, 100, 0, 1300), field(300, -400, 600, -100), point(-300, -300)))
	crossing.Settings.WholeLines = true
	sweeping := inTransit(request(3, 20000, field(-200, 80, 240, 380)))
	changed := fly(hold(sweeping, complete(t, sweeping)), 0.3, 0.5)
	changed.Vehicles[0].Role, changed.Vehicles[0].Disputed = mission.Reserved, true
	lowered := 0
	for _, r := range []sortie.Request{crossing, sweeping, changed} {
		for _, m := range plan(t, r).Missions {
			read := make([]mission.Step, len(m.Steps))
			for i, s := range m.Steps {
				read[i].Item = s.Item
			}
			mission.RestoreLayerM(read, 5*float64(m.Layer), vehicleOf(r, m).At)
			for i, s := range m.Steps {
				if s.LeavesLayer() {
					lowered++
				}
				if math.Abs(s.LayerM-read[i].LayerM) > 0.1 {
					t.Errorf("step %d of copter %d has its layer at %g m, and is read as %g", i, m.Vehicle, s.LayerM, read[i].LayerM)
				}
			}
		}
	}
	if lowered < 10 {
		t.Errorf("only %d steps leave a layer", lowered)
	}
}

// surveying gives a request sloping lines and a slow camera, and mostly has layers used only in transit.
func surveying(rng *rand.Rand, r *sortie.Request) {
	r.Settings.TransitLayers = !oneIn(rng, 5)
	for i := range r.Vehicles {
		r.Vehicles[i].ReturnM = []float64{0, 30 + 5*float64(i), 30 + 5*float64(i), 100}[rng.IntN(4)]
	}
	slopes, interval := oneIn(rng, 3), time.Duration(rng.IntN(2)*rng.IntN(4))*time.Second
	for i := range r.Targets {
		t := &r.Targets[i]
		if len(t.Path) > 1 {
			t.ShotInterval = interval
		}
		if len(t.Path) > 1 && slopes && oneIn(rng, 2) {
			for range t.Path {
				t.HeightsM = append(t.HeightsM, math.Round(between(rng, 25, 70)))
			}
			t.Altitude.M = slices.Max(t.HeightsM)
		}
	}
}

func TestRandomSurveysKeepEveryRule(t *testing.T) {
	var plans, near, work, lowered int
	eachSeed(t, func(t *testing.T, rng *rand.Rand) {
		r := randomRequest(rng, oneIn(rng, 3))
		if surveying(rng, &r); oneIn(rng, 3) {
			customise(rng, &r)
		}
		if oneIn(rng, 5) {
			r = overHills(rng, r)
		}
		for range 3 {
			result := plan(t, r)
			if plans++; warnsOfConflict(result) {
				near++
			}
			r = hold(r, result)
			for i, v := range r.Vehicles {
				if v.Role == mission.Reserved || !slices.ContainsFunc(result.Missions, func(m sortie.Mission) bool { return m.Vehicle == v.ID && m.Sortie == 0 }) {
					r.Vehicles[i].Current = nil
				}
			}
			for _, m := range result.Missions {
				for _, s := range m.Steps {
					if s.HasWork() && m.Layer > 0 && r.Settings.TransitLayers {
						if work++; isLowered(s) {
							lowered++
						}
					}
				}
			}
			r = fly(r, rng.Float64()*0.6, rng.Float64())
			upset(rng, &r, false)
		}
	})
	if t.Logf("a conflict is left in %d of %d plans; %d of %d waypoints with work above layer 0 are lowered", near, plans, lowered, work); lowered < work/5 {
		t.Error("that tests too little")
	}
}
