package sortie_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/onboard/onboard/internal/sortie"
)

func warnsOfConflict(result sortie.Result) bool {
	return slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, "come within") })
}

// Where sorties are planned a wave at a time, cuts let the present batteries or the urgent
// sorties do more, and no search sees what that leaves for the later waves.
func TestSplittingNeverMakesAPlanLonger(t *testing.T) {
	eachSeed(t, func(t *testing.T, rng *rand.Rand) {
		r := randomRequest(rng, false)
		inWaves := oneIn(rng, 2)
		if !inWaves {
			for i := range r.Vehicles {
				r.Vehicles[i].RangeM, r.Vehicles[i].SpeedMPS = r.Vehicles[i].FullRangeM, r.Vehicles[0].SpeedMPS
			}
			for i := range r.Targets {
				r.Targets[i].Priority = 0
			}
		}
		r.Settings.WholeLines = true
		whole := plan(t, r)
		r.Settings.WholeLines = false
		split := plan(t, r)
		later := func(m sortie.Mission) bool { return m.Sortie > 0 }
		const slack = 1.001 // a mission differs a little from what the planner priced
		switch {
		case inWaves && slices.ContainsFunc(whole.Missions, later):
		case !slices.Equal(whole.Unassigned, split.Unassigned) || warnsOfConflict(whole):
			// Cuts may add distance to do more of the work, or to keep copters apart.
		case r.Settings.Objective == sortie.Makespan && split.Makespan().Seconds() > slack*whole.Makespan().Seconds():
			t.Errorf("it takes %v with cuts and %v without", split.Makespan(), whole.Makespan())
		case r.Settings.Objective == sortie.Distance && split.DistanceM > slack*whole.DistanceM:
			t.Errorf("it is %.1f m with cuts and %.1f m without", split.DistanceM, whole.DistanceM)
		}
	})
}
