package autopilot

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

type missionState int

const (
	stopped missionState = iota
	running
	complete
)

// sequencer steps through the stored mission.
type sequencer struct {
	state missionState
	// index is the current navigation item, or 0. The copy in item is what is
	// flown, even after the stored one has changed.
	index int
	item  mavlink.Item
	// firstDo is where a jump outside AUTO pointed, so that the DO items from
	// there run on resuming.
	firstDo int
	// reached is the item to be reported, or 0. Of two in one step only the later is.
	reached int
	// entering is set by a change to AUTO, and rewritten by any write.
	entering, rewritten bool
}

func (a *Autopilot) runMission() {
	s := &a.sequencer
	if s.entering {
		a.enterMission()
	}
	if s.rewritten && s.state == running && a.guidance.phase == cruising {
		if s.index > 0 && s.index < len(a.stored) && a.proceed(s.index) {
			a.say(common.MAV_SEVERITY_CRITICAL, "Auto mission changed, restarted command")
		} else {
			a.say(common.MAV_SEVERITY_CRITICAL, "Auto mission changed but failed to restart command")
		}
	}
	s.rewritten = false
	switch {
	case s.state != running || len(a.stored) == 0:
	case s.index == 0:
		a.proceed(1)
	case a.itemDone():
		s.reached = s.index
		a.proceed(s.index + 1)
	}
}

func (a *Autopilot) reportReached() {
	if s := &a.sequencer; s.reached > 0 {
		a.broadcast(&common.MessageMissionItemReached{Seq: uint16(s.reached)})
		s.reached = 0
	}
}

// enterMission resumes the mission, or starts it anew.
func (a *Autopilot) enterMission() {
	s := &a.sequencer
	from := s.index
	if s.firstDo > 0 {
		from = s.firstDo
	}
	if s.state == complete || from == 0 || s.index >= len(a.stored) || a.params[paramMissionRestart] == 1 {
		from, s.index = 1, 0
	}
	s.state, s.entering, s.rewritten = running, false, false
	a.proceed(from)
}

// jump makes an item current. Outside AUTO nothing runs yet.
func (a *Autopilot) jump(index int) bool {
	s := &a.sequencer
	if index >= len(a.stored) || len(a.stored) == 1 {
		return false
	}
	index = max(index, 1)
	if s.state == running {
		return a.proceed(index)
	}
	if s.index, s.firstDo = a.nextNav(index), 0; s.index == 0 {
		return false
	}
	s.state, s.firstDo = stopped, index
	return true
}

// proceed runs the DO items from an index on and begins the navigation item
// behind them. When there is none the mission is complete.
func (a *Autopilot) proceed(from int) bool {
	s := &a.sequencer
	s.firstDo = 0
	next := a.nextNav(from)
	cutOff := next > 0 && a.isOverAtOnce(a.stored[next].Item)
	for i := from; i < len(a.stored); i++ {
		item := a.stored[i].Item
		if cutOff && i > from && i < next {
			continue
		}
		a.say(common.MAV_SEVERITY_INFO, "Mission: %d %s", i, itemNames[item.Command])
		switch item.Command {
		case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
			a.setTrigger(item.Params[0], item.Params[2])
		case common.MAV_CMD_DO_DIGICAM_CONTROL:
			if item.LatDeg == 1 {
				a.shoot(a.flight.position, a.uptime)
			}
		case common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW:
			a.mount.tilt(item.Params[0])
		case common.MAV_CMD_DO_SET_ROI:
			a.lookAt(item)
		case common.MAV_CMD_DO_CHANGE_SPEED:
			a.guidance.speedMS = speedAfter(item, a.guidance.speedMS)
			s.reached = i
		default:
			s.index, s.item = i, item
			a.beginItem()
			return true
		}
	}
	s.state = complete
	a.guidance.enter(hovering)
	a.restartLegs()
	if !a.airborne {
		a.disarm()
	}
	return false
}

// isOverAtOnce reports whether an item is a waypoint with no hold, just where the last leg has ended.
// The DO items before it run one after another while it is flown, so only the first of them does.
func (a *Autopilot) isOverAtOnce(item mavlink.Item) bool {
	const sameM = 0.001
	m := &a.flight
	return item.Command == common.MAV_CMD_NAV_WAYPOINT && item.Params[0] == 0 && a.guidance.phase == cruising &&
		m.arrived() && a.place(item, m.target).Distance(m.target) < sameM
}

