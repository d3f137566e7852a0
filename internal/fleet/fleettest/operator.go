package fleettest

import (
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var operatorAddress = mavlink.Address{System: 255, Component: 190}

// operator is a ground station.
type operator struct {
	// computer is its place on a shared radio. With nil it has a perfect link to the planner.
	computer *hil.Computer
	beatAt   time.Time
	peer     mavlink.Peer
	exchange mavlink.Exchange
	inbox    []mavlink.Packet
	outbox   []message.Message
	texts    mavlink.Texts
	shown    []mavlink.Text
}

func (o *operator) connect(r *Rig) {
	o.peer = mavlink.Peer{
		Self: operatorAddress, Remote: r.address(),
		Send: func(_ uint8, m message.Message) { o.outbox = append(o.outbox, m) },
	}
}

// step takes in what has come. On a radio it also sends a station's heartbeat.
func (o *operator) step(now time.Time) {
	if o.computer != nil {
		if now.Sub(o.beatAt) >= time.Second {
			o.beatAt = now
			o.computer.Send(operatorAddress, 0, 0, &common.MessageHeartbeat{
				Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID, MavlinkVersion: 3,
			})
		}
		o.inbox = append(o.inbox, o.computer.Inbox()...)
	}
	o.hear(now)
}

// tell sends a message from the operator to the planner.
func (r *Rig) tell(m message.Message) {
	if o := &r.operator; o.computer != nil {
		o.computer.Send(operatorAddress, 0, r.Config.System, m)
	} else {
		r.Inject(mavlink.Packet{From: operatorAddress, Message: m})
	}
}

func (o *operator) hear(now time.Time) {
	inbox := o.inbox
	o.inbox = nil
	for _, p := range inbox {
		if p.From != o.peer.Remote {
			continue
		}
		if o.exchange != nil {
			o.exchange.Handle(now, p)
		}
		o.shown = append(o.shown, o.texts.Add(now, p)...)
	}
}

// Shown reports whether a text with these words has reached the ground station.
func (r *Rig) Shown(words string) bool {
	return slices.ContainsFunc(r.operator.shown, func(t mavlink.Text) bool { return strings.Contains(t.Text, words) })
}

// Popups are the texts that QGroundControl would have popped up.
func (r *Rig) Popups() (texts []string) {
	for _, t := range r.operator.shown {
		if t.Severity <= common.MAV_SEVERITY_ERROR {
			texts = append(texts, t.Text)
		}
	}
	return texts
}

// Peer is the operator's side of exchanges with the planner, for Do.
func (r *Rig) Peer() *mavlink.Peer { return &r.operator.peer }

// Do carries out one of the operator's exchanges.
func (r *Rig) Do(e mavlink.Exchange) error {
	o := &r.operator
	o.exchange, o.inbox = e, nil
	defer func() { o.exchange = nil }()
	for {
		e.Tick(r.World.Now())
		for len(o.outbox) > 0 {
			m := o.outbox[0]
			o.outbox = o.outbox[1:]
			r.tell(m)
			o.hear(r.World.Now())
		}
		if done, err := e.Result(); done {
			return err
		}
		r.Step()
	}
}

// Upload makes tasks the task list.
func (r *Rig) Upload(tasks []task.Task) error {
	err := r.Do(r.Peer().Upload(common.MAV_MISSION_TYPE_MISSION, task.ToItems(tasks)))
	if err == nil {
		r.record.noteTasks(tasks)
	}
	return err
}

// Fence makes zones the fence.
func (r *Rig) Fence(zones []task.Zone) error {
	err := r.Do(r.Peer().Upload(common.MAV_MISSION_TYPE_FENCE, task.ZonesToItems(zones)))
	if err == nil {
		r.record.zones = zones
	}
	return err
}

// Start says start.
func (r *Rig) Start() error {
	if r.record.start.IsZero() {
		r.record.start = r.World.Now()
	}
	return r.Do(r.Peer().Command(common.MAV_CMD_MISSION_START))
}

// Hold says hold.
func (r *Rig) Hold() error { return r.Do(r.Peer().Command(common.MAV_CMD_DO_PAUSE_CONTINUE, 0)) }

// Resume says resume.
func (r *Rig) Resume() error { return r.Do(r.Peer().Command(common.MAV_CMD_DO_PAUSE_CONTINUE, 1)) }

// Recall says recall.
func (r *Rig) Recall() error { return r.Do(r.Peer().Command(common.MAV_CMD_NAV_RETURN_TO_LAUNCH)) }

// HandBack returns the copter with a system id to the fleet. Copters must have
// the ids that hil.Row gives them.
func (r *Rig) HandBack(id int) error {
	h := &handBack{Exchange: r.Peer().Command(common.MAV_CMD_USER_1, float32(id)), rig: r, id: id}
	err := r.Do(h)
	if err == nil && !h.taken {
		r.World.Copters[id-1].HandBack()
	}
	return err
}

// handBack tells the judge of a hand-back when the planner takes it. Over a radio, the planner
// commands the copter before the operator hears the answer.
type handBack struct {
	mavlink.Exchange
	rig *Rig
	id  int
	// awaited is set once the planner was seen to wait for it, and taken once it no longer does.
	awaited, taken bool
}

func (h *handBack) Tick(now time.Time) {
	if r := h.rig; r.operator.computer != nil && r.Alive() && !h.taken {
		waits := slices.ContainsFunc(r.Status().Copters, func(k status.Copter) bool { return k.ID == h.id && k.State == status.CopterTaken })
		if h.taken, h.awaited = h.awaited && !waits, waits; h.taken {
			r.World.Copters[h.id-1].HandBack()
		}
	}
	h.Exchange.Tick(now)
}

// SetParam sets one of the planner's parameters, and awaits no answer.
func (r *Rig) SetParam(name string, value float32) {
	r.tell(&common.MessageParamSet{
		TargetSystem: r.Config.System, TargetComponent: 1, ParamId: name, ParamValue: value, ParamType: common.MAV_PARAM_TYPE_REAL32,
	})
}
