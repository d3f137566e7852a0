package sortie_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/internal/terrain/terraintest"
)

// dataErrorM is how far the sea level of the elevation data is from that of the copters.
const dataErrorM = 47

// groundOf returns the true height of a request's ground, NaN where it is unknown, or nil.
func groundOf(r sortie.Request) func(geo.Position) float64 {
	if r.Settings.Terrain == nil {
		return nil
	}
	reader := r.Settings.Terrain.NewReader()
	return func(at geo.Position) float64 {
		if m, known := reader.Height(at); known {
			return m - dataErrorM
		}
		return math.NaN()
	}
}

// over stands a request's copters on some ground, and adds tasks.
func over(shape terraintest.Shape, r sortie.Request, tasks ...task.Task) sortie.Request {
	r.Settings.Terrain = terraintest.Shape(func(p r2.Vec) float64 { return shape(p) + dataErrorM }).Map(at(0, 0))
	r.DatumAMSL = math.Inf(-1)
	for i := range r.Vehicles {
		v := &r.Vehicles[i]
		if v.HomeAMSL = groundOf(r)(v.Home); math.IsNaN(v.HomeAMSL) {
			v.HomeAMSL = datumAMSL
		}
		r.DatumAMSL = max(r.DatumAMSL, v.HomeAMSL)
	}
	add(&r, tasks...)
	return r
}

func following(t task.Task, m float64) task.Task {
	t.Altitude = task.Altitude{M: m, Datum: task.AboveTerrain}
	return t
}

func ridge(riseM float64) terraintest.Shape { return terraintest.Ridge(datumAMSL, 500, 300, riseM) }

// holed has a void around a place.
func holed(shape terraintest.Shape, x, y, radiusM float64) terraintest.Shape {
	return func(p r2.Vec) float64 {
		if math.Hypot(p.X-x, p.Y-y) < radiusM {
			return math.NaN()
		}
		return shape(p)
	}
}

// checkGround walks each leg and wants it between the clearance and the ceiling, and work
// above terrain within 5 m of its height.
func checkGround(r sortie.Request, v mission.Vehicle, m sortie.Mission) error {
	ground, s, track := groundOf(r), r.Settings, flown(v, m.Steps)
	lowestM := s.ClearanceM
	for _, t := range r.Targets {
		if lowestM = min(lowestM, t.Lowest().M); t.Altitude.Datum == task.AboveSea || t.Altitude.M <= 0 {
			lowestM = 1
		}
	}
	steps := slices.DeleteFunc(slices.Clone(m.Steps), func(s mission.Step) bool { return !s.IsWaypoint() && !s.IsTakeoff() })
	for i, step := range steps {
		a, b := track[i], track[i+1]
		lengthM, leastM, mostM := math.Hypot(b.X-a.X, b.Y-a.Y), s.ClearanceM, s.CeilingM
		if upM := float64(step.Item.AltM); !m.CutOff && (step.OnTerrain() || upM > cmp.Or(v.CeilingM, 1e9)+0.02 || upM < cmp.Or(v.FloorM, -1e9)-0.02) {
			return fmt.Errorf("waypoint %d is %v", i, step.Item)
		}
		if lengthM <= 50 || step.FollowsLine() {
			leastM = lowestM
		}
		if step.FollowsLine() && v.Limits.OrStock().SagM(v.SpeedMPS) < 5 && len(r.Vehicles) == 1 && i > 0 {
			if t, ok := targetOf(r, step.Work[0].Target); ok && t.Altitude.Datum == task.AboveTerrain && t.Lowest().M >= 30 {
				leastM, mostM = t.Lowest().M-5, t.Altitude.M+5
			}
		}
		for alongM := 0.0; alongM < lengthM && lengthM > 0.05 && !m.CutOff; alongM += 2 {
			p := a.Add(b.Sub(a).Mul(alongM / lengthM))
			heightM := p.Z - ground(at(p.X, p.Y))
			if justBegun := v.InAir() && p.Distance(track[0]) < 50; !justBegun && !(heightM > leastM-0.1 && heightM < mostM+0.5) {
				return fmt.Errorf("leg %d of %.0f m is %.1f m above the ground after %.0f m, not from %g to %g", i, lengthM, heightM, alongM, leastM, mostM)
			}
		}
	}
	return nil
}

