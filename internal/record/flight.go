package record

import (
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

const (
	// keptFixes is how many are kept after their track is written, for work that is credited late.
	keptFixes = 500
	// trackToleranceM is how far a written track may lie from the one that was flown.
	trackToleranceM = 1.0
	// bridged is the longest silence that a written track is drawn across.
	bridged = 5 * time.Second
	// reachM is how near a track is taken to pass a line, or the rim of a disk.
	reachM = 5.0
	// sampleM is the distance between the places at which a stretch is measured.
	sampleM = 5.0
)

// flight is one copter's latest fixes, and the work that is still to be measured by them.
type flight struct {
	copter int
	trail  []fix
	// written is the fix at which the written track ends.
	written int
	visits  []visit
}

type fix struct {
	Fix
	Moment
}

// visit is work that has been credited, as of an uptime.
type visit struct {
	mission.Work
	shape
	creditedAt Moment
	uptime     time.Duration
}

func (f *flight) last() fix {
	if len(f.trail) == 0 {
		return fix{}
	}
	return f.trail[len(f.trail)-1]
}

// add keeps only the latest of the fixes on the ground.
func (f *flight) add(next Fix, at Moment) {
	next.Blind = next.Blind || len(f.trail) == 0 && next.Airborne
	if !next.Airborne && !f.last().Airborne {
		f.trail, f.written = f.trail[:0], 0
	}
	f.trail = append(f.trail, fix{next, at})
}

// ripe reports whether its entries must be taken before another fix is added.
func (f *flight) ripe() bool {
	return len(f.trail) > 1 && !f.last().Airborne || len(f.trail) > 2*keptFixes
}

// credit joins a stretch to the one before it, where they meet.
func (f *flight) credit(w mission.Work, s shape, at Moment) {
	next := visit{mission.Work{Target: w.Target, Span: w.Span.Forward()}, s, at, f.last().Uptime}
	for i, v := range f.visits {
		if joined := (mission.Spans{v.Span}).With(next.Span); v.Target == w.Target && len(joined) == 1 {
			f.visits[i] = next
			f.visits[i].Span = joined[0]
			return
		}
	}
	f.visits = append(f.visits, next)
}

// entries returns what has not been written. A point that the copter is still nearing is
// written now, and again later.
func (f *flight) entries() (entries []Entry) {
	f.visits = slices.DeleteFunc(f.visits, func(v visit) bool {
		e, nearing := f.measure(v)
		entries = append(entries, e)
		return !nearing || v.IsStretch() || !f.last().Airborne || f.written == len(f.trail)-1
	})
	for from, to := f.written, f.written+1; to < len(f.trail); to++ {
		if gap := f.trail[to].Uptime - f.trail[to-1].Uptime; gap < 0 || gap > bridged {
			entries, from = append(entries, f.track(f.trail[from:to])), to
		}
		if to == len(f.trail)-1 {
			entries = append(entries, f.track(f.trail[from:]))
		}
	}
	f.trail = slices.Delete(f.trail, 0, max(0, len(f.trail)-keptFixes))
	f.written = max(0, len(f.trail)-1)
	return entries
}

func (f *flight) track(fixes []fix) Entry {
	first, last := fixes[0], fixes[len(fixes)-1]
	plane, line := geo.NewPlane(first.At), make(orb.LineString, len(fixes))
	for i, fix := range fixes {
		v := plane.Project(fix.At)
		line[i] = orb.Point{v.X, v.Y}
	}
	landed := !last.Airborne && last == f.last()
	t := &Track{
		Copter: f.copter, TookS: rounded((last.Uptime - first.Uptime).Seconds(), 10),
		TookOff: !first.Airborne && first == f.trail[0], Landed: landed,
	}
	for _, p := range simplify.DouglasPeucker(trackToleranceM).LineString(line) {
		t.Path = append(t.Path, mission.Rounded(plane.Unproject(r2.Vec{X: p[0], Y: p[1]})))
	}
	return Entry{Moment: first.Moment, Track: t}
}

// measure says when and how near the track passed some work, and whether it was nearest at its end.
func (f *flight) measure(v visit) (_ Entry, nearing bool) {
	e := Entry{Moment: v.creditedAt, Visit: &Visit{Copter: f.copter, Target: v.Target, Span: SpanOf(v.Span)}}
	if len(v.path) == 0 {
		return e, false
	}
	plane, trail := geo.NewPlane(v.path[0]), make([]r2.Vec, len(f.trail))
	for i, fix := range f.trail {
		trail[i] = plane.Project(fix.At)
	}
	var passes []pass
	for _, place := range v.samples(plane) {
		if p, ok := f.passOf(trail, place, v); ok {
			passes = append(passes, p)
		} else {
			e.Visit.Unheard = len(f.trail) < 2 || slices.ContainsFunc(f.trail, func(f fix) bool { return f.Blind })
		}
	}
	if len(passes) == 0 {
		return e, false
	}
	first, last, farthestM := passes[0].at, passes[0].at, 0.0
	for _, p := range passes {
		if farthestM = max(farthestM, p.offM); p.at.Time.Before(first.Time) {
			first = p.at
		} else if p.at.Time.After(last.Time) {
			last = p.at
		}
	}
	if e.Moment, e.Visit.NearM = first, new(rounded(farthestM, 10)); first.GPS == last.GPS {
		e.Visit.TookS = rounded(last.Time.Sub(first.Time).Seconds(), 10)
	}
	return e, passes[0].atEnd
}

// samples returns a point, or places all along a stretch.
func (v visit) samples(plane geo.Plane) []r2.Vec {
	places := []r2.Vec{plane.Project(v.path[0])}
	stretch := Stretch(v.path, v.Span)
	for i, at := range stretch {
		if i == 0 {
			places[0] = plane.Project(at)
			continue
		}
		leg := geo.Segment{A: places[len(places)-1], B: plane.Project(at)}
		steps := min(math.Ceil(leg.LengthM()/sampleM), keptFixes)
		for step := 1.0; step <= steps; step++ {
			places = append(places, leg.At(step/steps))
		}
	}
	return places
}

// pass is a track's nearest approach to a place.
type pass struct {
	at   Moment
	offM float64
	// atEnd is set if that is where the trail ends, and atSilence if it is where a silence begins or ends.
	atEnd, atSilence bool
}

// passOf finds the last time that the trail came within reach of a place before a visit was credited.
func (f *flight) passOf(trail []r2.Vec, place r2.Vec, v visit) (best pass, found bool) {
	within := false
	for i := 1; i < len(trail); i++ {
		from, to, leg := f.trail[i-1], f.trail[i], geo.Segment{A: trail[i-1], B: trail[i]}
		offM := leg.DistanceM(place)
		switch {
		case offM > v.radiusM+reachM:
			within = false
		case to.Blind:
		case !within && found && from.Uptime > v.uptime:
			return best, best.shows(v)
		case !within || offM < best.offM:
			share := leg.Nearest(place)
			best = pass{at: from.Add(time.Duration(share * float64(to.Uptime-from.Uptime))), offM: offM}
			best.atEnd = share == 1 && i == len(trail)-1
			best.atSilence = share == 0 && from.Blind || share == 1 && !best.atEnd && f.trail[i+1].Blind
			within, found = true, true
		}
	}
	return best, found && best.shows(v)
}

// shows reports whether the pass is the work itself, and not the last that was heard before it or the first after.
func (p pass) shows(v visit) bool { return !p.atSilence || p.offM <= v.radiusM }
