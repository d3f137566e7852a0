package wind

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
)

// Reading is a wind, and by about how much it may be wrong. The zero value is none.
type Reading struct {
	WindMPS  r2.Vec
	DoubtMPS float64
}

// Known reports whether it is a reading at all.
func (r Reading) Known() bool { return r.DoubtMPS > 0 }

// Widened is the reading with a further doubt.
func (r Reading) Widened(byMPS float64) Reading {
	if r.Known() {
		r.DoubtMPS = math.Hypot(r.DoubtMPS, byMPS)
	}
	return r
}

// Pool is the mean of readings, each weighted by how sure it is. Their errors may be alike,
// so it is no surer than the surest, and less so where they disagree.
func Pool(readings ...Reading) (pooled Reading) {
	total := 0.0
	for _, r := range readings {
		if r.Known() {
			weight := 1 / (r.DoubtMPS * r.DoubtMPS)
			pooled.WindMPS, total = r2.Add(pooled.WindMPS, r2.Scale(weight, r.WindMPS)), total+weight
			pooled.DoubtMPS = min(cmp.Or(pooled.DoubtMPS, r.DoubtMPS), r.DoubtMPS)
		}
	}
	if total == 0 {
		return Reading{}
	}
	pooled.WindMPS = r2.Scale(1/total, pooled.WindMPS)
	for _, r := range readings {
		if r.Known() {
			pooled = pooled.Widened(r2.Norm(r2.Sub(r.WindMPS, pooled.WindMPS)) / r.DoubtMPS / math.Sqrt(total))
		}
	}
	return pooled
}

// Prior is what is believed apart from a gauge's own samples.
type Prior struct {
	// Wind is what the other copters, the autopilot or a forecast say.
	Wind Reading
	// AirspeedMPS is the most airspeed that the operator gave, or 0. The copter most
	// likely makes CruiseMPS in calm air.
	AirspeedMPS, CruiseMPS float64
	// LeanMPS2 is the level acceleration at its lean limit.
	LeanMPS2 float64
	// TopM is the greatest height that it is to fly at, as a Sample's is counted.
	TopM float64
}

// Estimate is the air that a copter is in. The zero value is calm, with nothing known.
type Estimate struct {
	Reading
	Drag Drag
	// Watched has a margin of about one standard deviation, and Planned of two. That also takes
	// the wind at its latest gusts, so that a plan outlasts them.
	Watched, Planned airframe.Air
	// TooStrong is set if the wind most likely is.
	TooStrong bool
}

// Estimate weighs the samples against a prior. There must have been one in this flight.
func (g *Gauge) Estimate(p Prior) Estimate {
	best := &g.hypotheses[0]
	for i := range g.hypotheses {
		h := &g.hypotheses[i]
		h.air = airframe.Air{WindMPS: g.windAloft(h), AirspeedMPS: h.curve.airspeedAt(p.LeanMPS2), LeanMPS2: p.LeanMPS2}
		if h.score = h.misfit + p.against(h, g.Known); h.score < best.score {
			best = h
		}
	}
	// However long a wind is measured, its gusts and the model's own errors remain.
	leastMPS := 0.05 + 0.01*r2.Norm(best.air.WindMPS) + math.Sqrt(best.gustMPS2)/5
	e := Estimate{Reading: Reading{best.air.WindMPS, leastMPS}, TooStrong: best.air.TooStrong()}
	// These have the least headway among those within one and two standard deviations of the best.
	watched, planned := best, best
	for i := range g.hypotheses {
		h := &g.hypotheses[i]
		if h.score > best.score+4 {
			continue
		}
		e.DoubtMPS = max(e.DoubtMPS, leastMPS+r2.Norm(r2.Sub(h.air.WindMPS, best.air.WindMPS))/2)
		if h.air.HeadwayMPS() < planned.air.HeadwayMPS() {
			planned = h
		}
		if h.score <= best.score+1 && h.air.HeadwayMPS() < watched.air.HeadwayMPS() {
			watched = h
		}
	}
	e.Drag, e.Watched = watched.Drag, slowed(g.raised(watched.air, p.TopM), leastMPS)
	e.Planned = slowed(g.raised(planned.air, p.TopM), leastMPS+max(leastMPS, planned.lullMPS()))
	return e
}

// raised is the air at a height that the copter has not yet reached. Over the roughest ground a wind grows as
// the height to the power of 0.4. A guess leaves it a quarter of its headway, so that near work is still flown.
func (g *Gauge) raised(air airframe.Air, toM float64) airframe.Air {
	const power, lowestM, keptShare = 0.4, 5, 0.25
	if mps, headwayMPS := r2.Norm(air.WindMPS), air.HeadwayMPS(); mps > 0 && headwayMPS > 0 {
		growth := math.Pow(max(1, toM/max(g.highestM, lowestM)), power)
		air.WindMPS = r2.Scale(min(growth, 1+(1-keptShare)*headwayMPS/mps), air.WindMPS)
	}
	return air
}

// lullMPS is by how much the wind is under its latest gusts. One that has lost over a third has dropped.
// Near the copter's limit the way home is long enough to outlast them, so they take little of its headway.
func (h *hypothesis) lullMPS() float64 {
	nowMPS := r2.Norm(h.air.WindMPS)
	return min(max(h.peakMPS[0], h.peakMPS[1])-nowMPS, nowMPS/2, h.air.HeadwayMPS()/4)
}

// against is the square of how many standard deviations a hypothesis is from what is
// believed. Whatever was given may be plain wrong, so none of that counts for more than three.
func (p Prior) against(h *hypothesis, known Drag) float64 {
	const usualMPS, usualWindMPS = 14, 7
	square := func(off, deviation float64) float64 { return min(off*off/(deviation*deviation), 9) }
	ratio := func(a, b float64) float64 { return (a - b) / (a + b) * 2 }
	sum := square(h.LinearShare-0.55, 0.35) + r2.Norm2(h.windMPS)/(usualWindMPS*usualWindMPS)
	switch {
	case known.AirspeedMPS > 0:
		sum += square(ratio(h.AirspeedMPS, known.AirspeedMPS), 0.03) + square(h.LinearShare-known.LinearShare, 0.15)
	case p.AirspeedMPS > 0:
		sum += square(ratio(h.air.AirspeedMPS, p.AirspeedMPS), 0.06)
	default:
		sum += square(ratio(h.AirspeedMPS, usualMPS), 0.4) + square(min(0, ratio(h.air.AirspeedMPS, p.CruiseMPS)), 0.02)
	}
	if p.Wind.Known() {
		sum += square(math.Sqrt(r2.Norm2(r2.Sub(h.windMPS, p.Wind.WindMPS))), p.Wind.DoubtMPS)
	}
	return sum
}

// Assume is the estimate for a copter that takes a reading on trust. The zero Reading's
// doubt gives no margin.
func Assume(r Reading, airspeedMPS, leanMPS2 float64) Estimate {
	air := airframe.Air{WindMPS: r.WindMPS, AirspeedMPS: airspeedMPS, LeanMPS2: leanMPS2}
	return Estimate{Reading: r, Watched: slowed(air, r.DoubtMPS), Planned: slowed(air, 2*r.DoubtMPS), TooStrong: air.TooStrong()}
}

// slowed allows for a wind that is wrong by a speed, in whichever direction.
func slowed(air airframe.Air, byMPS float64) airframe.Air {
	air.AirspeedMPS = max(air.AirspeedMPS-byMPS, air.AirspeedMPS/10)
	return air
}