func wantReasons(t *testing.T, result sortie.Result, reasons ...string) {
	t.Helper()
	if !slices.EqualFunc(result.Unassigned, reasons, func(u sortie.Unassigned, want string) bool { return strings.Contains(u.Reason, want) }) {
		t.Errorf("it leaves %+v, want %q", result.Unassigned, reasons)
	}
}

func warns(result sortie.Result, text string) bool {
	return strings.Contains(strings.Join(result.Warnings, "\n"), text)
}

func workHeights(m sortie.Mission) (heightsM []float32) {
	for _, s := range m.Steps {
		if s.HasWork() {
			heightsM = append(heightsM, s.Item.AltM)
		}
	}
	return heightsM
}

func TestLevelGroundChangesNoHeightAndAddsNoWaypoint(t *testing.T) {
	tasks := []task.Task{high(point(300, 0), 20), high(line(400, 100, 900, 100, 900, 400), 45), high(point(0, 500), 120)}
	flat := request(1, 8000, tasks...)
	flat.Settings.Objective = sortie.Time
	want, got := plan(t, flat), plan(t, over(ridge(0), request(1, 8000), tasks...))
	heights := func(r sortie.Result) (all []float32) {
		for _, s := range r.Missions[0].Steps {
			all = append(all, s.Item.AltM)
		}
		slices.Sort(all)
		return all
	}
	if !reflect.DeepEqual(heights(got), heights(want)) || got.Warnings != nil {
		t.Errorf("it flies at %v, not %v, and warns %q", heights(got), heights(want), got.Warnings)
	}
}

func TestATransitClimbsOverARidgeAndPaysForIt(t *testing.T) {
	hilly, flat := plan(t, over(ridge(150), request(1, 8000), point(1000, 0))), plan(t, request(1, 8000, point(1000, 0)))
	if m := hilly.Missions[0]; m.CostM < flat.Missions[0].CostM+1000 || len(waypoints(m)) > 9 {
		t.Errorf("it costs %.0f m in %d items", m.CostM, len(m.Steps))
	}
	if !warns(hilly, "could fly copter 1 into the ground: set the RTL altitude to 170 m") {
		t.Errorf("it warns %q", hilly.Warnings)
	}
	short := over(ridge(150), request(1, 1.25*flat.Missions[0].CostM+200), point(1000, 0))
	result := plan(t, short)
	wantReasons(t, result, "needs a range of")
	short.Vehicles[0].RangeM, short.Vehicles[0].FullRangeM = result.Unassigned[0].NeedsRangeM, result.Unassigned[0].NeedsRangeM
	wantReasons(t, plan(t, short))
}

func TestASafeReturnIsNotWarnedOf(t *testing.T) {
	for _, v := range []mission.Vehicle{{ReturnM: 170}, {ReturnsAboveGround: true}} {
		r := over(ridge(150), request(1, 8000), point(1000, 0))
		r.Vehicles[0].ReturnM, r.Vehicles[0].ReturnsAboveGround = v.ReturnM, v.ReturnsAboveGround
		if result := plan(t, r); result.Warnings != nil {
			t.Errorf("it warns %q", result.Warnings)
		}
	}
}

func TestTheOrderOfTasksSparesClimbs(t *testing.T) {
	// The shortest tour zigzags over the ridge, between pairs of points that face each other.
	var tasks []task.Task
	for i := range 4 {
		tasks = append(tasks, point(300+400*float64((i+1)/2%2), 0), point(300, 500*float64(i+1)), point(700, 500*float64(i+1)))
	}
	hills := terraintest.Shape(func(p r2.Vec) float64 {
		return terraintest.Ridge(datumAMSL, 500, 150, 150)(p) + terraintest.Ridge(0, 900, 150, 150)(p)
	})
	for i := range 4 {
		tasks = append(tasks, point(1100, 500*float64(i+1)))
	}
	crossings := func(r sortie.Request) (n int) {
		r.Settings.Iterations = 2000
		result := plan(t, r)
		for _, crestM := range []float64{500, 900} {
			track := flown(r.Vehicles[0], result.Missions[0].Steps)
			for i, p := range track[1:] {
				if (p.X > crestM) != (track[i].X > crestM) {
					n++
				}
			}
		}
		return n
	}
	if hilly, flat := crossings(over(hills, request(1, 40e3), tasks...)), crossings(request(1, 40e3, tasks...)); hilly != 4 || flat <= hilly {
		t.Errorf("it crosses the crests %d times, and %d times without them", hilly, flat)
	}
}

