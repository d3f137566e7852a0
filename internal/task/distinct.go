package task

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// Distinct gives every task a key of its own, and notes what that took. An
// exact repeat is left out. A task that asks something else of the same
// geometry, such as a second height at one mast, is moved by the centimetre
// that makes its key differ. place names the task at an index.
func Distinct(tasks []Task, place func(int) string, notes *Notebook) []Task {
	type demand struct {
		key, heights, pitches       string
		altitude                    Altitude
		priority                    int
		radiusM, triggerM, spacingM float64
		hover                       time.Duration
		oneWay                      bool
		survey                      Survey
	}
	var (
		kept  []Task
		asked = map[demand]bool{}
		taken = map[string]bool{}
		moves = map[string]int{}
	)
	for i, t := range tasks {
		d := demand{t.Key(), fmt.Sprint(t.HeightsM), fmt.Sprint(t.PitchesDeg), t.Altitude, t.Priority, t.RadiusM, t.TriggerM, t.SpacingM, t.Hover, t.OneWay, t.Survey}
		if asked[d] {
			notes.Add(place(i), "repeats an earlier task; flown once")
			continue
		}
		asked[d] = true
		key, latE7 := d.key, math.Round(t.Path[0].LatDeg*1e7)
		for taken[key] {
			notes.Add(place(i), "same place as an earlier task; both are kept, a centimetre apart")
			moves[d.key]++
			t.Path = slices.Clone(t.Path)
			t.Path[0].LatDeg = (latE7 - math.Copysign(float64(moves[d.key]), latE7)) / 1e7
			key = t.Key()
		}
		taken[key] = true
		kept = append(kept, t)
	}
	return kept
}
