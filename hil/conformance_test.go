package hil_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/hil/internal/autopilot"
	"github.com/onboard/onboard/mavlink"
)

const (
	accepted = common.MAV_RESULT_ACCEPTED
	failed   = common.MAV_RESULT_FAILED
	denied   = common.MAV_RESULT_DENIED
)

// habit is one probe. Those of a series run in order, on one copter.
type habit struct {
	name string
	run  func(*probe)
}

var series = []struct {
	name, firmware string
	// Without an airspeed, the built-in copter has no lean limit.
	altitudeErrorM, airspeedMPS float64
	// leanCentidegrees, unless it is 0, lets SITL fly faster than 10 m/s.
	leanCentidegrees float32
	habits           []habit
}{
	{"stock", "", 0, 0, 0, []habit{
		{"boot", probeBoot},
		{"identity", probeIdentity},
		{"clock", probeClock},
		{"routing", probeRouting},
		{"read-back", probeReadBack},
		{"upload", probeUpload},
		{"partial writes", probePartial},
		{"arming", probeArming},
		{"a plain mission", probeMission},
		{"writes in flight", probeWritesInFlight},
		{"holds and jumps", probeHoldsAndJumps},
		{"endings", probeEndings},
	}},
	{"tuned", "", 0, 0, 5000, []habit{
		{"boot", probeReady},
		{"speed", probeSpeed},
		{"hold", probeHold},
		{"pause", probePause},
		{"braking", probeBraking},
		{"wide corners", probeWideCorners},
		{"return", probeReturn},
	}},
	{"guarded", "", probedGPSErrorM, 0, 0, []habit{
		{"boot", probeReady},
		{"GPS error", probeGPSError},
		{"parameters", probeParams},
		{"enforcement", probeEnforcement},
		{"fence protocol", probeFenceProtocol},
		{"fence breach", probeFenceBreach},
		{"rally points", probeRally},
		{"no terrain data", probeNoTerrain},
		{"terrain data", probeTerrain},
		{"station failsafe", probeStationFailsafe},
		{"battery failsafe", probeBatteryFailsafe},
		{"routing table", probeRoutingTable},
	}},
	{"hosting", "", 0, 0, 0, []habit{
		{"boot", probeReady},
		{"forwarding", probeForwarding},
		{"radio status", probeRadioStatus},
		{"streams in an upload", probeStreamsInAnUpload},
	}},
	{"camera", "", 0, 0, 0, []habit{
		{"boot", probeReady},
		{"shutter", probeShutter},
		{"photographs", probePhotographs},
		{"feedback pin", probeFeedbackPin},
	}},
	{"old camera", "4.4", 0, 0, 0, []habit{
		{"boot", probeReady},
		{"shutter", probeShutter},
		{"photographs", probePhotographs},
	}},
	{"windy", "", 0, 10, 0, []habit{
		{"boot", probeReady},
		{"wind", probeWind},
	}},
	{"old", "4.4", 0, 0, 0, []habit{
		{"boot", probeReady},
		{"identity", probeIdentity},
		{"clock", probeClock},
		{"speed and pause", probeOldSpeedAndPause},
		{"hold", probeHold},
	}},
}

// TestConformance holds the built-in autopilot and the real one to the same habits.
func TestConformance(t *testing.T) {
	for _, s := range series {
		firmware, err := autopilot.ParseFirmware(s.firmware)
		if err != nil {
			t.Fatal(err)
		}
		specs := hil.Row(1, field)
		specs[0].HomeAltitudeM, specs[0].GPSAltitudeErrorM, specs[0].Firmware = fieldAltitudeM, s.altitudeErrorM, s.firmware
		if specs[0].AirspeedMPS = s.airspeedMPS; strings.HasSuffix(s.name, "camera") {
			specs[0].Params = withCamera
		}
		t.Run("sim/"+s.name, func(t *testing.T) { conform(t, newSimulated(firmware, specs[0]), firmware, s.habits) })
		t.Run("sitl/"+s.name, func(t *testing.T) {
			if s.leanCentidegrees != 0 {
				specs[0].Params = map[string]float32{"ANGLE_MAX": s.leanCentidegrees}
			}
			conform(t, newWired(t, startSITL(t, specs, 15)[0]), firmware, s.habits)
		})
	}
}

