package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/mavlink"
)

const (
	cameraFeedbackID = 180
	captureStatusID  = 262

	// cameraTick is how often the trigger is looked at, and servoPress how long it holds the shutter.
	cameraTick = 20 * time.Millisecond
	servoPress = 100 * time.Millisecond

	// mavlinkCamera is the CAM1_TYPE of one that is a component of its own, cameraComponent.
	mavlinkCamera   = 6
	cameraComponent = 100
)

// Photo is a photograph that was really taken.
type Photo struct {
	Position r3.Vector
	// PitchDeg is up from level, and YawDeg clockwise from north.
	PitchDeg, YawDeg float64
}

// camera follows AP_Camera_Backend. The autopilot counts what it triggers, and learns what
// was taken only from a feedback pin.
type camera struct {
	triggerM float32
	// from is where the distance is measured from, if measuring is set.
	from      r3.Vector
	measuring bool
	// pending is set while a photograph waits for the least interval to pass.
	pending          bool
	tickedAt, shotAt time.Duration
	triggered, taken int
	feedback         ardupilotmega.MessageCameraFeedback
	// sequence numbers the frames of a camera that is a component.
	sequence uint8
}

func (a *Autopilot) hasCamera() bool { return a.param(paramCameraType) != 0 }

// setTrigger obeys DO_SET_CAM_TRIGG_DIST.
func (a *Autopilot) setTrigger(distanceM, shootNow float32) {
	if a.camera.triggerM = distanceM; shootNow == 1 {
		a.shoot(a.flight.position, a.uptime)
	}
}

// runCamera makes the ticks of the camera that fall in a step, which began at a place.
func (a *Autopilot) runCamera(from r3.Vector, dt time.Duration) {
	c := &a.camera
	if a.param(paramCameraType) == mavlinkCamera && a.uptime%time.Second < dt {
		a.sendAsCamera(&common.MessageHeartbeat{Type: common.MAV_TYPE_CAMERA, Autopilot: common.MAV_AUTOPILOT_INVALID})
	}
	for c.tickedAt = max(c.tickedAt, a.uptime-dt-cameraTick); c.tickedAt+cameraTick <= a.uptime && a.hasCamera(); {
		c.tickedAt += cameraTick
		at := a.flight.position.Add(from.Sub(a.flight.position).Mul(float64(a.uptime-c.tickedAt) / float64(max(dt, 1))))
		if c.pending {
			a.shoot(at, c.tickedAt)
		}
		switch {
		case c.triggerM <= 0:
			c.measuring = false
		case !c.measuring:
			c.from, c.measuring = at, true
		case levelDistanceM(at, c.from) >= float64(c.triggerM):
			a.shoot(at, c.tickedAt)
		}
	}
}

// shoot triggers the camera. One that comes too soon for CAM1_INTRVAL_MIN is put off, and one that
// comes while the shutter is still pressed is dropped.
func (a *Autopilot) shoot(at r3.Vector, uptime time.Duration) {
	c := &a.camera
	since := uptime - c.shotAt
	if c.pending = since.Seconds() < a.param(paramCameraInterval); c.pending || since < servoPress || !a.hasCamera() {
		return
	}
	c.triggered, c.shotAt, c.from, c.measuring = c.triggered+1, uptime, at, true
	taken, pinned := a.Shutter == nil || a.Shutter(), a.param(paramCameraPin) > 0
	if taken {
		c.taken++
		if pitchDeg, yawDeg := a.view(); a.config.Photographed != nil {
			a.config.Photographed(Photo{Position: at, PitchDeg: pitchDeg, YawDeg: yawDeg})
		}
	}
	if taken || !pinned {
		place := a.locate(at)
		c.feedback = ardupilotmega.MessageCameraFeedback{
			TimeUsec: uint64(uptime.Microseconds()), Lat: e7(place.LatDeg), Lng: e7(place.LonDeg),
			AltMsl: float32(a.reportedM(at.Z)), AltRel: float32(at.Z - a.home.Z), Yaw: float32(math.Remainder(a.headingDeg(), 360)),
		}
		if pinned {
			c.feedback.CompletedCaptures = uint16(c.taken)
		}
		a.broadcast(a.cameraFeedback())
	}
	if a.param(paramCameraType) == mavlinkCamera {
		a.reportCapture(taken)
	}
}

// cameraFeedback is the last report, with the count of triggers as it is now.
func (a *Autopilot) cameraFeedback() message.Message {
	if !a.hasCamera() {
		return nil
	}
	m := a.camera.feedback
	m.ImgIdx = uint16(a.camera.triggered)
	return &m
}

func (a *Autopilot) captureStatus() message.Message {
	if !a.hasCamera() || a.config.Firmware <= Release44 {
		return nil
	}
	return &common.MessageCameraCaptureStatus{TimeBootMs: uint32(a.uptime.Milliseconds()), ImageCount: int32(a.camera.triggered)}
}

func (a *Autopilot) reportCapture(taken bool) {
	f := &a.camera.feedback
	m := &common.MessageCameraImageCaptured{
		TimeBootMs: uint32(f.TimeUsec / 1000), Lat: f.Lat, Lon: f.Lng, ImageIndex: -1,
		Alt: millimetres(float64(f.AltMsl)), RelativeAlt: millimetres(float64(f.AltRel)),
	}
	if taken {
		m.ImageIndex, m.CaptureResult = int32(a.camera.taken-1), 1
	}
	a.sendAsCamera(m)
}

// serveCamera answers for a camera that is a component, which tells its count when asked.
func (a *Autopilot) serveCamera(m message.Message) {
	asked, ok := m.(*common.MessageCommandLong)
	if ok && a.param(paramCameraType) == mavlinkCamera && asked.TargetSystem == a.config.System && asked.TargetComponent == cameraComponent &&
		asked.Command == common.MAV_CMD_REQUEST_MESSAGE && asked.Param1 == captureStatusID {
		a.sendAsCamera(&common.MessageCameraCaptureStatus{TimeBootMs: uint32(a.uptime.Milliseconds()), ImageCount: int32(a.camera.taken)})
	}
}

func (a *Autopilot) sendAsCamera(m message.Message) {
	for port := range a.ports {
		a.config.Emit(mavlink.Packet{From: mavlink.Address{System: a.config.System, Component: cameraComponent}, Link: port, Sequence: a.camera.sequence, Message: m})
	}
	a.camera.sequence++
}
