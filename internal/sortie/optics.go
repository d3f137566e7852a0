package sortie

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// Fitted returns a line or an area with the spacing, the trigger distance and the shot interval that
// it leaves to the settings. Optics give those distances for its lowest vertex, over ground that is
// level with home. Where home, which may be nil, leaves that height open, AltitudeM stands in.
func (s Settings) Fitted(t task.Task, home *task.Home) task.Task {
	if t.Kind == task.Point {
		return t
	}
	spacingM, triggerM := s.SpacingM, s.TriggerM
	heightM, known := t.Lowest().AboveGroundM(home)
	if !known || heightM <= 0 {
		heightM = s.AltitudeM
	}
	if s.Optics.Known() && heightM > 0 {
		spacingM, triggerM = s.Optics.Grid(heightM)
		spacingM, triggerM = wholeCentimetres(spacingM), wholeCentimetres(triggerM)
	}
	if t.IsSwept() {
		t.SpacingM = cmp.Or(t.SpacingM, spacingM)
	}
	t.TriggerM, t.Survey.ShotInterval = cmp.Or(t.TriggerM, triggerM), cmp.Or(t.Survey.ShotInterval, s.ShotInterval)
	return t
}

// wholeCentimetres rounds a distance down, but not to nothing.
func wholeCentimetres(m float64) float64 { return max(0.1, math.Floor(100*m+1e-6)/100) }

// Coverage says in words how the lines and areas among some tasks are photographed, with one
// sentence for all that are alike, up to a screenful. It says nothing without Optics or a shot interval.
func (s Settings) Coverage(tasks []task.Task, home *task.Home) (sentences []string) {
	const mostSentences = 10
	var ways []string
	alike, photographs := map[string][]task.Task{}, map[string]int{}
	for _, t := range tasks {
		if t = s.Fitted(t, home); t.Kind == task.Point || t.TriggerM == 0 || s.Photos == NoPhotos || !s.Optics.Known() && t.Survey.ShotInterval == 0 {
			continue
		}
		way := s.describe(t, home)
		if alike[way] = append(alike[way], t); len(alike[way]) == 1 {
			ways = append(ways, way)
		}
		for _, target := range Targets(t, s) {
			photographs[way] += target.Photographs(mission.Span{ToM: target.LengthM()})
		}
	}
	for _, way := range ways[:min(len(ways), mostSentences)] {
		sentences = append(sentences, fmt.Sprintf("%s: %s; about %s", task.Describe(alike[way]), way, task.Count(photographs[way], "photograph")))
	}
	if len(ways) > mostSentences {
		sentences = append(sentences, fmt.Sprintf("and %d more at other heights or distances", len(ways)-mostSentences))
	}
	return sentences
}

// describe gives the figures of a fitted task.
func (s Settings) describe(t task.Task, home *task.Home) string {
	var facts []string
	highM, known := t.Altitude.AboveGroundM(home)
	if t.Altitude.Datum == "" {
		highM, known = s.AltitudeM, s.AltitudeM > 0
	}
	lowM := highM - (t.Altitude.M - t.Lowest().M)
	switch {
	case !s.Optics.Known():
	case !known || lowM <= 0:
		facts = append(facts, "its height above the ground is not known")
	case lowM < highM:
		facts = append(facts, fmt.Sprintf("%.3g to %.3g cm/px from %.4g to %.4g m", s.Optics.GSD(lowM), s.Optics.GSD(highM), lowM, highM))
	default:
		facts = append(facts, fmt.Sprintf("%.3g cm/px from %.4g m", s.Optics.GSD(highM), highM))
	}
	if t.SpacingM > 0 {
		facts = append(facts, fmt.Sprintf("passes up to %.4g m apart", t.SpacingM))
	}
	facts = append(facts, fmt.Sprintf("a photograph every %.4g m", t.TriggerM))
	if s.Optics.Known() && known && lowM > 0 {
		if acrossM, alongM := s.Optics.FootprintM(lowM); t.SpacingM > acrossM || t.TriggerM > alongM {
			facts = append(facts, fmt.Sprintf("which leaves gaps, as each shows %.4g by %.4g m", acrossM, alongM))
		}
	}
	if t.Survey.ShotInterval > 0 {
		line := mission.Target{TriggerM: t.TriggerM, ShotInterval: t.Survey.ShotInterval}
		facts = append(facts, fmt.Sprintf("at most %g m/s", line.SpeedMPS()))
	}
	return strings.Join(facts, ", ")
}
