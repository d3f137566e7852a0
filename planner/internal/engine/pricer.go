package engine

import (
	"math"
	"slices"
	"sync"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"
)

// Place is package planner's, which documents it.
type Place struct {
	At            r2.Vec
	Task, Vehicle int
}

// Transit is package planner's, with what the engine notes of it.
type Transit struct {
	Via                   []r3.Vector
	RiseM, ExtraM, Demand float64
	// overFrom and overTo count the first and last of Via that are straight
	// above or below an end.
	overFrom, overTo int
}

// Leg is package planner's, which documents it.
type Leg struct {
	Direction     r3.Vector
	TopMPS, RampS float64
}

// The Task of a Place that is a vehicle's own.
const (
	AtStart = -1
	AtEnd   = -2
)

// Airframe times legs and the corners between them.
type Airframe interface {
	Leg(lengthM float64, direction r3.Vector) Leg
	CornerS(in, out Leg) float64
}

// Course is what pricing needs to know of a job.
type Course struct {
	Task   int
	HoverS float64
	// Path holds the whole segments of its line that the job lies on.
	Path []r2.Vec
	// MidSegment is set if it begins between two vertices.
	MidSegment bool
}

// Pricer says what flight costs the vehicles that fly alike. It outlives a run,
// so that no later run asks for a detour again.
type Pricer struct {
	// Index is its place in Model.Pricers.
	Index    int
	SpeedMPS float64
	Airframe Airframe
	// Ask finds a transit; nil makes all straight. Calls hold Lock, which also
	// guards what is remembered.
	Ask  func(from, to Place) Transit
	Lock *sync.Mutex
	// MostDetours bounds the transits with turning points that are remembered.
	MostDetours int
	detours     map[[2]Place][2]*Transit
	recent      [16]*Transit
	oldest      int
}

const (
	// stillM is the length below which a leg is no movement and has no heading.
	stillM = 0.05
	// mostExtraM keeps the sums of a route exact to well within ToleranceM.
	mostExtraM = 1e7
)

// straight is the transit of a vehicle with no airspace.
var straight Transit

// transit returns the way from one place to another, which must not be changed. That
// between two tasks is asked for in one direction only.
func (p *Pricer) transit(from, to Place) *Transit {
	if p.Ask == nil {
		return &straight
	}
	back := from.Task >= 0 && to.Task >= 0 && to.before(from)
	if back {
		from, to = to, from
	}
	p.Lock.Lock()
	defer p.Lock.Unlock()
	return p.recall(from, to)[OneIf(back)]
}

// recall returns a transit and its reverse.
func (p *Pricer) recall(from, to Place) [2]*Transit {
	if len(p.detours) > 0 {
		if both, known := p.detours[[2]Place{from, to}]; known {
			return both
		}
	}
	t := p.Ask(from, to)
	if !(t.ExtraM < mostExtraM) {
		t.ExtraM = mostExtraM
	}
	if len(t.Via) == 0 {
		return [2]*Transit{p.intern(t.RiseM, t.ExtraM, t.Demand), p.intern(-t.RiseM, t.ExtraM, t.Demand)}
	}
	for t.overFrom < len(t.Via) && level(t.Via[t.overFrom]) == from.At {
		t.overFrom++
	}
	for t.overFrom+t.overTo < len(t.Via) && level(t.Via[len(t.Via)-1-t.overTo]) == to.At {
		t.overTo++
	}
	ahead, back := t, t
	back.Via, back.RiseM, back.overFrom, back.overTo = slices.Clone(t.Via), -t.RiseM, t.overTo, t.overFrom
	slices.Reverse(back.Via)
	for i := range back.Via {
		back.Via[i].Z -= t.RiseM
	}
	if p.detours == nil || len(p.detours) >= p.MostDetours {
		p.detours = make(map[[2]Place][2]*Transit)
	}
	p.detours[[2]Place{from, to}] = [2]*Transit{&ahead, &back}
	return [2]*Transit{&ahead, &back}
}

// intern returns a transit with no turning points. Most are like one of the last few.
func (p *Pricer) intern(riseM, extraM, demand float64) *Transit {
	for _, t := range p.recent {
		if t != nil && t.RiseM == riseM && t.ExtraM == extraM && t.Demand == demand {
			return t
		}
	}
	p.oldest = (p.oldest + 1) % len(p.recent)
	p.recent[p.oldest] = &Transit{RiseM: riseM, ExtraM: extraM, Demand: demand}
	return p.recent[p.oldest]
}

func (a Place) before(b Place) bool {
	switch {
	case a.Task != b.Task:
		return a.Task < b.Task
	case a.At.X != b.At.X:
		return a.At.X < b.At.X
	}
	return a.At.Y < b.At.Y
}

// sights returns what a transit heads for as it leaves from, and where it comes
// from as it reaches to.
func (t *Transit) sights(from, to r2.Vec) (ahead, behind r2.Vec) {
	turns := t.Via[t.overFrom : len(t.Via)-t.overTo]
	if len(turns) == 0 {
		return to, from
	}
	return level(turns[0]), level(turns[len(turns)-1])
}

