package station

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/status"
)

const (
	// repeatEvery is how many heartbeats pass before unchanged telemetry is sent again.
	repeatEvery = 3
	// aloftM is the height above home from which a pilot's copter counts as flying.
	aloftM = 1
	// unknown is what MAVLink's signed fields hold for no reading.
	unknown = -1
)

// summary is what a station's instruments can show of a fleet.
type summary struct {
	state         status.State
	armed, flying bool
	done, tasks   int
	// batteryPercent is the lowest of the copters that are heard, or unknown.
	batteryPercent int
}

// telemetry is what was last seen of the fleet, and what stations were last told.
type telemetry struct {
	bootAt     time.Time
	seen, sent summary
	// looks counts how often the fleet has been looked at since sent.
	looks int
}

func armed(s status.Snapshot) bool {
	return flying(s) || slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.Armed })
}

func flying(s status.Snapshot) bool {
	m := modeOf(s.State)
	return m != standby && m != starting || slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.Armed && k.AltitudeM > aloftM })
}

func summarise(s status.Snapshot) summary {
	sum := summary{state: s.State, armed: armed(s), flying: flying(s), done: s.Counts.Done, tasks: s.Counts.Total, batteryPercent: unknown}
	for _, k := range s.Copters {
		if p := k.BatteryPercent; p != nil && k.State != status.CopterSilent && (sum.batteryPercent == unknown || *p < sum.batteryPercent) {
			sum.batteryPercent = *p
		}
	}
	return sum
}

// messages answers a request for a message. The fleet is looked at once for each heartbeat.
func (v *Vehicle) messages(id uint32, param2 float32) []message.Message {
	t := &v.telemetry
	switch id {
	case (*common.MessageHeartbeat)(nil).GetID():
		t.seen = summarise(v.fleet.Status())
		t.looks++
		return []message.Message{t.seen.heartbeat()}
	case (*common.MessageAvailableModes)(nil).GetID():
		return availableModes(param2)
	}
	return slices.DeleteFunc(v.readings(), func(m message.Message) bool { return m.GetID() != id })
}

// stream sends the readings behind a heartbeat, if they have changed or are due again.
func (v *Vehicle) stream() {
	t := &v.telemetry
	if t.seen == t.sent && t.looks < repeatEvery {
		return
	}
	t.sent, t.looks = t.seen, 0
	for _, m := range v.readings() {
		v.Send(0, m)
	}
}

func (s summary) heartbeat() message.Message {
	beat := &common.MessageHeartbeat{
		Type: common.MAV_TYPE_QUADROTOR, Autopilot: common.MAV_AUTOPILOT_GENERIC, MavlinkVersion: 3,
		BaseMode: common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, CustomMode: modeOf(s.state).number, SystemStatus: common.MAV_STATE_STANDBY,
	}
	if s.armed {
		beat.BaseMode |= common.MAV_MODE_FLAG_SAFETY_ARMED
		beat.SystemStatus = common.MAV_STATE_ACTIVE
	}
	return beat
}

// readings are all the telemetry but the heartbeat.
func (v *Vehicle) readings() []message.Message {
	s := v.telemetry.seen
	m, landed := modeOf(s.state), common.MAV_LANDED_STATE_ON_GROUND
	if s.flying {
		landed = common.MAV_LANDED_STATE_IN_AIR
	}
	readings := []message.Message{
		&common.MessageExtendedSysState{LandedState: landed},
		&common.MessageCurrentMode{StandardMode: m.standard, CustomMode: m.number},
		s.progress(), s.health(), s.battery(),
	}
	latDeg, lonDeg, amslM, ok := v.fleet.Home()
	if !ok {
		return readings
	}
	lat, lon, alt := int32(math.Round(latDeg*1e7)), int32(math.Round(lonDeg*1e7)), int32(math.Round(amslM*1000))
	uptime := uint32(v.Now().Sub(v.telemetry.bootAt).Milliseconds())
	return append(readings,
		&common.MessageHomePosition{Latitude: lat, Longitude: lon, Altitude: alt, Q: [4]float32{1}},
		&common.MessageGlobalPositionInt{TimeBootMs: uptime, Lat: lat, Lon: lon, Alt: alt, Hdg: math.MaxUint16})
}

// progress counts tasks where a copter would count waypoints, since they are flown in no order.
func (s summary) progress() message.Message {
	const inMission, suspended = 1, 2
	m := &common.MessageMissionCurrent{Seq: uint16(s.done), Total: uint16(s.tasks), MissionState: common.MISSION_STATE_PAUSED, MissionMode: suspended}
	switch {
	case s.tasks == 0:
		m.Total, m.MissionState = math.MaxUint16, common.MISSION_STATE_NO_MISSION
	case s.state == status.Flying:
		m.MissionState, m.MissionMode = common.MISSION_STATE_ACTIVE, inMission
	case s.state == status.Finished:
		m.MissionState = common.MISSION_STATE_COMPLETE
	case s.done == 0 && !s.flying:
		m.MissionState = common.MISSION_STATE_NOT_STARTED
	}
	return m
}

// health passes the pre-arm check, by which stations say "ready to fly", when a start
// has something to launch or has been given.
func (s summary) health() message.Message {
	const check = common.MAV_SYS_STATUS_PREARM_CHECK
	m := &common.MessageSysStatus{
		OnboardControlSensorsPresent: check, OnboardControlSensorsEnabled: check,
		// MAVProxy announces a fence breach unless the fence is healthy, be it present or not.
		OnboardControlSensorsHealth: common.MAV_SYS_STATUS_GEOFENCE,
		VoltageBattery:              math.MaxUint16, CurrentBattery: unknown, BatteryRemaining: int8(s.batteryPercent),
	}
	if s.state == status.Ready || modeOf(s.state) != standby {
		m.OnboardControlSensorsHealth |= check
	}
	return m
}

func (s summary) battery() message.Message {
	m := &common.MessageBatteryStatus{
		Temperature: math.MaxInt16, CurrentBattery: unknown, CurrentConsumed: unknown, EnergyConsumed: unknown,
		BatteryRemaining: int8(s.batteryPercent),
	}
	for cell := range m.Voltages {
		m.Voltages[cell] = math.MaxUint16
	}
	return m
}
