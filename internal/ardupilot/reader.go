package ardupilot

import (
	"math"
	"reflect"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// Reader asks one copter for its version, parameters, fence and rally points, and
// then watches them for changes. It is not safe for concurrent use.
type Reader struct {
	peer    mavlink.Peer
	hearing hearing

	firmware     versionReader
	params       paramReader
	poll         paramPoll
	fence, rally listReader

	// mavlink1 is set when the link has no extension fields. A request for the
	// fence would then be taken for one for the mission.
	mavlink1 bool
	// fenceSwitchedOn is the bit in SYS_STATUS, which a switch sets without a parameter.
	// It stays set until fenceOnUntil, so that a second link that lags cannot make it flicker.
	fenceSwitchedOn bool
	fenceOnUntil    time.Time
	// packVolts is the highest voltage since the last Refresh, unless staleVolts is set.
	packVolts  float64
	staleVolts bool

	setup *Setup
	// refreshing holds a new Setup back, and changed says that one may be due.
	refreshing, changed bool
}

// NewReader returns a reader that begins at its first Tick.
func NewReader(self, remote mavlink.Address, send mavlink.Send) *Reader {
	peer := mavlink.Peer{Self: self, Remote: remote, Send: send}
	r := &Reader{
		peer:       peer,
		fence:      listReader{peer: peer, kind: common.MAV_MISSION_TYPE_FENCE, wanted: true},
		rally:      listReader{peer: peer, kind: common.MAV_MISSION_TYPE_RALLY, wanted: true},
		refreshing: true, changed: true,
	}
	r.params = newParamReader(&r.peer, nil)
	r.params.readAll()
	r.firmware.read()
	return r
}

// Setup is nil until the first reading is complete. It returns the same pointer
// until something in it changes.
func (r *Reader) Setup() *Setup { return r.setup }

// Refresh reads everything again. The old Setup stays until that is complete.
// What the copter did not tell before is asked for later, and not waited for.
func (r *Reader) Refresh() {
	r.refreshing, r.staleVolts = true, true
	if r.firmware.version != (Version{}) {
		r.firmware.read()
	}
	r.readAgain()
}

func (r *Reader) readAgain() {
	r.params.readKnown()
	r.fence.read()
	r.rally.read()
}

// Fresh says that neither the first reading nor a Refresh is outstanding.
func (r *Reader) Fresh() bool { return !r.refreshing }

// Deaf says that the copter is heard, and has answered nothing for over 10 s.
func (r *Reader) Deaf(now time.Time) bool { return r.hearing.deaf(now) }

// Tick sends what is due. Call it at least every 50 ms while the copter is heard.
func (r *Reader) Tick(now time.Time) {
	if probe := r.hearing.takeProbe(now); r.firmware.takeRequest(now, &r.hearing) || probe {
		to := r.peer.Remote
		r.peer.Send(to.System, &common.MessageCommandLong{
			TargetSystem: to.System, TargetComponent: to.Component,
			Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: float32((*common.MessageAutopilotVersion)(nil).GetID()),
		})
	}
	switch {
	case !r.params.reading():
		r.poll.tick(now, &r.params, r.hearing.pace)
	case !r.Deaf(now):
		r.params.tick(now, r.hearing.answeredAt)
	}
	r.tickList(now, &r.fence)
	r.tickList(now, &r.rally)
	if r.refreshing {
		r.refreshing = r.firmware.wanted || r.params.reading() || r.fence.awaited() || r.rally.awaited()
	}
	if r.changed && !r.refreshing {
		r.changed = false
		if setup := r.newSetup(); !reflect.DeepEqual(setup, r.setup) {
			r.setup = setup
		}
	}
}

func (r *Reader) tickList(now time.Time, list *listReader) {
	if r.mavlink1 {
		list.withhold()
	} else if list.tick(now, &r.hearing) {
		r.changed = true
	}
}

// Handle takes any packet, and ignores those of other senders.
func (r *Reader) Handle(now time.Time, p mavlink.Packet) {
	if p.From != r.peer.Remote {
		return
	}
	r.hearing.heard(now)
	switch m := p.Message.(type) {
	case *common.MessageSysStatus:
		r.onStatus(now, m)
	case *common.MessageParamValue:
		r.onParam(now, m)
	case *common.MessageAutopilotVersion:
		r.onVersion(versionOf(m))
	case *common.MessageCommandAck:
		r.onAck(now, m)
	case *common.MessageMissionCount:
		r.onTransfer(now, p, m.MissionType, m.TargetSystem, m.TargetComponent)
	case *common.MessageMissionItemInt:
		r.onTransfer(now, p, m.MissionType, m.TargetSystem, m.TargetComponent)
	case *common.MessageMissionAck:
		r.onTransfer(now, p, m.MissionType, m.TargetSystem, m.TargetComponent)
	case *common.MessageMissionRequest:
		r.onTransfer(now, p, m.MissionType, m.TargetSystem, m.TargetComponent)
	case *common.MessageMissionRequestInt:
		r.onTransfer(now, p, m.MissionType, m.TargetSystem, m.TargetComponent)
	}
}

func (r *Reader) onStatus(now time.Time, m *common.MessageSysStatus) {
	const fenceHold = 10 * time.Second
	if m.OnboardControlSensorsEnabled&common.MAV_SYS_STATUS_GEOFENCE != 0 {
		r.fenceOnUntil = now.Add(fenceHold)
	}
	if on := now.Before(r.fenceOnUntil); on != r.fenceSwitchedOn {
		if on && !r.refreshing && !r.fenceEnforced() {
			r.readAgain()
		}
		r.fenceSwitchedOn, r.changed = on, true
	}
	if volts := float64(m.VoltageBattery) / 1000; m.VoltageBattery != math.MaxUint16 && (r.staleVolts || volts > r.packVolts) {
		r.packVolts, r.staleVolts = volts, false
	}
}

func (r *Reader) onParam(now time.Time, m *common.MessageParamValue) {
	polling := !r.params.reading()
	asked, changed := r.params.handle(now, m)
	if asked {
		r.hearing.answered(now)
	}
	r.changed = r.changed || changed
	if changed && asked && polling {
		// It changed unannounced, or was not missing after all. So may others.
		r.params.readAll()
	}
	if changed && m.ParamId == paramSpecs[rallyTotal].spellings[0].name && !r.rally.wanted {
		r.rally.read()
	}
}

func (r *Reader) onVersion(version Version) {
	old := r.firmware.version
	r.firmware.version, r.firmware.wanted = version, false
	r.changed = r.changed || version != old
	if version != old && old != (Version{}) { // other firmware has other parameters
		r.params = newParamReader(&r.peer, r.params.admitted)
		r.params.readAll()
		r.readAgain()
		r.refreshing = true
	}
}

func (r *Reader) onAck(now time.Time, m *common.MessageCommandAck) {
	to := mavlink.Address{System: m.TargetSystem, Component: m.TargetComponent}
	mavlink1 := to == mavlink.Address{}
	if to != r.peer.Self && !mavlink1 {
		return
	}
	r.hearing.answered(now)
	r.changed = r.changed || mavlink1 != r.mavlink1
	if r.mavlink1 && !mavlink1 {
		r.fence.read()
		r.rally.read()
	}
	r.mavlink1 = mavlink1
}

func (r *Reader) onTransfer(now time.Time, p mavlink.Packet, kind common.MAV_MISSION_TYPE, system, component uint8) {
	if (mavlink.Address{System: system, Component: component}) == r.peer.Self {
		r.hearing.answered(now)
	}
	switch kind {
	case common.MAV_MISSION_TYPE_FENCE:
		r.fence.handle(now, p)
	case common.MAV_MISSION_TYPE_RALLY:
		r.rally.handle(now, p)
	}
}
