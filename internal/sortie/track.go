package sortie

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// track is a mission as geometry in the plane.
type track struct {
	// points begin with where the copter is, which is no mission item.
	points   []waypoint
	grounded bool   // it begins on the ground
	ending   ending // what follows its last point
}

// ending is how a mission comes down.
type ending int

const (
	hovers  ending = iota // it does not
	returns               // by a return to launch
	lands                 // by a landing where it is
)

func endingOf(item mavlink.Item) ending {
	switch item.Command {
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return returns
	case common.MAV_CMD_NAV_LAND:
		return lands
	}
	return hovers
}

// waypoint is the end of one leg.
type waypoint struct {
	at      r2.Vec
	upM     float64 // above the copter's home, or above the terrain
	terrain bool
	takeoff bool
	holdS   float64
	// spareM is how much deeper than its inset it lies in a point's disk.
	spareM float64
	// triggerM is the camera's distance along the leg: 0 for off, or unknownTrigger.
	triggerM float64
	work     []Work
	// visit is the index of the visit that the leg leads to or is part of.
	visit int
}

// unknownTrigger marks the legs before a mission's first trigger item.
const unknownTrigger = -1

func (t track) distanceM() float64 {
	total := 0.0
	for i := 1; i < len(t.points); i++ {
		total += distanceM(t.points[i-1].at, t.points[i].at)
	}
	return total
}

// fixedItems are in every mission: a takeoff or a trigger off, the speed, and
// the ending.
const fixedItems = 3

// items is the length of steps.
func (t track) items() int {
	count, triggerM := fixedItems, 0.0
	for i := range t.points[1:] {
		w := &t.points[i+1]
		if w.triggerM != triggerM {
			count, triggerM = count+1, w.triggerM
		}
		if !w.takeoff {
			count++
		}
	}
	return count
}

// steps writes a track as mission items.
func (t track) steps(c *copter) []Step {
	const groundSpeed, keepThrottle = 1, -1
	command := func(id common.MAV_CMD, params ...float32) Step {
		item := mavlink.Item{Command: id, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT}
		copy(item.Params[:], params)
		return Step{Item: item}
	}
	steps := make([]Step, 2, t.items())
	steps[0] = command(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST)
	steps[1] = command(common.MAV_CMD_DO_CHANGE_SPEED, groundSpeed, float32(c.SpeedMPS), keepThrottle)
	triggerM := 0.0
	for _, w := range t.points[1:] {
		if w.triggerM != triggerM {
			triggerM = w.triggerM
			steps = append(steps, command(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, float32(triggerM)))
		}
		step, at := command(common.MAV_CMD_NAV_WAYPOINT, float32(w.holdS)), itemPosition(c.field.plane, w.at)
		step.Item.LatDeg, step.Item.LonDeg, step.Item.AltM, step.Work = at.LatDeg, at.LonDeg, float32(w.upM), w.work
		if w.terrain {
			step.Item.Frame = common.MAV_FRAME_GLOBAL_TERRAIN_ALT
		}
		if w.takeoff {
			step.Item.Command = common.MAV_CMD_NAV_TAKEOFF
			steps[0] = step
		} else {
			steps = append(steps, step)
		}
	}
	if t.grounded && c.ForgetsSpeed {
		steps[1], steps[2] = steps[2], steps[1] // the speed follows the waypoint that would reset it
	}
	if t.ending == lands {
		return append(steps, command(common.MAV_CMD_NAV_LAND))
	}
	return append(steps, command(common.MAV_CMD_NAV_RETURN_TO_LAUNCH))
}

// readTrack is the inverse of steps, also for the rest of a mission under way.
func readTrack(plane geo.Plane, v Vehicle, steps []Step) track {
	home := plane.Project(v.Home)
	t := track{points: make([]waypoint, 1, len(steps)+2), grounded: !v.inAir()}
	t.points[0].at = home
	if v.inAir() {
		t.points[0] = waypoint{at: plane.Project(v.At), upM: v.AtAMSL - v.HomeAMSL}
	}
	triggerM := float64(unknownTrigger)
	for _, step := range steps {
		item, last := step.Item, t.points[len(t.points)-1]
		w := waypoint{at: last.at, upM: float64(item.AltM), terrain: onTerrain(item), triggerM: triggerM}
		switch item.Command {
		case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
			triggerM = float64(item.Params[0])
		case common.MAV_CMD_NAV_TAKEOFF:
			w.takeoff = true
			t.points = append(t.points, w)
		case common.MAV_CMD_NAV_WAYPOINT:
			w.at = plane.Project(geo.Position{LatDeg: item.LatDeg, LonDeg: item.LonDeg})
			w.holdS, w.work = float64(item.Params[0]), step.Work
			t.points = append(t.points, w)
		case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
			if distanceM(last.at, home) > stillM {
				t.points = append(t.points, waypoint{at: home, upM: last.upM, terrain: last.terrain, triggerM: triggerM})
			}
		}
		if t.ending = endingOf(item); t.ending != hovers {
			break
		}
	}
	return t
}

func onTerrain(item mavlink.Item) bool {
	const terrainInt = 11 // the same frame, as older stations name it
	return item.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT || item.Frame == terrainInt
}