func conform(t *testing.T, s subject, firmware autopilot.Firmware, habits []habit) {
	p := &probe{T: t, subject: s, firmware: firmware}
	for _, h := range habits {
		t.Run(h.name, func(t *testing.T) {
			p.T = t
			p.forget()
			h.run(p)
		})
	}
}

// probeReady asks for telemetry, and waits until it can arm.
func probeReady(p *probe) {
	for range 3 {
		await[*common.MessageHeartbeat](p, 0)
	}
	for _, id := range []float32{33, 1, 42, 245} {
		p.must(common.MAV_CMD_SET_MESSAGE_INTERVAL, id, 100e3)
	}
	// The real one sets the bit well before it will arm in GUIDED.
	p.until("it ready", func() bool { return p.now > 50*time.Second && p.healthy(common.MAV_SYS_STATUS_PREARM_CHECK) })
}

func probeBoot(p *probe) {
	for beats := 0; beats < 8; {
		switch m := p.hear().Message.(type) {
		case *common.MessageHeartbeat:
			beats++
		case *common.MessageGlobalPositionInt, *common.MessageSysStatus, *common.MessageMissionCurrent:
			p.Errorf("%T came unasked", m)
		}
	}
	for _, id := range []float32{33, 1, 42, 245} {
		p.must(common.MAV_CMD_SET_MESSAGE_INTERVAL, id, 100e3)
	}
	equal(p, "streaming no message", p.command(common.MAV_CMD_SET_MESSAGE_INTERVAL, 9999, 100e3), denied)
	p.must(common.MAV_CMD_DO_SET_MODE, 1, float32(hil.Guided))
	equal(p, "arming at boot", p.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0), failed)
	equal(p, "asking for home at boot", p.command(common.MAV_CMD_REQUEST_MESSAGE, 242, 0), accepted)
	equal(p, "asking the older way", p.command(common.MAV_CMD_GET_HOME_POSITION, 0, 0), failed)
	p.until("the reason", func() bool { return p.said(0, "Arm: ") })
	p.until("a position", func() bool { return p.now > 0 && math.Hypot(p.place.X, p.place.Y) < 5 })
	p.within("first position, s", p.now.Seconds(), 8, 12)
	await[*common.MessageHomePosition](p, 0)
	p.within("home announced, s", p.now.Seconds(), 18, 22)
	p.until("the pre-arm bit", func() bool { return p.healthy(common.MAV_SYS_STATUS_PREARM_CHECK) })
	p.within("ready to arm, s", p.now.Seconds(), 22, 45)
	await[*common.MessageHeartbeat](p, 0)
	began := p.now
	for range 10 {
		await[*common.MessageHeartbeat](p, 0)
	}
	p.within("ten heartbeats, s", (p.now - began).Seconds(), 9.7, 10.3)
	equal(p, "with no mission", p.current, common.MessageMissionCurrent{MissionState: common.MISSION_STATE_NO_MISSION})
}

func probeIdentity(p *probe) {
	p.tell(0, command(common.MAV_CMD_REQUEST_MESSAGE, 148, 0))
	version := await[*common.MessageAutopilotVersion](p, 0)
	equal(p, "the release", version.FlightSwVersion>>16, 4<<8|uint32(p.firmware))
	equal(p, "uid", version.Uid, 0)
	equal(p, "uid2 is set", version.Uid2 != [18]uint8{}, true)
	p.wait(time.Second)
	// Every parameter that is simulated must be real, with the real default and type.
	model, foreign := newSimulated(p.firmware, hil.CopterSpec{}), "SYSID_THISMAV"
	if p.firmware == autopilot.Release44 {
		foreign = "MAV_SYSID"
	}
	model.pilot.Reboot(time.Minute)
	model.send(mavlink.Packet{From: stations[0], Message: &common.MessageParamRequestList{}})
	equal(p, "some parameters are listed", len(model.queue) > 30, true)
	for _, listed := range model.queue {
		want := listed.Message.(*common.MessageParamValue)
		// Another release's name gets no answer, so the next one is to the request behind it.
		p.tell(0, &common.MessageParamRequestRead{TargetSystem: 1, ParamId: foreign, ParamIndex: -1})
		p.tell(0, &common.MessageParamRequestRead{TargetSystem: 1, ParamId: want.ParamId, ParamIndex: -1})
		got := await[*common.MessageParamValue](p, 0)
		for got.ParamId != want.ParamId && got.ParamId != foreign {
			got = await[*common.MessageParamValue](p, 0)
		}
		equal(p, want.ParamId+"'s type", got.ParamType, want.ParamType)
		if want.ParamId != "BATT_CAPACITY" { // which gives SITL its range
			equal(p, want.ParamId, got.ParamValue, want.ParamValue)
		}
	}
}

