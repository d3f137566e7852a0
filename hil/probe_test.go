package hil_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/hil/internal/autopilot"
	"github.com/onboard/onboard/mavlink"
)

const fieldAltitudeM = 50

var (
	copterOne = mavlink.Address{System: 1, Component: 1}
	// stations are on the first and the second port.
	stations = [2]mavlink.Address{{System: 200, Component: 1}, {System: 255, Component: 190}}
)

// probe questions a subject, on the subject's own clock.
type probe struct {
	*testing.T
	subject
	firmware autopilot.Firmware
	// These are the latest on the first port.
	now     time.Duration
	beat    common.MessageHeartbeat
	status  common.MessageSysStatus
	current common.MessageMissionCurrent
	landed  common.MAV_LANDED_STATE
	place   r2.Vec
	heightM float64
	// altitudeM is above sea level.
	altitudeM float64
	speedMS   float64
	// texts, by port, and reached gather until a probe clears them.
	texts   [2][]string
	reached []int
	// overhear, unless nil, is shown every packet.
	overhear func(mavlink.Packet)
}

func (p *probe) tell(port int, m message.Message) {
	p.send(mavlink.Packet{From: stations[port], Link: port, Message: m})
}

func (p *probe) hear() mavlink.Packet {
	packet := p.next()
	if p.overhear != nil {
		p.overhear(packet)
	}
	if m, ok := packet.Message.(*common.MessageStatustext); ok {
		p.texts[packet.Link] = append(p.texts[packet.Link], m.Text)
	}
	if packet.Link != 0 || packet.From != copterOne {
		return packet
	}
	switch m := packet.Message.(type) {
	case *common.MessageHeartbeat:
		p.beat = *m
	case *common.MessageSysStatus:
		p.status = *m
	case *common.MessageMissionCurrent:
		p.current = *m
	case *common.MessageExtendedSysState:
		p.landed = m.LandedState
	case *common.MessageMissionItemReached:
		p.reached = append(p.reached, int(m.Seq))
	case *common.MessageGlobalPositionInt:
		p.now = time.Duration(m.TimeBootMs) * time.Millisecond
		p.place = plane.Project(geo.Position{LatDeg: float64(m.Lat) / 1e7, LonDeg: float64(m.Lon) / 1e7})
		p.altitudeM = float64(m.Alt) / 1000
		p.heightM, p.speedMS = float64(m.RelativeAlt)/1000, r2.Norm(r2.Vec{X: float64(m.Vx), Y: float64(m.Vy)})/100
	}
	return packet
}

// until listens until done holds, and returns the seconds that took.
func (p *probe) until(what string, done func() bool) float64 {
	p.Helper()
	began := p.now
	for !done() {
		if p.hear(); p.now-began > 5*time.Minute {
			p.Fatalf("never saw %s; it said %q", what, p.texts[0])
		}
	}
	return (p.now - began).Seconds()
}

func (p *probe) wait(d time.Duration) {
	end := p.now + d
	p.until("time pass", func() bool { return p.now >= end })
}

// await returns the next message of a type on a port.
func await[M message.Message](p *probe, port int) (found M) {
	p.Helper()
	for began := p.now; p.now-began < 20*time.Second; {
		packet := p.hear()
		if m, ok := packet.Message.(M); ok && packet.Link == port {
			return m
		}
	}
	p.Fatalf("no %T came on port %d", found, port)
	return found
}

func (p *probe) command(c common.MAV_CMD, param1, param2 float32) common.MAV_RESULT {
	m := command(c, param1, param2)
	m.TargetSystem, m.TargetComponent = 1, 1
	p.tell(0, m)
	return await[*common.MessageCommandAck](p, 0).Result
}

func (p *probe) must(c common.MAV_CMD, param1, param2 float32) {
	p.Helper()
	if result := p.command(c, param1, param2); result != common.MAV_RESULT_ACCEPTED {
		p.Fatalf("%v: %v; it said %q", c, result, p.texts[0])
	}
}

