package ardupilot

import (
	"cmp"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// Shot is a camera's report of its latest photograph. One with no position tells only
// how many there have been.
type Shot struct {
	// Number counts the photographs since the camera was switched on, this one included.
	Number            int
	At                geo.Position
	AMSLM, AboveHomeM float64
	// Time is the reporter's own if it knows the date, and otherwise the copter's when the report came. It is zero if neither does.
	Time time.Time
	// RollDeg, PitchDeg and YawDeg are the airframe's. Pitch is up from level, and yaw clockwise from north.
	RollDeg, PitchDeg, YawDeg float64
}

// Located is false for a bare count.
func (s Shot) Located() bool { return s.At != geo.Position{} }

var (
	feedbackID      = (*ardupilotmega.MessageCameraFeedback)(nil).GetID()
	captureStatusID = (*common.MessageCameraCaptureStatus)(nil).GetID()
)

// eagerTries is how often a count is asked for before it is taken to be unlikely to come.
const eagerTries = 20

// cameraWatch follows who reports the photographs.
type cameraWatch struct {
	// component is that of a camera that reports by itself, or 0. The autopilot's word then counts
	// for nothing, since it tells only what it triggered.
	component uint8
	// greetings counts the heartbeats of cameras that were answered by asking for their count.
	greetings int
	// number is the count in the last report, with the turns of a 16-bit counter added.
	number  int
	askedAt time.Time
	// unanswered counts the requests since the last report, and toldStatus is set once
	// CAMERA_CAPTURE_STATUS has been among those.
	unanswered int
	toldStatus bool
}

// IsCamera reports whether a component of a copter is a camera.
func IsCamera(component uint8) bool {
	return component >= uint8(common.MAV_COMP_ID_CAMERA) && component <= uint8(common.MAV_COMP_ID_CAMERA6)
}

// HandleCamera takes a packet from a camera on this copter. The first to report on a photograph, or to
// tell its count where the autopilot commands such a camera, is believed from then on.
func (a *Autopilot) HandleCamera(p mavlink.Packet) {
	c := &a.camera
	if ch := a.channels.current; ch == nil || ch.number != p.Channel || a.Contact == Twinned {
		return
	}
	if c.component != 0 && c.component != p.From.Component {
		return
	}
	believe := func() {
		if c.component == 0 {
			c.component = p.From.Component
			a.on.Recount()
		}
	}
	commanded := a.Setup != nil && a.Setup.commandsCamera
	switch m := p.Message.(type) {
	case *common.MessageHeartbeat:
		if c.component == 0 && commanded && c.greetings < eagerTries {
			c.greetings++
			a.request(p.From.Component, captureStatusID)
		}
	case *common.MessageCameraImageCaptured:
		if believe(); m.CaptureResult != 1 || m.ImageIndex < 0 {
			return
		}
		s := Shot{Number: int(m.ImageIndex) + 1, AMSLM: float64(m.Alt) / 1000, AboveHomeM: float64(m.RelativeAlt) / 1000, Time: a.dated(m.TimeUtc), YawDeg: a.HeadingDeg}
		var told bool
		if s.At, told = PositionOf(m.Lat, m.Lon); !told { // it has no GPS of its own
			s.At, s.AMSLM, s.AboveHomeM = a.Fix.Ahead(a.Fix.GroundMPS()*min(a.since(a.FixAt), BlindAfter).Seconds()*a.ClockRate), a.Fix.AMSLM, a.Fix.AboveHomeM
		}
		a.observeShot(s)
	case *common.MessageCameraCaptureStatus:
		if c.component != 0 || commanded {
			believe()
			a.observeShot(Shot{Number: int(m.ImageCount)})
		}
	}
}

// observeFeedback takes the autopilot's report of its first camera. With a feedback pin it counts
// both what it triggered and what was taken. Asked before any photograph, it gives no position.
func (a *Autopilot) observeFeedback(m *ardupilotmega.MessageCameraFeedback) {
	if a.camera.component != 0 || m.CamIdx != 0 {
		return
	}
	at, taken := PositionOf(m.Lat, m.Lng)
	if !taken {
		a.observeShot(Shot{})
		return
	}
	count := m.ImgIdx
	if m.CompletedCaptures > 0 {
		count = m.CompletedCaptures
	}
	a.observeShot(Shot{
		Number: a.camera.unwrapped(count), At: at, AMSLM: float64(m.AltMsl), AboveHomeM: float64(m.AltRel), Time: a.dated(m.TimeUsec),
		RollDeg: float64(m.Roll), PitchDeg: float64(m.Pitch), YawDeg: math.Mod(float64(m.Yaw)+360, 360),
	})
}

// observeCaptureStatus takes the autopilot's count of what it triggered.
func (a *Autopilot) observeCaptureStatus(m *common.MessageCameraCaptureStatus) {
	if c := &a.camera; c.component == 0 && a.countsByStatus() {
		c.toldStatus = true
		a.observeShot(Shot{Number: c.unwrapped(uint16(m.ImageCount))})
	}
}

// countsByStatus reports whether the autopilot's CAMERA_CAPTURE_STATUS counts what its CAMERA_FEEDBACK does.
func (a *Autopilot) countsByStatus() bool { return a.Setup != nil && a.Setup.countsByStatus }

func (c *cameraWatch) unwrapped(count uint16) int {
	if ahead := count - uint16(c.number); ahead < math.MaxInt16 {
		return c.number + int(ahead)
	}
	return int(count)
}

func (a *Autopilot) observeShot(s Shot) {
	a.camera.number, a.camera.unanswered = s.Number, 0
	a.on.Shot(s)
}

// dated reads microseconds that are since 1970, or else since a boot.
func (a *Autopilot) dated(microseconds uint64) time.Time {
	if t := time.UnixMicro(int64(microseconds)).UTC(); t.Year() > 2000 && t.Year() < 3000 {
		return t
	}
	if uptime := time.Duration(microseconds) * time.Microsecond; (uptime - a.Fix.Uptime).Abs() < time.Minute && uptime > 0 {
		return a.UTC(uptime)
	}
	return a.UTC(a.Fix.Uptime + time.Duration(float64(a.since(a.FixAt))*a.ClockRate))
}

// AskShotCount asks how many photographs there have been, at most twice a second, and seldom of one that
// does not answer. Before 4.5, or with a feedback pin, only the last report tells. That is the second
// choice, since a station that overhears it shows another photograph.
func (a *Autopilot) AskShotCount() {
	const every, statusTries = 500 * time.Millisecond, 4
	c := &a.camera
	if since := a.since(c.askedAt); since < every+a.RoundTrip() || c.unanswered >= eagerTries && since < eagerTries*every {
		return
	}
	id := captureStatusID
	if c.component == 0 && (!a.countsByStatus() || !c.toldStatus && c.unanswered >= statusTries) {
		id = feedbackID
	}
	c.askedAt, c.unanswered = a.now(), c.unanswered+1
	a.request(cmp.Or(c.component, a.peer.Remote.Component), id)
}

// request asks one of the copter's components for a message.
func (a *Autopilot) request(component uint8, id uint32) {
	system := a.peer.Remote.System
	a.send(system, &common.MessageCommandLong{
		TargetSystem: system, TargetComponent: component, Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: float32(id),
	})
}