func probeClock(p *probe) {
	p.tell(0, &common.MessageTimesync{Tc1: 1, Ts1: 41})
	p.tell(0, &common.MessageTimesync{Ts1: 42, TargetSystem: 77, TargetComponent: 1})
	m := await[*common.MessageTimesync](p, 0)
	for m.Tc1 == 0 { // the real one asks too
		m = await[*common.MessageTimesync](p, 0)
	}
	equal(p, "the request that is answered, whoever it was for", m.Ts1, 42)
	p.within("its time from that of its positions, s", (time.Duration(m.Tc1) - p.now).Seconds(), -0.5, 0.5)
}

func probeRouting(p *probe) {
	p.tell(1, &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID})
	for began := p.now; ; {
		if packet := p.hear(); packet.From == stations[1] && packet.Link == 0 {
			break
		} else if p.now-began > 20*time.Second {
			p.Fatal("the heartbeat was not forwarded")
		}
	}
	p.tell(1, &common.MessageMissionCount{TargetSystem: 77, TargetComponent: 1, Count: 1})
	p.tell(1, &common.MessageMissionCount{TargetSystem: stations[0].System, TargetComponent: 1, Count: 2})
	equal(p, "the count that is forwarded", await[*common.MessageMissionCount](p, 0).Count, 2)
}

func probeReadBack(p *probe) {
	point, landing := waypoint(0, 100, 30), waypoint(0, 0, 0)
	point.Params = [4]float32{2.7, 5, 6, 7}
	landing.Command = common.MAV_CMD_NAV_LAND
	speed := mavlink.Item{Command: common.MAV_CMD_DO_CHANGE_SPEED, Frame: 2, Params: [4]float32{1, 7.5, -1, 3}}
	camera := mavlink.Item{Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Frame: 3, Params: [4]float32{12.5, 4, 1, 2}}
	p.write(0, count(7), 0, takeoff(99), takeoff(30), point, speed, camera, rtl, landing)

	first := p.read(0)
	p.within("item 0 from home, m", geo.DistanceM(geo.Position{LatDeg: first.LatDeg, LonDeg: first.LonDeg}, field), 0, 0.5)
	p.within("item 0's altitude, m", float64(first.AltM), fieldAltitudeM-0.5, fieldAltitudeM+0.5)
	equal(p, "item 0", mavlink.Item{Command: first.Command, Frame: first.Frame}, home)
	equal(p, "the takeoff", p.read(1), takeoff(30))
	equal(p, "the waypoint's parameters", p.read(2).Params, [4]float32{2})
	equal(p, "the speed", p.read(3), mavlink.Item{Command: speed.Command, Params: [4]float32{1, 7.5, -1}})
	equal(p, "the trigger", p.read(4), mavlink.Item{Command: camera.Command, Params: [4]float32{12.5, 0, 1}})
	equal(p, "the RTL", p.read(5), mavlink.Item{Command: rtl.Command})
	equal(p, "the landing's parameters", p.read(6).Params, [4]float32{3: 1})
	equal(p, "reading past the end", p.answer(0, &common.MessageMissionRequestInt{TargetSystem: 1, Seq: 7}), common.MAV_MISSION_INVALID_SEQUENCE)
	p.wait(time.Second)
	equal(p, "total, without home", p.current.Total, 6)
	equal(p, "the uploader is told", p.said(0, "Flight plan received"), true)
	equal(p, "the other port is told", p.said(1, "Flight plan received"), false)
}

