package hil_test

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/hil/internal/autopilot"
	"github.com/onboard/onboard/mavlink"
)

// withCamera is a camera on a servo, and a gimbal that stabilises itself.
var withCamera = map[string]float32{"CAM1_TYPE": 1, "MNT1_TYPE": 7}

var shutter = mavlink.Item{Command: common.MAV_CMD_DO_DIGICAM_CONTROL, LatDeg: 1}

func shootEvery(m float32) mavlink.Item {
	return mavlink.Item{Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Params: [4]float32{m, 0, 1}}
}

func tilt(deg float32) mavlink.Item {
	return mavlink.Item{Command: common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, Params: [4]float32{deg}}
}

func lookAt(x, y float64) mavlink.Item {
	item := waypoint(x, y, 0)
	item.Command = common.MAV_CMD_DO_SET_ROI
	return item
}

func held(item mavlink.Item, seconds float32) mavlink.Item {
	item.Params[0] = seconds
	return item
}

// shots gathers the places of the photographs that are reported from now on.
func (p *probe) shots() *[]r2.Vec {
	places := new([]r2.Vec)
	p.overhear = func(packet mavlink.Packet) {
		if m, ok := packet.Message.(*ardupilotmega.MessageCameraFeedback); ok && packet.Link == 1 {
			*places = append(*places, plane.Project(geo.Position{LatDeg: float64(m.Lat) / 1e7, LonDeg: float64(m.Lng) / 1e7}))
		}
	}
	p.tell(1, &common.MessageHeartbeat{})
	p.Cleanup(func() { p.overhear = nil })
	return places
}

func (p *probe) lastFeedback() *ardupilotmega.MessageCameraFeedback {
	p.must(common.MAV_CMD_SET_MESSAGE_INTERVAL, 33, 100e3) // whatever was on its way has then come
	m := command(common.MAV_CMD_REQUEST_MESSAGE, 180, 0)
	m.TargetSystem, m.TargetComponent = 1, 1
	p.tell(0, m)
	return await[*ardupilotmega.MessageCameraFeedback](p, 0)
}

func (p *probe) shootNow() {
	m := command(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, 0, 0)
	m.TargetSystem, m.TargetComponent, m.Param3 = 1, 1, 1
	p.tell(0, m)
}

func (p *probe) gimbalPitchDeg() float64 {
	m := command(common.MAV_CMD_REQUEST_MESSAGE, 285, 0)
	m.TargetSystem, m.TargetComponent = 1, 1
	p.tell(0, m)
	q := await[*common.MessageGimbalDeviceAttitudeStatus](p, 0).Q
	return math.Asin(min(max(float64(2*(q[0]*q[2]-q[3]*q[1])), -1), 1)) * 180 / math.Pi
}

func probeShutter(p *probe) {
	before := p.lastFeedback()
	equal(p, "the report before any photograph", [2]int32{int32(before.ImgIdx), before.Lat}, [2]int32{})
	shots := p.shots()
	p.shootNow()
	p.shootNow()
	p.wait(time.Second)
	equal(p, "photographs of two triggers at once", len(*shots), 1)
	last := p.lastFeedback()
	equal(p, "the counts in the report, asked for again", [2]uint16{last.ImgIdx, last.CompletedCaptures}, [2]uint16{1, 0})
	equal(p, "it has the place", last.Lat != 0, true)

	p.set("CAM1_INTRVAL_MIN", 5)
	p.shootNow()
	p.wait(time.Second)
	equal(p, "photographs within the least interval", len(*shots), 1)
	p.wait(5 * time.Second)
	equal(p, "photographs once it has passed", len(*shots), 2)
	if p.firmware > autopilot.Release44 {
		m := command(common.MAV_CMD_REQUEST_MESSAGE, 262, 0)
		m.TargetSystem, m.TargetComponent = 1, 1
		p.tell(0, m)
		equal(p, "the count in its status", await[*common.MessageCameraCaptureStatus](p, 0).ImageCount, 2)
	}
}

func probePhotographs(p *probe) {
	shots := p.shots()
	p.launch(takeoff(30), tilt(-90), waypoint(0, 100, 30), shutter, waypoint(100, 100, 30), shootEvery(10),
		waypoint(100, 205, 30), shootEvery(0), waypoint(0, 205, 30),
		tilt(-60), tilt(-30), waypoint(0, 205, 30), held(waypoint(0, 205, 30), 3),
		lookAt(30, 205), held(waypoint(0, 205, 30), 3), held(waypoint(0, 205, 30), 600), rtl)
	equal(p, "the shutter item read back", p.read(4).LatDeg, 1)
	equal(p, "the trigger item read back", p.read(6).Params, shootEvery(10).Params)
	p.untilReached(9)
	equal(p, "photographs of a point and a line of 105 m", len(*shots), 1+12)
	if s := *shots; len(s) == 13 {
		p.within("the photograph at a corner is from its waypoint, m", r2.Norm(r2.Sub(s[0], r2.Vec{Y: 100})), 0.5, 2.5)
		p.within("the line's first is from its start, m", r2.Norm(r2.Sub(s[1], r2.Vec{X: 100, Y: 100})), 0.5, 2.5)
		p.within("its last is from its end, m", r2.Norm(r2.Sub(s[12], r2.Vec{X: 100, Y: 205})), 0.5, 2.5)
		p.within("their spacing at 10 m/s, m", (s[9].Y-s[4].Y)/5, 10, 10.2)
	}
	p.wait(2 * time.Second)
	p.within("pitch after two items before a waypoint that is over at once", p.gimbalPitchDeg(), -61, -59)
	p.untilReached(15)
	p.within("pitch towards a place on the ground, as far off as it is high", p.gimbalPitchDeg(), -46, -44)
	p.must(common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, -90, 0)
	p.wait(2 * time.Second)
	p.setMode(hil.Guided)
	p.wait(2 * time.Second)
	p.within("pitch after leaving AUTO", p.gimbalPitchDeg(), -36, -34)
	p.must(common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, -80, 0)
	p.setMode(hil.Auto)
	p.wait(2 * time.Second)
	p.within("pitch by a command, after entering AUTO", p.gimbalPitchDeg(), -81, -79)
	roi := lookAt(0, 235).Int(copterOne, common.MAV_MISSION_TYPE_MISSION, 0)
	p.tell(0, &common.MessageCommandInt{TargetSystem: 1, TargetComponent: 1, Command: roi.Command, Frame: roi.Frame, X: roi.X, Y: roi.Y})
	equal(p, "a place to look at, as a command", await[*common.MessageCommandAck](p, 0).Result, accepted)
	p.wait(2 * time.Second)
	p.within("pitch towards that", p.gimbalPitchDeg(), -46, -44)
}

// probeFeedbackPin has a pin to which nothing is wired, as if the camera were dead.
func probeFeedbackPin(p *probe) {
	if s, is := p.subject.(*simulated); is {
		s.pilot.Shutter = func() bool { return false }
	}
	before, shots := p.lastFeedback(), p.shots()
	p.set("CAM1_FEEDBAK_PIN", 3)
	p.shootNow()
	p.wait(time.Second)
	after := p.lastFeedback()
	equal(p, "reports of a photograph that was not taken", len(*shots), 0)
	equal(p, "the counts of triggers and of photographs", [2]uint16{after.ImgIdx, after.CompletedCaptures}, [2]uint16{before.ImgIdx + 1, 0})
}