func TestALineFollowsTheGroundWithFewWaypoints(t *testing.T) {
	for _, heightM := range []float64{10, 20, 30, 120} {
		r := over(ridge(80), request(1, 8000), following(line(100, 50, 1500, 50), heightM))
		result := plan(t, r)
		wantReasons(t, result)
		m := result.Missions[0]
		track, ground := flown(r.Vehicles[0], m.Steps), groundOf(r)
		for i, s := range waypoints(m) {
			for share := 0.0; share < 1 && s.FollowsLine(); share += 0.01 {
				p := track[i+1].Add(track[i+2].Sub(track[i+1]).Mul(share))
				if offM := p.Z - ground(at(p.X, p.Y)) - heightM; math.Abs(offM) > 5 {
					t.Fatalf("at %g m it is %.1f m off, %.0f m east", heightM, offM, p.X)
				}
			}
		}
		if n := len(workHeights(m)); n > 14 || heightM == 30 && n > 6 {
			t.Errorf("at %g m it has %d waypoints", heightM, n)
		}
	}
}

func TestWorkAtAFixedAltitudeIsRaisedOnlyWhereItMustBe(t *testing.T) {
	result := plan(t, over(ridge(80), request(1, 8000), high(line(0, 50, 1500, 50), 40)))
	heightsM := workHeights(result.Missions[0])
	if slices.Min(heightsM) != 40 || slices.Max(heightsM) > 110 || !warns(result, "line is flown up to 6") {
		t.Errorf("it is flown at %v, with the warnings %q", heightsM, result.Warnings)
	}
}

func TestTheCeilingCountsFromTheGround(t *testing.T) {
	valley := over(ridge(-200), request(1, 12e3), point(1000, 0), high(point(500, 100), 30), high(line(0, 200, 1000, 200), 30))
	result := plan(t, valley)
	wantReasons(t, result, "is up to 229 m above the ground, over the ceiling of 120 m", "over the ceiling of 120 m")
	if s := result.Unassigned[1].Span; s.FromM < 340 || s.ToM > 660 {
		t.Errorf("it leaves %v of the line", s)
	}
	result = plan(t, over(ridge(200), request(1, 8000), high(point(500, 0), 250)))
	if got := workHeights(result.Missions[0]); !slices.Equal(got, []float32{250}) {
		t.Errorf("the point on the hill is flown at %v", got)
	}
}

func TestWorkBelowHomeIsFlownWhereTheGroundIsLower(t *testing.T) {
	aboveSea := point(500, 300)
	aboveSea.Altitude = task.Altitude{M: datumAMSL - 30, Datum: task.AboveSea}
	r := over(ridge(-40), request(1, 8000), high(point(500, 0), -25), aboveSea, high(point(500, -200), 0), high(point(100, 0), -25))
	result := plan(t, r)
	wantReasons(t, result, "is 25 m below the ground")
	if got := slices.Sorted(slices.Values(workHeights(result.Missions[0]))); len(got) != 3 || got[0] > -29.8 || got[1] != -25 || got[2] != 0.01 {
		t.Errorf("they are flown at %v", got)
	}
	r.Vehicles[0].FloorM = -8
	wantReasons(t, plan(t, r), "below copter 1's own floor", "below copter 1's own floor", "below the ground")
}