func probeUpload(p *probe) {
	old := []mavlink.Item{takeoff(30), waypoint(0, 10, 30), waypoint(0, 20, 30), waypoint(0, 30, 30), rtl}
	p.upload(old...)
	equal(p, "the last item again", p.answer(0, itemAt(5, rtl)), common.MAV_MISSION_ERROR)
	equal(p, "651 items", p.answer(0, count(651)), common.MAV_MISSION_NO_SPACE)

	p.feed(0, count(5), 0, home, takeoff(30), waypoint(0, 10, 40))
	equal(p, "a repeated item", p.answer(0, itemAt(2, old[1])), common.MAV_MISSION_INVALID_SEQUENCE)
	equal(p, "a second uploader", p.answer(1, count(3)), common.MAV_MISSION_DENIED)
	equal(p, "a download meanwhile", p.answer(1, &common.MessageMissionRequestList{TargetSystem: 1}), common.MAV_MISSION_DENIED)
	equal(p, "a read meanwhile", p.answer(0, &common.MessageMissionRequestInt{TargetSystem: 1, Seq: 1}), common.MAV_MISSION_DENIED)
	equal(p, "a partial write meanwhile", p.answer(0, partial(1, 1)), common.MAV_MISSION_DENIED)
	p.tell(0, itemAt(3, waypoint(0, 20, 40)))
	equal(p, "the next request", await[*common.MessageMissionRequest](p, 0).Seq >= 3, true)
	began := p.now
	equal(p, "silence", await[*common.MessageMissionAck](p, 0).Type, common.MAV_MISSION_OPERATION_CANCELLED)
	p.within("upload timeout, s", (p.now - began).Seconds(), 7.5, 9)
	equal(p, "total after an abandoned upload", p.current.Total, 4)
	equal(p, "what it left", [2]float32{p.read(3).AltM, p.read(4).AltM}, [2]float32{40, 30})
}

func probePartial(p *probe) {
	p.upload(takeoff(30), waypoint(0, 10, 30), rtl)
	p.write(0, partial(2, 2), 2, waypoint(0, 10, 35))
	equal(p, "two items past the end", p.answer(0, partial(4, 5)), common.MAV_MISSION_ERROR)
	p.write(0, partial(4, 4), 4, waypoint(0, 10, 45))
	p.write(0, partial(4, 5), 4, waypoint(0, 10, 55), rtl)
	p.wait(time.Second)
	equal(p, "total after appending", p.current.Total, 5)
	equal(p, "what is held", [2]float32{p.read(2).AltM, p.read(4).AltM}, [2]float32{35, 55})

	// Now and then the real one reads the two apart.
	unasked := 0
	for range 10 {
		p.send(mavlink.Packet{From: stations[0], Message: partial(5, 5)}, mavlink.Packet{From: stations[0], Message: itemAt(5, rtl)})
		for first := true; ; {
			m := p.hear().Message
			if _, asked := m.(*common.MessageMissionRequest); asked {
				first = false
			} else if ack, ok := m.(*common.MessageMissionAck); ok {
				if first && ack.Type == common.MAV_MISSION_ACCEPTED {
					unasked++
				}
				break
			}
		}
	}
	p.within("items taken unasked, of 10 sent with their write", float64(unasked), 3, 10)
}

func probeArming(p *probe) {
	p.upload(takeoff(30), waypoint(0, 100, 30), rtl)
	p.setMode(hil.Auto)
	equal(p, "arming in AUTO", p.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0), failed)
	p.setMode(hil.Guided)
	p.must(common.MAV_CMD_DO_SET_MISSION_CURRENT, 2, 0)
	equal(p, "a jump past the end", p.command(common.MAV_CMD_DO_SET_MISSION_CURRENT, 4, 0), denied)
	p.must(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0)
	began := p.now
	equal(p, "starting past the takeoff", p.command(common.MAV_CMD_MISSION_START, 0, 0), failed)
	p.must(common.MAV_CMD_DO_SET_MISSION_CURRENT, 0, 0)
	equal(p, "starting at a chosen item", p.command(common.MAV_CMD_MISSION_START, 1, 0), denied)
	p.setMode(hil.Auto)
	p.until("it armed", p.armed)
	p.until("it disarmed", func() bool { return !p.armed() || !p.onGround() })
	equal(p, "AUTO alone stays on the ground", p.onGround(), true)
	p.within("idle until disarmed, s", (p.now - began).Seconds(), 9.5, 12.5)
	p.wait(time.Second)
	equal(p, "disarmed in AUTO", p.progress(), progress{1, common.MISSION_STATE_ACTIVE})
}
