package campaign

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/feed"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var (
	radioRuns    = flag.Int("radio.runs", 1, "how many jobs are flown on one shared radio")
	radioFirst   = flag.Int("radio.first", 1, "the seed of the first of them")
	radioCopters = flag.Int("radio.copters", 5, "how many copters share it")
	radioHosts   = flag.Int("radio.hosts", 1, "how many of them carry a planner; with 0 there is one that has a radio of its own")
	radioConsole = flag.Bool("radio.console", false, "whether the operator also watches a console")
	radioSigned  = flag.Bool("radio.signed", false, "whether frames carry signatures")
)

// These tests give the figures of docs/radio.md: 100 tasks, on 57,600 baud that lose 10%.

// figures are durations, by what they measure.
type figures map[string][]time.Duration

func (f figures) add(what string, d time.Duration) { f[what] = append(f[what], d) }

func (f figures) percentile(what string, percent int) time.Duration {
	sorted := slices.Sorted(slices.Values(f[what]))
	return sorted[(len(sorted)*percent+99)/100-1]
}

func (f figures) log(t *testing.T, whats ...string) {
	t.Helper()
	for _, what := range whats {
		if len(f[what]) > 0 {
			t.Logf("%s, %d times: median %v, 90th percentile %v, 99th %v, worst %v",
				what, len(f[what]), f.percentile(what, 50), f.percentile(what, 90), f.percentile(what, 99), f.percentile(what, 100))
		}
	}
}

// sharedJob is a fleet and its tasks on one radio.
type sharedJob struct {
	*fleettest.Rig
	t       *testing.T
	random  *rand.Rand
	specs   []hil.CopterSpec
	tasks   []task.Task
	console *feed.Mirror // or nil
}

// padsM is how far from the pads the tasks keep, so that a way home is told from work.
const padsM = 60

func eachSharedJob(t *testing.T, do func(*sharedJob)) {
	for seed := uint64(*radioFirst); seed < uint64(*radioFirst+*radioRuns); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			const rangeM = 20_000
			config := fleettest.Config(rangeM)
			config.Settings.Seed, config.Settings.Objective = seed, sortie.Makespan
			j := &sharedJob{t: t, random: rand.New(rand.NewPCG(seed, 0)), specs: fleettest.Copters(*radioCopters)}
			for i := range j.specs {
				j.specs[i].PowerOn = -time.Minute + time.Duration(j.random.Int64N(int64(time.Second)))
			}
			world := hil.WorldOptions{Seed: seed, Copters: j.specs, Radio: &hil.Radio{Loss: 0.1, Signed: *radioSigned}}
			for i := range *radioHosts {
				world.Computers = append(world.Computers, hil.ComputerSpec{Host: uint8(i + 1)})
			}
			var err error
			j.Rig, err = fleettest.New(config, world)
			j.must(err)
			j.await("a planner leads", time.Minute, func() bool { return slices.ContainsFunc(j.Planners, (*fleettest.Planner).Leads) })
			if *radioConsole {
				j.openConsole()
			}
			if do(j); t.Failed() || testing.Verbose() && *radioRuns == 1 {
				t.Logf("%+v\n%s", j.World.RadioUse(), j.Transcript())
			}
		})
	}
}

func (j *sharedJob) must(err error) {
	j.t.Helper()
	if err != nil {
		j.t.Fatalf("%v\n%s", err, j.Transcript())
	}
}

// await returns how long it takes for something to hold, which is looked at twice a second.
func (j *sharedJob) await(what string, limit time.Duration, holds func() bool) time.Duration {
	j.t.Helper()
	began := j.Elapsed()
	if !j.Until(limit, func() bool { return j.Elapsed()%(time.Second/2) == 0 && holds() }) {
		j.t.Fatalf("not within %v: %s\n%s", limit, what, j.Transcript())
	}
	return j.Elapsed() - began
}

