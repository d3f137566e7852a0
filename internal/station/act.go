package station

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

const (
	// fenceFollows is how soon after a mission its fence begins. QGroundControl offers it
	// at once, and then again for 9 s if it is not answered.
	fenceFollows = 10 * time.Second
	// stalledAfter is how long a fence waits for the next item of its mission. It is less than
	// the 1.5 s after which QGroundControl gives a mission up, and sends the fence all the same.
	stalledAfter = 1200 * time.Millisecond
)

// act is a station's mission and the fence that follows it. The fence is taken only if the
// mission was, because it was drawn for those tasks and not for the ones that stay.
type act struct {
	stage stage
	// movedAt is when the mission last got further.
	movedAt time.Time
	// fenceItems is the length of the fence that has begun.
	fenceItems   uint16
	fenceRefused bool
}

// stage is how far an act's mission has come.
type stage int

const (
	missionComing stage = iota // which is as far as one gets that is abandoned, or too long
	missionQueued
	missionTaken
	missionRefused
)

// missionPending reports whether a fence must wait for the verdict on its mission.
func (a *act) missionPending(now time.Time) bool {
	return a != nil && (a.stage == missionQueued || a.stage == missionComing && now.Sub(a.movedAt) < stalledAfter)
}

// followAct notes the packets that begin a mission or a fence, or carry a mission on.
func (v *Vehicle) followAct(p mavlink.Packet) {
	switch m := p.Message.(type) {
	case *common.MessageMissionCount:
		v.beginList(p.From, m.TargetSystem, m.MissionType, m.Count)
	case *common.MessageMissionClearAll:
		v.beginList(p.From, m.TargetSystem, m.MissionType, 0)
	case *common.MessageMissionItemInt:
		v.carryOn(p.From, m.TargetSystem, m.MissionType)
	case *common.MessageMissionItem:
		v.carryOn(p.From, m.TargetSystem, m.MissionType)
	}
}

func (v *Vehicle) beginList(from mavlink.Address, to uint8, kind common.MAV_MISSION_TYPE, items uint16) {
	switch a := v.uploads.acts[from]; {
	case to != v.Self.System || from.System == groundSystem:
	case kind == common.MAV_MISSION_TYPE_MISSION || kind == common.MAV_MISSION_TYPE_ALL:
		v.uploads.acts[from] = &act{movedAt: v.Now()}
	case kind != common.MAV_MISSION_TYPE_FENCE || a == nil:
	// An empty fence is offered again when its refusal is lost. Any other is a new one.
	case v.Now().Sub(a.movedAt) > fenceFollows || a.fenceRefused && (items > 0 || a.fenceItems > 0):
		delete(v.uploads.acts, from)
	default:
		a.fenceItems = items
	}
}

func (v *Vehicle) carryOn(from mavlink.Address, to uint8, kind common.MAV_MISSION_TYPE) {
	if a := v.uploads.acts[from]; a != nil && to == v.Self.System && kind == common.MAV_MISSION_TYPE_MISSION {
		a.movedAt = v.Now()
	}
}
