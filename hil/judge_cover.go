package hil

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// chunkSamples is how many steps of a track share a bounding box.
const chunkSamples = 32

// flight is a track laid in the plane.
type flight struct {
	Track
	points []r2.Vec
	// boxes[k] bounds the steps that begin at samples k×chunkSamples and on.
	boxes []r2.Box
}

func newFlight(plane geo.Plane, t Track) flight {
	f := flight{Track: t, points: make([]r2.Vec, len(t.Samples))}
	for i := range t.Samples {
		f.points[i] = plane.Project(t.Samples[i].Position)
	}
	for i := 0; i < len(f.points)-1; i += chunkSamples {
		f.boxes = append(f.boxes, bounds(0, f.points[i:min(i+chunkSamples+1, len(f.points))]...))
	}
	return f
}

func bounds(margin float64, points ...r2.Vec) r2.Box {
	lo, hi := points[0], points[0]
	for _, p := range points {
		lo, hi = r2.Vec{X: min(lo.X, p.X), Y: min(lo.Y, p.Y)}, r2.Vec{X: max(hi.X, p.X), Y: max(hi.Y, p.Y)}
	}
	pad := r2.Vec{X: margin, Y: margin}
	return r2.Box{Min: r2.Sub(lo, pad), Max: r2.Add(hi, pad)}
}

// near visits, in order, the airborne steps from sample i to i+1 that may touch a box.
func (f *flight) near(box r2.Box, visit func(i int)) {
	for k, b := range f.boxes {
		if b.Min.X > box.Max.X || b.Max.X < box.Min.X || b.Min.Y > box.Max.Y || b.Max.Y < box.Min.Y {
			continue
		}
		for i := k * chunkSamples; i < min((k+1)*chunkSamples, len(f.points)-1); i++ {
			if f.Samples[i].Airborne {
				visit(i)
			}
		}
	}
}

// segmentDistance is from p to the nearest point between a and b.
func segmentDistance(p, a, b r2.Vec) float64 {
	along, to := r2.Sub(b, a), r2.Sub(p, a)
	if length2 := r2.Norm2(along); length2 > 0 {
		to = r2.Sub(to, r2.Scale(min(max(r2.Dot(to, along)/length2, 0), 1), along))
	}
	return math.Sqrt(r2.Norm2(to))
}

// visit is how close the copters came to a place, and when one was first close enough.
type visit struct {
	nearestM float64
	first    time.Time
}

// offer credits a step at its beginning, so that sampling never makes a true claim look early.
func (v *visit) offer(place r2.Vec, withinM float64, f *flight, i int) {
	d := segmentDistance(place, f.points[i], f.points[i+1])
	v.nearestM = min(v.nearestM, d)
	if at := f.Samples[i].At; d <= withinM && (v.first.IsZero() || at.Before(v.first)) {
		v.first = at
	}
}

func (v *Verdict) judgeDisk(name string, disk Disk, plane geo.Plane, flights []flight) {
	const searchM = 50
	centre, seen := plane.Project(disk.Centre), visit{nearestM: math.Inf(1)}
	for k := range flights {
		f := &flights[k]
		f.near(bounds(disk.RadiusM+searchM, centre), func(i int) { seen.offer(centre, disk.RadiusM, f, i) })
	}
	v.judgeClaim(name, disk.ClaimedAt, seen.first)
	if disk.Optional {
		return
	}
	v.Disks++
	switch missM := seen.nearestM - disk.RadiusM; {
	case missM <= 0:
		v.DisksEntered++
	case missM <= searchM:
		v.add(RuleDisk, time.Time{}, "%s, by %.2f m", name, missM)
	default:
		v.add(RuleDisk, time.Time{}, "%s, by over %d m", name, searchM)
	}
}

func (v *Verdict) judgeLine(name string, line Line, plane geo.Plane, flights []flight) {
	var doneAt time.Time
	var alongM, missedM, firstMissM, errorM float64
	missed := false
	for k := 1; k < len(line.Path); k++ {
		a, b := plane.Project(line.Path[k-1]), plane.Project(line.Path[k])
		visits, pitchM := followSegment(a, b, line.Trigger, flights)
		for i, seen := range visits {
			if seen.first.IsZero() {
				if !missed {
					missed, firstMissM = true, alongM+float64(i)*pitchM
				}
				missedM += pitchM
			} else if seen.first.After(doneAt) {
				doneAt = seen.first
			}
			errorM = max(errorM, seen.nearestM)
		}
		alongM += r2.Norm(r2.Sub(b, a))
	}
	if missed {
		doneAt = time.Time{}
	}
	v.judgeClaim(name, line.ClaimedAt, doneAt)
	if line.Optional {
		return
	}
	if v.Lines++; doneAt.IsZero() {
		v.add(RuleLine, time.Time{}, "%s: %.1f of its %.0f m, first at %.0f m", name, min(missedM, alongM), alongM, firstMissM)
		return
	}
	v.LinesFollowed++
	v.LineErrorM = max(v.LineErrorM, errorM)
}

// followSegment gives the visits to evenly spaced places from a to b, both included.
func followSegment(a, b r2.Vec, trigger bool, flights []flight) (visits []visit, pitchM float64) {
	const widestPitchM = 1
	lengthM := max(r2.Norm(r2.Sub(b, a)), 1e-6)
	steps := math.Ceil(lengthM / widestPitchM)
	pitchM, unit := lengthM/steps, r2.Scale(1/lengthM, r2.Sub(b, a))
	visits = make([]visit, int(steps)+1)
	for i := range visits {
		visits[i].nearestM = math.Inf(1)
	}
	for k := range flights {
		f := &flights[k]
		f.near(bounds(lineToleranceM, a, b), func(i int) {
			p, q := r2.Sub(f.points[i], a), r2.Sub(f.points[i+1], a)
			left, right := r2.Cross(unit, p), r2.Cross(unit, q)
			if trigger && !f.triggered(i) || min(left, right) > lineToleranceM || max(left, right) < -lineToleranceM {
				return
			}
			from, to := r2.Dot(unit, p), r2.Dot(unit, q)
			first := max(0, math.Ceil((min(from, to)-lineToleranceM)/pitchM))
			for n := first; n <= min(steps, (max(from, to)+lineToleranceM)/pitchM); n++ {
				visits[int(n)].offer(r2.Add(a, r2.Scale(n*pitchM, unit)), lineToleranceM, f, i)
			}
		})
	}
	return visits, pitchM
}

// triggered reports whether the camera may have been on at a sample, or within 2 m of it along the track.
// The autopilot switches it as it takes the next waypoint, which in a wind is that far from where it passes nearest.
func (f *flight) triggered(i int) bool {
	const nearM = 2
	for _, step := range []int{-1, 1} {
		for k := i; k >= 0 && k < len(f.points) && r2.Norm(r2.Sub(f.points[k], f.points[i])) <= nearM; k += step {
			if f.Samples[k].Trigger != TriggerOff {
				return true
			}
		}
	}
	return false
}

func (v *Verdict) judgeClaim(name string, claimedAt, doneAt time.Time) {
	switch {
	case claimedAt.IsZero():
	case doneAt.IsZero():
		v.add(RuleClaim, claimedAt, "%s was never flown", name)
	case doneAt.After(claimedAt):
		v.add(RuleClaim, claimedAt, "%s was flown only %v later", name, doneAt.Sub(claimedAt))
	}
}
