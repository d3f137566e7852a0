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

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// Ports are the coordinator's ways out. None may block, or call back into it.
type Ports struct {
	Send mavlink.Send
	// SendOn is Send by one channel only, numbered as in a Packet.
	SendOn func(channel int, system uint8, m message.Message)
	// Plan begins a plan, to be answered with Planned. One is asked at a time.
	Plan func(context.Context, sortie.Request)
	// Save begins a save, to be answered with Saved. One is asked at a time. When
	// it is nil, nothing is kept.
	Save func(state.State)
	Log  *slog.Logger
}

// Coordinator owns the job and all that is known about the fleet.
type Coordinator struct {
	// configured is the set-up as given, and config that with the parameters set
	// in the field.
	configured, config Config
	params             map[string]state.Param
	ports              Ports
	vehicle            mavlink.Vehicle
	now                time.Time

	job   ledger
	zones []task.Zone
	// writtenZones are, by copter, the zones that we may have stored in its fence.
	writtenZones map[int][]task.Zone
	copters      []*copter // in order of id
	datumAMSL    float64
	// rivalUntil is when a second planner, if not heard again, counts as gone.
	rivalUntil time.Time

	holding, recalled bool
	orderedAt         time.Time // when one of those was last ordered
	start             *start

	pinger   pinger
	planning planning
	saving   saving
	words    words
}

// New returns a coordinator that carries on from a saved state, which may be empty.
func New(now time.Time, config Config, saved state.State, ports Ports) *Coordinator {
	c := &Coordinator{configured: config, config: config, ports: ports, now: now, words: words{summary: noTasks}}
	c.pinger = pinger{epoch: now.Add(-time.Second), pingedAt: map[int]time.Time{}}
	c.vehicle = mavlink.Vehicle{
		Self:      mavlink.Address{System: config.System, Component: 1},
		Send:      ports.Send,
		MaxItems:  task.MaxItems,
		OnUpload:  c.onUpload,
		Download:  c.download,
		OnCommand: c.onOrder,
		Params:    c.listParams,
		OnParam:   c.setParam,
		Home:      c.home,
		Report:    c.report,
	}
	c.restore(saved)
	if c.config.Airframe.RangeM == 0 && len(c.config.Copters) == 0 {
		c.warn("No range is set, so nothing will fly: give --range, or set the RANGE parameter")
	}
	return c
}

// Handle takes a packet from any link.
func (c *Coordinator) Handle(now time.Time, p mavlink.Packet) {
	c.now = now
	if c.isRival(p) {
		c.hearRival(p.From)
		return
	}
	k := c.sender(p)
	if k == nil {
		c.vehicle.Handle(now, p)
		return
	}
	if !c.observe(k, p) {
		return
	}
	k.reader.Handle(now, p)
	k.command.handle(now, p)
	k.transfer.handle(now, p)
	c.steer(k)
}

// Tick does what is due. Call it at least every 50 ms.
func (c *Coordinator) Tick(now time.Time) {
	c.now = now
	c.vehicle.Tick(now)
	for _, k := range c.copters {
		c.watchSilence(k)
		c.ping(k)
		c.watchSetup(k)
		c.watchTerrain(k)
		c.watchFitness(k)
		c.watchRange(k)
		c.watchHeight(k)
		c.judgeIncident(k)
		k.command.tick(now)
		k.transfer.tick(now)
	}
	c.watchOrders()
	c.planIfDue()
	c.advanceStart()
	for _, k := range c.copters {
		c.steer(k)
	}
	c.announce()
	c.saveIfDue()
}

// sender returns the copter that a packet is from, if any. A copter joins the
// fleet with its first heartbeat.
func (c *Coordinator) sender(p mavlink.Packet) *copter {
	if p.From.Component != 1 {
		return nil
	}
	i, known := c.find(int(p.From.System))
	if known {
		return c.copters[i]
	}
	beat, ok := p.Message.(*common.MessageHeartbeat)
	if !ok || p.From.System == 0 || !ardupilot.IsCopter(beat) {
		return nil
	}
	k := c.newCopter(int(p.From.System))
	c.copters = slices.Insert(c.copters, i, k)
	c.say("Copter %d found", k.id)
	return k
}

func (c *Coordinator) find(id int) (index int, known bool) {
	return slices.BinarySearchFunc(c.copters, id, func(k *copter, id int) int { return k.id - id })
}

func (c *Coordinator) anyCopter(is func(*copter) bool) bool {
	return slices.ContainsFunc(c.copters, is)
}

func (c *Coordinator) since(t time.Time) time.Duration { return c.now.Sub(t) }