func level(p r3.Vector) r2.Vec { return r2.Vec{X: p.X, Y: p.Y} }

// direct reports whether a transit is straight and level.
func (t *Transit) direct() bool { return len(t.Via) == 0 && t.RiseM == 0 }

// atRest is the leg of a vehicle that stands still.
var atRest Leg

func (l Leg) reversed() Leg {
	l.Direction = r3.Vector{X: -l.Direction.X, Y: -l.Direction.Y, Z: -l.Direction.Z}
	return l
}

// cornerM is the range lost between two legs, with a stop between them or not.
func (p *Pricer) cornerM(in, out *Leg, stops bool) float64 {
	if stops || in.TopMPS == 0 || out.TopMPS == 0 {
		return (in.RampS + out.RampS) / 2 * p.SpeedMPS
	}
	return p.Airframe.CornerS(*in, *out) * p.SpeedMPS
}

// passage is a transit as it is flown between two given positions.
type passage struct {
	// detourM and surplusM are its distance and its cost beyond the straight line.
	// The cost has the corners at ends whose heading is fixed.
	detourM, surplusM float64
	// leave and arrive are the legs that meet the corners at the other ends.
	leave, arrive Leg
	// still is set if it joins two points that share a waypoint.
	still bool
}

// fly prices a transit. before and after are the legs at its ends, or nil at a
// point, whose corner also depends on what lies beyond.
func (p *Pricer) fly(t *Transit, from, to r2.Vec, before, after *Leg, f *passage) {
	*f = passage{surplusM: t.ExtraM}
	headed := before != nil
	if headed {
		f.arrive = *before
	}
	at, levelM := r3.Vector{X: from.X, Y: from.Y}, 0.0
	for i := range len(t.Via) + 1 {
		next := r3.Vector{X: to.X, Y: to.Y, Z: t.RiseM}
		switch {
		case i == len(t.Via):
		case i < t.overFrom:
			next = r3.Vector{X: from.X, Y: from.Y, Z: t.Via[i].Z}
		case i < len(t.Via)-t.overTo:
			next = t.Via[i]
		default:
			next.Z = t.Via[i].Z
		}
		way := next.Sub(at)
		lengthM := math.Sqrt(way.X*way.X + way.Y*way.Y)
		if at, levelM = next, levelM+lengthM; way.Z != 0 {
			lengthM = math.Sqrt(way.Norm2())
		}
		if lengthM <= stillM {
			f.surplusM += lengthM
			continue
		}
		leg := p.Airframe.Leg(lengthM, way.Mul(1/lengthM))
		if f.surplusM += lengthM * p.SpeedMPS / leg.TopMPS; headed {
			f.surplusM += p.cornerM(&f.arrive, &leg, false)
		} else {
			f.leave = leg
		}
		f.arrive, headed = leg, true
	}
	switch {
	case after == nil:
		f.still = !headed
	case headed:
		f.surplusM += p.cornerM(&f.arrive, after, false)
	default:
		f.leave = *after
	}
	straightM := levelM
	if len(t.Via) > 0 {
		straightM = Distance(from, to)
	}
	f.detourM, f.surplusM = levelM-straightM, f.surplusM-straightM
}

// interior is how a job is flown, whatever comes before and after it.
type interior struct {
	// exits are the legs by which a line is left at A and at B.
	exits [2]Leg
	// surplusM is its hover, or what its legs and corners cost beyond its length.
	surplusM float64
}

// interior prices a piece of a segment at the whole segment's speed, so that
// pieces add up to their line.
func (p *Pricer) interior(j *Job, c *Course) interior {
	in := interior{surplusM: c.HoverS * p.SpeedMPS}
	for i := 1; i < len(c.Path); i++ {
		from, to := c.Path[i-1], c.Path[i]
		lengthM := Distance(from, to)
		if lengthM <= stillM {
			continue
		}
		leg := p.Airframe.Leg(lengthM, r3.Vector{X: (to.X - from.X) / lengthM, Y: (to.Y - from.Y) / lengthM})
		if i == 1 {
			from = j.A
		}
		if i == len(c.Path)-1 {
			to = j.B
		}
		if in.surplusM += Distance(from, to) * (p.SpeedMPS/leg.TopMPS - 1); in.exits[0] == atRest {
			in.exits[0] = leg.reversed()
		} else {
			in.surplusM += p.cornerM(&in.exits[1], &leg, false)
		}
		in.exits[1] = leg
	}
	return in
}

// corners sums the corners at the points along a stretch of a route. Points that
// share a waypoint have one corner.
type corners struct {
	sumM float64
	// open is set at a point, which was reached by the leg in, and stops if the
	// vehicle hovers there.
	open, stops bool
	in          Leg
}

// pass goes on by a transit to the next job.
func (c *corners) pass(p *Pricer, f *passage, point, hovers bool) {
	if f.still {
		c.stops = c.stops || hovers
		return
	}
	if c.open {
		c.sumM += p.cornerM(&c.in, &f.leave, c.stops)
	}
	c.open, c.stops, c.in = point, hovers, f.arrive
}
