package feed

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
)

// recordFlight returns the status, second by second, of three copters that fly 100
// tasks. After three minutes ten of the tasks are replaced.
func recordFlight(t *testing.T) (seconds []status.Snapshot) {
	config := fleettest.Config(12_000)
	config.Settings.Objective = sortie.Makespan
	copters := fleettest.Copters(3)
	for i := range copters {
		copters[i].RangeM = 12_000
	}
	rig, err := fleettest.New(config, hil.WorldOptions{Seed: 1, Copters: copters})
	check(t, err)
	random := rand.New(rand.NewPCG(1, 1))
	tasks := fleettest.RandomTasks(random, 80, 20, 1200)
	rig.Run(10 * time.Second)
	check(t, rig.Upload(tasks))
	rig.UntilState(time.Minute, status.Ready)
	check(t, rig.Start())
	for len(seconds) < 1800 {
		if len(seconds) == 180 {
			check(t, rig.Upload(slices.Concat(fleettest.RandomTasks(random, 10, 0, 1200), tasks[10:])))
		}
		rig.Run(time.Second)
		if seconds = append(seconds, rig.Status()); seconds[len(seconds)-1].State == status.Finished {
			return seconds
		}
	}
	t.Fatal(rig.Transcript())
	return nil
}

// This gives the figures of docs/console.md.
func TestAHundredTasksOnARadio(t *testing.T) {
	flight := recordFlight(t)
	replay := func(seed uint64, loss float64, from int) (f *field) {
		f = newField(t, seed, loss, nil)
		began := f.now
		f.status = func() status.Snapshot { return flight[min(from+int(f.now.Sub(began)/time.Second), len(flight)-1)] }
		return f
	}
	mapped := func(m *Mirror) func() bool {
		return func() bool { v := m.View(); return len(v.Tasks) == 100 && len(v.Copters) == 3 }
	}
	for _, loss := range []float64{0, 0.1} {
		const starts = 40
		var took []time.Duration
		for seed := range starts {
			f := replay(uint64(seed), loss, seed*len(flight)/starts)
			took = append(took, f.until(15*time.Second, "the map appears", mapped(f.open())))
		}
		slices.Sort(took)
		t.Logf("%.0f%% loss: the map appears in %v at the median, and %v at worst", 100*loss, took[starts/2], took[starts-1])

		for consoles := 1; consoles == 1 || consoles == 2 && loss > 0; consoles++ {
			f := replay(1, loss, 0)
			for range consoles {
				f.until(15*time.Second, "the map appears", mapped(f.open()))
			}
			var ages []time.Duration
			f.everyStep = func() { ages = append(ages, f.now.Sub(f.mirrors[0].copies[vitalsLane].takenAt)) }
			var mean, worst float64
			minutes := len(flight) / 60
			for range minutes {
				share := f.run(time.Minute)
				mean, worst = mean+share/float64(minutes), max(worst, share)
			}
			slices.Sort(ages)
			t.Logf("%.0f%% loss, %d consoles: %.1f%% of the link over %d minutes, %.1f%% in the worst; the view is %v old at the median, %v at the 99th percentile, %v at worst",
				100*loss, consoles, 100*mean, minutes, 100*worst, ages[len(ages)/2], ages[len(ages)*99/100], ages[len(ages)-1])
			if mean >= 0.1 || consoles == 1 && worst >= 0.1 || ages[len(ages)*99/100] > 5*time.Second {
				t.Error("that is over 10% of the link, or over 5 s old")
			}
		}
	}
}