// answer sends a message of the mission protocol, and returns the acknowledgement.
func (p *probe) answer(port int, m message.Message) common.MAV_MISSION_RESULT {
	p.Helper()
	p.tell(port, m)
	return await[*common.MessageMissionAck](p, port).Type
}

func count(n int) message.Message {
	return &common.MessageMissionCount{TargetSystem: 1, TargetComponent: 1, Count: uint16(n)}
}

func partial(first, last int) message.Message {
	return &common.MessageMissionWritePartialList{TargetSystem: 1, TargetComponent: 1, StartIndex: int16(first), EndIndex: int16(last)}
}

func itemAt(index int, item mavlink.Item) message.Message {
	return item.Int(copterOne, common.MAV_MISSION_TYPE_MISSION, index)
}

// feed opens a transfer, and sends items from an index on as they are asked for.
func (p *probe) feed(port int, opening message.Message, first int, items ...mavlink.Item) {
	p.Helper()
	p.tell(port, opening)
	for i, item := range items {
		for asked := -1; asked != first+i; {
			asked = int(await[*common.MessageMissionRequest](p, port).Seq)
		}
		p.tell(port, itemAt(first+i, item))
	}
}

// write is a whole transfer that must be accepted.
func (p *probe) write(port int, opening message.Message, first int, items ...mavlink.Item) {
	p.Helper()
	p.feed(port, opening, first, items...)
	equal(p, "the transfer's end", await[*common.MessageMissionAck](p, port).Type, common.MAV_MISSION_ACCEPTED)
}

func (p *probe) upload(items ...mavlink.Item) {
	p.Helper()
	p.write(0, count(len(items)+1), 0, append([]mavlink.Item{home}, items...)...)
}

func (p *probe) read(index int) mavlink.Item {
	p.tell(0, &common.MessageMissionRequestInt{TargetSystem: 1, TargetComponent: 1, Seq: uint16(index)})
	return mavlink.ItemFromInt(await[*common.MessageMissionItemInt](p, 0))
}

// set sets a parameter, and puts it back when the probe has ended.
func (p *probe) set(name string, value float32) {
	p.Helper()
	was := p.param(name)
	p.Cleanup(func() { p.assign(name, was) })
	p.assign(name, value)
}

func (p *probe) assign(name string, value float32) {
	p.Helper()
	p.tell(0, &common.MessageParamSet{TargetSystem: 1, TargetComponent: 1, ParamId: name, ParamValue: value})
	p.awaitParam(0, name)
}

func (p *probe) param(name string) float32 {
	p.Helper()
	p.wait(200 * time.Millisecond)
	p.tell(0, &common.MessageParamRequestRead{TargetSystem: 1, ParamId: name, ParamIndex: -1})
	return p.awaitParam(0, name).ParamValue
}

func (p *probe) awaitParam(port int, name string) *common.MessageParamValue {
	p.Helper()
	for {
		if m := await[*common.MessageParamValue](p, port); m.ParamId == name {
			return m
		}
	}
}

func (p *probe) healthy(sensor common.MAV_SYS_STATUS_SENSOR) bool {
	return p.status.OnboardControlSensorsHealth&sensor != 0
}

func (p *probe) mode() hil.Mode { return hil.Mode(p.beat.CustomMode) }
func (p *probe) armed() bool    { return p.beat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0 }
func (p *probe) onGround() bool { return p.landed == common.MAV_LANDED_STATE_ON_GROUND }

func (p *probe) said(port int, text string) bool {
	return slices.ContainsFunc(p.texts[port], func(s string) bool { return strings.Contains(s, text) })
}

func (p *probe) forget() { p.texts, p.reached = [2][]string{}, nil }

// within logs a figure, so that subjects can be compared, and holds it to a range.
func (p *probe) within(what string, got, least, most float64) {
	p.Helper()
	p.Logf("%s: %.2f", what, got)
	if !(got >= least && got <= most) {
		p.Errorf("%s is %.2f, want %g to %g", what, got, least, most)
	}
}

func equal[T comparable](p *probe, what string, got, want T) {
	p.Helper()
	if got != want {
		p.Errorf("%s: got %+v, want %+v; it said %q", what, got, want, p.texts[0])
	}
}
