package autopilot

import (
	"math/bits"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"
)

// fences is a set of fences, as in FENCE_TYPE.
type fences uint8

const (
	ceilingFence fences = 1 << iota
	circleFence
	polygonFence
	floorFence
)

// The values of FENCE_AUTOENABLE that differ from enabling after the takeoff for good.
const (
	autoEnableNever       = 0
	autoEnableUntilLanded = 1
	autoEnableWhenArmed   = 3
)

func (f fences) String() string {
	var names []string
	for i, name := range []string{"Max Alt", "Circle", "Polygon", "Min Alt"} {
		if f&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	if last := len(names) - 1; bits.OnesCount8(uint8(f)) > 1 {
		return strings.Join(names[:last], ", ") + " and " + names[last] + " fences"
	}
	return strings.Join(names, "") + " fence"
}

// fenceState is what the fence knows of the flight so far.
type fenceState struct {
	breached fences
	// tookOff is set once a takeoff item has ended, and aboveFloor once the floor has been cleared.
	tookOff, aboveFloor bool
	// counted is whether FENCE_TOTAL was above 0 at the last step.
	counted bool
}

// presentFences are those that are chosen and have a shape.
func (a *Autopilot) presentFences() fences {
	present := fences(a.bits(paramFenceType))
	if len(a.outlines) == 0 {
		present &^= polygonFence
	}
	return present
}

func (a *Autopilot) fenceEnabled() bool {
	switch auto := a.bits(paramFenceAutoEnable); {
	case auto == autoEnableUntilLanded && a.landing():
		return false
	case a.param(paramFenceEnable) != 0:
		return true
	case auto == autoEnableWhenArmed:
		return a.armed
	default:
		return auto != autoEnableNever && a.fence.tookOff
	}
}

func (a *Autopilot) landing() bool { return !a.airborne || a.guidance.phase == descending }

// activeFences leave out the floor until it has been cleared, and in a landing.
func (a *Autopilot) activeFences() fences {
	switch {
	case !a.fenceEnabled():
		return 0
	case a.fence.aboveFloor:
		return a.presentFences()
	}
	return a.presentFences() &^ floorFence
}

func (a *Autopilot) fencesBreachedAt(at r3.Vector, active fences) (breached fences) {
	if active == 0 {
		return 0
	}
	if at.Z-a.home.Z >= a.param(paramFenceCeiling) {
		breached |= ceilingFence
	}
	if at.Z-a.home.Z <= a.param(paramFenceFloor) {
		breached |= floorFence
	}
	if levelDistanceM(at, a.home) >= a.param(paramFenceRadius) {
		breached |= circleFence
	}
	const inclusionUnion = 2
	if active&polygonFence != 0 && !allows(a.outlines, at, a.bits(paramFenceOptions)&inclusionUnion != 0) {
		breached |= polygonFence
	}
	return breached & active
}

// checkFence acts once on each breach.
func (a *Autopilot) checkFence() {
	f := &a.fence
	clearM := a.param(paramFenceFloor) + a.param(paramFenceMargin)
	f.aboveFloor = !a.landing() && (f.aboveFloor || a.flight.position.Z-a.home.Z >= clearM)
	before := f.breached
	f.breached = a.fencesBreachedAt(a.flight.position, a.activeFences())
	fresh := f.breached &^ before
	if a.airborne && before != 0 && f.breached == 0 {
		a.say(common.MAV_SEVERITY_NOTICE, "Fence breach cleared")
	}
	if fresh == 0 || !a.armed {
		return
	}
	if a.airborne {
		a.say(common.MAV_SEVERITY_NOTICE, "%v breached", fresh)
	}
	switch action := a.bits(paramFenceAction); {
	case action == 0:
	case !a.airborne:
		a.disarm()
	case action == 2:
		a.takeMode(Land)
	case action == 4:
		a.takeMode(Brake)
	default:
		a.takeMode(RTL)
	}
}

// fenceNotReady gives the pre-arm check that the fence fails, or "".
func (a *Autopilot) fenceNotReady() string {
	active := a.activeFences()
	if a.bits(paramFenceAutoEnable) == autoEnableWhenArmed {
		active |= a.presentFences() & polygonFence
	}
	switch breached := a.fencesBreachedAt(a.flight.position, active); {
	case a.param(paramFenceEnable) != 0 && a.presentFences() == 0:
		return "Fences enabled, but none selected"
	case breached != 0:
		return "Vehicle breaching " + breached.String()
	}
	return ""
}
