// Package fleettest runs the coordinator, simulated copters and an operator
// together on virtual time. The same seed and calls give the same flight.
package fleettest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

const step = 50 * time.Millisecond

// Rig is a fleet, its planners and an operator.
type Rig struct {
	World  *hil.World
	Config fleet.Config
	// Planners are on the world's computers, in order. The rig's own methods that kill and boot are for the first.
	Planners []*Planner
	// The judge holds flights to ClearanceM and CeilingM above Ground, unless that is nil.
	Ground               func(geo.Position) float64
	ClearanceM, CeilingM float64
	// OnlyAtTasks has it forbid photographs in transit.
	OnlyAtTasks bool
	// DiskError, while set, is how every save ends.
	DiskError error
	// Tap, when set, sees each message to a copter, and loses it by returning false.
	Tap func(system uint8, m message.Message) bool
	// OneWay, when set, is a channel that loses all that is sent by it alone.
	OneWay int
	// Garble, when set, sees each packet from a copter. It may change its message,
	// and loses it by returning false.
	Garble func(p mavlink.Packet) bool
	// EachStep, when set, runs whatever else is in the field, after the planners.
	EachStep func()
	// Plans and Saves count those that were asked for.
	Plans, Saves int
	// Said is all that the planner has told the operator.
	Said []string

	began     time.Time
	operator  operator
	record    record
	equipment equipment
}

// Config returns the service's defaults with a range, and a short, repeatable search.
func Config(rangeM float64) fleet.Config {
	config := fleet.DefaultConfig()
	config.Airframe.RangeM = rangeM
	config.Settings.Iterations, config.Settings.Threads = 60, 1
	return config
}

// New returns a rig with a planner that has just started on each of the world's computers. On a shared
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
	r := &Rig{World: w, Config: config, began: w.Now(), equipment: equipmentOf(world.Copters)}
	computers := w.Computers
	if world.Radio != nil {
		computers, r.operator.computer = computers[:len(computers)-1], computers[len(computers)-1]
	}
	r.operator.connect(r)
	for i := range computers {
		r.Planners = append(r.Planners, &Planner{rig: r, index: i, random: rand.New(rand.NewPCG(world.Seed, uint64(i)))})
	}
	for _, p := range r.Planners {
		err = errors.Join(err, p.Boot())
	}
	return r, err
}

// Kill cuts the first planner's power.
func (r *Rig) Kill() { r.Planners[0].Kill() }

// EraseDisk loses the first planner's saved state.
func (r *Rig) EraseDisk() { r.Planners[0].CopyDisk(nil) }

// Boot starts the first planner.
func (r *Rig) Boot() error { return r.Planners[0].Boot() }

// Leader is the leader with the highest term that the operator has a link to, or nil.
func (r *Rig) Leader() (leader *Planner) {
	for _, p := range r.Planners {
		if p.Leads() && !p.Remote && (leader == nil || p.Term() > leader.Term()) {
			leader = p
		}
	}
	return leader
}

// Alive reports whether the operator has a planner to talk to.
func (r *Rig) Alive() bool { return r.Leader() != nil }

func (r *Rig) address() mavlink.Address {
	return mavlink.Address{System: r.Config.System, Component: 1}
}

// Step lets a twentieth of a second pass.
func (r *Rig) Step() {
	r.World.Step(step)
	for _, p := range r.Planners {
		if p.Alive() {
			p.step()
		}
	}
	if r.Elapsed()%(2*time.Second) == 0 && r.Alive() {
		r.record.noteClaims(r.World.Now(), r.Status())
	}
	if r.EachStep != nil {
		r.EachStep()
	}
	r.operator.step(r.World.Now())
}

// Inject gives the planners that the operator has a link to a packet from outside the world.
func (r *Rig) Inject(packet mavlink.Packet) {
	for _, p := range r.Planners {
		if p.Alive() && !p.Remote {
			p.member.Handle(p.now(), packet)
		}
	}
}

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
		leader := r.Leader()
		if r.Elapsed()%(time.Second/2) != 0 || leader == nil {
			return false
		}
		s := leader.member.Snapshot(leader.now(), false)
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

// Status is what the leader says of itself, or nothing if there is none.
func (r *Rig) Status() (s status.Snapshot) {
	if leader := r.Leader(); leader != nil {
		s = leader.Status()
	}
	return s
}

// Note adds a line of the test's own to Said.
func (r *Rig) Note(text string) {
	r.Said = append(r.Said, fmt.Sprintf("%7.2f %s", r.Elapsed().Seconds(), text))
}

// Heard reports whether the planner has said something with these words in it.
func (r *Rig) Heard(words string) bool { return strings.Contains(r.Transcript(), words) }

// Transcript is Said, a line each.
func (r *Rig) Transcript() string { return strings.Join(r.Said, "\n") }

// transcript is a log that goes to Said.
type transcript struct {
	rig    *Rig
	prefix string
}

func (transcript) Enabled(context.Context, slog.Level) bool { return true }

func (t transcript) Handle(_ context.Context, r slog.Record) error {
	t.rig.Note(t.prefix + r.Message)
	return nil
}

func (t transcript) WithAttrs([]slog.Attr) slog.Handler { return t }

func (t transcript) WithGroup(string) slog.Handler { return t }
