package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// cause is why work is left: a phrase, or else the range that it needs.
type cause struct {
	kind   Cause
	text   string
	needsM float64
	// tooFar is set when range would not help, for it is beyond furthestM.
	tooFar bool
}

// leftover is a point or a forward stretch of a line that cannot be flown.
type leftover struct {
	target *mission.Target
	span   mission.Span
	cause  cause
}

func (c cause) String() string {
	switch {
	case c.text != "":
		return c.text
	case c.tooFar:
		return "is over " + lengthText(furthestM) + " from home"
	}
	return "needs a range of " + lengthText(c.needsM)
}

// lengthText rounds up, so that a range that is said to be enough is enough.
func lengthText(m float64) string {
	switch {
	case m > 99900:
		return fmt.Sprintf("%.0f km", math.Ceil(m/1000))
	case m > 990:
		return fmt.Sprintf("%.1f km", math.Ceil(m/100)/10)
	}
	return fmt.Sprintf("%.0f m", math.Ceil(m/10)*10)
}

func (p *planning) leave(t *mission.Target, s mission.Span, why cause) {
	p.left = append(p.left, leftover{t, s, why})
}

// leftovers lists what is left in the order of the targets, with neighbouring
// stretches that have one cause as one.
func (p *planning) leftovers(targets []mission.Target) []Unassigned {
	if len(p.left) == 0 {
		return nil
	}
	order := make(map[*mission.Target]int, len(targets))
	for i := range targets {
		order[&targets[i]] = i
	}
	slices.SortStableFunc(p.left, func(a, b leftover) int {
		return cmp.Or(cmp.Compare(order[a.target], order[b.target]), cmp.Compare(a.span.FromM, b.span.FromM))
	})
	merged := p.left[:1]
	for _, l := range p.left[1:] {
		last := &merged[len(merged)-1]
		if last.target != l.target || last.cause.text != l.cause.text || l.span.FromM-last.span.ToM > 10*mission.EpsilonM {
			merged = append(merged, l)
			continue
		}
		last.span.ToM = l.span.ToM
		if l.cause.needsM > last.cause.needsM {
			last.cause = l.cause
		}
	}
	left := make([]Unassigned, len(merged))
	for i, l := range merged {
		left[i] = Unassigned{Work: mission.Work{Target: l.target.ID, Span: l.span}, Cause: l.cause.kind, Reason: l.cause.String()}
		if !l.cause.tooFar {
			left[i].NeedsRangeM = l.cause.needsM
		}
	}
	return left
}