var itemNames = map[common.MAV_CMD]string{
	common.MAV_CMD_NAV_WAYPOINT:               "WP",
	common.MAV_CMD_NAV_TAKEOFF:                "Takeoff",
	common.MAV_CMD_NAV_LAND:                   "Land",
	common.MAV_CMD_NAV_RETURN_TO_LAUNCH:       "RTL",
	common.MAV_CMD_DO_CHANGE_SPEED:            "ChangeSpeed",
	common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:      "SetCamTrigDst",
	common.MAV_CMD_DO_DIGICAM_CONTROL:         "DigiCamCtrl",
	common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW: "GimbalPitchYaw",
	common.MAV_CMD_DO_SET_ROI:                 "SetROI",
}

// speedAfter is the ground speed that holds after an item.
func speedAfter(item mavlink.Item, speedMS float64) float64 {
	if item.Command == common.MAV_CMD_DO_CHANGE_SPEED && item.Params[0] <= 1 && item.Params[1] > 0 {
		return float64(item.Params[1])
	}
	return speedMS
}

func (a *Autopilot) beginItem() {
	item, g := a.sequencer.item, &a.guidance
	switch item.Command {
	case common.MAV_CMD_NAV_TAKEOFF:
		if a.airborne {
			a.climb()
		} else if g.phase != spooling {
			g.enter(spooling)
		}
	case common.MAV_CMD_NAV_WAYPOINT:
		if item.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT && !a.terrainEnabled() && a.armed {
			a.say(common.MAV_SEVERITY_CRITICAL, "Failsafe: Terrain data missing")
			a.Failsafe(RTL)
			return
		}
		a.beginLeg(item)
		g.enter(cruising)
		a.lookAhead()
	case common.MAV_CMD_NAV_LAND:
		item.Frame, item.AltM = common.MAV_FRAME_GLOBAL, 0
		a.beginLeg(item)
		g.enter(approaching)
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		a.beginReturn()
	}
	if !a.airborne {
		a.flight.rest(a.ground())
	}
}

// beginLeg flies on from the end of the last leg, or else from where the aircraft can stop.
func (a *Autopilot) beginLeg(item mavlink.Item) {
	m, g := &a.flight, &a.guidance
	if g.phase == takingOff && !a.config.Firmware.keepsSpeedAfterTakeoff() {
		g.speedMS = 0
	}
	turning := m.next.length > 0 && !m.leadsTo(a.place(item, m.target))
	if !m.arrived() || turning || g.phase == descending {
		a.restartLegs()
	}
	a.takeFrame(item)
	m.goTo(a.place(item, m.target), a.limits(g.speedMS))
}

// lookAhead lets the corner be cut when a waypoint with no hold leads to another.
func (a *Autopilot) lookAhead() {
	s := &a.sequencer
	next := a.nextNav(s.index + 1)
	if s.item.Params[0] > 0 || next == 0 || a.stored[next].Command != common.MAV_CMD_NAV_WAYPOINT ||
		a.aboveTerrain(a.stored[next].Item) != a.guidance.followsTerrain {
		return
	}
	speedMS := a.guidance.speedMS
	for _, between := range a.stored[s.index+1 : next] {
		speedMS = speedAfter(between.Item, speedMS)
	}
	a.flight.announce(a.place(a.stored[next].Item, a.flight.target), a.limits(speedMS))
}

func (a *Autopilot) itemDone() bool {
	s, g := &a.sequencer, &a.guidance
	switch s.item.Command {
	case common.MAV_CMD_NAV_TAKEOFF:
		done := g.phase == takingOff && a.flight.arrived()
		a.fence.tookOff = a.fence.tookOff || done
		return done
	case common.MAV_CMD_NAV_WAYPOINT:
		done := a.airborne && a.flight.arrived() && g.waited.Seconds() >= float64(s.item.Params[0])
		if done {
			a.say(common.MAV_SEVERITY_INFO, "Reached command #%d", s.index)
		}
		return done
	case common.MAV_CMD_NAV_LAND:
		// Landing disarms and so rewinds the mission, which never goes past this item.
		if g.phase == descending && !a.airborne {
			a.disarm()
		}
		return false
	}
	// RTL does not disarm: whatever is stored behind it runs next.
	return g.phase == descending && !a.airborne
}
