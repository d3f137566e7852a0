package fleettest

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/cluster"
	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/fleet"
	evidence "github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

// saveTakes is how long the simulated disk takes to sync.
const saveTakes = 30 * time.Millisecond

// Planner is one computer that runs the service.
type Planner struct {
	// Recorded is all that it has added to its record.
	Recorded []evidence.Entry
	Computer *hil.Computer
	// Settings are those that it compares with the other planners', and Skew is by how much its
	// clock is wrong. Both count from its next Boot.
	Settings map[string]string
	Skew     time.Duration
	// Remote is set while an operator who is not on the radio has no link to it.
	Remote bool
	// Stalled is set while it gets no processor. Its packets pile up meanwhile.
	Stalled bool
	// Airtime is its budget since the last Boot, for a test that sends bulk beside it.
	Airtime *airtime.Budget
	// Hears, when set, sees each packet that comes, and loses it by returning false.
	Hears func(mavlink.Packet) bool

	rig     *Rig
	index   int
	random  *rand.Rand
	member  *cluster.Member // nil while it is dead
	skew    time.Duration
	disk    []byte
	stale   bool // the last save failed
	pending []pending
	backlog []mavlink.Packet
}

// pending is an answer on its way to the planner.
type pending struct {
	at      time.Time
	ctx     context.Context // ends it early, if set
	deliver func()
}

// Kill is a power cut: what was not synced is lost.
func (p *Planner) Kill() { p.member, p.pending, p.backlog = nil, nil, nil }

// Stop is an orderly end, which may take some steps.
func (p *Planner) Stop() { p.member.Leave(p.now()) }

// CopyDisk gives it the card of another planner, or an empty one for nil.
func (p *Planner) CopyDisk(from *Planner) {
	if p.disk, p.stale = nil, false; from != nil {
		p.disk = from.disk
	}
}

// Alive reports whether it runs.
func (p *Planner) Alive() bool { return p.member != nil }

// Leads reports whether it is a vehicle to ground stations.
func (p *Planner) Leads() bool { return p.Alive() && p.member.Leads() }

// Term is the one under which it leads.
func (p *Planner) Term() uint32 { return uint32(p.member.Term()) }

// Status is what it says of itself.
func (p *Planner) Status() status.Snapshot { return p.member.Snapshot(p.now(), true) }

// Held is the state that it holds.
func (p *Planner) Held() state.State { return p.member.State(p.now()) }

func (p *Planner) now() time.Time { return p.rig.World.Now().Add(p.skew) }

// Boot starts it from what is on its disk, in the rig's world as that is now. One that is alone
// in that world leads at once.
func (p *Planner) Boot() error {
	r := p.rig
	p.Kill()
	var saved state.State
	if p.disk != nil {
		var err error
		if saved, err = state.Decode(p.disk); err != nil {
			return fmt.Errorf("the planner cannot read its own state: %w", err)
		}
	}
	saved.Stale, p.Computer, p.skew = p.stale, r.World.Computers[p.index], p.Skew
	config, log := cluster.Config{Fleet: r.Config, Settings: p.Settings, Random: p.random}, transcript{rig: r}
	if len(r.Planners) > 1 {
		config.Listen, log.prefix = election.Listen, fmt.Sprintf("[%c] ", 'A'+p.index)
	}
	p.Airtime = &airtime.Budget{}
	p.member = cluster.New(p.now(), config, saved, cluster.Ports{
		Fleet:     fleet.Ports{Send: p.send, SendOn: p.sendOn, Airtime: p.Airtime, Record: p.keep, Log: slog.New(log)},
		Broadcast: p.broadcast, Plan: p.plan, Save: p.save,
	})
	return nil
}

func (p *Planner) keep(entries []evidence.Entry) { p.Recorded = append(p.Recorded, entries...) }

func (p *Planner) send(system uint8, m message.Message) {
	r := p.rig
	wired, toOperator := r.operator.computer == nil, system == operatorAddress.System
	if wired && !p.Remote && (system == 0 || toOperator) {
		r.operator.inbox = append(r.operator.inbox, mavlink.Packet{From: r.address(), Message: m})
	}
	if toOperator && !wired || !toOperator && (r.Tap == nil || r.Tap(system, m)) {
		p.Computer.Send(r.address(), 0, system, m)
	}
}

func (p *Planner) sendOn(channel int, system uint8, m message.Message) {
	if r := p.rig; channel != r.OneWay && (r.Tap == nil || r.Tap(system, m)) {
		p.Computer.Send(r.address(), channel, system, m)
	}
}

func (p *Planner) broadcast(m message.Message) {
	p.Computer.Send(mavlink.Address{System: p.rig.Config.System, Component: election.Component}, 0, 0, m)
}

func (p *Planner) plan(ctx context.Context, request sortie.Request, done func(time.Time, sortie.Result, error)) {
	p.rig.Plans++
	p.pending = append(p.pending, pending{at: p.now().Add(request.Settings.Budget), ctx: ctx, deliver: func() {
		result, err := sortie.Plan(ctx, request)
		if ctx.Err() == nil {
			p.rig.record.notePlan(result)
		}
		done(p.now(), result, err)
	}})
}

func (p *Planner) save(current state.State, done func(time.Time, error)) {
	p.rig.Saves++
	p.pending = append(p.pending, pending{at: p.now().Add(saveTakes), deliver: func() { done(p.now(), p.write(current)) }})
}

func (p *Planner) write(current state.State) error {
	data, err := state.Encode(current)
	if err == nil {
		err = p.rig.DiskError
	}
	if p.stale = err != nil; !p.stale {
		p.disk = data
	}
	return err
}

func (p *Planner) step() {
	if p.backlog = append(p.backlog, p.Computer.Inbox()...); p.Stalled {
		return
	}
	now := p.now()
	for _, packet := range p.backlog {
		if (p.rig.Garble == nil || p.rig.Garble(packet)) && (p.Hears == nil || p.Hears(packet)) {
			p.member.Handle(now, packet)
		}
	}
	waiting := p.pending
	p.pending, p.backlog = nil, p.backlog[:0]
	for _, answer := range waiting {
		if now.Before(answer.at) && (answer.ctx == nil || answer.ctx.Err() == nil) {
			p.pending = append(p.pending, answer)
		} else {
			answer.deliver()
		}
	}
	p.member.Tick(now)
	if p.member.Gone() {
		_ = p.write(p.Held()) // a disk that fails leaves it stale
		p.Kill()
	}
}
