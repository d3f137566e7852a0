package task

import (
	"cmp"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// How far from the end of its line a turnaround can be: in a pattern, and alone.
const (
	patternTurnM = 250
	loneTurnM    = 30
)

// How far off the line of its pass a turnaround can be, in metres per metre.
const (
	tightSlope = 0.02
	looseSlope = 0.2
)

// dropTurnarounds marks the lead-in and overshoot waypoints of surveys that
// turn the trigger off between passes. Nothing but its place tells one from a
// point: a bare waypoint just before or after a line, and straight on from it.
// A far one needs more: another at the line's other end, or a neighbouring pass.
func (d *drawing) dropTurnarounds(runs []run) {
	runs = slices.DeleteFunc(runs, func(r run) bool { return r.last <= r.first })
	before, after := make([]bool, len(runs)), make([]bool, len(runs))
	for k, r := range runs {
		before[k], after[k] = d.isTurnaround(r.first+1, r.first, r.first-1), d.isTurnaround(r.last-1, r.last, r.last+1)
	}
	// follows reports whether run k is the pass after k-1, with only turnarounds between.
	follows := func(k int) bool {
		if k == 0 || k == len(runs) {
			return false
		}
		next := runs[k-1].last + 1
		for _, turn := range []bool{after[k-1], before[k]} {
			if turn {
				next++
			}
		}
		return runs[k].first <= next && d.runsBack(runs[k-1], runs[k])
	}
	for k, r := range runs {
		pattern := before[k] && after[k] || follows(k) || follows(k+1)
		near := func(end, outer int) bool { return geo.DistanceM(d.stops[end].at, d.stops[outer].at) <= loneTurnM }
		if before[k] && (pattern || near(r.first, r.first-1)) {
			d.dropTurnaround(r.first - 1)
		}
		if after[k] && (pattern || near(r.last, r.last+1)) {
			d.dropTurnaround(r.last + 1)
		}
	}
}

// dropPhotoTurnarounds marks the turnarounds of a survey that stops for each
// photograph: the bare waypoints straight on from both ends of a row of such stops.
func (d *drawing) dropPhotoTurnarounds() {
	leadsTo := func(inner, end, outer stop) bool {
		return outer.command == common.MAV_CMD_NAV_WAYPOINT && outer.asked.RadiusM == 0 && outer.asked.Hover == 0 && !outer.used &&
			geo.DistanceM(end.at, outer.at) <= patternTurnM && continues(inner.at, end.at, outer.at, tightSlope)
	}
	before := -1 // the last stop with no photograph
	for after, s := range d.stops {
		if s.photo {
			continue
		}
		if before >= 0 && after-before > 2 {
			first, last := d.stops[before+1], d.stops[after-1]
			if leadsTo(last, first, d.stops[before]) && leadsTo(first, last, s) {
				d.dropTurnaround(before)
				d.dropTurnaround(after)
				for i := before + 1; i < after; i++ {
					d.stops[i].asked.RadiusM = cmp.Or(d.stops[i].asked.RadiusM, CaptureRadiusM)
				}
			}
		}
		before = after
	}
}

func (d *drawing) dropTurnaround(i int) {
	d.stops[i].used = true
	d.note(d.stops[i].item, "survey turnaround; give it a radius if it is a task")
}

func (d *drawing) isTurnaround(inner, end, outer int) bool {
	if outer < 0 || outer >= len(d.stops) {
		return false
	}
	s, e := d.stops[outer], d.stops[end]
	// Mission Planner can make a lead-in and its entry spline waypoints.
	bare := s.command == common.MAV_CMD_NAV_WAYPOINT || s.command == common.MAV_CMD_NAV_SPLINE_WAYPOINT && e.command == s.command
	between := d.Items[min(s.item, e.item):max(s.item, e.item)]
	// A station that follows the terrain gives each waypoint its own height.
	level := s.asked.Altitude == e.asked.Altitude || s.asked.Altitude.Datum == AboveSea && e.asked.Altitude.Datum == AboveSea
	return bare && level && !s.used && e.used && s.asked.RadiusM == 0 && s.asked.Hover == e.asked.Hover &&
		!slices.ContainsFunc(between, func(item mavlink.Item) bool { return item.Command == cmdOptions }) &&
		geo.DistanceM(e.at, s.at) <= patternTurnM && continues(d.stops[inner].at, e.at, s.at, tightSlope)
}

// continues reports whether next lies straight on from the leg that runs from
// from to end, or at end itself.
func continues(from, end, next geo.Position, slope float64) bool {
	plane := geo.NewPlane(end)
	along, step := r2.Unit(r2.Sub(r2.Vec{}, plane.Project(from))), plane.Project(next)
	aheadM, slackM := r2.Dot(along, step), roundingM(end)
	return aheadM > -slackM && math.Abs(r2.Cross(along, step)) <= slackM+slope*aheadM
}

// roundingM is how far two positions near at can shift against each other when
// they are sent as floats: nearly 2 m beyond 128° of longitude.
func roundingM(at geo.Position) float64 {
	const leastM, metresPerDeg = 0.5, 111_700
	stepM := func(deg float64) float64 {
		size := float32(math.Abs(deg))
		return float64(math.Nextafter32(size, math.MaxFloat32)-size) * metresPerDeg
	}
	return max(leastM, math.Hypot(stepM(at.LatDeg), stepM(at.LonDeg)*math.Cos(at.LatDeg*math.Pi/180)))
}
