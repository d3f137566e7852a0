package sortie

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

const (
	// insetM is how far inside a disk its waypoint lies: ArduCopter cuts up to
	// 2 m inside a corner, and tracks to about 1 m.
	insetM = 3
	// longestHoldS is the most that an autopilot stores.
	longestHoldS = math.MaxUint16
)

// prepare turns targets into pieces, highest priority first, and leaves what no
// copter can fly.
func (p *planning) prepare(targets []mission.Target) []mission.Visit {
	var pieces []*mission.Piece
	seen := make(map[string]bool, len(targets))
	for i := range targets {
		t := &targets[i]
		if seen[t.ID] || p.cancelled() {
			continue
		}
		seen[t.ID] = true
		whole, reason := mission.Span{ToM: t.LengthM()}, p.refusal(t)
		unflown, isLine := whole.Without(t.Flown), whole.ToM > mission.EpsilonM
		if !isLine {
			unflown = []mission.Span{{}}
		}
		switch {
		case reason != "" || len(unflown) == 0:
			for _, s := range unflown {
				p.leave(t, s, Unassigned{Reason: reason})
			}
		case isLine:
			pieces = append(pieces, p.clip(t).pieces(unflown)...)
		default:
			pieces = append(pieces, p.pointPieces(t)...)
		}
	}
	pieces = slices.DeleteFunc(pieces, func(j *mission.Piece) bool {
		why := p.whyUnable(j) // the ground may have raised it
		if why != "" {
			p.leave(j.Target, j.Span, Unassigned{Reason: why})
		}
		return why != ""
	})
	slices.SortStableFunc(pieces, func(a, b *mission.Piece) int { return cmp.Compare(b.Target.Priority, a.Target.Priority) })
	var work []mission.Visit
	for i, j := range pieces {
		if i > 0 && j.Target.Priority != pieces[i-1].Target.Priority {
			p.lowestRank++
		}
		if j.Rank = p.lowestRank; i < planner.MaxTasks {
			work = append(work, j.Whole())
		} else {
			p.leave(j.Target, j.Span, because(OverLimit, "is past the limit of %d points and lines", planner.MaxTasks))
		}
	}
	return work
}

// pointPieces returns the piece for a point, if it has one.
func (p *planning) pointPieces(t *mission.Target) []*mission.Piece {
	unfenced := mission.Piece{Target: t, Height: p.site.HeightOf(t), RadiusM: max(0, t.RadiusM-insetM), HoldS: math.Ceil(max(0, t.Hover.Seconds()))}
	if t.RadiusM < insetM || t.View.AtPoint {
		unfenced.HoldS = max(unfenced.HoldS, 1)
	}
	if geo.DistanceM(p.origin, t.Path[0])-unfenced.RadiusM > p.radiusM {
		p.leave(t, mission.Span{}, p.farCause(&unfenced, t.Path[0]))
		return nil
	}
	unfenced.Centre = p.site.Plane.Project(t.Path[0])
	j := p.seenWithin(p.site.Airspace, unfenced)
	if j == nil {
		p.leave(t, mission.Span{}, p.fenceCause(unfenced.Centre))
		return nil
	}
	if len(j.FencedOut) > 0 {
		// If that disk suits no copter, another part of the target's may suit one.
		able := p.able(&unfenced)
		for i := 0; j == nil || len(p.able(j)) == 0; i++ {
			if i == len(able) {
				p.leave(t, mission.Span{}, p.ownFenceCause(able, unfenced.Centre))
				return nil
			}
			j = p.seenWithin(able[i].Airspace, unfenced)
		}
	}
	if why := p.site.DrapePoint(j); why != "" {
		p.leave(t, mission.Span{}, Unassigned{Reason: why})
		return nil
	}
	return []*mission.Piece{j}
}

// seenWithin returns a point's piece with its disk cut down to what a fence allows, or nil.
func (p *planning) seenWithin(f geo.Airspace, j mission.Piece) *mission.Piece {
	allowed, ok := f.Nearest(j.Centre, j.RadiusM)
	if !ok {
		// A copter that stops needs less of an inset.
		allowed, ok = f.Nearest(j.Centre, j.Target.RadiusM-1)
		j.HoldS = max(j.HoldS, 1)
	}
	if !ok {
		return nil
	}
	j.Centre, j.RadiusM = freeDisk(f, j.Centre, j.RadiusM, allowed)
	for _, c := range p.workers {
		if c.HasOwnFence {
			if _, ok := j.NearestIn(c.Airspace, j.Centre); !ok {
				j.FencedOut = append(j.FencedOut, c)
			}
		}
	}
	return &j
}

// freeDisk returns a large disk that lies both in another and in an airspace. It begins at an
// allowed place, and moves away from the zones for as long as that gives it more room.
func freeDisk(space geo.Airspace, centre r2.Vec, radiusM float64, at r2.Vec) (r2.Vec, float64) {
	const directions, leastStepM, leastGainM = 8, 1, 0.1
	roomAt := func(p r2.Vec) float64 {
		return max(0, space.RoomM(p, max(0, radiusM-mission.DistanceM(centre, p))+mission.StillM)-mission.StillM)
	}
	roomM := roomAt(at)
	for stepM := (radiusM - roomM) / 2; stepM > leastStepM; {
		from := at
		for i := range directions {
			next := r2.Rotate(r2.Add(from, r2.Vec{X: stepM}), 2*math.Pi*float64(i)/directions, from)
			if m := roomAt(next); m > roomM+leastGainM && space.Clear(geo.Segment{A: from, B: next}) {
				at, roomM = next, m
			}
		}
		if at == from {
			stepM /= 2
		}
	}
	return at, roomM
}
