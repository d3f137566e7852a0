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
const eagerTries = 10

// cameraWatch follows who reports the photographs.
type cameraWatch struct {
	// component is that of a camera that reports by itself, or 0. The autopilot's word then counts
	// for nothing, since it tells only what it triggered.
	component uint8
	// number is the count in the last report, with the turns of a 16-bit counter added.
	number  int
	askedAt time.Time
	// unanswered counts the requests since the last report. heard is set once there has been
	// one, and toldStatus once CAMERA_CAPTURE_STATUS has been among them.
	unanswered        int
	heard, toldStatus bool
}

// IsCamera reports whether a component of a copter is a camera.
func IsCamera(component uint8) bool {
	return component >= uint8(common.MAV_COMP_ID_CAMERA) && component <= uint8(common.MAV_COMP_ID_CAMERA6)
}

// CameraComponent is the camera that reports by itself, or 0.
func (a *Autopilot) CameraComponent() uint8 { return a.camera.component }

// BelieveCamera takes the CameraComponent from before a restart of ours.
func (a *Autopilot) BelieveCamera(component uint8) { a.camera = cameraWatch{component: component} }

// CameraMute reports whether it has been asked often for its count of photographs, and has never told any.
func (a *Autopilot) CameraMute() bool { return !a.camera.heard && a.camera.unanswered >= eagerTries }

// HandleCamera takes a packet from a camera on this copter. The first to report on a photograph, or to be
// heard at all where the autopilot commands such a camera, is believed from then on.
func (a *Autopilot) HandleCamera(p mavlink.Packet) {
	if ch := a.channels.current; ch == nil || ch.number != p.Channel || a.Contact == Twinned {
		return
	}
	_, reports := p.Message.(*common.MessageCameraImageCaptured)
	if a.camera.component == 0 && (reports || a.Setup != nil && a.Setup.commandsCamera) {
		a.BelieveCamera(p.From.Component)
		a.on.Recount()
	}
	if a.camera.component != p.From.Component {
		return
	}
	switch m := p.Message.(type) {
	case *common.MessageCameraImageCaptured:
		if m.CaptureResult != 1 || m.ImageIndex < 0 {
			return
		}
		s := Shot{Number: int(m.ImageIndex) + 1, AMSLM: float64(m.Alt) / 1000, AboveHomeM: float64(m.RelativeAlt) / 1000, Time: a.dated(m.TimeUtc), YawDeg: a.HeadingDeg}
		var told bool
		if s.At, told = PositionOf(m.Lat, m.Lon); !told { // it has no GPS of its own
			s.At, s.AMSLM, s.AboveHomeM = a.Fix.Ahead(a.Fix.GroundMPS()*min(a.since(a.FixAt), BlindAfter).Seconds()*a.ClockRate), a.Fix.AMSLM, a.Fix.AboveHomeM
		}
		a.observeShot(s)
	case *common.MessageCameraCaptureStatus:
		a.observeShot(Shot{Number: int(m.ImageCount)})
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
	a.camera.number, a.camera.unanswered, a.camera.heard = s.Number, 0, true
	a.on.Shot(s)
}

// dated reads microseconds that are since 1970, or else since a boot.
func (a *Autopilot) dated(microseconds uint64) time.Time {
	if t := time.UnixMicro(int64(microseconds)).UTC(); t.Year() > 2000 && t.Year() < 3000 {
		return t
	}
	if uptime := time.Duration(microseconds) * time.Microsecond; (uptime-a.Fix.Uptime).Abs() < time.Minute && uptime > 0 {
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
	// Silence says nothing of the camera while the copter itself does not answer.
	if c.askedAt = a.now(); a.Contact == Good && a.since(a.FixAt) < BlindAfter {
		c.unanswered++
	}
	system, component := a.peer.Remote.System, cmp.Or(c.component, a.peer.Remote.Component)
	a.send(system, &common.MessageCommandLong{
		TargetSystem: system, TargetComponent: component, Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: float32(id),
	})
}
