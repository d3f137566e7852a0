package ardupilot

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

var (
	self   = mavlink.Address{System: 200, Component: 1}
	remote = mavlink.Address{System: 1, Component: 1}
	home   = geo.Position{LatDeg: 47, LonDeg: 8}

	poorRadio = hil.Link{Loss: 0.25, Delay: 100 * time.Millisecond, Jitter: 50 * time.Millisecond, BytesPerS: 5760}
)

const step = 50 * time.Millisecond

// rig is a reader and a simulated copter, on virtual time.
type rig struct {
	*Reader
	t     *testing.T
	world *hil.World
	sent  []message.Message
	// drop loses what we send, and rewrite changes what comes, or loses it by returning nil.
	drop    func(message.Message) bool
	rewrite func(message.Message) message.Message
}

func newRig(t *testing.T, seed uint64, spec hil.CopterSpec) *rig {
	t.Helper()
	spec.System, spec.Home, spec.PowerOn = remote.System, home, -time.Minute
	world, err := hil.NewWorld(hil.WorldOptions{Seed: seed, Station: self, Copters: []hil.CopterSpec{spec}})
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{t: t, world: world}
	r.Reader = NewReader(self, remote, func(system uint8, m message.Message) {
		if r.sent = append(r.sent, m); r.drop == nil || !r.drop(m) {
			world.Send(system, m)
		}
	})
	return r
}

func (r *rig) step() {
	for _, p := range r.world.Step(step) {
		if r.rewrite != nil {
			p.Message = r.rewrite(p.Message)
		}
		if p.Message != nil {
			r.Handle(r.world.Now(), p)
		}
	}
	r.Tick(r.world.Now())
}

func (r *rig) run(d time.Duration) {
	for range d / step {
		r.step()
	}
}

// until returns how long it took for something to hold.
func (r *rig) until(limit time.Duration, what string, holds func() bool) time.Duration {
	r.t.Helper()
	var took time.Duration
	for ; !holds(); took += step {
		if took > limit {
			r.t.Fatalf("not within %v: %s", limit, what)
		}
		r.step()
	}
	return took
}

func (r *rig) read() *Setup {
	r.t.Helper()
	r.until(time.Minute, "a reading", r.Fresh)
	return r.Setup()
}

func (r *rig) deaf() bool { return r.Deaf(r.world.Now()) }

// findings are in lines that begin with "problem" or "advice".
func (r *rig) findings(flight Flight) string {
	var text strings.Builder
	for _, f := range r.Check(flight) {
		label := "advice"
		if f.Problem {
			label = "problem"
		}
		text.WriteString(label + ": " + f.What + "; " + f.Fix + "\n")
	}
	return text.String()
}

// announce hands over parameters as the copter does when a station sets them.
func (r *rig) announce(params map[string]float32) {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		r.Handle(r.world.Now(), mavlink.Packet{From: remote, Message: &common.MessageParamValue{ParamId: name, ParamValue: params[name]}})
	}
	r.Tick(r.world.Now())
}

// readWith returns a rig that has read a sound copter, and then been told these parameters.
func readWith(t *testing.T, params map[string]float32) *rig {
	t.Helper()
	r := newRig(t, 1, hil.CopterSpec{Params: map[string]float32{"BATT_FS_LOW_ACT": 2, "CAM1_TYPE": 1}})
	r.read()
	r.announce(params)
	return r
}

func is[M message.Message](m message.Message) bool {
	_, ok := m.(M)
	return ok
}
