package mavlink

import (
	"bufio"
	"bytes"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// maxFrameSize is that of a signed MAVLink 2 frame with a full payload.
const maxFrameSize = 280

// Decoder finds the MAVLink 1 and 2 frames in a stream of bytes. The zero value
// is ready for use.
//
// A length byte is trusted only once the checksum has passed, so garbage never
// swallows or delays the frames behind it. Messages outside the common dialect
// cannot be checked, and are passed over like garbage. Signatures are not checked.
type Decoder struct {
	rest []byte
	// foreign makes scan find frames of other dialects too, as far as they can be told
	// from garbage. Those have no Message.
	foreign bool
}

// Decode takes the next bytes, and returns the packets that they complete.
func (d *Decoder) Decode(data []byte) []Packet {
	var packets []Packet
	d.scan(data, func(r received) { packets = append(packets, r.Packet) })
	return packets
}

// received is a packet with the frame that it came in, whose message is raw.
type received struct {
	Packet
	frame frame.Frame
}

func (d *Decoder) scan(data []byte, found func(received)) {
	d.rest = append(d.rest, data...)
	// keep is the first start of a frame that may yet be completed.
	keep := len(d.rest)
	for at := 0; at < len(d.rest); {
		r, size, short := parseFrame(d.rest[at:], d.foreign)
		if size > 0 {
			found(r)
			at, keep = at+size, len(d.rest)
			continue
		}
		if short {
			keep = min(keep, at)
		}
		at++
	}
	d.rest = append(d.rest[:0], d.rest[keep:]...)
}

// unmarshaller is a frame reader and its buffer, which are worth keeping.
type unmarshaller struct {
	in     bytes.Reader
	reader frame.Reader
}

var unmarshallers = sync.Pool{New: func() any {
	return &unmarshaller{reader: frame.Reader{BufByteReader: bufio.NewReaderSize(nil, maxFrameSize)}}
}}

// parseFrame reads the frame that b starts with. If there is none its size is 0,
// and short says whether more bytes could make one. gomavlib's reader consumes what
// a false start claims, so it is given each start anew.
func parseFrame(b []byte, foreign bool) (r received, size int, short bool) {
	if b[0] != frame.V2MagicByte && b[0] != frame.V1MagicByte {
		return r, 0, false
	}
	u := unmarshallers.Get().(*unmarshaller)
	defer unmarshallers.Put(u)
	u.in.Reset(b)
	u.reader.BufByteReader.Reset(&u.in)
	f, err := u.reader.Read()
	if err != nil {
		return r, 0, len(b) < maxFrameSize
	}
	size = len(b) - u.in.Len() - u.reader.BufByteReader.Buffered()
	layout := layoutOf(f.GetMessage().GetID())
	if layout == nil && foreign && fitsSomeLayout(f) {
		return received{frame: f}, size, false
	}
	if layout == nil || f.GenerateChecksum(layout.CRCExtra()) != f.GetChecksum() {
		return r, 0, false
	}
	// Some senders put extension fields into MAVLink 1 frames; read as version 2,
	// any length will do.
	m, err := layout.Read(f.GetMessage().(*message.MessageRaw), true)
	if err != nil {
		return r, 0, false
	}
	packet := Packet{From: Address{f.GetSystemID(), f.GetComponentID()}, Sequence: f.GetSequenceNumber(), Message: m}
	return received{packet, f}, size, false
}

// fitsSomeLayout reports whether a frame's checksum is right for any message. A
// layout adds only one byte to what is summed, which leaves 8 of the 16 bits as a check.
func fitsSomeLayout(f frame.Frame) bool {
	for extra := range 256 {
		if f.GenerateChecksum(byte(extra)) == f.GetChecksum() {
			return true
		}
	}
	return false
}
