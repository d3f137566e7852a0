package doctor

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/mavlink"
)

// survey listens to the links, and examines each copter from when it is heard.
type survey struct {
	send    mavlink.Send
	options Options

	beganAt, heartbeatAt time.Time
	done                 bool
	// heard has each link's latest heartbeat from each sender.
	heard map[int]map[mavlink.Address]*common.MessageHeartbeat
	exams map[uint8]*exam
}

func newSurvey(send mavlink.Send, options Options) *survey {
	options.Listen = cmp.Or(options.Listen, defaultListen)
	options.AltitudeM = cmp.Or(options.AltitudeM, defaultLayerM)
	options.LayerGapM = cmp.Or(options.LayerGapM, defaultGapM)
	return &survey{
		send: send, options: options,
		heard: map[int]map[mavlink.Address]*common.MessageHeartbeat{}, exams: map[uint8]*exam{},
	}
}

func (s *survey) Tick(now time.Time) {
	if s.beganAt.IsZero() {
		s.beganAt = now
	}
	if now.Sub(s.heartbeatAt) >= time.Second { // a UDP listener sends only to whom it has heard
		s.heartbeatAt = now
		s.send(0, &common.MessageHeartbeat{
			Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID, SystemStatus: common.MAV_STATE_ACTIVE, MavlinkVersion: 3,
		})
	}
	s.done = now.Sub(s.beganAt) >= s.options.Listen
	for _, id := range slices.Sorted(maps.Keys(s.exams)) {
		s.done = s.exams[id].tick(now) && s.done
	}
}

func (s *survey) Handle(now time.Time, p mavlink.Packet) {
	if beat, ok := p.Message.(*common.MessageHeartbeat); ok {
		if s.heard[p.Link] == nil {
			s.heard[p.Link] = map[mavlink.Address]*common.MessageHeartbeat{}
		}
		s.heard[p.Link][p.From] = beat
		if ardupilot.IsCopter(beat) && s.exams[p.From.System] == nil {
			s.exams[p.From.System] = newExam(now, &mavlink.Peer{Self: self, Remote: p.From, Send: s.send})
		}
	}
	if e := s.exams[p.From.System]; e != nil && p.From == e.peer.Remote {
		e.handle(now, p)
	}
}

func (s *survey) Result() (bool, error) { return s.done, nil }

func isPlanner(beat *common.MessageHeartbeat) bool {
	return beat.Autopilot == common.MAV_AUTOPILOT_GENERIC && beat.Type == common.MAV_TYPE_QUADROTOR
}

func (s *survey) report(links []mavlink.LinkState) Report {
	var r Report
	for i, state := range links {
		r.Links = append(r.Links, s.reportLink(state, s.heard[i]))
	}
	if len(s.exams) == 0 && r.Problems() == 0 && len(r.Links) > 0 {
		last := &r.Links[len(r.Links)-1]
		last.Findings = append(last.Findings, problem("give a link that an autopilot is on: the planner passes no traffic on",
			"no ArduCopter is heard on any link"))
	}
	flight := ardupilot.Flight{
		LowM: s.options.AltitudeM, HighM: s.options.AltitudeM + float64(len(s.exams)-1)*s.options.LayerGapM,
		ReservePercent: s.options.ReservePercent, WritesFence: s.options.WritesFence, PlansReturns: s.options.TransitLayers,
	}
	for _, id := range slices.Sorted(maps.Keys(s.exams)) {
		r.Copters = append(r.Copters, s.exams[id].report(flight))
	}
	return r
}

func (s *survey) reportLink(state mavlink.LinkState, heard map[mavlink.Address]*common.MessageHeartbeat) LinkReport {
	r := LinkReport{Name: state.Link.String()}
	for _, from := range slices.SortedFunc(maps.Keys(heard), func(a, b mavlink.Address) int {
		return cmp.Or(cmp.Compare(a.System, b.System), cmp.Compare(a.Component, b.Component))
	}) {
		beat := heard[from]
		kind := lower(beat.Type.String(), "MAV_TYPE_")
		switch {
		case ardupilot.IsCopter(beat):
			kind = "ArduCopter, " + kind
		case isPlanner(beat):
			kind = "a planner"
		case beat.Type == common.MAV_TYPE_GCS:
			kind = "a ground station"
		case beat.Autopilot != common.MAV_AUTOPILOT_INVALID:
			kind += ", " + lower(beat.Autopilot.String(), "MAV_AUTOPILOT_")
			r.Findings = append(r.Findings, advice("fly it by other means", "system %d is not an ArduCopter, and is given no tasks", from.System))
		}
		r.Heard = append(r.Heard, fmt.Sprintf("system %d, component %d: %s", from.System, from.Component, kind))
	}
	if len(heard) == 0 {
		r.Findings = append(r.Findings, whySilent(state))
	} else if state.Rejected > 0 {
		r.Findings = append(r.Findings, advice("give every system on the link the same key",
			"%d frames were unsigned, wrongly signed or repeated", state.Rejected))
	}
	return r
}

func whySilent(state mavlink.LinkState) Finding {
	onSerial := state.Link.Kind == mavlink.Serial
	switch {
	case errors.Is(state.Err, syscall.EBUSY):
		return problem("stop it first; if it is the service, `sudo systemctl stop onboard`", "%v", state.Err)
	case !state.Up:
		return problem("check the device or the address, and that the other end is running", "it cannot be opened: %v", state.Err)
	case state.Rejected > 0:
		return problem("give the key that the other end has, or none", "what comes is not signed with this key")
	case state.Frames > 0:
		return problem("listen for longer with --listen", "MAVLink comes, but no heartbeat")
	case state.Bytes > 0 && onSerial:
		return problem("find the rate with `onboard doctor --port "+state.Link.Address+"`, and set SERIALn_PROTOCOL to 2",
			"%d bytes came, but no MAVLink: the baud rate or the protocol is wrong", state.Bytes)
	case state.Bytes > 0:
		return problem("check the port", "%d bytes came, but no MAVLink", state.Bytes)
	case onSerial:
		return problem(wiringFix, "nothing is heard")
	}
	return problem("check that the other end is on, and sends to this address; or listen for longer with --listen", "nothing is heard")
}

const wiringFix = "cross TX and RX, join the grounds, power the autopilot, and set its SERIALn_PROTOCOL to 2"

// lower makes words of an enum's name.
func lower(name, prefix string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimPrefix(name, prefix)), "_", " ")
}
