package ardupilot

import (
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

// Telemetry is what an autopilot last said of itself, and when.
type Telemetry struct {
	HeardAt time.Time

	BeatAt time.Time
	Mode   Mode
	Armed  bool
	// Critical is its word that some failsafe is on. Failsafe is the last that it named.
	Critical   bool
	Failsafe   Failsafe
	FailsafeAt time.Time
	// Complaint is why it last refused to arm.
	Complaint string

	FixAt time.Time
	Fix   Fix
	// Fixes counts them since it was switched on, as far as we saw.
	Fixes      int
	HeadingDeg float64
	// ClockRate is its seconds to one of ours: 1, except in a fast simulation.
	ClockRate float64

	// CursorAt is when it last told the slot of the item that it is flying.
	CursorAt time.Time
	slot     int

	// beatUsed is set once a command has gone on the strength of the last heartbeat.
	beatUsed bool
	// unlanded is its own word that it has not landed, unless a failsafe hides that.
	unlanded bool
	// unfixedFor is how long its heartbeat has gone on without a position.
	unfixedFor time.Duration
	gps        gpsState
	toldHome   bool
	clockAt    time.Time
	clockWas   time.Duration
	utc        utcWatch
}

type gpsState int

const (
	gpsUnknown gpsState = iota
	gpsNoFix
	gpsFix
)

// Unfixed reports whether its position has stopped coming, though it is heard.
func (t *Telemetry) Unfixed() bool { return t.unfixedFor > 8*time.Second }

// DeadReckoning reports whether its position is only a guess, for want of a GPS fix.
func (t *Telemetry) DeadReckoning() bool { return t.gps == gpsNoFix }

// WhyLost says why its place is not known, or "" if it is or soon will be.
func (t *Telemetry) WhyLost() string {
	switch {
	case t.DeadReckoning():
		return "has no GPS fix"
	case t.Unfixed():
		return "reports no position"
	}
	return ""
}

// Aloft reports whether it has left the ground. It may fly below its home.
func (t *Telemetry) Aloft() bool {
	return t.Armed && (t.unlanded || math.Abs(t.Fix.AboveHomeM) > aloftM)
}

// Located reports whether its position can be planned from. A few fixes are
// awaited so that two copters with one id show themselves first.
func (t *Telemetry) Located() bool { return t.gps == gpsFix && t.toldHome && t.Fixes >= 4 }

// observe takes in a message that is the autopilot's latest word.
func (a *Autopilot) observe(m message.Message, arrival arrival) {
	if a.BeatAt.IsZero() && m.GetID() != heartbeatID {
		return // nothing can be made of it until it is known whether it is armed
	}
	if arrival == reconnected && a.Contact != Lagging {
		a.streams = streams{}
		a.Doubt(DoubtRest)
	}
	a.streams.note(a.now(), m.GetID())
	switch m := m.(type) {
	case *common.MessageHeartbeat:
		wasArmed, heardFor := a.Armed, min(a.since(a.BeatAt), time.Second)
		a.unfixedFor, a.pause.uncheckedFor = a.unfixedFor+heardFor, a.pause.uncheckedFor+heardFor
		a.BeatAt, a.Mode, a.Armed = a.now(), Mode(m.CustomMode), m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
		a.beatUsed, a.unlanded, a.Critical = false, m.SystemStatus == common.MAV_STATE_ACTIVE, m.SystemStatus == common.MAV_STATE_CRITICAL
		a.askForTelemetry()
		a.askForTime()
		a.on.Heartbeat(wasArmed)
	case *common.MessageGlobalPositionInt:
		a.observeFix(m)
	case *common.MessageAttitude:
		a.lean.attitude = m
		a.sampleLean()
	case *ardupilotmega.MessageWind:
		a.observeWind(m)
	case *ardupilotmega.MessageCameraFeedback:
		a.observeFeedback(m)
	case *common.MessageCameraCaptureStatus:
		a.observeCaptureStatus(m)
	case *common.MessageMissionCurrent:
		a.slot = int(m.Seq)
		a.observeTotal(m.Total)
		a.on.Cursor()
		a.watchPause(m, false)
		a.CursorAt = a.now()
	case *common.MessageTerrainReport:
		a.on.Terrain(m)
	case *common.MessageTerrainRequest:
		a.supply = terrainSupply{*m, a.now()}
	case *common.MessageSysStatus:
		a.noteFailsafe(shownFailsafe(m))
		a.on.Battery(int(m.BatteryRemaining))
	case *common.MessageGpsRawInt:
		if a.gps = gpsNoFix; m.FixType >= common.GPS_FIX_TYPE_3D_FIX {
			a.gps = gpsFix
		}
	case *common.MessageSystemTime:
		a.observeTime(m)
	case *common.MessageHomePosition:
		at, valid := PositionOf(m.Latitude, m.Longitude)
		if a.toldHome = a.toldHome || valid; valid && a.Armed {
			a.streams.homeSinceArming = true
			a.on.Home(at, float64(m.Altitude)/1000)
		}
	case *common.MessageCommandAck:
		a.observeAck(m)
	case *common.MessageStatustext:
		a.observeText(m.Text)
	}
}

// observeAck takes the answers to commands that were only told. MAVLink 1 does not say whom one is for.
func (a *Autopilot) observeAck(m *common.MessageCommandAck) {
	if m.TargetSystem != 0 && m.TargetSystem != a.peer.Self.System {
		return
	}
	switch m.Command {
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		a.streams.acknowledge()
	case common.MAV_CMD_DO_SET_MISSION_CURRENT:
		a.jumpAnswered = true
	case a.aim.sent.Command:
		a.aim.acknowledge(a.now())
	}
}

// observeLate looks for the pilot's hand in a packet that is otherwise no news.
func (a *Autopilot) observeLate(p mavlink.Packet, arrival arrival) {
	switch m := p.Message.(type) {
	case *common.MessageMissionCurrent:
		if arrival == overtaken {
			a.watchPause(m, true)
		}
	case *common.MessageHeartbeat:
		// A channel that is not believed may be the first to show another mode, if it is not
		// so slow that this could be an old one.
		ch, settled := a.channels.find(a.now(), p.Channel), a.Control.watched && a.Control.Settled(a.Mode)
		if arrival == stale && a.stage == writing && a.Armed && settled && Mode(m.CustomMode) != a.Mode &&
			ch.trips != nil && a.since(a.Control.enteredAt) > ch.roundTrip()+time.Second {
			a.DropTransfer()
			a.PauseWrites(lingering)
		}
	}
}

func (a *Autopilot) observeText(text string) {
	a.noteFailsafe(announcedFailsafe(text))
	for _, prefix := range []string{"PreArm: ", "Arm: "} {
		if why, ok := strings.CutPrefix(text, prefix); ok {
			a.Complaint = why
		}
	}
	// The first goes to the uploader's port only, the second to all.
	changed := text == "Flight plan received" || strings.HasPrefix(text, "Auto mission changed")
	if changed && !a.RecentlyWritten() {
		a.Doubt(DoubtRest)
	}
}

func (a *Autopilot) noteFailsafe(cause Failsafe) {
	if cause != "" {
		a.Failsafe, a.FailsafeAt = cause, a.now()
	}
}
