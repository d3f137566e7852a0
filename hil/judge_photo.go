package hil

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// What the judge allows a photograph.
const (
	lookToleranceDeg = 10
	// It must be within lineEndM of a line's end, and within photoOnLineM of the line.
	lineEndM, photoOnLineM = 5, 4
	// Two on a line may be gapShare of their spacing apart, and lineEndM more.
	gapShare = 1.1
)

// Look is where the camera must point for a photograph to count, to within 10°.
type Look uint8

// The looks. With the zero one, no photograph is asked for.
const (
	LookAnywhere Look = iota + 1
	LookDown
	// LookAtCentre is at the ground in the middle of a Disk.
	LookAtCentre
)

// Area must be covered by the footprints of photographs that look down, on level ground.
type Area struct {
	Name    string
	Outline []geo.Position
	Holes   [][]geo.Position
	// AcrossDeg and AlongDeg are the camera's angles of view, across and along the way that it faces.
	AcrossDeg, AlongDeg float64
	// Optional and ClaimedAt are as in Disk.
	Optional  bool
	ClaimedAt time.Time
}

// shot is a photograph laid in the plane.
type shot struct {
	Photo
	at r2.Vec
	// padM is the altitude of the place that its copter stood on.
	padM   float64
	system uint8
	served bool
}

// album is all the photographs of a job.
type album struct {
	job   Job
	plane geo.Plane
	shots []shot
}

func (v *Verdict) judgePhotos(job Job, plane geo.Plane, tracks []Track) {
	a := album{job: job, plane: plane}
	for _, t := range tracks {
		for _, p := range t.Photos {
			s := shot{Photo: p, at: plane.Project(p.Position), system: t.System}
			if len(t.Samples) > 0 {
				s.padM = t.Samples[0].AltitudeM
			}
			a.shots = append(a.shots, s)
		}
	}
	v.Photos = len(a.shots)
	for i, d := range job.Disks {
		if d.Look != 0 {
			v.judgeSeen(RulePhoto, taskName(d.Name, "disk", i), d.Optional, d.ClaimedAt, func(by time.Time) string { return a.lackOfDisk(d, by, v) })
		}
	}
	for i, l := range job.Lines {
		if l.Look != 0 {
			v.judgeSeen(RulePhoto, taskName(l.Name, "line", i), l.Optional, l.ClaimedAt, func(by time.Time) string { return a.lackOfLine(l, by, v) })
		}
	}
	for i, area := range job.Areas {
		v.judgeSeen(RuleArea, taskName(area.Name, "area", i), area.Optional, area.ClaimedAt, func(by time.Time) string { return a.lackOfArea(area, by) })
	}
	for _, s := range a.shots {
		if job.OnlyAtTasks && !s.served {
			v.add(RuleStrayPhoto, s.At, "copter %d, at %.6f,%.6f", s.system, s.Position.LatDeg, s.Position.LonDeg)
			return
		}
	}
}

// judgeSeen takes what a task lacks of photographs by a time, or with zero in the end.
func (v *Verdict) judgeSeen(rule Rule, name string, optional bool, claimedAt time.Time, lack func(by time.Time) string) {
	if what := lack(time.Time{}); what != "" && !optional {
		v.add(rule, time.Time{}, "%s: %s", name, what)
	}
	if claimedAt.IsZero() {
		return
	}
	if what := lack(claimedAt); what != "" {
		v.add(RuleClaim, claimedAt, "%s: %s", name, what)
	}
}

// takenBy yields the photographs up to a time, or with zero all.
func (a *album) takenBy(by time.Time) func(func(*shot) bool) {
	return func(yield func(*shot) bool) {
		for i := range a.shots {
			if (by.IsZero() || !a.shots[i].At.After(by)) && !yield(&a.shots[i]) {
				return
			}
		}
	}
}

// heightM is that of a photograph above the ground at a place.
func (a *album) heightM(s *shot, over geo.Position) float64 {
	if a.job.Ground != nil {
		return s.AltitudeM - a.job.Ground(over)
	}
	return s.AltitudeM - s.padM
}

// errorDeg is the angle between where a photograph looks and where it should.
func (a *album) errorDeg(s *shot, look Look, centre geo.Position) float64 {
	wanted := r3.Vector{Z: -1}
	switch look {
	case LookAnywhere:
		return 0
	case LookAtCentre:
		to := r2.Sub(a.plane.Project(centre), s.at)
		wanted = r3.Vector{X: to.X, Y: to.Y, Z: -a.heightM(s, centre)}
	}
	up, level := math.Sincos(s.PitchDeg * math.Pi / 180)
	east, north := math.Sincos(s.YawDeg * math.Pi / 180)
	return wanted.Angle(r3.Vector{X: level * east, Y: level * north, Z: up}).Degrees()
}

func (a *album) lackOfDisk(d Disk, by time.Time, v *Verdict) string {
	centre, bestDeg := a.plane.Project(d.Centre), math.Inf(1)
	for s := range a.takenBy(by) {
		if r2.Norm(r2.Sub(s.at, centre)) <= d.RadiusM {
			s.served, bestDeg = true, min(bestDeg, a.errorDeg(s, d.Look, d.Centre))
		}
	}
	switch {
	case math.IsInf(bestDeg, 1):
		return "no photograph was taken in it"
	case bestDeg > lookToleranceDeg:
		return fmt.Sprintf("its best photograph looks %.0f° off", bestDeg)
	}
	v.LookErrorDeg = max(v.LookErrorDeg, bestDeg)
	return ""
}

