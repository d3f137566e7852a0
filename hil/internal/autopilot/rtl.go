package autopilot

import (
	"math"

	"github.com/golang/geo/r3"
)

func levelDistanceM(a, b r3.Vector) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// returnPoint is home, or the nearest rally point that is within RALLY_LIMIT_KM and the fence.
func (a *Autopilot) returnPoint() r3.Vector {
	here := a.flight.position
	best, bestM := a.home, math.Inf(1)
	if a.param(paramRallyHome) != 0 {
		bestM = levelDistanceM(here, a.home)
	}
	if limitM := 1000 * a.param(paramRallyLimit); limitM > 0 {
		bestM = min(bestM, limitM)
	}
	for _, item := range a.rally {
		point := a.place(item, a.home)
		if a.aboveTerrain(item) {
			point.Z += a.terrainM(point)
		}
		if m := levelDistanceM(here, point); m < bestM && a.fencesBreachedAt(point, a.activeFences()) == 0 {
			best, bestM = point, m
		}
	}
	return best
}

// beginReturn climbs to RTL_ALT, or less close to home or under a ceiling, and never descends.
func (a *Autopilot) beginReturn() {
	g := &a.guidance
	g.speedMS = a.metres(paramReturnSpeed)
	a.restartLegs()
	top, heightM := a.flight.target, a.flight.position.Z-a.home.Z
	g.returnTo = a.returnPoint()
	least := heightM + a.metres(paramReturnClimb)
	wanted := max(least, a.metres(paramReturnAltitude), g.returnTo.Z-a.home.Z)
	if slope := a.param(paramReturnCone); slope >= 0.5 {
		wanted = min(wanted, max(least, slope*levelDistanceM(top, g.returnTo)))
	}
	if a.activeFences()&ceilingFence != 0 {
		wanted = max(heightM, min(wanted, a.param(paramFenceCeiling)-a.param(paramFenceMargin)))
	}
	top.Z = a.home.Z + wanted
	g.returnTo.Z = top.Z
	a.flight.goTo(top, a.limits(g.speedMS))
	g.enter(returnClimb)
}

// endReturn lands, or goes to RTL_ALT_FINAL and stays there.
func (a *Autopilot) endReturn() {
	finalM := a.metres(paramReturnFinal)
	if finalM <= 0 {
		a.guidance.enter(descending)
		return
	}
	final := a.flight.target
	final.Z = a.home.Z + finalM
	a.flight.goTo(final, a.limits(0))
	a.guidance.enter(hovering)
}
