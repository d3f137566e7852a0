package hil_test

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

var stationBeat = &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID}

// hears says whether a packet of some kind comes within two seconds.
func (p *probe) hears(wanted func(mavlink.Packet) bool) (heard bool) {
	for end := p.now + 2*time.Second; p.now < end && !heard; {
		heard = wanted(p.hear())
	}
	return heard
}

func probeParams(p *probe) {
	p.tell(1, &common.MessageParamSet{TargetSystem: 1, TargetComponent: 1, ParamId: "OA_TYPE", ParamValue: 1})
	m := p.awaitParam(0, "OA_TYPE")
	equal(p, "what the other port is told", [2]float32{m.ParamValue, float32(m.ParamIndex)}, [2]float32{1, math.MaxUint16})
	p.assign("OA_TYPE", 0)
	p.set("SIM_BATT_VOLTAGE", 25.2)
	p.wait(2 * time.Second)
	p.within("a 6S pack, V", float64(p.status.VoltageBattery)/1000, 24.8, 25.3)
}

func probeEnforcement(p *probe) {
	enforce := func(value float32) {
		p.tell(1, &common.MessageParamSet{TargetSystem: 1, TargetComponent: 1, ParamId: "MAV_OPTIONS", ParamValue: value})
		p.awaitParam(1, "MAV_OPTIONS")
	}
	answers := func(port int) bool {
		p.tell(port, &common.MessageMissionRequestList{TargetSystem: 1, TargetComponent: 1})
		return p.hears(func(packet mavlink.Packet) bool {
			_, ok := packet.Message.(*common.MessageMissionCount)
			return ok
		})
	}
	enforce(1)
	equal(p, "it answers system 200, and system 255", [2]bool{answers(0), answers(1)}, [2]bool{false, true})
	enforce(0)
	equal(p, "it answers system 200 again", answers(0), true)
}

func probeStationFailsafe(p *probe) {
	p.set("FS_GCS_ENABLE", 1)
	p.launch(takeoff(8), waypoint(0, 3000, 8), rtl)
	p.untilCruising()
	equal(p, "with a station that was never heard", p.mode(), hil.Auto)
	p.tell(1, stationBeat)
	p.within("silence until the RTL, s", p.until("the RTL", func() bool { return p.mode() == hil.RTL }), 4.8, 6.5)
	p.untilDisarmed()
	equal(p, "it says so", p.said(0, "GCS Failsafe"), true)
	equal(p, "its state", p.beat.SystemStatus, common.MAV_STATE_CRITICAL)
	p.refusesToArm("GCS failsafe on")
	p.tell(1, stationBeat)
	p.until("the failsafe to end", func() bool { return p.said(0, "GCS Failsafe Cleared") })
}

func probeBatteryFailsafe(p *probe) {
	p.launch(takeoff(30), waypoint(0, 3000, 30), rtl)
	p.untilCruising()
	capacityMAh := p.param("BATT_CAPACITY")
	p.set("BATT_FS_LOW_ACT", 2)
	p.set("BATT_FS_CRT_ACT", 1)
	p.set("BATT_LOW_MAH", capacityMAh)
	p.wait(2 * time.Second)
	equal(p, "when low", p.mode(), hil.RTL)
	equal(p, "it says so", p.said(0, "Battery 1 is low") && p.said(0, "Battery Failsafe"), true)
	equal(p, "the battery's health", p.healthy(common.MAV_SYS_STATUS_SENSOR_BATTERY), false)
	equal(p, "its state", p.beat.SystemStatus, common.MAV_STATE_CRITICAL)
	p.set("BATT_CRT_MAH", capacityMAh-1)
	p.wait(2 * time.Second)
	equal(p, "when critical", p.mode(), hil.Land)
	equal(p, "it says so", p.said(0, "Battery 1 is critical"), true)
	p.untilDisarmed()
	p.refusesToArm("Battery 1 low capacity failsafe")
}

func probeRoutingTable(p *probe) {
	// The two stations are known already.
	const first, room = 30, 18
	for system := range uint8(room + 1) {
		p.send(mavlink.Packet{From: mavlink.Address{System: first + system, Component: 1}, Link: 1, Message: stationBeat})
	}
	p.wait(time.Second)
	reaches := func(system uint8) bool {
		p.tell(0, &common.MessageMissionRequestList{TargetSystem: system, TargetComponent: 1})
		return p.hears(func(packet mavlink.Packet) bool { return packet.Link == 1 && packet.From == stations[0] })
	}
	equal(p, "it forwards to the 20th sender, and to the 21st", [2]bool{reaches(first + room - 1), reaches(first + room)}, [2]bool{true, false})
}
