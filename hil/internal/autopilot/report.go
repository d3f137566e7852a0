package autopilot

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	heartbeatID        = 0
	sysStatusID        = 1
	systemTimeID       = 2
	gpsRawID           = 24
	attitudeID         = 30
	globalPositionID   = 33
	missionCurrentID   = 42
	terrainRequestID   = 133
	terrainReportID    = 136
	autopilotVersionID = 148
	windID             = 168
	homePositionID     = 242
	extendedStateID    = 245
)

// How long after boot there is a position, and a home.
const (
	firstFix = 10 * time.Second
	homeFix  = 20 * time.Second
)

// reports are the messages that can be requested or streamed. One may have nothing to say. One that is nil is not sent.
var reports = map[uint32]func(*Autopilot) message.Message{
	heartbeatID:        (*Autopilot).heartbeat,
	sysStatusID:        (*Autopilot).sysStatus,
	systemTimeID:       (*Autopilot).systemTime,
	gpsRawID:           (*Autopilot).gpsRaw,
	attitudeID:         (*Autopilot).attitude,
	windID:             (*Autopilot).windEstimate,
	globalPositionID:   (*Autopilot).globalPosition,
	missionCurrentID:   (*Autopilot).missionCurrent,
	terrainRequestID:   (*Autopilot).terrainRequest,
	terrainReportID:    (*Autopilot).terrainReport,
	autopilotVersionID: (*Autopilot).version,
	homePositionID:     (*Autopilot).homePosition,
	extendedStateID:    (*Autopilot).extendedState,
	cameraFeedbackID:   (*Autopilot).cameraFeedback,
	gimbalStatusID:     (*Autopilot).gimbalStatus,
	captureStatusID:    (*Autopilot).captureStatus,
}

func (a *Autopilot) fixed() bool { return a.uptime >= firstFix }

func (a *Autopilot) heartbeat() message.Message {
	m := &common.MessageHeartbeat{
		Type: common.MAV_TYPE_QUADROTOR, Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA,
		BaseMode: common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | common.MAV_MODE_FLAG_STABILIZE_ENABLED |
			common.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED,
		CustomMode: uint32(a.mode), SystemStatus: common.MAV_STATE_STANDBY, MavlinkVersion: 3,
	}
	if a.armed {
		m.BaseMode |= common.MAV_MODE_FLAG_SAFETY_ARMED
	}
	if a.airborne {
		m.SystemStatus = common.MAV_STATE_ACTIVE
	}
	if a.failsafe.any() {
		m.SystemStatus = common.MAV_STATE_CRITICAL
	}
	return m
}

func (a *Autopilot) sysStatus() message.Message {
	const sensors = common.MAV_SYS_STATUS_SENSOR_3D_GYRO | common.MAV_SYS_STATUS_SENSOR_3D_ACCEL |
		common.MAV_SYS_STATUS_SENSOR_3D_MAG | common.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE |
		common.MAV_SYS_STATUS_SENSOR_GPS | common.MAV_SYS_STATUS_AHRS
	m := &common.MessageSysStatus{
		OnboardControlSensorsPresent: sensors, OnboardControlSensorsEnabled: sensors, OnboardControlSensorsHealth: sensors,
		CurrentBattery: -1, BatteryRemaining: a.Battery.percent(),
	}
	show := func(sensor common.MAV_SYS_STATUS_SENSOR, present, enabled, healthy bool) {
		if present {
			m.OnboardControlSensorsPresent |= sensor
		}
		if enabled {
			m.OnboardControlSensorsEnabled |= sensor
		}
		if healthy {
			m.OnboardControlSensorsHealth |= sensor
		}
	}
	monitored, terrain := !a.Battery.Unmonitored, a.terrainEnabled()
	show(common.MAV_SYS_STATUS_PREARM_CHECK, true, true, a.armed || a.notReady() == "")
	show(common.MAV_SYS_STATUS_SENSOR_BATTERY, true, monitored, monitored && a.failsafe.battery == batterySound)
	show(common.MAV_SYS_STATUS_GEOFENCE, a.presentFences() != 0, a.activeFences() != 0 && a.param(paramFenceAction) != 0, a.fence.breached == 0)
	// The terrain is healthy even with no data.
	show(common.MAV_SYS_STATUS_TERRAIN, terrain, terrain, terrain)
	if monitored {
		m.VoltageBattery, m.CurrentBattery = uint16(math.Round(1000*a.voltage())), 0
	}
	return m
}

// systemTime has no date before the first fix.
func (a *Autopilot) systemTime() message.Message {
	m := &common.MessageSystemTime{TimeBootMs: uint32(a.uptime.Milliseconds())}
	if a.fixed() && a.config.UTC != nil {
		m.TimeUnixUsec = uint64(a.config.UTC().UnixMicro())
	}
	return m
}

