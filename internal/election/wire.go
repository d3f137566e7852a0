package election

import (
	"encoding/binary"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/replica"
	"github.com/onboard/onboard/mavlink"
)

// Component is the one under which every planner speaks to the others, whatever its role. An
// autopilot keeps a route for each component that it has heard, and has room for twenty.
const Component = uint8(common.MAV_COMP_ID_ONBOARD_COMPUTER)

// Beacons and pages are V2_EXTENSION messages to all, little-endian. MAVLink 2 leaves out the
// zeros at a payload's end. A later layout may add fields there, or else takes a new type.
const (
	beaconType = 42_210
	pageType   = 42_211
)

// Beacon is what a planner says of itself.
type Beacon struct {
	// ID is drawn anew at each start, since cards are cloned with all that is on them.
	ID   uint32
	Role Role
	// Term is its own, or the one that it follows.
	Term Term
	// Other is the leader that a standby follows, or the successor of one that resigns.
	Other uint32
	// Asking is set when it wants an answer at once.
	Asking bool
	// Copters and Peers are how many it hears, and Planners how many there have been at once.
	Copters, Peers, Planners uint8
	// Host is the system id of the copter that carries it, or 0, and HostDown is set while that is disarmed.
	Host     uint8
	HostDown bool
	replica.Summary
}

// valid reports whether a planner can have sent it. Its term would be stored for good.
func (b Beacon) valid() bool {
	return b.ID != 0 && b.Role <= Resigning && b.Term < 1<<termBits && b.Planners <= mostPeers && b.UptimeMS >= 0
}

type page struct {
	Sender uint32
	replica.Page
}

func wrap[T Beacon | page](kind uint16, content T) *common.MessageV2Extension {
	m := &common.MessageV2Extension{MessageType: kind}
	_, _ = binary.Encode(m.Payload[:], binary.LittleEndian, content) // both fit
	return m
}

func unwrap[T Beacon | page](p mavlink.Packet, kind uint16) (content T, ok bool) {
	m, ok := p.Message.(*common.MessageV2Extension)
	if !ok || m.MessageType != kind || p.From.Component != Component {
		return content, false
	}
	_, err := binary.Decode(m.Payload[:], binary.LittleEndian, &content)
	return content, err == nil
}

// RoleOf returns the role of a packet's sender, if the packet is a planner's beacon.
func RoleOf(p mavlink.Packet) (_ Role, ok bool) {
	b, ok := unwrap[Beacon](p, beaconType)
	return b.Role, ok && b.valid()
}

// SendPage sends a page to the other planners.
func (e *Election) SendPage(p replica.Page) { e.Send(wrap(pageType, page{e.ID, p})) }

// PageOf returns the page in a packet, and its sender, if that has been heard before.
func (e *Election) PageOf(p mavlink.Packet) (replica.Page, *Peer) {
	if content, ok := unwrap[page](p, pageType); ok && p.From.System == e.System {
		return content.Page, e.peer(content.Sender)
	}
	return replica.Page{}, nil
}

// A claim is a TIMESYNC. Every autopilot sends its stamp back, and to all who hear it, so two
// leaders learn of each other from any copter that they share. From the top, the stamp has
// these bits:
const (
	markBits, termBits, systemBits, tagBits, timeBits = 6, 24, 8, 13, 13
	// mark makes it negative, which no clock's stamp is.
	mark = 0b101101
)

// echo is the stamp of a claim.
type echo struct {
	// term is 0 from a planner that does not lead, and tag the end of its id.
	term   Term
	system uint8
	tag    uint32
	// sentMS is the end of its uptime.
	sentMS uint32
}

func low(x uint64, bits int) uint64 { return x & (1<<bits - 1) }

func (e echo) stamp() int64 {
	s := uint64(mark)<<termBits | low(uint64(e.term), termBits)
	s = s<<systemBits | uint64(e.system)
	s = s<<tagBits | uint64(e.tag)
	return int64(s<<timeBits | low(uint64(e.sentMS), timeBits))
}

func echoOf(m *common.MessageTimesync) (e echo, ok bool) {
	s := uint64(m.Ts1)
	take := func(bits int) (field uint64) {
		field, s = low(s, bits), s>>bits
		return field
	}
	e.sentMS, e.tag, e.system, e.term = uint32(take(timeBits)), uint32(take(tagBits)), uint8(take(systemBits)), Term(take(termBits))
	return e, m.Tc1 != 0 && s == mark
}
