package mavlink

import (
	"bytes"
	"math"
	"reflect"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// MessageAutopilotVersionRequest is known beyond the common dialect, as ArduPilot's
// WIND and CAMERA_FEEDBACK are. It is how Mission Planner asks for AUTOPILOT_VERSION.
// gomavlib derives its checksum from this exported name.
type MessageAutopilotVersionRequest struct {
	TargetSystem, TargetComponent uint8
}

// GetID implements message.Message.
func (*MessageAutopilotVersionRequest) GetID() uint32 { return 183 }

// layouts has the wire layout of each message of the common dialect. Working
// one out is slow, and few are ever needed, so each waits for its first use.
var layouts = sync.OnceValue(func() map[uint32]func() *message.ReadWriter {
	all := make(map[uint32]func() *message.ReadWriter, len(common.Dialect.Messages))
	for _, m := range append([]message.Message{&MessageAutopilotVersionRequest{}, &ardupilotmega.MessageWind{}, &ardupilotmega.MessageCameraFeedback{}}, common.Dialect.Messages...) {
		all[m.GetID()] = sync.OnceValue(func() *message.ReadWriter {
			layout := &message.ReadWriter{Message: m}
			if layout.Initialize() != nil {
				return nil
			}
			return layout
		})
	}
	return all
})

func layoutOf(id uint32) *message.ReadWriter {
	if layout, ok := layouts()[id]; ok {
		return layout()
	}
	return nil
}

// Encoder turns one sender's messages into unsigned frames.
type Encoder struct {
	From Address
	// V1 asks for MAVLink 1, which is used for every message that it can carry.
	V1 bool

	sequence uint8
}

// Encode returns the bytes of the next frame, or nil for a message that is not
// of the common dialect.
func (e *Encoder) Encode(m message.Message) []byte {
	f := e.frame(m, nil)
	if f == nil {
		return nil
	}
	return marshal(f)
}

// seal is what a frame is signed with.
type seal struct {
	key    *Key
	linkID uint8
	stamp  uint64
}

func (e *Encoder) frame(m message.Message, s *seal) frame.Frame {
	layout := layoutOf(m.GetID())
	if layout == nil || reflect.TypeOf(m) != reflect.TypeOf(layout.Message) {
		return nil
	}
	sequence := e.sequence
	e.sequence++
	if e.V1 && s == nil && m.GetID() <= math.MaxUint8 {
		f := &frame.V1Frame{
			SequenceNumber: sequence, SystemID: e.From.System, ComponentID: e.From.Component, Message: layout.Write(m, false),
		}
		f.Checksum = f.GenerateChecksum(layout.CRCExtra())
		return f
	}
	f := &frame.V2Frame{
		SequenceNumber: sequence, SystemID: e.From.System, ComponentID: e.From.Component, Message: layout.Write(m, true),
	}
	if s != nil {
		f.IncompatibilityFlag, f.SignatureLinkID, f.SignatureTimestamp = frame.V2FlagSigned, s.linkID, s.stamp
	}
	f.Checksum = f.GenerateChecksum(layout.CRCExtra())
	if s != nil {
		f.Signature = f.GenerateSignature((*frame.V2Key)(s.key))
	}
	return f
}

// marshaller is a frame writer and its buffer, which are worth keeping.
type marshaller struct {
	out    bytes.Buffer
	writer frame.Writer
}

var marshallers = sync.Pool{New: func() any {
	m := &marshaller{}
	m.writer.ByteWriter = &m.out
	_ = m.writer.Initialize() // fails only without a ByteWriter
	return m
}}

// marshal returns the bytes of a frame whose message is already encoded.
func marshal(f frame.Frame) []byte {
	m := marshallers.Get().(*marshaller)
	defer marshallers.Put(m)
	m.out.Reset()
	_ = m.writer.Write(f) // a buffer takes everything
	return bytes.Clone(m.out.Bytes())
}
