package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// Unassigned is a target, or a stretch of one, that cannot be flown.
type Unassigned struct {
	mission.Work
	Cause Cause
	// Reason is a short phrase for the operator, such as "needs a range of 9.1 km".
	Reason string
	// NeedsRangeM is the full range that would do, where range is the reason.
	NeedsRangeM float64
	// InHole is set on a part of a sweep that is InZone, where that zone is a hole of its own area.
	// Nobody wants it flown.
	InHole bool
}

// Cause is the kind of reason for which work is unassigned.
type Cause int

// The causes.
const (
	// Refused work is not fit to fly, or is barred, too high or too low for every copter.
	Refused Cause = iota
	// InZone work lies in a keep-out zone, or in the margin of any of the request's
	// zones. An area has been flown as far as it may be when only such work is left.
	InZone
	// FencedOff work is outside a keep-in zone or the copters' own fences, or has no way to it.
	FencedOff
	// OutOfRange work is too far away, or takes too long.
	OutOfRange
	// OverLimit work is more than a plan or an autopilot's storage holds.
	OverLimit
	// TooClose work would bring two copters too close.
	TooClose
)

// because returns a cause for leaving work, which is not yet named.
func because(kind Cause, format string, args ...any) Unassigned {
	return Unassigned{Cause: kind, Reason: fmt.Sprintf(format, args...)}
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

// leave records that a point, or a forward stretch of a line, is not flown.
func (p *planning) leave(t *mission.Target, s mission.Span, why Unassigned) {
	why.Work = mission.Work{Target: t.ID, Span: s}
	p.left[t.ID] = append(p.left[t.ID], why)
}

// unassigned lists what is left in the order of the targets, with neighbouring
// stretches that have one cause as one.
func (p *planning) unassigned(targets []mission.Target) (all []Unassigned) {
	for _, t := range targets {
		left := p.left[t.ID]
		delete(p.left, t.ID) // a target may be given twice
		slices.SortStableFunc(left, func(a, b Unassigned) int { return cmp.Compare(a.Span.FromM, b.Span.FromM) })
		for i, u := range left {
			if i == 0 || !all[len(all)-1].absorb(u) {
				all = append(all, u)
			}
		}
	}
	return all
}

// absorb takes in the stretch that follows u, if it adjoins and is left for the same
// reason, and reports whether it did. Of two ranges it needs the greater.
func (u *Unassigned) absorb(next Unassigned) bool {
	if next.Span.FromM-u.Span.ToM > adjoinM || u.InHole != next.InHole || u.Reason != next.Reason && min(u.NeedsRangeM, next.NeedsRangeM) == 0 {
		return false
	}
	if u.Span.ToM = next.Span.ToM; next.NeedsRangeM > u.NeedsRangeM {
		u.Reason, u.NeedsRangeM = next.Reason, next.NeedsRangeM
	}
	return true
}
