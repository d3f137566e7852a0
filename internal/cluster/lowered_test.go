package cluster_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

// newLevelField has two planners that fly work at one height, with copters whose own returns climb to their layers.
func newLevelField(t *testing.T, copters int) field {
	t.Helper()
	config := fleettest.Config(20000)
	config.Settings.Objective, config.Settings.TransitLayers = sortie.Makespan, true
	return newFieldWith(t, config, copters, 2, func(w *hil.WorldOptions) {
		for i := range w.Copters {
			w.Copters[i].Params = map[string]float32{"RTL_ALT": float32(3000 + 500*i)}
		}
	})
}

func meadow() []task.Task {
	at := fleettest.At
	return []task.Task{{Kind: task.Area, Path: []geo.Position{at(-250, 70), at(290, 70), at(290, 410), at(-250, 410)}}}
}

// belowLayerM is the furthest that a copter has flown below its layer, away from its pad, since it had so many samples.
func (f field) belowLayerM(id, since int) (lengthM float64) {
	track := f.World.Tracks()[id-1]
	for i := since + 1; i < len(track.Samples); i++ {
		s := track.Samples[i]
		if s.AltitudeM-track.Samples[0].AltitudeM < float64(30+5*(id-1))-2 && geo.DistanceM(s.Position, track.Home) > 20 {
			lengthM += geo.DistanceM(track.Samples[i-1].Position, s.Position)
		}
	}
	return lengthM
}

func (f field) samples(id int) int { return len(f.World.Tracks()[id-1].Samples) }

// awaitLowered runs until the highest copter is well into lowered work.
func (f field) awaitLowered() {
	const id = 3
	f.t.Helper()
	since := f.samples(id)
	for range 40 {
		if f.Run(3 * time.Second); f.belowLayerM(id, since) > 50 {
			return
		}
	}
	f.t.Fatalf("copter %d keeps to its layer", id)
}

func TestNoWorkIsLoweredWhileAnotherPlannerMayHaveACopter(t *testing.T) {
	for _, leaderKeeps := range [][]int{{1}, {3}, {1, 3}} {
		t.Run(fmt.Sprint(leaderKeeps), func(t *testing.T) {
			f := newLevelField(t, 3)
			f.launch(meadow())
			f.awaitLowered()
			a, b := f.pair()
			these, those := f.side(a, leaderKeeps...), f.side(b)
			for id := 1; id <= 3; id++ {
				if !slices.Contains(leaderKeeps, id) {
					those = append(those, f.World.Copters[id-1])
				}
			}
			f.sever(true, these, those)
			f.Run(45 * time.Second)
			f.wantLeaders(2)
			since := f.samples(3)
			f.Run(90 * time.Second)
			if lowM := max(f.belowLayerM(2, since), f.belowLayerM(3, since)); lowM > 0 {
				t.Errorf("%.0f m were flown below a layer during the split", lowM)
			}
			f.wantHeard("another planner may")
			f.sever(false, these, those)
			f.Run(20 * time.Second)
			f.within(20*time.Minute, "all are down", func() bool { return f.airborne() == 0 })
			if verdict := f.Judge(); verdict.ClosestM < 4.4 {
				t.Error(verdict)
			}
		})
	}
}

func TestWorkStaysAtOneHeightAfterATakeoverOfAllCopters(t *testing.T) {
	f := newLevelField(t, 3)
	f.launch(meadow())
	f.awaitLowered()
	f.Leader().Kill()
	f.Run(30 * time.Second)
	f.awaitLowered()
	f.finish()
}

func TestACopterThatIsFoundOnLoweredWorkClimbsBeforeItComesHome(t *testing.T) {
	f := newLevelField(t, 3)
	f.must(f.Upload([]task.Task{point(0, 300, 10)}))
	f.Run(5 * time.Second)
	leader, spare := f.pair()
	spare.Kill() // and so it is told of none of the missions
	f.launch(meadow())
	f.awaitLowered()
	leader.Kill()
	f.must(spare.Boot())
	f.within(time.Minute, "it leads", spare.Leads)
	f.must(f.Recall())
	turned := f.samples(3)
	f.within(10*time.Minute, "all are down", func() bool { return f.airborne() == 0 })
	// Below its layer it may go along a sweep, or straight up.
	track := f.World.Tracks()[2]
	slantM := 0.0
	for i := turned + 1; i < len(track.Samples); i++ {
		s := track.Samples[i]
		if upM := s.AltitudeM - track.Samples[0].AltitudeM; upM > 31.5 && upM < 38 {
			slantM += geo.DistanceM(track.Samples[i-1].Position, s.Position)
		}
	}
	if verdict := f.Judge(); slantM > 25 || verdict.ClosestM < 4.4 {
		t.Errorf("it crossed the layers below over %.0f m: %v", slantM, verdict)
	}
}
