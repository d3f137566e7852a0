package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// shortestPieceM is the least of a line that is worth cutting off for a sortie.
const shortestPieceM = 20

type disk struct {
	centre  r2.Vec
	radiusM float64
}

// lineOverheadM is what a sortie costs, beyond the way out and back, that flies
// enough of a line for the sorties to be finite in number at the edge of its reach.
func lineOverheadM(c *mission.Copter, h mission.Height) float64 {
	upM := c.UpM(h)
	dipM := c.Limits.UpAndDownS(max(0, c.LeastCruiseM(h.Terrain)-upM)) * c.SpeedMPS
	if dipM > 0 {
		dipM += c.StopM
	}
	turnsM := 1.5 * c.StopM
	if c.CutsWide() {
		turnsM = 2 * (c.StopM + mission.CornerHoldS*c.SpeedMPS)
	}
	return overheadM(c, upM, false) + dipM + turnsM + 2*shortestPieceM
}

// reaches returns the disks within which some copter can fly a line.
func (p *planning) reaches(j *mission.Piece) []disk {
	var disks []disk
	h := j.Height
	for _, c := range p.workers {
		if !c.MayDo(j, 1) {
			continue
		}
		outAndBackM := math.Inf(-1)
		if c.Launches {
			outAndBackM = c.LimitM(1) - lineOverheadM(c, h)
		}
		if c.Flying(0) {
			outAndBackM = max(outAndBackM, c.UsableM(0)-overheadM(c, c.UpM(h), true)+distanceM(c.Start, c.Pad))
		}
		disks = append(disks, disk{c.Pad, min(outAndBackM/2, furthestM)})
	}
	return disks
}

// farCause is the range that it takes to do a job at a place, by the straight way.
func (p *planning) farCause(j *mission.Piece, at geo.Position) cause {
	why, nearestM := cause{kind: OutOfRange, needsM: math.Inf(1)}, math.Inf(1)
	for _, c := range p.workers {
		if c.MayDo(j, 1) {
			outM := geo.DistanceM(c.Home, at)
			why.needsM = min(why.needsM, c.RangeFor(2*outM*(1+mission.SpareShare)+lineOverheadM(c, j.Height)+j.HoldS*c.SpeedMPS))
			nearestM = min(nearestM, outM)
		}
	}
	why.tooFar = nearestM > furthestM-1 && why.needsM < p.longestRangeM()
	return why
}

func (p *planning) longestRangeM() float64 {
	longestM := 0.0
	for _, c := range p.workers {
		longestM = max(longestM, c.FullRangeM)
	}
	return longestM
}

// alone reports whether some copter could fly work as a sortie's only visit, and
// if none could, why.
func (p *planning) alone(w mission.Visit) (cause, bool) {
	why := cutOff
	for _, c := range p.workers {
		for _, sortie := range [...]int{1, 0} {
			if sortie == 1 && !c.Launches || sortie == 0 && !c.Flying(0) || !c.MayDo(w.Piece, sortie) {
				continue
			}
			r := mission.Route{Copter: c, Sortie: sortie}
			if w.Piece.IsPoint() {
				w = w.Piece.SeenFrom(touchPoint(w.Piece, r.Start(), c.Pad))
			}
			r = r.With([]mission.Visit{w})
			switch needsM := c.RangeFor(r.CostM); {
			case r.Fits():
				return cause{}, true
			case math.IsInf(r.CostM, 1):
			case r.SlackM() >= 0:
				why = cause{kind: OverLimit, text: "needs more mission items than the autopilot holds"}
			case sortie == 0 && c.Launches:
			case why.needsM == 0 || needsM < why.needsM:
				why = cause{kind: OutOfRange, needsM: needsM}
			}
		}
	}
	if why == cutOff && p.ownFences && p.connected(w.In) {
		why.text = "is cut off by " + own(p.able(w.Piece), "fence")
	}
	return why, false
}

// flyable reports whether a job is worth planning, and if not, why. One that is
// well within reach by the straight way, or a line that may be split, need only
// be connected to a home.
func (p *planning) flyable(j *mission.Piece) (cause, bool) {
	w := j.Whole()
	near := j.IsPoint() && slices.ContainsFunc(p.workers, func(c *mission.Copter) bool {
		return c.Launches && c.MayDo(j, 1) &&
			3*distanceM(c.Pad, w.In)+lineOverheadM(c, j.Height)+j.HoldS*c.SpeedMPS < c.LimitM(1)
	})
	switch {
	case !j.Split && !near:
		return p.alone(w)
	case !p.connected(w.In):
		return cutOff, false
	}
	return cause{}, true
}

var cutOff = cause{kind: FencedOff, text: "is cut off by the fence"}

// connected reports whether there is a way from some copter to a place. Most
// places can see one that was found before, which saves the search.
func (p *planning) connected(at r2.Vec) bool {
	const remembered = 8
	sees := func(known r2.Vec) bool { return p.fence.Clear(geo.Segment{A: at, B: known}) }
	if len(p.fence.zones) == 0 || slices.ContainsFunc(p.connections, sees) {
		return true
	}
	for _, c := range p.workers {
		if p.fence.Connects(c.Pad, at) {
			p.connections = slices.Insert(p.connections[:min(len(p.connections), remembered-1)], 0, at)
			return true
		}
		// Homes on one field are all on the same side of a wall.
		if !slices.ContainsFunc(p.workers, func(o *mission.Copter) bool { return !p.fence.Clear(geo.Segment{A: c.Pad, B: o.Pad}) }) {
			break
		}
	}
	return false
}
