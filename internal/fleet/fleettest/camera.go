package fleettest

import (
	"math"
	"slices"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// equipment is what every copter of a rig has.
type equipment struct{ camera, gimbal bool }

func equipmentOf(specs []hil.CopterSpec) equipment {
	all := func(param string) bool {
		return !slices.ContainsFunc(specs, func(s hil.CopterSpec) bool { return s.Params[param] == 0 })
	}
	return equipment{all("CAM1_TYPE"), all("MNT1_TYPE")}
}

// lookFor is what the judge asks of a target's photographs: nothing, unless every copter has a camera.
func (e equipment) lookFor(v mission.View) hil.Look {
	switch {
	case !e.camera || !v.Photographed:
		return 0
	case v.AtPoint && e.gimbal:
		return hil.LookAtCentre
	case v.AtPoint || v.PitchDeg != mission.StraightDownDeg:
		return hil.LookAnywhere
	}
	return hil.LookDown
}

// areaOf is an area as the planner's camera sees it, or else one with a lens of 24 mm.
func (r *Rig) areaOf(t task.Task) hil.Area {
	across, along := 1.5, 1.0
	if optics := r.Config.Settings.Optics; optics.Known() {
		across, along = optics.FootprintM(1)
	}
	return hil.Area{Outline: t.Path, Holes: t.Holes, AcrossDeg: math.Atan(across/2) * 360 / math.Pi, AlongDeg: math.Atan(along/2) * 360 / math.Pi}
}
