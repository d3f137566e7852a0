package sortie_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

var qualityIterations = flag.Int("quality.iterations", 20_000, "the search's steps in the test of route quality")

func valueOf(result sortie.Result, objective sortie.Objective) float64 {
	switch objective {
	case sortie.Makespan:
		return result.Makespan().Seconds()
	case sortie.Time:
		var total time.Duration
		for _, m := range result.Missions {
			total += m.Duration
		}
		return total.Seconds()
	case sortie.Distance:
	}
	return result.DistanceM
}

// walled has points on both sides of three long walls.
func walled(copters int, rangeM float64) sortie.Request {
	rng, r := rand.New(rand.NewPCG(1, 2)), request(copters, rangeM)
	for i := range 60 {
		add(&r, point(float64(i%4*400-600)+between(rng, -150, 150), between(rng, 100, 1300)))
	}
	r.Zones = []task.Zone{rectangle(-410, 200, -390, 1500), rectangle(-10, 60, 10, 1200), rectangle(390, 200, 410, 1500)}
	return r
}

// blocks is a grid of streets too short to reach the cruise speed on, so corners
// take most of the time.
func blocks(copters int) sortie.Request {
	const side, blockM = 7, 60
	r := request(copters, 40e3)
	for i := range side * (side + 1) {
		along, across := float64(blockM*(i%side)), float64(blockM*(i/side))
		add(&r, line(along, 100+across, along+blockM, 100+across), line(across, 100+along, across, 100+along+blockM))
	}
	return r
}

// stepped has points at two heights, where climbing takes longer than the way between.
func stepped() sortie.Request {
	rng, r := rand.New(rand.NewPCG(1, 3)), request(1, 40e3)
	for i := range 50 {
		add(&r, high(point(between(rng, -300, 300), between(rng, 50, 650)), float64(20+i%2*50)))
	}
	return r
}

// Each best value is the least that the test has logged, with up to -quality.iterations 200000.
func TestMissionsAreNearTheBestKnown(t *testing.T) {
	const tries, mostGap = 2, 0.035
	for name, c := range map[string]struct {
		request   sortie.Request
		objective sortie.Objective
		best      float64
	}{
		"walls, in several sorties": {walled(2, 7000), sortie.Distance, 11093},
		"walls, for the makespan":   {walled(3, 40e3), sortie.Makespan, 512.2},
		"streets, for the time":     {blocks(1), sortie.Time, 1028.8},
		"streets, for the makespan": {blocks(3), sortie.Makespan, 413.5},
		"heights, for the time":     {stepped(), sortie.Time, 661.2},
	} {
		t.Run(name, func(t *testing.T) {
			r, gap, least := c.request, 0.0, math.Inf(1)
			r.Settings.Objective, r.Settings.Iterations = c.objective, *qualityIterations
			for r.Settings.Seed = range uint64(tries) {
				got := valueOf(complete(t, r), c.objective)
				gap, least = gap+(got/c.best-1)/tries, min(least, got)
			}
			if t.Logf("the least is %.1f, and the mean gap %.2f%%", least, 100*gap); gap > mostGap {
				t.Error("that is too much")
			}
		})
	}
}

func TestDenseWorkTakesFewSortiesWithHardlyAnySearch(t *testing.T) {
	const points, sideM = 1000, 950
	rng, r := rand.New(rand.NewPCG(1, 4)), request(1, 9e3)
	for range points {
		add(&r, point(between(rng, -sideM/2, sideM/2), between(rng, -sideM/2, sideM/2)))
	}
	// One tour through random points is about 0.71·√(points·area) long.
	if got, tourM := complete(t, r).DistanceM, 0.7124*sideM*math.Sqrt(points); got > 1.1*tourM {
		t.Errorf("its sorties take %.0f m, and one tour through the centres %.0f m", got, tourM)
	}
}
