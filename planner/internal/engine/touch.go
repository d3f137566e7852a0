package engine

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// grazeM is how far outside a disk a leg may pass and still count as crossing.
const grazeM = 1e-8

// Distance is r2.Norm of the difference, without the guard against overflow
// that is most of its cost.
func Distance(a, b r2.Vec) float64 { return math.Sqrt(Distance2(a, b)) }

// Distance2 is the square of the distance.
func Distance2(a, b r2.Vec) float64 {
	dx, dy := a.X-b.X, a.Y-b.Y
	return dx*dx + dy*dy
}

func via(from, at, to r2.Vec) float64 { return Distance(from, at) + Distance(at, to) }

// nearestOnLeg is the point of the leg from a to b that is nearest to c.
func nearestOnLeg(a, b, c r2.Vec) r2.Vec {
	dx, dy := b.X-a.X, b.Y-a.Y
	along, square := (c.X-a.X)*dx+(c.Y-a.Y)*dy, dx*dx+dy*dy
	if along <= 0 {
		return a
	}
	if along >= square {
		return b
	}
	along /= square
	return r2.Vec{X: a.X + along*dx, Y: a.Y + along*dy}
}

func (j *Job) holds(p r2.Vec) bool {
	return Distance2(p, j.A) <= (j.RadiusM+grazeM)*(j.RadiusM+grazeM)
}

func (j *Job) crossedBy(a, b r2.Vec) bool { return j.holds(nearestOnLeg(a, b, j.A)) }

// rim is the point of the disk's edge in the given direction from its centre.
func (j *Job) rim(direction r2.Vec) r2.Vec {
	return r2.Add(j.A, r2.Scale(j.RadiusM/math.Sqrt(r2.Norm2(direction)), direction))
}

// roughTouch is close to the best point at which to touch the disk between a
// and b, whose leg misses it. The best point's radius divides the leg as the
// distances from that point to a and b do. The lengths of the tangents from a
// and b stand in for those, which is exact both for a grazing leg and a far one.
func (j *Job) roughTouch(a, b r2.Vec) r2.Vec {
	a, b = r2.Sub(a, j.A), r2.Sub(b, j.A)
	square := j.RadiusM * j.RadiusM
	toA, toB := math.Sqrt(math.Abs(r2.Norm2(a)-square))+grazeM, math.Sqrt(math.Abs(r2.Norm2(b)-square))+grazeM
	return j.rim(r2.Vec{X: a.X*toB + b.X*toA, Y: a.Y*toB + b.Y*toA})
}

// refineTouch takes one Newton step along the rim from p.
func (j *Job) refineTouch(a, b, p r2.Vec) r2.Vec {
	normal := r2.Scale(1/j.RadiusM, r2.Sub(p, j.A))
	toA, toB := r2.Sub(a, p), r2.Sub(b, p)
	perA, perB := 1/(math.Sqrt(r2.Norm2(toA))+grazeM), 1/(math.Sqrt(r2.Norm2(toB))+grazeM)
	cosA, cosB := r2.Dot(normal, toA)*perA, r2.Dot(normal, toB)*perB
	slope := r2.Cross(normal, toA)*perA + r2.Cross(normal, toB)*perB
	curve := j.RadiusM*(cosA*cosA*perA+cosB*cosB*perB) + cosA + cosB
	if curve <= math.Abs(slope) {
		return p
	}
	angle := slope / curve
	return j.rim(r2.Vec{X: normal.X - angle*normal.Y, Y: normal.Y + angle*normal.X})
}

// touch is a very good point at which to touch the disk between a and b.
func (j *Job) touch(a, b r2.Vec) (p r2.Vec, crossed bool) {
	if p = nearestOnLeg(a, b, j.A); j.holds(p) {
		return p, true
	}
	return j.refineTouch(a, b, j.roughTouch(a, b)), false
}

// Alone returns the shortest flight from start to end that does only this job,
// and how it does it.
func (j *Job) Alone(start, end r2.Vec) (lengthM float64, stop Stop) {
	if j.RadiusM > 0 {
		p, crossed := j.touch(start, end)
		for step := 0; step < 4 && !crossed && start != end; step++ {
			p = j.refineTouch(start, end, p)
		}
		return via(start, p, end), Stop{Touch: p}
	}
	ahead, back := Distance(start, j.A)+Distance(j.B, end), Distance(start, j.B)+Distance(j.A, end)
	if back < ahead && !j.OneWay {
		return back + j.LengthM, Stop{Reversed: true}
	}
	return ahead + j.LengthM, Stop{Touch: j.A}
}

// lensCorner is the better of the two points where the rims of j and k meet,
// as the turn between a and b.
func lensCorner(j, k *Job, a, b r2.Vec) (r2.Vec, bool) {
	axis := r2.Sub(k.A, j.A)
	square := r2.Norm2(axis)
	along := (square + j.RadiusM*j.RadiusM - k.RadiusM*k.RadiusM) / (2 * square)
	across := j.RadiusM*j.RadiusM/square - along*along
	if !(across >= 0) {
		return r2.Vec{}, false
	}
	middle, side := r2.Add(j.A, r2.Scale(along, axis)), r2.Scale(math.Sqrt(across), r2.Vec{X: -axis.Y, Y: axis.X})
	p, q := r2.Add(middle, side), r2.Sub(middle, side)
	if via(a, q, b) < via(a, p, b) {
		p = q
	}
	return p, j.holds(p) && k.holds(p)
}
