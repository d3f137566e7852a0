package sortie

import (
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// Photos is how the tasks that give no pitch are photographed. The zero value is LookDown.
type Photos string

// The ways.
const (
	// LookDown looks straight down, and stops for nothing.
	LookDown Photos = "down"
	// AimAtPoints stops in each point's disk, and aims the gimbal at the point. On lines it looks down.
	AimAtPoints Photos = "aim"
	// NoPhotos leaves the camera and the gimbal alone, whatever the tasks ask for.
	NoPhotos Photos = "none"
)

func (p Photos) check() error {
	if !slices.Contains([]Photos{"", LookDown, AimAtPoints, NoPhotos}, p) {
		return fmt.Errorf("photos is %q: it must be %s, %s or %s", p, LookDown, AimAtPoints, NoPhotos)
	}
	return nil
}

// viewOf is how a task is photographed, or the first of the ways if it is a point with several pitches.
func (p Photos) viewOf(t task.Task, isPoint bool) mission.View {
	switch {
	case p == NoPhotos:
		return mission.View{}
	case len(t.PitchesDeg) > 0:
		return mission.View{Photographed: true, PitchDeg: math.Round(t.PitchesDeg[0])}
	}
	return mission.View{Photographed: true, AtPoint: p == AimAtPoints && isPoint, PitchDeg: mission.StraightDownDeg}
}

// atEachPitch returns the target of a point's first photograph, and one for each further pitch.
func atEachPitch(first mission.Target, pitchesDeg []float64) []mission.Target {
	targets := []mission.Target{first}
	for _, deg := range pitchesDeg {
		further := first
		further.View.PitchDeg, further.Hover = math.Round(deg), 0
		further.ID = fmt.Sprintf("%s/%d", first.ID, int(further.View.PitchDeg))
		if first.View.Photographed && !slices.ContainsFunc(targets, func(t mission.Target) bool { return t.View == further.View }) {
			targets = append(targets, further)
		}
	}
	return targets
}
