package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// shortestPieceM is the least of a line that is worth cutting off for a sortie.
const shortestPieceM = 20

type disk struct {
	centre  r2.Vec
	radiusM float64
}

// lineOverheadM is what a sortie costs, beyond the way out and back, that flies
// enough of a line for the sorties to be finite in number at the edge of its reach.
func (c *copter) lineOverheadM(h height) float64 {
	upM := c.upM(h)
	dipM := c.Limits.UpAndDownS(max(0, c.floorM(h.terrain)-upM)) * c.SpeedMPS
	if dipM > 0 {
		dipM += c.stopM
	}
	turnsM := 1.5 * c.stopM
	if c.cutsWide() {
		turnsM = 2 * (c.stopM + cornerHoldS*c.SpeedMPS)
	}
	return c.overheadM(upM, false) + dipM + turnsM + 2*shortestPieceM
}

// reaches returns the disks within which some copter can fly a line.
func (p *planning) reaches(j *job) []disk {
	var disks []disk
	h := j.height
	for _, c := range p.workers {
		if !c.mayDo(j, 1) {
			continue
		}
		outAndBackM := math.Inf(-1)
		if c.launches {
			outAndBackM = c.limitM(1) - c.lineOverheadM(h)
		}
		if c.flying(0) {
			outAndBackM = max(outAndBackM, c.usableM(0)-c.overheadM(c.upM(h), true)+distanceM(c.at, c.home))
		}
		disks = append(disks, disk{c.home, min(outAndBackM/2, furthestM)})
	}
	return disks
}

// farCause is the range that it takes to do a job at a place, by the straight way.
func (p *planning) farCause(j *job, at geo.Position) cause {
	why, nearestM := cause{kind: OutOfRange, needsM: math.Inf(1)}, math.Inf(1)
	for _, c := range p.workers {
		if c.mayDo(j, 1) {
			outM := geo.DistanceM(c.Home, at)
			why.needsM = min(why.needsM, c.rangeFor(2*outM*(1+spareShare)+c.lineOverheadM(j.height)+j.holdS*c.SpeedMPS))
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
func (p *planning) alone(w visit) (cause, bool) {
	why := cutOff
	for _, c := range p.workers {
		for _, sortie := range [...]int{1, 0} {
			if sortie == 1 && !c.launches || sortie == 0 && !c.flying(0) || !c.mayDo(w.job, sortie) {
				continue
			}
			r := route{copter: c, sortie: sortie}
			if w.job.isPoint() {
				w = w.job.from(w.job.touch(r.start(), c.home))
			}
			r = r.with([]visit{w})
			switch needsM := c.rangeFor(r.costM); {
			case r.fits():
				return cause{}, true
			case math.IsInf(r.costM, 1):
			case r.slackM() >= 0:
				why = cause{kind: OverLimit, text: "needs more mission items than the autopilot holds"}
			case sortie == 0 && c.launches:
			case why.needsM == 0 || needsM < why.needsM:
				why = cause{kind: OutOfRange, needsM: needsM}
			}
		}
	}
	if why == cutOff && p.ownFences && p.connected(w.in) {
		why.text = "is cut off by " + own(p.able(w.job), "fence")
	}
	return why, false
}

// flyable reports whether a job is worth planning, and if not, why. One that is
// well within reach by the straight way, or a line that may be split, need only
// be connected to a home.
func (p *planning) flyable(j *job) (cause, bool) {
	w := j.whole()
	near := j.isPoint() && slices.ContainsFunc(p.workers, func(c *copter) bool {
		return c.launches && c.mayDo(j, 1) &&
			3*distanceM(c.home, w.in)+c.lineOverheadM(j.height)+j.holdS*c.SpeedMPS < c.limitM(1)
	})
	switch {
	case !j.split && !near:
		return p.alone(w)
	case !p.connected(w.in):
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
		if _, ok := p.fence.Path(c.home, at); ok {
			p.connections = slices.Insert(p.connections[:min(len(p.connections), remembered-1)], 0, at)
			return true
		}
		// Homes on one field are all on the same side of a wall.
		if !slices.ContainsFunc(p.workers, func(o *copter) bool { return !p.fence.Clear(geo.Segment{A: c.home, B: o.home}) }) {
			break
		}
	}
	return false
}
