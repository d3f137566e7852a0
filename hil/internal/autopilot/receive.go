package autopilot

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// component is the autopilot's own component id.
const component = 1

// Receive takes a frame that came in on the port p.Link.
func (a *Autopilot) Receive(p mavlink.Packet) {
	if p.From == a.self() {
		return
	}
	from := peer{p.From, p.Link}
	a.learnRoute(from)
	if status, is := p.Message.(*common.MessageRadioStatus); is {
		a.ports[p.Link].heedRadio(status.Txbuf)
		return
	}
	a.ports[p.Link].active = true
	a.serveCamera(p.Message)
	if a.forward(p) && a.obeys(p.From.System) {
		a.handle(from, p.Message)
	}
}

func (a *Autopilot) self() mavlink.Address {
	return mavlink.Address{System: a.config.System, Component: component}
}

// obeys is true of any system, unless the ground station's id is enforced.
func (a *Autopilot) obeys(system uint8) bool {
	return a.bits(paramEnforceSystem)&1 == 0 || system == a.config.System || int(system) == a.bits(paramStationSystem)
}

func (a *Autopilot) handle(from peer, m message.Message) {
	switch m := m.(type) {
	case *common.MessageHeartbeat:
		if int(from.System) == a.bits(paramStationSystem) {
			a.failsafe.stationHeardAt = a.uptime
		}
	case *common.MessageTimesync:
		if m.Tc1 == 0 {
			a.send(from.port, &common.MessageTimesync{Tc1: a.uptime.Nanoseconds(), Ts1: m.Ts1})
		}
	case *common.MessageTerrainCheck:
		a.send(from.port, a.terrainReportAt(geo.Position{LatDeg: float64(m.Lat) / 1e7, LonDeg: float64(m.Lon) / 1e7}))
	case *common.MessageTerrainData:
		a.card.store(m)
	case *common.MessageCommandLong:
		a.handleCommand(from, mavlink.Item{
			Command: m.Command, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, Params: [4]float32{m.Param1, m.Param2, m.Param3, m.Param4},
			LatDeg: float64(m.Param5), LonDeg: float64(m.Param6), AltM: m.Param7,
		})
	case *common.MessageCommandInt:
		a.handleCommand(from, mavlink.Item{
			Command: m.Command, Frame: m.Frame, Params: [4]float32{m.Param1, m.Param2, m.Param3, m.Param4},
			LatDeg: float64(m.X) / 1e7, LonDeg: float64(m.Y) / 1e7, AltM: m.Z,
		})
	case *common.MessageSetMode:
		a.SetMode(Mode(m.CustomMode))
	case *common.MessageRequestDataStream:
		a.handleDataStream(from.port, m)
	case *common.MessageMissionSetCurrent:
		if a.jump(int(m.Seq)) {
			a.send(from.port, a.missionCurrent())
		}
	case *common.MessageParamRequestList:
		for i := range a.listed {
			a.sendParam(from.port, i)
		}
	case *common.MessageParamRequestRead:
		index := int(m.ParamIndex)
		if index < 0 {
			index = a.paramIndex(m.ParamId)
		}
		a.sendParam(from.port, index)
	case *common.MessageParamSet:
		if a.paramIndex(m.ParamId) >= 0 {
			a.SetParam(m.ParamId, m.ParamValue)
		}
	default:
		a.handleTransfer(from, m)
	}
}

// handleTransfer serves the mission protocol.
func (a *Autopilot) handleTransfer(sender peer, m message.Message) {
	serve := func(list common.MAV_MISSION_TYPE, handle func(client)) {
		if from := (client{sender, list}); list < listCount {
			handle(from)
		} else {
			a.acknowledge(from, common.MAV_MISSION_UNSUPPORTED)
		}
	}
	switch m := m.(type) {
	case *common.MessageMissionCount:
		serve(m.MissionType, func(from client) { a.handleCount(from, int(m.Count)) })
	case *common.MessageMissionWritePartialList:
		serve(m.MissionType, func(from client) { a.handlePartial(from, int(m.StartIndex), int(m.EndIndex)) })
	case *common.MessageMissionItemInt:
		serve(m.MissionType, func(from client) { a.handleItem(from, m) })
	case *common.MessageMissionItem:
		a.handleTransfer(sender, mavlink.ItemFromFloat(m).Int(mavlink.Address{}, m.MissionType, int(m.Seq)))
	case *common.MessageMissionClearAll:
		serve(m.MissionType, a.handleClear)
	case *common.MessageMissionRequestInt:
		serve(m.MissionType, func(from client) { a.handleRequestInt(from, int(m.Seq)) })
	case *common.MessageMissionRequest:
		serve(m.MissionType, func(from client) { a.handleRequest(from, int(m.Seq)) })
	case *common.MessageMissionRequestList:
		serve(m.MissionType, a.handleRequestList)
	}
}
