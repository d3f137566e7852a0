package mission

import (
	"cmp"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// Step is a mission item and what flying it achieves.
type Step struct {
	Item mavlink.Item
	// Work is set on waypoints only: the points seen from this waypoint, and the
	// stretch of line covered by the leg that ends at it.
	Work []Work
	// SpeedMPS is that of the leg that ends at a waypoint, or 0 for cruise speed.
	SpeedMPS float64
	// LayerM is the altitude of the copter's layer at a waypoint, if some of its leg is below that, and else 0.
	LayerM float64
}

// IsWaypoint reports whether the step flies to its Place.
func (s Step) IsWaypoint() bool { return s.Item.Command == common.MAV_CMD_NAV_WAYPOINT }

// IsTakeoff reports whether the step climbs from the pad.
func (s Step) IsTakeoff() bool { return s.Item.Command == common.MAV_CMD_NAV_TAKEOFF }

// EndsMission reports whether the step lands.
func (s Step) EndsMission() bool {
	return s.Item.Command == common.MAV_CMD_NAV_RETURN_TO_LAUNCH || s.Item.Command == common.MAV_CMD_NAV_LAND
}

// OnTerrain reports whether the step's altitude is above the terrain.
func (s Step) OnTerrain() bool {
	const terrainInt = 11 // the same frame, as older stations name it
	return s.Item.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT || s.Item.Frame == terrainInt
}

// Altitude is that of a waypoint or a takeoff.
func (s Step) Altitude() task.Altitude {
	if s.OnTerrain() {
		return task.Altitude{M: float64(s.Item.AltM), Datum: task.AboveTerrain}
	}
	return aboveHome(float64(s.Item.AltM))
}

// Place is where a waypoint is.
func (s Step) Place() geo.Position { return geo.Position{LatDeg: s.Item.LatDeg, LonDeg: s.Item.LonDeg} }

// HasWork reports whether the step does more than move the copter.
func (s Step) HasWork() bool { return len(s.Work) > 0 }

// FollowsLine reports whether the leg to the step covers part of a line.
func (s Step) FollowsLine() bool { return slices.ContainsFunc(s.Work, Work.IsStretch) }

// ItemsOf returns what an autopilot stores of some steps.
func ItemsOf(steps []Step) []mavlink.Item {
	items := make([]mavlink.Item, len(steps))
	for i, s := range steps {
		items[i] = s.Item
	}
	return items
}

// Every mission has openingItems, which set the speed and turn the trigger off, and an ending. One with
// a gimbal has gimbalItems more, for its first aim and its last.
const openingItems, gimbalItems = 2, 2

// items is the length of steps.
func (t Track) items() int {
	var room [4]Step
	count := openingItems + len(t.Points) + len(t.appendStow(room[:0]))
	for i := 1; i < len(t.Points); i++ {
		count += len(t.appendSettings(room[:0], &t.Points[i-1], &t.Points[i], 0))
	}
	return count
}

func command(id common.MAV_CMD, params ...float32) Step {
	item := mavlink.Item{Command: id, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT}
	copy(item.Params[:], params)
	return Step{Item: item}
}

func speedStep(speedMPS float64) Step {
	const groundSpeed, keepThrottle = 1, -1
	return command(common.MAV_CMD_DO_CHANGE_SPEED, groundSpeed, float32(speedMPS), keepThrottle)
}

// appendSettings appends the steps between two waypoints.
func (t Track) appendSettings(steps []Step, from, to *Waypoint, cruiseMPS float64) []Step {
	if steps = t.appendCamera(steps, from, to); to.SpeedMPS != from.SpeedMPS {
		steps = append(steps, speedStep(cmp.Or(to.SpeedMPS, cruiseMPS)))
	}
	return steps
}

// steps writes a track as mission items.
func (t Track) steps(plane geo.Plane, v *Vehicle) []Step {
	steps := append(make([]Step, 0, t.items()), command(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST), speedStep(v.SpeedMPS))
	for i := 1; i < len(t.Points); i++ {
		w := &t.Points[i]
		steps = t.appendSettings(steps, &t.Points[i-1], w, v.SpeedMPS)
		step, at := command(common.MAV_CMD_NAV_WAYPOINT, float32(w.HoldS)), Rounded(plane.Unproject(w.At))
		step.Item.LatDeg, step.Item.LonDeg, step.Item.AltM, step.Work = at.LatDeg, at.LonDeg, float32(w.Up.M), w.Work
		if step.SpeedMPS, step.LayerM = w.SpeedMPS, w.LayerM; step.Item.AltM == 0 {
			step.Item.AltM = 0.01 // 0 would mean any height
		}
		if w.Up.OnTerrain() {
			step.Item.Frame = common.MAV_FRAME_GLOBAL_TERRAIN_ALT
		}
		if w.Takeoff {
			step.Item.Command = common.MAV_CMD_NAV_TAKEOFF
			steps = append(steps[:0], step, steps[1], steps[0])
		} else {
			steps = append(steps, step)
		}
	}
	if t.grounded && v.ForgetsSpeed {
		steps[1], steps[2], steps[3] = steps[2], steps[3], steps[1] // the speed follows the waypoint that would reset it
	}
	return append(t.appendStow(steps), command(t.ending))
}

// readTrack is the inverse of steps, also for the rest of a mission under way.
func readTrack(plane geo.Plane, v Vehicle, steps []Step) Track {
	home := plane.Project(v.Home)
	t := Track{Points: make([]Waypoint, 1, len(steps)+2), grounded: !v.InAir()}
	t.Points[0] = Waypoint{At: home, Up: aboveHome(0)}
	if v.InAir() {
		t.Points[0] = Waypoint{At: plane.Project(v.At), Up: aboveHome(v.AtAMSL - v.HomeAMSL)}
	}
	triggerM, aim := float64(unknownTrigger), (*mavlink.Item)(nil)
	if inForce := (Step{Item: v.Aim}); inForce.Aims() && v.InAir() {
		aim = &inForce.Item
	}
	for i, step := range steps {
		if step.Aims() {
			aim = &steps[i].Item
		} else if step.Shoots() {
			t.Points[len(t.Points)-1].shoots = true
		}
		item, last := step.Item, t.Points[len(t.Points)-1]
		w := Waypoint{At: last.At, Up: step.Altitude(), TriggerM: triggerM, aim: aim, SpeedMPS: step.SpeedMPS, LayerM: step.LayerM}
		switch item.Command {
		case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
			triggerM = float64(item.Params[0])
		case common.MAV_CMD_NAV_TAKEOFF:
			w.Takeoff = true
			t.Points = append(t.Points, w)
		case common.MAV_CMD_NAV_WAYPOINT:
			w.At = plane.Project(step.Place())
			w.HoldS, w.Work = float64(item.Params[0]), step.Work
			t.Points = append(t.Points, w)
		case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
			if DistanceM(last.At, home) > StillM {
				t.Points = append(t.Points, Waypoint{At: home, Up: last.Up, TriggerM: triggerM})
			}
		}
		if step.EndsMission() {
			t.ending = item.Command
			break
		}
	}
	t.startAboveGround(v.AtAboveGroundM)
	return t
}

// Rounded returns a position as a mission item can carry it.
func Rounded(p geo.Position) geo.Position {
	return geo.Position{LatDeg: math.Round(p.LatDeg*1e7) / 1e7, LonDeg: math.Round(p.LonDeg*1e7) / 1e7}
}