func TestUnknownGroundIsLeftOrFlownAround(t *testing.T) {
	shape := holed(ridge(50), 500, 0, 100)
	result := plan(t, over(shape, request(1, 12e3), point(500, 0), point(1000, 0), line(500, -400, 500, 400)))
	wantReasons(t, result, "has no elevation data: hills.tif has a void there", "hills.tif has a void there")
	if s := result.Unassigned[1].Span; s.FromM < 240 || s.FromM > 300 || s.ToM < 500 || s.ToM > 560 {
		t.Errorf("it leaves %v of the line", s)
	}
	moat := terraintest.Shape(func(p r2.Vec) float64 { return holed(ridge(0), 500, p.Y, 50)(p) })
	wantReasons(t, plan(t, over(moat, request(1, 12e3), point(1000, 0))), "has no elevation data on the way to it: hills.tif has a void")
	wantReasons(t, plan(t, over(ridge(0), request(1, 40e3), point(11e3, 0))), "tile S36E149 is missing")
	result = plan(t, over(holed(ridge(0), 0, 0, 50), request(1, 12e3), point(1000, 0)))
	if wantReasons(t, result, "home has no elevation data: hills.tif has a void"); len(result.Missions) > 0 {
		t.Error("it takes off")
	}
}

func TestAWayHomeWithNoOtherKeepsToItsMission(t *testing.T) {
	// The ground is known only along three sides of a square.
	shape := terraintest.Shape(func(p r2.Vec) float64 {
		if p.X > -100 && p.X < 1100 && p.Y > -100 && p.Y < 1100 && (p.X < 100 || p.X > 900 || p.Y > 900) {
			return datumAMSL
		}
		return math.NaN()
	})
	r := over(shape, request(1, 20e3))
	lift(&r.Vehicles[0], 1000, 0, 30, 0)
	if m := r.WayHome(1); !m.CutOff || waypoints(m)[0].Item.AltM < 100 {
		t.Errorf("with no mission it flies %v", m.Steps)
	}
	for _, corner := range path(1000, 1000, 0, 1000, 0, 0) {
		step := waypoints(r.WayHome(1))[0]
		step.Item.LatDeg, step.Item.LonDeg, step.Item.AltM = corner.LatDeg, corner.LonDeg, 30
		r.Vehicles[0].Current = append(r.Vehicles[0].Current, step)
	}
	if m := r.WayHome(1); m.CutOff || checkGround(r, r.Vehicles[0], m) != nil {
		t.Errorf("it flies %v", m.Steps)
	}
}

func TestACoptersOwnCeilingKeepsItFromAHill(t *testing.T) {
	r := over(ridge(100), request(1, 12e3), point(1000, 0), point(500, 0), point(100, 0))
	r.Vehicles[0].CeilingM = 98
	wantReasons(t, plan(t, r), "lies behind ground that is too high for copter 1's own ceiling", "above copter 1's own ceiling")
}

func TestALongLineOverHillsIsCutToWhatABatteryClimbs(t *testing.T) {
	hills := terraintest.Hills(rand.New(rand.NewPCG(3, 3)), datumAMSL, 1)
	result := plan(t, over(hills, request(1, 7000), line(-600, 0, -600, 600, 600, 600, 600, -600, -600, -600, -600, -100, 300, -100, 300, 300, -300, 300)))
	if wantReasons(t, result); len(result.Missions) < 2 || len(result.Missions) > 3 {
		t.Errorf("it takes %d sorties", len(result.Missions))
	}
}

func TestAMissionMadeForFlatGroundIsNotKept(t *testing.T) {
	tasks := []task.Task{high(point(1000, 0), 30)}
	flat := request(1, 8000, tasks...)
	r := hold(over(ridge(80), request(1, 8000), tasks...), plan(t, flat))
	result := plan(t, r)
	if again := plan(t, fly(hold(r, result), 0.2, 0.5)); result.Missions[0].Kept || !again.Missions[0].Kept {
		t.Errorf("it keeps the flat one: %t; the new one: %t", result.Missions[0].Kept, again.Missions[0].Kept)
	}
}

// overHills puts a random job on random hills, with tasks of every datum.
func overHills(rng *rand.Rand, r sortie.Request) sortie.Request {
	shape := terraintest.Hills(rng, datumAMSL, between(rng, 0.05, 1))
	if oneIn(rng, 5) {
		shape = holed(shape, between(rng, 150, 500), between(rng, -400, 400), between(rng, 30, 80))
	}
	r = over(shape, r)
	for i := range r.Targets {
		if a := &r.Targets[i].Altitude; !oneIn(rng, 4) {
			a.Datum = task.AboveTerrain
		}
	}
	return r
}

