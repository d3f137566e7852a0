package mavlink

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const capabilities = common.MAV_PROTOCOL_CAPABILITY_MAVLINK2 | common.MAV_PROTOCOL_CAPABILITY_MISSION_INT |
	common.MAV_PROTOCOL_CAPABILITY_COMMAND_INT | common.MAV_PROTOCOL_CAPABILITY_PARAM_FLOAT |
	common.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE

// order is a command, whichever message carried it.
type order struct {
	from         Address
	cmd          common.MAV_CMD
	params       [7]float32
	confirmation uint8
	at           time.Time
}

// repeats says whether c is a later try of first. Stations leave NaN in the
// parameters that they do not use, so those are compared by their bits.
func (c order) repeats(first order) bool {
	same := func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }
	return c.cmd == first.cmd && slices.EqualFunc(c.params[:], first.params[:], same) &&
		c.confirmation > first.confirmation && c.at.Sub(first.at) < commandPatience
}

// setsGoing says whether c is a start or a resume.
func (c order) setsGoing() bool {
	return c.cmd == common.MAV_CMD_MISSION_START || c.cmd == common.MAV_CMD_DO_PAUSE_CONTINUE && c.params[0] != 0
}

func (v *Vehicle) handleCommand(now time.Time, p Packet) {
	switch m := p.Message.(type) {
	case *common.MessageCommandLong:
		v.command(Address{m.TargetSystem, m.TargetComponent}, order{
			p.From, m.Command, [7]float32{m.Param1, m.Param2, m.Param3, m.Param4, m.Param5, m.Param6, m.Param7}, m.Confirmation, now,
		})
	case *MessageAutopilotVersionRequest:
		if v.Self.isTarget(m.TargetSystem, m.TargetComponent) {
			v.Send(p.From.System, &common.MessageAutopilotVersion{Capabilities: capabilities})
		}
	case *common.MessageCommandInt:
		latDeg, lonDeg := float32(float64(m.X)/1e7), float32(float64(m.Y)/1e7)
		v.command(Address{m.TargetSystem, m.TargetComponent}, order{
			p.From, m.Command, [7]float32{m.Param1, m.Param2, m.Param3, m.Param4, latDeg, lonDeg, m.Z}, 0, now,
		})
	}
}

func (v *Vehicle) command(to Address, c order) {
	from := c.from
	if !to.covers(v.Self) {
		return
	}
	var result common.MAV_RESULT
	answer, isQuery := v.query(c)
	switch {
	case isQuery && len(answer) == 0:
		result = common.MAV_RESULT_DENIED
	case isQuery:
		result = common.MAV_RESULT_ACCEPTED
	case to.System == 0:
		// A start that was shouted to all is not taken as one for the whole fleet.
		return
	default:
		result = v.obey(c)
	}
	v.Send(from.System, &common.MessageCommandAck{
		Command: c.cmd, Result: result, TargetSystem: from.System, TargetComponent: from.Component,
	})
	v.sendEach(from.System, answer)
}

// obey passes a command to the owner, unless it repeats one whose ACK was lost.
//
// After another station's command, a repeat cannot be told from a new order whose first try
// was lost. It is then passed on, unless it could undo that station's stop.
func (v *Vehicle) obey(c order) common.MAV_RESULT {
	if v.OnCommand == nil {
		return common.MAV_RESULT_UNSUPPORTED
	}
	if first, ok := v.obeyed.get(c.from); ok && c.repeats(first) {
		return common.MAV_RESULT_ACCEPTED
	}
	v.obeyed = slices.DeleteFunc(v.obeyed, func(e recentEntry[Address, order]) bool { return e.key == c.from || !e.value.setsGoing() })
	result := v.OnCommand(c.from, c.cmd, c.params)
	if result == common.MAV_RESULT_ACCEPTED {
		v.obeyed.put(c.from, c)
	}
	return result
}

// query says whether a command asks for a message, and returns what there is of it.
func (v *Vehicle) query(c order) (answer []message.Message, isQuery bool) {
	var asked message.Message
	switch c.cmd {
	case common.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
		asked = &common.MessageAutopilotVersion{}
	case common.MAV_CMD_REQUEST_PROTOCOL_VERSION:
		asked = &common.MessageProtocolVersion{}
	case common.MAV_CMD_GET_HOME_POSITION:
		asked = &common.MessageHomePosition{}
	case common.MAV_CMD_REQUEST_MESSAGE:
		if id := uint32(c.params[0]); float32(id) == c.params[0] {
			return v.messages(id, c.params[1]), true
		}
		return nil, true
	default:
		return nil, false
	}
	return v.messages(asked.GetID(), 0), true
}

// messages returns the owner's messages with an id, or else the vehicle's own.
func (v *Vehicle) messages(id uint32, param2 float32) []message.Message {
	if v.Messages != nil {
		if owners := v.Messages(id, param2); len(owners) > 0 {
			return owners
		}
	}
	return slices.DeleteFunc([]message.Message{
		heartbeat(), v.home(), &common.MessageAutopilotVersion{Capabilities: capabilities},
		&common.MessageProtocolVersion{Version: 200, MinVersion: 100, MaxVersion: 200},
	}, func(m message.Message) bool { return m == nil || m.GetID() != id })
}

func (v *Vehicle) home() message.Message {
	if v.Home == nil {
		return nil
	}
	latDeg, lonDeg, amslM, ok := v.Home()
	if !ok {
		return nil
	}
	return &common.MessageHomePosition{
		Latitude: degE7(latDeg), Longitude: degE7(lonDeg), Altitude: int32(math.Round(amslM * 1000)), Q: [4]float32{1},
	}
}
