// Package fleettest runs the coordinator, simulated copters and an operator
// together on virtual time. The same seed and calls give the same flight.
package fleettest

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	evidence "github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

const (
	step = 50 * time.Millisecond
	// saveTakes is how long the simulated disk takes to sync.
	saveTakes = 30 * time.Millisecond
)

// Rig is a fleet, its planner and an operator.
type Rig struct {
	World  *hil.World
	Config fleet.Config
	// The judge holds flights to ClearanceM and CeilingM above Ground, unless that is nil.
	Ground               func(geo.Position) float64
	ClearanceM, CeilingM float64
	// DiskError, while set, is how every save ends.
	DiskError error
	// Tap, when set, sees each message to a copter, and loses it by returning false.
	Tap func(system uint8, m message.Message) bool
	// OneWay, when set, is a channel that loses all that is sent by it alone.
	OneWay int
	// Garble, when set, sees each packet from a copter. It may change its message,
	// and loses it by returning false.
	Garble func(p mavlink.Packet) bool
	// Plans and Saves count those that were asked for.
	Plans, Saves int
	// Said is all that the planner has told the operator.
	Said []string
	// Recorded is all that the planner has added to its record.
	Recorded []evidence.Entry

	began    time.Time
	planner  planner
	operator operator
	record   record
}

// planner is one computer that runs the service.
type planner struct {
	computer    *hil.Computer
	coordinator *fleet.Coordinator // nil while it is dead
	disk        []byte
	stale       bool // the last save failed
	pending     []pending
}

// pending is an answer on its way to the coordinator.
type pending struct {
	at      time.Time
	ctx     context.Context // ends it early, if set
	deliver func()
}

// Config returns the service's defaults with a range, and a short, repeatable search.
func Config(rangeM float64) fleet.Config {
	config := fleet.DefaultConfig()
	config.Airframe.RangeM = rangeM
	config.Settings.Iterations, config.Settings.Threads = 60, 1
	return config
}

// New returns a rig whose planner has just started, on the world's first computer. On a shared
// radio the operator has a computer too, which is added as the last.
func New(config fleet.Config, world hil.WorldOptions) (*Rig, error) {
	if world.Radio != nil {
		computers := make([]hil.ComputerSpec, max(1, len(world.Computers))+1)
		copy(computers, world.Computers)
		world.Computers = computers
	}
	w, err := hil.NewWorld(world)
	if err != nil {
		return nil, err
	}
	r := &Rig{World: w, Config: config, began: w.Now()}
	if world.Radio != nil {
		r.operator.computer = w.Computers[len(w.Computers)-1]
	}
	r.operator.connect(r)
	return r, r.Boot()
}

// Kill is a power cut: what was not synced is lost.
func (r *Rig) Kill() { r.planner.coordinator, r.planner.pending = nil, nil }

// EraseDisk loses the saved state.
func (r *Rig) EraseDisk() { r.planner.disk, r.planner.stale = nil, false }

// Alive reports whether the planner runs.
func (r *Rig) Alive() bool { return r.planner.coordinator != nil }

// Boot starts the planner from what is on its disk, in World as that is now.
func (r *Rig) Boot() error {
	r.Kill()
	var saved state.State
	if r.planner.disk != nil {
		var err error
		if saved, err = state.Decode(r.planner.disk); err != nil {
			return fmt.Errorf("the planner cannot read its own state: %w", err)
		}
	}
	saved.Stale, r.planner.computer = r.planner.stale, r.World.Computers[0]
	r.planner.coordinator = fleet.New(r.World.Now(), r.Config, saved, fleet.Ports{
		Send: r.send, SendOn: r.sendOn, Plan: r.plan, Save: r.save, Log: slog.New(transcript{rig: r}),
		Record: func(entries []evidence.Entry) { r.Recorded = append(r.Recorded, entries...) },
	})
	return nil
}

func (r *Rig) send(system uint8, m message.Message) {
	wired, toOperator := r.operator.computer == nil, system == operatorAddress.System
	if wired && (system == 0 || toOperator) {
		r.operator.inbox = append(r.operator.inbox, mavlink.Packet{From: r.address(), Message: m})
	}
	if toOperator && !wired || !toOperator && (r.Tap == nil || r.Tap(system, m)) {
		r.planner.computer.Send(r.address(), 0, system, m)
	}
}