// openConsole runs the feed beside the leader, as the service does, and a mirror beside the operator.
func (j *sharedJob) openConsole() {
	ground, vehicle := j.World.Computers[len(j.World.Computers)-1], j.Peer().Remote
	j.console = &feed.Mirror{Self: j.Peer().Self, Planner: vehicle, Session: 1, Baud: 57_600}
	j.console.Send = func(system uint8, m message.Message) { ground.Send(j.console.Self, 0, system, m) }
	servers := map[*fleettest.Planner]*feed.Server{}
	for _, p := range j.Planners {
		servers[p] = &feed.Server{
			Self: vehicle, Airtime: p.Airtime, Snapshot: func() (status.Snapshot, error) { return p.Status(), nil },
			SendOn: func(channel int, system uint8, m message.Message) { p.Computer.Send(vehicle, channel, system, m) },
		}
	}
	j.EachStep = func() {
		now := j.World.Now()
		if leader := j.Leader(); leader != nil {
			for _, p := range leader.Computer.Inbox() {
				servers[leader].Handle(now, p)
			}
			j.must(servers[leader].Tick(now))
		}
		for _, p := range ground.Inbox() {
			j.console.Handle(now, p)
		}
		j.console.Tick(now)
	}
}

func (j *sharedJob) nearPads(at geo.Position) bool {
	return slices.ContainsFunc(j.specs, func(s hil.CopterSpec) bool { return geo.DistanceM(at, s.Home) < padsM })
}

// upload replaces the first of the tasks by new ones, of which a fifth are lines.
func (j *sharedJob) upload(count int) {
	j.tasks = j.tasks[min(count, len(j.tasks)):]
	for added := 0; added < count; {
		lines := max(0, added%5-3)
		t := fleettest.RandomTasks(j.random, 1-lines, lines, 2000)[0]
		if !slices.ContainsFunc(t.Path, j.nearPads) {
			j.tasks, added = append(j.tasks, t), added+1
		}
	}
	j.must(j.Upload(j.tasks))
}

// launch uploads 100 tasks and starts them, and notes how long each stage takes.
func (j *sharedJob) launch(f figures) {
	f.add("from the planner's start to copters that are ready", j.await("the copters are read", 5*time.Minute, func() bool {
		s := j.Status().Copters
		return len(s) == len(j.specs) && !slices.ContainsFunc(s, func(k status.Copter) bool { return k.State != status.CopterIdle })
	}))
	began := j.Elapsed()
	j.upload(100)
	f.add("the operator's upload", j.Elapsed()-began)
	f.add("from its end to verified missions", j.await("the missions are written", 5*time.Minute, func() bool {
		s := j.Status()
		return s.State == status.Ready && !s.Busy
	}))
	j.must(j.Start())
}

// land flies the job to its end, and judges it.
func (j *sharedJob) land() {
	if !j.UntilState(time.Hour, status.Finished) {
		j.t.Errorf("the job is %s", j.Status().State)
	}
	if verdict := j.Judge(); !verdict.Passed() {
		j.t.Error(verdict)
	}
	if j.console != nil {
		j.await("the console shows the end", time.Minute, func() bool { return j.console.View().State == status.Finished })
	}
	for _, words := range []string{"is silent", "no longer heard", "s to answer", "does not hear us"} {
		if j.Heard(words) {
			j.t.Errorf("the planner said %q of a copter that was in reach", words)
		}
	}
}

func TestAJobOnOneRadio(t *testing.T) {
	f := figures{}
	eachSharedJob(t, func(j *sharedJob) {
		j.launch(f)
		began := j.Elapsed()
		j.land()
		f.add("the flight", j.Elapsed()-began)
	})
	f.log(t, "from the planner's start to copters that are ready", "the operator's upload", "from its end to verified missions", "the flight")
}

