package sortie_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/internal/terrain/terraintest"
)

func benchRequest(copters, targets int, rangeM, spreadM float64, mixedHeights bool, zones int) sortie.Request {
	rng, r := rand.New(rand.NewPCG(1, 2)), together(request(copters, rangeM))
	for len(r.Targets) < targets {
		t := randomTask(rng, 400, mixedHeights)
		shift := plane.Project(at(between(rng, -spreadM, spreadM), between(rng, -spreadM, spreadM)))
		for i, p := range t.Path {
			t.Path[i] = at(plane.Project(p).X+shift.X, plane.Project(p).Y+shift.Y)
		}
		add(&r, t)
	}
	r.Targets, r.Settings.CeilingM = r.Targets[:targets], 150
	for range zones {
		r.Zones = append(r.Zones, circle(between(rng, 200, spreadM), between(rng, -spreadM, spreadM), between(rng, 20, 100)))
	}
	return r
}

func timePlan(b *testing.B, r sortie.Request, each ...func(*sortie.Request)) {
	for b.Loop() {
		for _, prepare := range each {
			prepare(&r)
		}
		result, err := sortie.Plan(b.Context(), r)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(result.DistanceM/1000, "km")
		b.ReportMetric(float64(len(result.Missions)), "sorties")
		b.ReportMetric(float64(len(result.Warnings)), "warnings")
	}
}

// BenchmarkPlan has the time of a timed plan to set beside its budget of 1 s.
func BenchmarkPlan(b *testing.B) {
	for _, c := range []struct {
		name       string
		iterations int
		request    sortie.Request
	}{
		{"20 tasks, 20 iterations", 20, benchRequest(3, 20, 12e3, 0, false, 0)},
		{"100 tasks", 0, benchRequest(3, 100, 25e3, 300, false, 0)},
		{"100 tasks, several sorties", 0, benchRequest(3, 100, 6e3, 300, false, 0)},
		{"100 tasks, 20 zones", 0, benchRequest(3, 100, 25e3, 800, false, 20)},
		{"1000 tasks, 20 copters", 0, benchRequest(20, 1000, 30e3, 1500, false, 0)},
		{"1000 tasks, 20 copters, zones, heights, sorties", 0, benchRequest(20, 1000, 12e3, 1500, true, 20)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			r := c.request
			r.Settings.Iterations, r.Settings.Budget = c.iterations, time.Second
			timePlan(b, r)
		})
	}
}

func BenchmarkInFlight(b *testing.B) {
	r := benchRequest(3, 100, 25e3, 800, false, 20)
	for i := range 5000 {
		r.Zones = append(r.Zones, circle(300e3+float64(i)*100, 200e3, 50))
	}
	r.Airspaces = new(sortie.AirspaceCache)
	result, err := sortie.Plan(b.Context(), r)
	if err != nil {
		b.Fatal(err)
	}
	r = fly(hold(r, result), 0.3, 0.5)
	v := r.Vehicles[0]
	for name, call := range map[string]func(){
		"Cost":    func() { mission.Cost(v, v.Current) },
		"WayHome": func() { r.WayHome(v.ID) },
		"Clear":   func() { r.Clear(v.ID, v.At, v.Home) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				call()
			}
		})
	}
}

// townRequest has 100 points among 10,000 buildings, in a 5 km square.
func townRequest() sortie.Request {
	rng, r := rand.New(rand.NewPCG(1, 3)), request(3, 60e3)
	for i := range 10_000 {
		x, y := 100+50*float64(i%100)+between(rng, 0, 8), 100+50*float64(i/100)+between(rng, 0, 8)
		east, north := x+between(rng, 15, 28), y+between(rng, 12, 20)
		r.Zones = append(r.Zones, task.Zone{Path: path(x, y, east, y, east, north, x, north)})
	}
	for range 100 {
		add(&r, point(between(rng, 100, 5100), between(rng, 100, 5100)))
	}
	r.Settings.Iterations, r.Settings.Threads = 0, 1
	return r
}

// BenchmarkTenThousandZones has the time of a plan to set beside its budget of 1 s, with
// a new airspace and in flight with a kept one, and the longest that a cancel goes unheeded.
func BenchmarkTenThousandZones(b *testing.B) {
	r := townRequest()
	fenced := r
	fenced.Vehicles = slices.Clone(r.Vehicles)
	tether(&fenced.Vehicles[0], 3000)
	fenced.Vehicles[1].Fence = []task.Zone{circle(2000, 2000, 300), {KeepIn: true, Path: path(-50, -50, 5200, -50, 5200, 4000, -50, 5200)}}
	flying := r
	flying.Airspaces = new(sortie.AirspaceCache)
	first, err := sortie.Plan(b.Context(), flying)
	if err != nil {
		b.Fatal(err)
	}
	flying = fly(hold(flying, first), 0.2, 0.5)
	add(&flying, point(2530, 2540))
	b.Run("way home", func(b *testing.B) {
		id := first.Missions[0].Vehicle
		for b.Loop() {
			flying.Vehicles[id-1].At.LatDeg += 1e-9 // it is never asked the same twice
			flying.WayHome(id)
		}
	})
	for i, r := range []sortie.Request{r, fenced, flying} {
		b.Run([]string{"new", "own fences", "again in flight"}[i], func(b *testing.B) {
			timePlan(b, r)
		})
	}
	b.Run("cancel", func(b *testing.B) {
		var worst time.Duration
		for b.Loop() {
			for after := 10 * time.Millisecond; after < r.Settings.Budget; after *= 2 {
				ctx, cancel := context.WithCancel(b.Context())
				began, timer := time.Now(), time.AfterFunc(after, cancel)
				if _, err := sortie.Plan(ctx, r); err != nil && ctx.Err() == nil {
					b.Fatal(err)
				}
				worst = max(worst, time.Since(began)-after)
				timer.Stop()
				cancel()
			}
		}
		b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
	})
}

// BenchmarkDense plans 10,000 points in a square of 3 km, on one thread.
func BenchmarkDense(b *testing.B) {
	rng, r := rand.New(rand.NewPCG(1, 2)), request(5, 15e3)
	for range 10_000 {
		add(&r, point(between(rng, -1500, 1500), between(rng, -1500, 1500)))
	}
	r.Settings.Iterations, r.Settings.Threads = 0, 1
	for _, r.Settings.Budget = range []time.Duration{time.Second, 10 * time.Second} {
		b.Run(r.Settings.Budget.String(), func(b *testing.B) {
			timePlan(b, r)
		})
	}
}

// BenchmarkOverHills plans 300 tasks in a wind, from an SRTM tile that is opened for each plan.
func BenchmarkOverHills(b *testing.B) {
	tile := terraintest.Hills(rand.New(rand.NewPCG(1, 1)), datumAMSL, 0.6).WriteTile(b, at(0, 0))
	r := benchRequest(3, 300, 25e3, 1200, false, 0)
	r.Settings.Iterations, r.Settings.Budget = 0, time.Second
	for i := range r.Targets {
		r.Targets[i].Altitude.Datum = task.AboveTerrain
	}
	for i := range r.Vehicles {
		r.Vehicles[i].Air = airframe.Forecast(airframe.WindFrom(5, 270), 14, 10)
	}
	b.ReportAllocs()
	timePlan(b, r, func(r *sortie.Request) { r.Settings.Terrain, _ = terrain.Open(tile) })
}