func (r *Rig) address() mavlink.Address {
	return mavlink.Address{System: r.Config.System, Component: 1}
}

func (r *Rig) sendOn(channel int, system uint8, m message.Message) {
	if channel != r.OneWay && (r.Tap == nil || r.Tap(system, m)) {
		r.planner.computer.Send(r.address(), channel, system, m)
	}
}

func (r *Rig) plan(ctx context.Context, request sortie.Request) {
	r.Plans++
	r.planner.pending = append(r.planner.pending, pending{at: r.World.Now().Add(request.Settings.Budget), ctx: ctx, deliver: func() {
		result, err := sortie.Plan(ctx, request)
		if ctx.Err() == nil {
			r.record.notePlan(result)
		}
		r.planner.coordinator.Planned(r.World.Now(), result, err)
	}})
}

func (r *Rig) save(current state.State) {
	r.Saves++
	r.planner.pending = append(r.planner.pending, pending{at: r.World.Now().Add(saveTakes), deliver: func() {
		data, err := state.Encode(current)
		if err == nil {
			err = r.DiskError
		}
		if r.planner.stale = err != nil; !r.planner.stale {
			r.planner.disk = data
		}
		r.planner.coordinator.Saved(r.World.Now(), err)
	}})
}

// Step lets a twentieth of a second pass.
func (r *Rig) Step() {
	r.World.Step(step)
	now := r.World.Now()
	if r.Alive() {
		r.stepPlanner(now)
	}
	r.operator.step(now)
}

func (r *Rig) stepPlanner(now time.Time) {
	for _, p := range r.planner.computer.Inbox() {
		if r.Garble == nil || r.Garble(p) {
			r.planner.coordinator.Handle(now, p)
		}
	}
	waiting := r.planner.pending
	r.planner.pending = nil
	for _, p := range waiting {
		if now.Before(p.at) && (p.ctx == nil || p.ctx.Err() == nil) {
			r.planner.pending = append(r.planner.pending, p)
		} else {
			p.deliver()
		}
	}
	r.planner.coordinator.Tick(now)
	if r.Elapsed()%(2*time.Second) == 0 {
		r.record.noteClaims(now, r.Status())
	}
}

// Inject gives the planner a packet from outside the world.
func (r *Rig) Inject(p mavlink.Packet) { r.planner.coordinator.Handle(r.World.Now(), p) }

// Run lets time pass.
func (r *Rig) Run(d time.Duration) { r.Until(d, func() bool { return false }) }

// Until lets time pass until something holds, and reports whether it did in time.
func (r *Rig) Until(limit time.Duration, holds func() bool) bool {
	for end := r.World.Now().Add(limit); !holds(); r.Step() {
		if !r.World.Now().Before(end) {
			return false
		}
	}
	return true
}

// UntilState lets time pass until the job is in one of some states, and not busy.
func (r *Rig) UntilState(limit time.Duration, states ...status.State) bool {
	return r.Until(limit, func() bool {
		if r.Elapsed()%(time.Second/2) != 0 {
			return false
		}
		s := r.planner.coordinator.Snapshot(r.World.Now(), false)
		for _, want := range states {
			if s.State == want && !s.Busy {
				return true
			}
		}
		return false
	})
}

// Elapsed is the virtual time since the rig was made.
func (r *Rig) Elapsed() time.Duration { return r.World.Now().Sub(r.began) }

// Status is what the planner says of itself.
func (r *Rig) Status() status.Snapshot { return r.planner.coordinator.Snapshot(r.World.Now(), true) }

// Note adds a line of the test's own to Said.
func (r *Rig) Note(text string) {
	r.Said = append(r.Said, fmt.Sprintf("%7.2f %s", r.Elapsed().Seconds(), text))
}

// Heard reports whether the planner has said something with these words in it.
func (r *Rig) Heard(words string) bool { return strings.Contains(r.Transcript(), words) }

// Transcript is Said, a line each.
func (r *Rig) Transcript() string { return strings.Join(r.Said, "\n") }

// transcript is a log that goes to Said.
type transcript struct{ rig *Rig }

func (transcript) Enabled(context.Context, slog.Level) bool { return true }

func (t transcript) Handle(_ context.Context, r slog.Record) error {
	t.rig.Note(r.Message)
	return nil
}

func (t transcript) WithAttrs([]slog.Attr) slog.Handler { return t }

func (t transcript) WithGroup(string) slog.Handler { return t }
