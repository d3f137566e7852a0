package campaign

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var campaignPlanners = flag.Float64("campaign.planners", 0.5, "the share of the flights that have two to four planners")

// drawPlanners gives the world its computers.
func (f *flight) drawPlanners(world *hil.WorldOptions) {
	if f.sometimes(*campaignPlanners, "several planners") {
		world.Computers = make([]hil.ComputerSpec, 2+f.random.IntN(3))
	}
}

// awaitLeader sets the planners' clocks wrong and their links bad, and lets them elect one.
func (f *flight) awaitLeader() {
	if len(f.Planners) == 1 {
		return
	}
	for _, p := range f.Planners {
		if f.chance(0.7) {
			p.Computer.Link = hil.Link{Loss: f.between(0, 0.2), Duplication: f.between(0, 0.05), BytesPerS: 5760, Delay: f.lasting(0, 0.1), Jitter: f.lasting(0, 0.08)}
		}
		p.Kill()
	}
	for _, p := range f.Planners {
		f.boot(p)
		f.pass(f.lasting(0, 2))
	}
	f.pass(12 * time.Second)
}

func (f *flight) boot(p *fleettest.Planner) {
	if len(f.Planners) > 1 {
		p.Skew = f.lasting(-1e6, 1e6)
	}
	f.must(p.Boot())
}

func (f *flight) letter(p *fleettest.Planner) string {
	return string(rune('A' + slices.Index(f.Planners, p)))
}

// somePlanner is mostly the leader.
func (f *flight) somePlanner() *fleettest.Planner {
	if len(f.Planners) == 1 {
		return f.Planners[0]
	}
	if leader := f.Leader(); leader != nil && f.chance(0.7) {
		return leader
	}
	return f.Planners[f.random.IntN(len(f.Planners))]
}

// bootLater gives a planner its power back.
func (f *flight) bootLater(p *fleettest.Planner, d time.Duration) {
	f.after(d, func() {
		if !p.Alive() && !f.abandoned {
			f.Note("> power back for " + f.letter(p))
			f.boot(p)
		}
	})
}

// strikePlanners causes one of the faults that only several planners can have.
func (f *flight) strikePlanners() {
	p := f.somePlanner()
	other := f.Planners[(slices.Index(f.Planners, p)+1+f.random.IntN(len(f.Planners)-1))%len(f.Planners)]
	note := func(what, how string) {
		f.happened[what]++
		f.Note("> " + what + ": " + how)
	}
	switch kind := f.random.IntN(8); {
	case kind <= 1:
		note("planner lost", f.letter(p))
		f.powerCut(p, f.lasting(5, 200))
	case kind == 2 && p.Alive():
		note("planner stopped", f.letter(p))
		p.Stop()
		f.bootLater(p, f.lasting(4, 60))
	case f.severed || f.onRadio: // there, the radios that die make the splits
	case kind <= 4:
		f.split(p, other, note)
	case kind == 5:
		note("planners hidden from each other", f.letter(p)+" and "+f.letter(other))
		f.sever([][2]hil.Party{{p.Computer, other.Computer}, {other.Computer, p.Computer}}, nil)
	default:
		f.cutOneWay(p, other, note)
	}
}

// split puts two planners on different sides, and each other party on either. A copter may
// also be heard on both, and the operator may go from one side to the other.
func (f *flight) split(p, other *fleettest.Planner, note func(what, how string)) {
	var sides [2][]hil.Party
	var planners [2][]*fleettest.Planner
	var names [3]string
	for _, q := range f.Planners {
		side := map[*fleettest.Planner]int{q: f.random.IntN(2)}
		side[p], side[other] = 0, 1
		s := side[q]
		sides[s], planners[s], names[s] = append(sides[s], q.Computer), append(planners[s], q), names[s]+f.letter(q)
	}
	for i, k := range f.World.Copters {
		s := f.random.IntN(5) / 2
		if names[s] += fmt.Sprint(i + 1); s < 2 {
			sides[s] = append(sides[s], k)
		}
	}
	var cuts [][2]hil.Party
	for _, a := range sides[0] {
		for _, b := range sides[1] {
			cuts = append(cuts, [2]hil.Party{a, b}, [2]hil.Party{b, a})
		}
	}
	note("split", strings.Join(names[:], " | "))
	visit := func() {
		if s := f.random.IntN(2); f.severed {
			f.Note("> the operator is with " + names[s])
			for _, q := range f.Planners {
				q.Remote = !slices.Contains(planners[s], q)
			}
		}
	}
	f.sever(cuts, visit)
}

