package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// snapM is how far a cut moves to fall on a vertex.
const snapM = 2.5

// job is a point, or an unbroken stretch of a line, that is still to be flown
// and that the fence allows.
type job struct {
	target *mission.Target
	height height
	// rank orders priorities: 0 is the highest in the request.
	rank int
	// fencedOut are the copters whose own fences keep them from it.
	fencedOut []*copter

	// A point is seen from any waypoint in this disk, held for holdS.
	centre  r2.Vec
	radiusM float64
	holdS   float64

	// path is a line's vertices, and atM where along the target each lies. They
	// reach a little beyond span where it borders on what has been flown.
	path  []r2.Vec
	atM   []float64
	span  mission.Span
	split bool
}

// visit is the flying of a point or of a stretch of a line. Work that is in no
// route yet is a visit too, running forward.
type visit struct {
	job  *job
	span mission.Span
	// in and out are where it begins and ends; for a point, both its waypoint.
	in, out r2.Vec
	cruise  cruise // of the transit that leads to it
}

// cruise is a height on layer 0 at which a transit is flown level. Without one,
// a transit slopes from the height at one end to that at the other.
type cruise struct {
	m   float64
	set bool
}

func (j *job) isPoint() bool { return j.path == nil }

func (j *job) whole() visit {
	if j.isPoint() {
		return j.from(j.centre)
	}
	return j.along(j.span)
}

func (j *job) from(touch r2.Vec) visit { return visit{job: j, in: touch, out: touch} }

func (j *job) along(s mission.Span) visit {
	return visit{job: j, span: s, in: j.pointAt(s.FromM), out: j.pointAt(s.ToM)}
}

func (j *job) pointAt(m float64) r2.Vec {
	i, exact := slices.BinarySearch(j.atM, m)
	if exact || i == 0 || i == len(j.atM) {
		return j.path[min(i, len(j.path)-1)]
	}
	return geo.Segment{A: j.path[i-1], B: j.path[i]}.At((m - j.atM[i-1]) / (j.atM[i] - j.atM[i-1]))
}

// inner returns the range of indices of the vertices strictly inside a span.
func (j *job) inner(s mission.Span) (first, end int) {
	s = s.Forward()
	first, _ = slices.BinarySearch(j.atM, s.FromM+mission.EpsilonM)
	end, _ = slices.BinarySearch(j.atM, s.ToM-mission.EpsilonM)
	return first, max(first, end)
}

// cut returns a place to cut a line near m, within bounds: a vertex or an end if
// one is close, which saves a waypoint, and otherwise a whole centimetre.
func (j *job) cut(m float64, bounds mission.Span) float64 {
	i, _ := slices.BinarySearch(j.atM, m-snapM)
	switch {
	case m-bounds.FromM < min(snapM, bounds.ToM-m):
		return bounds.FromM
	case bounds.ToM-m < snapM:
		return bounds.ToM
	case i < len(j.atM) && j.atM[i] < m+snapM:
		nearest := j.atM[i]
		for ; i < len(j.atM) && j.atM[i] < m+snapM; i++ {
			if math.Abs(j.atM[i]-m) < math.Abs(nearest-m) {
				nearest = j.atM[i]
			}
		}
		return nearest
	}
	return math.Round(m*100) / 100
}

// touch returns a point of the disk that makes the way from a to b short.
func (j *job) touch(a, b r2.Vec) r2.Vec {
	leg := geo.Segment{A: a, B: b}
	p := leg.At(leg.Nearest(j.centre))
	if distanceM(p, j.centre) <= j.radiusM {
		return p
	}
	// At the best point the radius bisects the angle between the two legs.
	toward := r2.Unit(r2.Sub(p, j.centre))
	for range 3 {
		p = r2.Add(j.centre, r2.Scale(j.radiusM, toward))
		next := r2.Add(r2.Scale(2, toward), r2.Add(r2.Unit(r2.Sub(a, p)), r2.Unit(r2.Sub(b, p))))
		if !(r2.Norm2(next) > 1e-12) {
			break
		}
		toward = r2.Unit(next)
	}
	return p
}

func (j *job) spareM(p r2.Vec) float64 { return max(0, j.radiusM-distanceM(p, j.centre)) }

// nearestIn returns a point of the disk near p that is in an airspace, or else p.
func (j *job) nearestIn(space geo.Airspace, p r2.Vec) (r2.Vec, bool) {
	for _, near := range [...]r2.Vec{p, j.centre} {
		if q, ok := space.Nearest(near, j.radiusM); ok && (q == p || distanceM(q, j.centre) <= j.radiusM) {
			return q, true
		}
	}
	return p, false
}

func (v visit) reversed() visit {
	return visit{job: v.job, span: v.span.Reversed(), in: v.out, out: v.in}
}

func (v visit) reversible() bool { return v.job.isPoint() || !v.job.target.OneWay }

// loose returns v as work that is in no route.
func (v visit) loose() visit {
	if v.job.isPoint() {
		return v.job.whole()
	}
	return v.job.along(v.span.Forward())
}

// workOf returns the work of routes as if it were in none.
func workOf(routes ...route) []visit {
	var work []visit
	for i := range routes {
		for _, v := range routes[i].visits {
			work = append(work, v.loose())
		}
	}
	return work
}

// path returns the vertices of a visit as flown.
func (v visit) path() []r2.Vec {
	if v.job.isPoint() {
		return []r2.Vec{v.in}
	}
	first, end := v.job.inner(v.span)
	path := slices.Concat([]r2.Vec{v.in}, v.job.path[first:end], []r2.Vec{v.out})
	if v.span.Backward() {
		slices.Reverse(path[1 : len(path)-1])
	}
	return path
}

// items is the most mission items that a visit takes, detours aside.
func (v visit) items() int {
	if v.job.isPoint() {
		return 1
	}
	first, end := v.job.inner(v.span)
	return end - first + 4
}

// share is how much of its job a visit does.
func (v visit) share() float64 {
	if v.job.isPoint() {
		return 1
	}
	return v.span.LengthM() / v.job.span.LengthM()
}

// remaining returns the parts of work that none of the routes does.
func remaining(work []visit, routes []route) []visit {
	done := map[*job][]mission.Span{}
	for i := range routes {
		for _, v := range routes[i].visits {
			done[v.job] = append(done[v.job], v.span)
		}
	}
	var rest []visit
	for _, w := range work {
		spans := done[w.job]
		if len(spans) == 0 {
			rest = append(rest, w)
		} else if !w.job.isPoint() {
			for _, s := range w.span.Without(spans) {
				rest = append(rest, w.job.along(s))
			}
		}
	}
	return rest
}