func TestRandomJobsOverHillsKeepEveryRule(t *testing.T) {
	var plans, near, targets, tooClose, held, kept int
	eachSeed(t, func(t *testing.T, rng *rand.Rand) {
		r := randomRequest(rng, oneIn(rng, 2))
		if oneIn(rng, 2) {
			customise(rng, &r)
		}
		r = overHills(rng, r)
		for round := range 2 {
			result := plan(t, r)
			if plans, targets = plans+1, targets+len(r.Targets); warnsOfConflict(result) {
				near++
			}
			for _, u := range result.Unassigned {
				if u.Cause == sortie.TooClose {
					tooClose++
				}
			}
			if r = hold(r, result); round == 0 {
				for _, m := range plan(t, r).Missions {
					if m.Sortie == 0 {
						if held++; m.Kept {
							kept++
						}
					}
				}
			}
			r = fly(r, rng.Float64()*0.6, rng.Float64())
			add(&r, randomTask(rng, 400, false))
		}
	})
	t.Logf("a conflict is left in %d of %d plans; %d of %d targets are left as too close; %d of %d missions are kept", near, plans, tooClose, targets, kept, held)
	if kept < held*6/10 {
		t.Error("too few missions are kept")
	}
}

func TestSimulatedCoptersKeepTheirHeightOverHills(t *testing.T) {
	lowestM, highestM, leastShare, mostShare := math.Inf(1), 0.0, 2.0, 0.0
	for seed := range max(1, *jobs/10) {
		rng := rand.New(rand.NewPCG(uint64(seed), 12))
		r := randomRequest(rng, false)
		for i := range r.Vehicles {
			r.Vehicles[i].RangeM, r.Vehicles[i].FullRangeM, r.Vehicles[i].MaxItems = 60e3, 60e3, 600
		}
		r = overHills(rng, r)
		result := plan(t, r)
		result.Missions = slices.DeleteFunc(result.Missions, func(m sortie.Mission) bool { return m.Sortie > 0 })
		if len(result.Missions) == 0 {
			continue
		}
		tracks, usedM := flyMissions(t, r, result.Missions)
		for i, m := range result.Missions {
			leastShare, mostShare = min(leastShare, usedM[i]/m.CostM), max(mostShare, usedM[i]/m.CostM)
		}
		for _, track := range tracks {
			for i := range track.Samples {
				track.Samples[i].Ours = true // they were started by hand
			}
		}
		v := hil.Judge(hil.Job{Start: time.Unix(1, 0), Ground: groundOf(r), ClearanceM: 20, CeilingM: 120.5}, tracks)
		if lowestM, highestM = min(lowestM, v.LowestM), max(highestM, v.HighestM); !v.Passed() {
			t.Errorf("seed %d: %v", seed, v)
		}
	}
	t.Logf("flights were %.1f to %.1f m above the ground, and used %.3f to %.3f of their cost", lowestM, highestM, leastShare, mostShare)
	if leastShare < 0.85 || mostShare > 1.02 {
		t.Error("their cost is wrong")
	}
}

func TestTreesOfASurfaceModelAreClearedWithoutAWaypointForEach(t *testing.T) {
	forest := terraintest.Shape(func(p r2.Vec) float64 {
		if p.X > 100 && math.Sin(p.X/2.5)+math.Sin(p.Y/2.5) > 1 {
			return datumAMSL + dataErrorM + 25
		}
		return datumAMSL + dataErrorM
	})
	r := request(1, 8000)
	r.Settings.Terrain = terrain.New(forest.Raster("dsm.tif", at(200, 0), 300, 1))
	add(&r, following(line(30, 10, 450, 40), 25))
	heightsM := workHeights(plan(t, r).Missions[0])
	if len(heightsM) > 9 || slices.Max(heightsM) < 45 {
		t.Errorf("it is flown at %v", heightsM)
	}
}