func (a *album) lackOfLine(l Line, by time.Time, v *Verdict) string {
	type station struct {
		alongM float64
		at     r2.Vec
	}
	var stations []station
	lengthM := 0.0
	for k := 1; k < len(l.Path); k++ {
		leg := geo.Segment{A: a.plane.Project(l.Path[k-1]), B: a.plane.Project(l.Path[k])}
		for s := range a.takenBy(by) {
			if segmentDistance(s.at, leg.A, leg.B) > photoOnLineM {
				continue
			}
			if s.served = true; a.errorDeg(s, l.Look, s.Position) <= lookToleranceDeg {
				stations = append(stations, station{lengthM + leg.Nearest(s.at)*leg.LengthM(), s.at})
			}
		}
		lengthM += leg.LengthM()
	}
	endErrorM := 0.0
	for i, end := range [...]geo.Position{l.Path[0], l.Path[len(l.Path)-1]} {
		nearestM := math.Inf(1)
		for _, s := range stations {
			nearestM = min(nearestM, r2.Norm(r2.Sub(s.at, a.plane.Project(end))))
		}
		if endErrorM = max(endErrorM, nearestM); nearestM > lineEndM {
			return fmt.Sprintf("no photograph is within %d m of its %s vertex", lineEndM, [...]string{"first", "last"}[i])
		}
	}
	slices.SortFunc(stations, func(p, q station) int { return cmp.Compare(p.alongM, q.alongM) })
	// A trigger measures straight from its last photograph, which round a hairpin is up to three times as far along the line.
	for i, widestM := 1, gapShare*l.SpacingM+lineEndM; i < len(stations) && l.SpacingM > 0; i++ {
		if p, q := stations[i-1], stations[i]; r2.Norm(r2.Sub(q.at, p.at)) > widestM || q.alongM-p.alongM > 3*widestM {
			return fmt.Sprintf("it has no photograph from %.0f to %.0f m", p.alongM, q.alongM)
		}
	}
	v.EndErrorM = max(v.EndErrorM, endErrorM)
	return ""
}

// lackOfArea looks at a grid of places a metre apart, or at a million of them.
func (a *album) lackOfArea(area Area, by time.Time) string {
	var rings [][]r2.Vec
	for _, ring := range append([][]geo.Position{area.Outline}, area.Holes...) {
		laid := make([]r2.Vec, len(ring))
		for i, p := range ring {
			laid[i] = a.plane.Project(p)
		}
		rings = append(rings, laid)
	}
	if len(area.Outline) < 3 {
		return "it has no outline"
	}
	box := bounds(0, rings[0]...)
	size := box.Size()
	pitchM := max(1, math.Sqrt(size.X*size.Y)/1000)
	columns, rows := int(size.X/pitchM)+1, int(size.Y/pitchM)+1
	place := func(x, y int) r2.Vec {
		return r2.Add(box.Min, r2.Scale(pitchM, r2.Vec{X: float64(x) + 0.5, Y: float64(y) + 0.5}))
	}
	covered := make([]bool, columns*rows)
	for s := range a.takenBy(by) {
		if a.errorDeg(s, LookDown, s.Position) > lookToleranceDeg {
			continue
		}
		heightM := a.heightM(s, s.Position)
		acrossM, alongM := heightM*math.Tan(area.AcrossDeg*math.Pi/360), heightM*math.Tan(area.AlongDeg*math.Pi/360)
		var ahead r2.Vec
		ahead.X, ahead.Y = math.Sincos(s.YawDeg * math.Pi / 180)
		reach := bounds(math.Hypot(acrossM, alongM), r2.Sub(s.at, box.Min))
		for y := max(0, int(reach.Min.Y/pitchM)); y < min(rows, int(reach.Max.Y/pitchM)+1); y++ {
			for x := max(0, int(reach.Min.X/pitchM)); x < min(columns, int(reach.Max.X/pitchM)+1); x++ {
				if to := r2.Sub(place(x, y), s.at); math.Abs(r2.Dot(to, ahead)) <= alongM && math.Abs(r2.Cross(to, ahead)) <= acrossM {
					covered[y*columns+x], s.served = true, s.served || within(place(x, y), rings)
				}
			}
		}
	}
	bare, first := 0, r2.Vec{}
	for i, seen := range covered {
		if p := place(i%columns, i/columns); !seen && within(p, rings) {
			if bare++; bare == 1 {
				first = p
			}
		}
	}
	if bare == 0 {
		return ""
	}
	at := a.plane.Unproject(first)
	return fmt.Sprintf("%.0f m² are in no photograph, first at %.6f,%.6f", float64(bare)*pitchM*pitchM, at.LatDeg, at.LonDeg)
}

// within reports whether a place is inside the first ring and outside the others.
func within(p r2.Vec, rings [][]r2.Vec) bool {
	holds := func(ring []r2.Vec) bool {
		inside, _ := meetPolygon(p, p, ring)
		return inside
	}
	return holds(rings[0]) && !slices.ContainsFunc(rings[1:], holds)
}