// cutOneWay has a planner go unheard by one other party or by all, or not hear them.
func (f *flight) cutOneWay(p, other *fleettest.Planner, note func(what, how string)) {
	parties, names := []hil.Party{other.Computer}, f.letter(other)
	switch i := f.random.IntN(len(f.World.Copters)); f.random.IntN(3) {
	case 1:
		parties, names = []hil.Party{f.World.Copters[i]}, fmt.Sprint(i+1)
	case 2:
		parties, names = nil, "all"
		for _, k := range f.World.Copters {
			parties = append(parties, k)
		}
		for _, c := range f.World.Computers {
			parties = append(parties, c)
		}
	}
	deaf := f.chance(0.5)
	var cuts [][2]hil.Party
	for _, party := range parties {
		if cut := [2]hil.Party{p.Computer, party}; deaf {
			cuts = append(cuts, [2]hil.Party{party, p.Computer})
		} else {
			cuts = append(cuts, cut)
		}
	}
	note("one-way link", map[bool]string{true: f.letter(p) + " does not hear " + names, false: f.letter(p) + " is not heard by " + names}[deaf])
	p.Remote = names == "all"
	f.sever(cuts, nil)
}

// sever cuts some directions for a while. visit, unless nil, is called now and once meanwhile.
func (f *flight) sever(cuts [][2]hil.Party, visit func()) {
	f.severed = true
	for _, cut := range cuts {
		f.World.Cut(cut[0], cut[1])
	}
	d := f.lasting(2, 150)
	if visit != nil {
		visit()
		f.after(time.Duration(f.random.Float64()*float64(d)), visit)
	}
	f.after(d, func() {
		f.Note("> the links are whole")
		f.severed = false
		for _, cut := range cuts {
			f.World.Restore(cut[0], cut[1])
		}
		for _, p := range f.Planners {
			p.Remote = false
		}
	})
}

// upload sends a list until it is taken or refused. One that is not answered may have been taken.
func (f *flight) upload(tasks []task.Task) error {
	for {
		if err := f.Upload(tasks); len(f.Planners) == 1 || err == nil || f.DiskError != nil && !errors.Is(err, mavlink.ErrTimeout) {
			return err
		}
		f.happened["upload sent again"]++
		f.pass(2 * time.Second)
	}
}

// wantOneLeader holds once all planners are up and hear each other: one leads, with the latest list.
func (f *flight) wantOneLeader() {
	if len(f.Planners) == 1 {
		return
	}
	if f.pass(30 * time.Second); !f.Alive() {
		f.pass(4 * time.Second) // the lead may be changing hands
	}
	leaders := slices.DeleteFunc(slices.Clone(f.Planners), func(p *fleettest.Planner) bool { return !p.Leads() })
	if len(leaders) != 1 {
		f.t.Fatalf("%d planners lead\n%s", len(leaders), f.Transcript())
	}
	for _, p := range f.Planners {
		holdsLatest := func() bool {
			return slices.EqualFunc(p.Held().Tasks, f.tasks, func(a state.Task, b task.Task) bool {
				return a.Kind == b.Kind && geo.DistanceM(a.Path[0], b.Path[0]) < 1
			})
		}
		for end := f.Elapsed() + 2*time.Minute; !holdsLatest(); f.pass(5 * time.Second) {
			if f.Elapsed() > end {
				f.t.Fatalf("planner %s holds %d tasks, which are not the latest %d\n%s", f.letter(p), len(p.Held().Tasks), len(f.tasks), f.Transcript())
			}
		}
	}
}