func TestAWayHomeThatDescendsThroughAnothersIsFlownAtAnotherHeight(t *testing.T) {
	// The copter on the lower layer comes down from the ridge, across the way of the other.
	r := over(ridge(100), request(2, 20e3), point(1000, 0))
	lift(&r.Vehicles[0], 500, 0, 130, 0)
	r.Vehicles[1].Home = at(25, -50)
	lift(&r.Vehicles[1], 25, 300, 35, 1)
	r.Vehicles[1].Current = r.WayHome(2).Steps
	meets := func(m sortie.Mission) bool {
		held := r
		held.Vehicles = slices.Clone(r.Vehicles)
		held.Vehicles[0].Current = m.Steps
		return held.Meets(1, math.Inf(1))
	}
	if plain, apart := r.WayHome(1), r.WayHomeApart(1); !meets(plain) || meets(apart) || checkGround(r, r.Vehicles[0], apart) != nil {
		t.Errorf("it meets the other by %v: %t, and by %v: %t", plain.Steps, meets(plain), apart.Steps, meets(apart))
	}
}

func TestUnknownGroundIsCrossedNoLowerThanTheCopterHasFlownOrWasTo(t *testing.T) {
	const highM = 300
	for name, tell := range map[string]func(*sortie.Request, *mission.Vehicle){
		"it is that high": func(_ *sortie.Request, v *mission.Vehicle) { lift(v, 1000, 0, highM, 0) },
		"it has been":     func(_ *sortie.Request, v *mission.Vehicle) { v.Terrain.PeakM = highM },
		"its mission climbs": func(r *sortie.Request, v *mission.Vehicle) {
			v.Current = waypoints(r.WayHome(1))
			v.Current[0].Item.AltM = highM
		},
	} {
		r := over(holed(ridge(0), 1000, 0, 600), request(1, 20e3))
		lift(&r.Vehicles[0], 1000, 0, 200, 0)
		tell(&r, &r.Vehicles[0])
		m := r.WayHome(1)
		for _, s := range waypoints(m) {
			if !m.CutOff || plane.Project(s.Place()).X > 420 && s.Item.AltM < highM-0.1 {
				t.Errorf("when %s, it flies %v", name, m.Steps)
				break
			}
		}
	}
}

func TestAReturnIsKnownToClimbNoHigherThanItsFence(t *testing.T) {
	r := over(ridge(100), request(1, 12e3))
	v := &r.Vehicles[0]
	lift(v, 1000, 0, 30, 0)
	for ceilingM, want := range map[float64]bool{0: false, 98: true} {
		if v.ReturnM, v.CeilingM = 130, ceilingM; r.ReturnMeetsGround(1) != want {
			t.Errorf("with a ceiling of %g m it should meet the ground: %t", ceilingM, want)
		}
	}
}

func TestATileIsClearedFromAHomeInASurveyThatCountsFromALowerSea(t *testing.T) {
	r := over(ridge(100), request(1, 12e3), point(1000, 0))
	truth := r
	shifted := func(m float64) terraintest.Shape { return func(p r2.Vec) float64 { return ridge(100)(p) + m } }
	r.Settings.Terrain = terrain.New(shifted(0).Raster("tile", at(0, 0), 3000, 30), shifted(40).Raster("dsm.tif", at(0, 0), 150, 1))
	result, err := sortie.Plan(t.Context(), r)
	if err != nil || len(result.Missions) != 1 {
		t.Fatal(result, err)
	}
	if err := checkGround(truth, r.Vehicles[0], result.Missions[0]); err != nil {
		t.Error(err)
	}
}

func TestACopterStoppedJustUnderTheClearanceClimbsBeforeItFliesOn(t *testing.T) {
	for upM, climbs := range map[float64]bool{18.2: true, 19.8: false} {
		r := over(ridge(0), request(1, 8000), point(1000, 0))
		lift(&r.Vehicles[0], 100, 0, upM, 0)
		first := waypoints(plan(t, r).Missions[0])[0]
		if inPlace := geo.DistanceM(first.Place(), at(100, 0)) < 1; inPlace != climbs {
			t.Errorf("from %g m it flies to %v", upM, first.Item)
		}
	}
}

func TestACopterThatIsTooLowMayNotSetOutAtASlant(t *testing.T) {
	r := over(ridge(0), request(1, 8000))
	v := &r.Vehicles[0]
	lift(v, 70, 0, 40, 0)
	v.Current = r.WayHome(1).Steps
	for upM, want := range map[float64]bool{15: false, 20: true} {
		if v.AtAMSL = v.HomeAMSL + upM; r.KeepsHeight(1) != want {
			t.Errorf("from %g m it should be allowed %v: %t", upM, v.Current, want)
		}
	}
}
