package hil

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/mavlink"
)

const (
	bufferBytes = 1850
	// packetBytes is the most that a packet takes, but for one frame that is longer.
	packetBytes    = 252
	signatureBytes = 13
)

// radioAddress is the one under which a SiK radio reports on itself.
var radioAddress = mavlink.Address{System: '3', Component: 'D'}

// transceiver is one party's end of a shared radio.
type transceiver struct {
	air *air
	// owner is the number of that party, and serial takes what is received.
	owner  int
	serial func(transit)
	link   *Link
	place  func() r3.Vector

	buffer        []sizedFrame
	bufferedBytes int
	// packet has been on the air since beganAt, unless it is empty. Its rivals have talked meanwhile.
	packet  []sizedFrame
	beganAt time.Duration
	rivals  []*transceiver
	// dueAt is when the packet ends, or else when it will next try to begin one.
	dueAt    time.Duration
	sequence uint8
}

type sizedFrame struct {
	transit
	bytes int
}

func (t *transceiver) talking() bool { return len(t.packet) > 0 }

func (t *transceiver) active() bool { return t.talking() || len(t.buffer) > 0 }

// put takes a frame to send, if it fits in the buffer. A transceiver that was idle begins at
// a random moment within one step. That stands for its serial line, and keeps the world's
// steps from making everyone talk at once.
func (t *transceiver) put(frame transit) {
	a, bytes := t.air, encodedBytes(frame.Message)
	if a.Signed {
		bytes += signatureBytes
	}
	if t.bufferedBytes+bytes > bufferBytes {
		a.use.Overflowed++
		return
	}
	if !t.active() {
		t.dueAt = a.now + time.Duration(a.random.Int64N(int64(longestStep)))
	}
	t.buffer, t.bufferedBytes = append(t.buffer, sizedFrame{frame, bytes}), t.bufferedBytes+bytes
}

// beginPacket sends the frames that fit. As a SiK radio does, it tells its owner how much of
// its buffer is free whenever a heartbeat leaves.
func (t *transceiver) beginPacket() {
	a, bytes, heartbeat := t.air, 0, false
	for _, f := range t.buffer {
		if bytes > 0 && bytes+f.bytes > packetBytes {
			break
		}
		_, isBeat := f.Message.(*common.MessageHeartbeat)
		t.packet, bytes, heartbeat = append(t.packet, f), bytes+f.bytes, heartbeat || isBeat
		a.use.Bytes[f.From] += f.bytes
	}
	t.buffer, t.bufferedBytes = slices.Delete(t.buffer, 0, len(t.packet)), t.bufferedBytes-bytes
	t.beganAt, t.dueAt = a.now, a.now+a.airtime(headerBytes+bytes)
	if heartbeat {
		const unknown = 255
		status := &common.MessageRadioStatus{
			Txbuf: uint8(100 * (bufferBytes - t.bufferedBytes) / bufferBytes), Rssi: unknown, Remrssi: unknown, Noise: unknown, Remnoise: unknown,
		}
		t.serial(transit{Packet: mavlink.Packet{From: radioAddress, Sequence: t.sequence, Message: status}, origin: t.owner, sentAt: a.world.now})
		t.sequence++
	}
}

// encodedBytes is the size of a message's unsigned MAVLink 2 frame, without its trailing zeros.
func encodedBytes(m message.Message) int {
	if frame := new(mavlink.Encoder).Encode(m); frame != nil {
		return len(frame)
	}
	return frameBytes(m)
}
