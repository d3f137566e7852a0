// Package wind works out the wind, and how fast each copter can fly through it, from how
// the copters lean. It does no I/O and reads no clock.
//
// A lean shows the drag, which is that of a light wind on a bulky copter or of a strong one
// on a sleek copter. Only a change of velocity tells them apart. So a Gauge follows the
// wind under each of many possible drag curves, and counts against each curve by how far
// its wind had to jump when the copter sped up, slowed or turned.
package wind

import (
	"math"
	"time"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
)

const (
	// longestStep is the most between two samples that still gives an acceleration.
	longestStep = 1100 * time.Millisecond
	// peakS is the least time for which the strongest gust is remembered, and half of the most.
	peakS = 60
	// followS is the time constant with which the wind is followed, and gustS that of
	// the measure of its gusts.
	followS, gustS = 10.0, 30.0
	// A measured drag is wrong by about noiseMPS2, and by the share curveError of itself,
	// for errorS at a time.
	noiseMPS2, curveError, errorS = 0.1, 0.04, 1.0
	// No sample counts for more than outlier, in squares of that error: the wind may have jumped.
	outlier = 25
	// absurdMPS is a speed that only a fault can report.
	absurdMPS = 70
	// leastTurnCos is the cosine of the most that a copter may turn between two samples, 60°.
	leastTurnCos = 0.5
)

// Sample is how a copter in the air moved and leaned at one moment. Vectors are east,
// north and up.
type Sample struct {
	Uptime      time.Duration
	VelocityMPS r3.Vector
	// Ahead and Right are the unit vectors of its body that are level when it is.
	Ahead, Right r3.Vector
	// HeightM is above its home.
	HeightM float64
}

// Axes gives Sample.Ahead and Sample.Right for an attitude, in radians.
func Axes(roll, pitch, yaw float64) (ahead, right r3.Vector) {
	sinR, cosR := math.Sincos(roll)
	sinP, cosP := math.Sincos(pitch)
	sinY, cosY := math.Sincos(yaw)
	return r3.Vector{X: cosP * sinY, Y: cosP * cosY, Z: sinP},
		r3.Vector{X: sinR*sinP*sinY + cosR*cosY, Y: sinR*sinP*cosY - cosR*sinY, Z: -sinR * cosP}
}

// hypothesis is a drag curve, and the wind that there is if it is the true one.
type hypothesis struct {
	Drag
	curve   curve
	windMPS r2.Vec
	// misfit is the sum of its squared errors, in units of the expected error.
	misfit float64
	// gustMPS2 is the mean square by which samples differ from windMPS.
	gustMPS2 float64
	// peakMPS is the strongest that windMPS has been in this period of peakS, and in the one before.
	peakMPS [2]float64
	// aloftMPS is what windMPS was when the copter was last near its greatest height.
	aloftMPS r2.Vec
	// These are of the last estimate: the air that it stands for, and its misfit with the prior's added.
	air   airframe.Air
	score float64
}

func newHypotheses() (all []hypothesis) {
	const slowestMPS, fastestMPS, pitch = 4, 40, 1.035
	for _, shape := range []Drag{{0, 0.2, false}, {0, 0.45, false}, {0, 0.7, false}, {0, 0.95, false}, {0, 0.2, true}, {0, 0.45, true}, {0, 0.7, true}} {
		for shape.AirspeedMPS = slowestMPS; shape.AirspeedMPS < fastestMPS; shape.AirspeedMPS *= pitch {
			all = append(all, hypothesis{Drag: shape, curve: shape.curve()})
		}
	}
	return all
}

// Gauge measures the wind at one copter. The zero value knows nothing.
type Gauge struct {
	// Known is the drag from before a restart, if any.
	Known Drag

	hypotheses []hypothesis
	last       Sample
	// samples is how many the wind is now the mean of.
	samples float64
	// roughness is the mean square error of the best hypothesis, in units of the expected.
	// In gusts every one fits worse, and an error means less.
	roughness float64
	// limited is the share of the last seconds that the copter has spent at its lean limit.
	limited float64
	// highestM is the greatest height of this flight, and periodS how much of a period of peakS has passed.
	highestM, periodS float64
}

// BeginFlight forgets the wind, and most of the evidence on the drag, since the copter
// may carry something else now.
func (g *Gauge) BeginFlight() {
	const kept = 0.1
	g.last, g.samples, g.limited, g.highestM = Sample{}, 0, 0, 0
	for i, h := range g.hypotheses {
		g.hypotheses[i] = hypothesis{Drag: h.Drag, curve: h.curve, misfit: kept * h.misfit}
	}
}