func (a *Autopilot) gpsRaw() message.Message {
	m := &common.MessageGpsRawInt{TimeUsec: uint64(a.uptime.Microseconds()), FixType: common.GPS_FIX_TYPE_NO_FIX}
	if a.fixed() {
		at, v := a.locate(a.flight.position), a.flight.velocity
		m.FixType, m.SatellitesVisible, m.Eph, m.Epv = common.GPS_FIX_TYPE_RTK_FIXED, 10, 121, 200
		m.Lat, m.Lon, m.Alt = e7(at.LatDeg), e7(at.LonDeg), millimetres(a.reportedM(a.flight.position.Z))
		m.Vel, m.Cog = uint16(100*math.Hypot(v.X, v.Y)), a.courseCentidegrees()
	}
	return m
}

// globalPosition is all zeros before the first fix.
func (a *Autopilot) globalPosition() message.Message {
	m := &common.MessageGlobalPositionInt{TimeBootMs: uint32(a.uptime.Milliseconds())}
	if a.fixed() {
		at, z, v := a.locate(a.flight.position), a.flight.position.Z, a.flight.velocity
		m.Lat, m.Lon, m.Alt, m.RelativeAlt = e7(at.LatDeg), e7(at.LonDeg), millimetres(a.reportedM(z)), millimetres(z-a.home.Z)
		m.Vx, m.Vy, m.Vz, m.Hdg = int16(100*v.Y), int16(100*v.X), int16(-100*v.Z), a.courseCentidegrees()
	}
	return m
}

func millimetres(m float64) int32 { return int32(math.Round(1000 * m)) }

func (a *Autopilot) courseCentidegrees() uint16 {
	along := a.flight.current.direction
	return uint16(int(math.Atan2(along.X, along.Y)*18000/math.Pi+36000) % 36000)
}

func (a *Autopilot) missionCurrent() message.Message {
	if !a.config.Firmware.ReportsMissionState() {
		return &common.MessageMissionCurrent{Seq: uint16(a.sequencer.index)}
	}
	m := &common.MessageMissionCurrent{
		Seq: uint16(a.sequencer.index), Total: uint16(max(0, len(a.stored)-1)), MissionState: common.MISSION_STATE_NO_MISSION,
	}
	if m.Total > 0 {
		m.MissionState = [...]common.MISSION_STATE{
			stopped: common.MISSION_STATE_NOT_STARTED, running: common.MISSION_STATE_ACTIVE, complete: common.MISSION_STATE_COMPLETE,
		}[a.sequencer.state]
	}
	if a.paused {
		m.MissionState = common.MISSION_STATE_PAUSED
	}
	if a.mode == Auto {
		m.MissionMode = 1
	}
	return m
}

func (a *Autopilot) version() message.Message {
	m := &common.MessageAutopilotVersion{
		FlightSwVersion: a.config.Firmware.version(),
		Capabilities: common.MAV_PROTOCOL_CAPABILITY_MAVLINK2 | common.MAV_PROTOCOL_CAPABILITY_MISSION_INT |
			common.MAV_PROTOCOL_CAPABILITY_MISSION_FLOAT | common.MAV_PROTOCOL_CAPABILITY_COMMAND_INT |
			common.MAV_PROTOCOL_CAPABILITY_PARAM_FLOAT | common.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE |
			common.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY,
	}
	if a.terrainEnabled() {
		m.Capabilities |= common.MAV_PROTOCOL_CAPABILITY_TERRAIN
	}
	binary.BigEndian.PutUint32(m.Uid2[copy(m.Uid2[:], "onboard-"):], a.config.Serial)
	return m
}

func (a *Autopilot) homePosition() message.Message {
	if !a.hasHome {
		return nil
	}
	at := a.locate(a.home)
	return &common.MessageHomePosition{
		Latitude: e7(at.LatDeg), Longitude: e7(at.LonDeg), Altitude: millimetres(a.reportedM(a.home.Z)),
		Q: [4]float32{1}, TimeUsec: uint64(a.uptime.Microseconds()),
	}
}

func (a *Autopilot) extendedState() message.Message {
	m := &common.MessageExtendedSysState{VtolState: common.MAV_VTOL_STATE_MC, LandedState: common.MAV_LANDED_STATE_IN_AIR}
	switch {
	case !a.airborne:
		m.LandedState = common.MAV_LANDED_STATE_ON_GROUND
	case a.guidance.phase == descending:
		m.LandedState = common.MAV_LANDED_STATE_LANDING
	case a.guidance.phase == takingOff:
		m.LandedState = common.MAV_LANDED_STATE_TAKEOFF
	}
	return m
}