// homeward reports whether a copter's own mission takes it to the pads with no more work.
func (j *sharedJob) homeward(k *hil.Copter) bool {
	s, mission := k.State(), k.Mission()
	if !s.Airborne {
		return true
	}
	for _, item := range mission[s.Current:] {
		switch item.Command {
		case common.MAV_CMD_NAV_RETURN_TO_LAUNCH, common.MAV_CMD_NAV_LAND:
			return s.Mode == hil.Auto
		case common.MAV_CMD_NAV_WAYPOINT:
			if !j.nearPads(geo.Position{LatDeg: item.LatDeg, LonDeg: item.LonDeg}) {
				return false
			}
		}
	}
	return false
}

// host is the system id of the leader's copter, or 0.
func (j *sharedJob) host() uint8 {
	return uint8(min(*radioHosts, 1+slices.Index(j.Planners, j.Leader())))
}

// afield reports whether five copters, or half of a larger fleet, are at work, and none is just setting out.
func (j *sharedJob) afield() bool {
	working, copters := 0, len(j.specs)
	for _, k := range j.World.Copters {
		if j.homeward(k) {
			continue
		}
		if working++; j.nearPads(k.State().Position) {
			return false
		}
	}
	return working >= max(min(copters, 5), copters/2)
}

// timedRecall is a recall that notes when all copters have turned home.
type timedRecall struct {
	mavlink.Exchange
	job      *sharedJob
	turnedAt time.Duration
}

func (r *timedRecall) turned() bool {
	if j := r.job; r.turnedAt == 0 && !slices.ContainsFunc(j.World.Copters, func(k *hil.Copter) bool { return !j.homeward(k) }) {
		r.turnedAt = j.Elapsed()
	}
	return r.turnedAt > 0
}

func (r *timedRecall) Tick(now time.Time) {
	r.turned()
	r.Exchange.Tick(now)
}

// recall returns the time from the operator's first try until every copter has turned home.
func (j *sharedJob) recall() time.Duration {
	began, r := j.Elapsed(), &timedRecall{Exchange: j.Peer().Command(common.MAV_CMD_NAV_RETURN_TO_LAUNCH), job: j}
	j.Note("> recall")
	if err := j.Do(r); err != nil {
		j.Note("> recall: " + err.Error())
	}
	if !j.Until(time.Minute, r.turned) {
		j.t.Fatalf("a copter never turned home\n%s", j.Transcript())
	}
	j.Note(fmt.Sprint("> all have turned, after ", r.turnedAt-began))
	return r.turnedAt - began
}

func TestARecallOnOneRadio(t *testing.T) {
	const calm, busy, both = "a recall in plain flight", "a recall in the middle of transfers", "any recall"
	f := figures{}
	eachSharedJob(t, func(j *sharedJob) {
		items := 0
		j.Tap = func(system uint8, m message.Message) bool {
			if _, is := m.(*common.MessageMissionItemInt); is && system != j.host() {
				items++
			}
			return true
		}
		j.launch(f)
		for round := range 10 {
			// A recall must find them at work.
			if !j.Until(10*time.Minute, func() bool { return j.Elapsed()%time.Second == 0 && j.afield() }) {
				break
			}
			what := calm
			if j.Run(time.Duration(j.random.Int64N(int64(10 * time.Second)))); round%2 == 1 {
				j.upload(20)
				enough := items + 1 + j.random.IntN(30)
				if j.Until(20*time.Second, func() bool { return items >= enough }) {
					what = busy
				}
			}
			if !j.afield() {
				continue
			}
			took := j.recall()
			f.add(what, took)
			f.add(both, took)
			j.must(j.Resume())
			j.Run(2 * time.Second)
			f.add("from a resume to verified missions in flight", 2*time.Second+j.await("the copters fly on", 5*time.Minute, func() bool { return !j.Status().Busy }))
		}
		// Those that a recall has brought down need a start.
		if j.UntilState(time.Hour, status.Finished, status.Ready); j.Status().State == status.Ready {
			j.must(j.Start())
		}
		j.land()
	})
	f.log(t, calm, busy, both, "from a resume to verified missions in flight")
	if len(f[busy]) == 0 || f.percentile(both, 99) > 3*time.Second {
		t.Error("a recall takes over 3 s, or none met a transfer")
	}
}