// Add takes the next sample of a copter whose lean limit gives a level acceleration. It returns
// the seconds of flight that the sample told of, which is 0 for one that is of no use.
func (g *Gauge) Add(s Sample, leanMPS2 float64) (spanS float64) {
	before, step := g.last, s.Uptime-g.last.Uptime
	if g.last = s; before.Uptime == 0 || step <= 0 || step > longestStep {
		return 0
	}
	// The mean of two attitudes that are far apart is not the one between them.
	if s.Ahead.Dot(before.Ahead) < leastTurnCos {
		return 0
	}
	if g.hypotheses == nil {
		g.hypotheses = newHypotheses()
	}
	dt := step.Seconds()
	velocity, accel := s.VelocityMPS.Add(before.VelocityMPS).Mul(0.5), s.VelocityMPS.Sub(before.VelocityMPS).Mul(1/dt)
	ahead, right := s.Ahead.Add(before.Ahead).Normalize(), s.Right.Add(before.Right).Normalize()
	inBody := func(v r3.Vector) r2.Vec { return r2.Vec{X: v.Dot(ahead), Y: v.Dot(right)} }
	// The thrust has no part along these axes, so all force there but the weight is drag.
	drag := r2.Scale(-1, inBody(accel.Add(r3.Vector{Z: airframe.GravityMPS2})))
	// upright is the cosine of its lean. No copter in flight leans by 60°, has its weight in drag, or is so fast.
	upright := ahead.Y*right.X - ahead.X*right.Y
	if !(upright > 0.5 && r2.Norm(drag) < airframe.GravityMPS2 && velocity.Norm() < absurdMPS) {
		return 0
	}
	// The wind is another at another height, so a climb is followed to a tenth of its height.
	g.highestM = max(g.highestM, s.HeightM)
	g.samples = max(1, min(g.samples+1, followS/dt, max(-s.HeightM, g.highestM)/(10*math.Abs(velocity.Z*dt)+1e-9)))
	gain := 1 / g.samples
	swingMPS2 := 0.3 * airframe.GravityMPS2 * s.Ahead.Cross(s.Right).Sub(before.Ahead.Cross(before.Right)).Norm()
	weight, best, bestError := (1-gain)*dt/errorS*g.steered(upright, leanMPS2, dt), 0, 0.0
	expected := noiseMPS2*noiseMPS2 + curveError*curveError*r2.Norm2(drag) + swingMPS2*swingMPS2
	perError := 1 / (expected * max(1, g.roughness))
	for i := range g.hypotheses {
		h := &g.hypotheses[i]
		through := inBody(r3.Vector{X: velocity.X - h.windMPS.X, Y: velocity.Y - h.windMPS.Y, Z: velocity.Z})
		square := perError * r2.Norm2(r2.Sub(drag, h.curve.drag(through)))
		if h.misfit += weight * square * outlier / (square + outlier); i == 0 || h.misfit < g.hypotheses[best].misfit {
			best, bestError = i, square/(perError*expected)
		}
		// surprise is the level change of wind that would give just this drag.
		off := r2.Scale(1/upright, r2.Sub(through, h.curve.velocity(drag)))
		surprise := r2.Vec{X: off.Y*ahead.Y - off.X*right.Y, Y: off.X*right.X - off.Y*ahead.X}
		h.windMPS = r2.Add(h.windMPS, r2.Scale(gain, surprise))
		h.gustMPS2 += (1 - gain) * dt / gustS * (r2.Norm2(surprise) - h.gustMPS2)
	}
	g.roughness += (1 - gain) * dt / followS * (min(bestError/2, outlier) - g.roughness)
	g.remember(dt)
	return dt
}

// steered is how far, from 0 to 1, a change of velocity is the copter's own doing. One that stays
// at its lean limit is sped and slowed by the gusts at an even drag, which any sleek curve would fit best.
func (g *Gauge) steered(upright, leanMPS2, dt float64) float64 {
	// Setting off or turning round takes it there too, but only briefly. The last two are shares of the time.
	const nearLimit, briefly, steadily = 0.85, 0.4, 0.7
	if _, cos := inRotorPlane(nearLimit * leanMPS2); upright > cos {
		g.limited -= dt / gustS * g.limited
		return 1
	}
	g.limited += dt / followS * (1 - g.limited)
	return min(1, max(0, (steadily-g.limited)/(steadily-briefly)))
}

// remember keeps the winds that the copter may meet again: that of its greatest height, and the gusts.
func (g *Gauge) remember(dt float64) {
	const nearTop = 0.85
	g.periodS += dt
	newPeriod, settled := g.periodS >= peakS, (g.samples+1)*dt > followS
	if newPeriod {
		g.periodS = 0
	}
	for i := range g.hypotheses {
		h := &g.hypotheses[i]
		if newPeriod {
			h.peakMPS = [2]float64{0, h.peakMPS[0]}
		}
		if settled {
			h.peakMPS[0] = max(h.peakMPS[0], math.Sqrt(r2.Norm2(h.windMPS)))
		}
		if g.last.HeightM >= nearTop*g.highestM {
			h.aloftMPS = h.windMPS
		}
	}
}

// windAloft is the wind that a copter which works low will find when it climbs to go home. That is what
// it last met up there, as far as a wind can grow with height: at most as the square root.
func (g *Gauge) windAloft(h *hypothesis) r2.Vec {
	hereMPS, aloftMPS := r2.Norm(h.windMPS), r2.Norm(h.aloftMPS)
	if aloftMPS <= hereMPS {
		return h.windMPS
	}
	return r2.Scale(min(1, hereMPS/aloftMPS*math.Sqrt(max(1, g.highestM/max(1, g.last.HeightM)))), h.aloftMPS)
}
