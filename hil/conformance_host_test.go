package hil_test

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

// These probes take the first port for a radio, and the second for the wire to a computer aboard.

var sik = mavlink.Address{System: '3', Component: 'D'}

// crosses sends a message into a port, and reports whether it comes out of the other.
func (p *probe) crosses(port int, from mavlink.Address, m message.Message) bool {
	p.send(mavlink.Packet{From: from, Link: port, Message: m})
	return p.hears(func(packet mavlink.Packet) bool {
		return packet.Link != port && packet.From == from && packet.Message.GetID() == m.GetID()
	})
}

func probeForwarding(p *probe) {
	const air, wire = 0, 1
	leader, standby, other := stations[0], mavlink.Address{System: stations[0].System, Component: 25}, mavlink.Address{System: 2, Component: 1}
	position := &common.MessageGlobalPositionInt{Lat: 1}
	extension := func(to mavlink.Address) message.Message {
		return &common.MessageV2Extension{TargetSystem: to.System, TargetComponent: to.Component, MessageType: 42200}
	}
	equal(p, "a heartbeat, to a computer that has not spoken", p.crosses(air, other, stationBeat), false)
	equal(p, "telemetry, likewise", p.crosses(air, other, position), false)
	equal(p, "its own broadcast", p.crosses(wire, standby, extension(mavlink.Address{})), true)
	equal(p, "a heartbeat, once it has", p.crosses(air, other, stationBeat), true)
	equal(p, "telemetry, once it has", p.crosses(air, other, position), true)
	equal(p, "the radio's status", p.crosses(air, sik, &common.MessageRadioStatus{Txbuf: 100}), false)
	equal(p, "a message for another component of its system", p.crosses(air, other, extension(leader)), true)
	equal(p, "a message for another copter", p.crosses(air, leader, extension(other)), false)
	equal(p, "its message for that copter", p.crosses(wire, standby, extension(other)), true)
	equal(p, "its message for one that was never heard", p.crosses(wire, standby, extension(mavlink.Address{System: 3})), false)
	equal(p, "its message for the host", p.crosses(wire, standby, extension(copterOne)), false)

	equal(p, "the heartbeat of an address that is only on the air", p.crosses(air, leader, stationBeat), true)
	equal(p, "that heartbeat from the computer", p.crosses(wire, leader, stationBeat), false)
	equal(p, "and then from the air", p.crosses(air, leader, stationBeat), false)
	equal(p, "anything else of that address", p.crosses(wire, leader, position), true)
}

// streamInterval measures the seconds between the first port's positions.
func (p *probe) streamInterval() float64 {
	const intervals = 5
	for range 2 {
		await[*common.MessageGlobalPositionInt](p, 0)
	}
	began := p.now
	for range intervals {
		await[*common.MessageGlobalPositionInt](p, 0)
	}
	return (p.now - began).Seconds() / intervals
}

func probeRadioStatus(p *probe) {
	report := func(port, times int, freePercent uint8) {
		for range times {
			p.send(mavlink.Packet{From: sik, Link: port, Message: &common.MessageRadioStatus{Txbuf: freePercent}})
		}
		p.wait(2 * time.Second)
	}
	for _, step := range []struct {
		what        string
		port, times int
		freePercent uint8
		wantS       float64
	}{
		{"a full buffer on the other port", 1, 5, 10, 0.1},
		{"5 reports of 10% free", 0, 5, 10, 0.4},
		{"5 more of 40%", 0, 5, 40, 0.5},
		{"5 more of 70%", 0, 5, 70, 0.5},
		{"5 more of 93%", 0, 5, 93, 0.4},
		{"5 more of 100%", 0, 5, 100, 0.24},
		{"40 more of 0%", 0, 40, 0, 2.1},
	} {
		report(step.port, step.times, step.freePercent)
		p.within("interval after "+step.what+", s", p.streamInterval(), step.wantS-0.025, step.wantS+0.025)
	}
	beats, began := 0, p.now
	p.overhear = func(packet mavlink.Packet) {
		if _, is := packet.Message.(*common.MessageHeartbeat); is && packet.Link == 0 && packet.From == copterOne {
			beats++
		}
	}
	p.wait(20 * time.Second)
	p.overhear = nil
	p.within("heartbeats a second meanwhile", float64(beats)/(p.now-began).Seconds(), 0.9, 1.1)
	report(0, 60, 100)
	p.within("interval after 60 of 100%, s", p.streamInterval(), 0.075, 0.125)
}

func probeStreamsInAnUpload(p *probe) {
	p.feed(0, count(2), 0, home)
	p.within("interval in an upload, s", p.streamInterval(), 0.375, 0.425)
	equal(p, "its end", p.answer(0, itemAt(1, rtl)), common.MAV_MISSION_ACCEPTED)
	p.feed(1, count(2), 0, home)
	p.within("interval in one by the other port, s", p.streamInterval(), 0.075, 0.125)
}
