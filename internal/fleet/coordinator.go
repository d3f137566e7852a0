// Package fleet is the coordinator: it takes the operator's tasks and orders and
// the copters' telemetry, and decides what each copter is told.
//
// It does no I/O, starts no goroutine and reads no clock. Events come in through
// the methods of Coordinator, from one goroutine, and actions go out through
// Ports. Each copter is steered by comparing what it was last seen doing with
// what it should be doing, so a lost message, a restart and a first contact are
// all the same case.
package fleet

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// Ports are the coordinator's ways out. None may block, or call back into it.
type Ports struct {
	Send mavlink.Send
	// SendOn is Send by one channel only, numbered as in a Packet.
	SendOn func(channel int, system uint8, m message.Message)
	// Airtime is told of all that is sent here. Its owner tells it of what is heard.
	Airtime *airtime.Budget
	// Plan begins a plan, to be answered with Planned. One is asked at a time.
	Plan func(context.Context, sortie.Request)
	// Save begins a save, to be answered with Saved. One is asked at a time.
	Save func(state.State)
	// Record takes evidence for reports. When it is nil, none is gathered.
	Record func([]record.Entry)
	// Stamped is told the term on a mission that another planner wrote, and Describe adds the
	// other planners to a status.
	Stamped  func(copter int, term uint32)
	Describe func(*status.Snapshot)
	Log      *slog.Logger
}

// counted returns ports that tell their Airtime of all that they send.
func (p Ports) counted(now func() time.Time) Ports {
	send, sendOn := p.Send, p.SendOn
	p.Send = func(system uint8, m message.Message) {
		p.Airtime.Sent(now(), 0, system, m)
		send(system, m)
	}
	p.SendOn = func(channel int, system uint8, m message.Message) {
		p.Airtime.Sent(now(), channel, system, m)
		sendOn(channel, system, m)
	}
	return p
}

// Coordinator takes the operator's uploads and orders, launches the copters in turn, and
// decides when to plan and what to save. Each copter steers itself.
type Coordinator struct {
	job
	// configured is the set-up as given, and params what was set in the field.
	configured Config
	params     map[string]state.Param
	ports      Ports
	// station is what talks to the autopilots.
	station  ardupilot.Station
	reporter reporter
}

// New returns a coordinator that carries on from a saved state, which may be empty.
func New(now time.Time, config Config, saved state.State, ports Ports) *Coordinator {
	c := &Coordinator{job: job{now: now, config: config, stamped: ports.Stamped, describe: ports.Describe}, configured: config}
	self, clock := mavlink.Address{System: config.System, Component: 1}, func() time.Time { return c.now }
	ports = ports.counted(clock)
	c.ports = ports
	c.vehicle = station.New(station.Config{Self: self, Send: ports.Send, Now: clock, Log: ports.Log}, station.Fleet{
		Status:   func() status.Snapshot { return c.reporter.snapshot(false) },
		Home:     c.home,
		Job:      func() ([]task.Task, []task.Zone) { return c.ledger.Tasks(), c.zones },
		SurveyAs: func() task.Reading { return c.config.SurveyAs },
		Take:     c.onUpload,
		Obey:     c.obey,
		Params:   c.listParams,
		SetParam: c.setParam,
	})
	c.station = ardupilot.Station{Self: self, Now: clock, Send: ports.Send, SendOn: ports.SendOn, Airtime: ports.Airtime, SilentAfter: config.SilentAfter}
	if ground := c.ground(); ground != nil {
		c.station.Ground = ground.Glance
	}
	c.reporter = reporter{job: &c.job, summary: noTasks}
	c.saves.begin = c.beginSave
	c.recorder = record.NewRecorder(ports.Record, c.standing)
	c.restore(saved)
	if c.config.Airframe.RangeM == 0 && len(c.config.Copters) == 0 {
		c.warn("No range is set, so nothing will fly: give --range, or set the RANGE parameter")
	}
	return c
}

// Handle takes a packet from any link.
func (c *Coordinator) Handle(now time.Time, p mavlink.Packet) {
	c.now = now
	if p.From == c.vehicle.Self || station.IsPlanner(p) {
		c.hearRival(p.From)
	} else if i, known := c.find(int(p.From.System)); known && ardupilot.IsCamera(p.From.Component) {
		c.copters[i].HandleCamera(p)
	} else if k := c.admit(p); k == nil {
		c.vehicle.Handle(p)
	} else if k.Handle(p) {
		k.steer()
	}
}

// Tick does what is due. Call it at least every 50 ms.
func (c *Coordinator) Tick(now time.Time) {
	c.now = now
	c.vehicle.Tick()
	for _, k := range c.copters {
		k.watch()
	}
	c.watchOrder()
	c.planIfDue()
	c.advanceStart()
	for _, k := range c.copters {
		k.steer()
	}
	c.reporter.announce()
	c.saves.flush(now)
	c.recorder.Tick(now, c.saves.beganAt, c.plans.pending())
}

// Warn tells the operator of a fault outside the coordinator.
func (c *Coordinator) Warn(text string) { c.warn("%s", text) }

// admit returns the copter that a packet is from, if any. A copter joins the fleet with
// its first heartbeat.
func (c *Coordinator) admit(p mavlink.Packet) *copter {
	if p.From.Component != 1 {
		return nil
	}
	if i, known := c.find(int(p.From.System)); known {
		return c.copters[i]
	}
	beat, ok := p.Message.(*common.MessageHeartbeat)
	if !ok || p.From.System == 0 || !ardupilot.IsCopter(beat) {
		return nil
	}
	return c.enlist(int(p.From.System))
}

// enlist returns the copter with an id, which joins the fleet if it is new.
func (c *Coordinator) enlist(id int) *copter {
	i, known := c.find(id)
	if !known {
		c.copters = slices.Insert(c.copters, i, newCopter(&c.job, &c.station, id))
		c.say("Copter %d found", id)
	}
	return c.copters[i]
}

func (c *Coordinator) hearRival(from mavlink.Address) {
	const memory = 5 * time.Second
	if !c.rivalled() {
		c.warn("Another planner is on the link as system %d: commanding nothing until it is stopped", from.System)
		c.changeOrder(startEnded)
		for _, k := range c.copters {
			k.DropTransfer()
			k.Doubt(ardupilot.DoubtRest)
		}
	}
	c.rivalUntil = c.now.Add(memory)
}
