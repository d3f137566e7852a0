package cluster_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

var (
	radioRuns  = flag.Uint64("radio.runs", 1, "how many jobs are flown with a planner on every copter")
	radioFirst = flag.Uint64("radio.first", 1, "the seed of the first of them")
)

// This gives the figures of docs/standby.md.
func TestFivePlannersOnOneSignedRadio(t *testing.T) {
	const channelBytesPerS, quiet = 5760, 90 * time.Second
	var shares []float64
	var toUpToDate, toLeader, toCopters []time.Duration
	for seed := *radioFirst; seed < *radioFirst+*radioRuns; seed++ {
		f := newField(t, 5, 5, onBoard, func(w *hil.WorldOptions) { w.Seed, w.Radio.Signed = seed, true })
		took := func(from time.Duration, what string, holds func(status.Snapshot) bool) time.Duration {
			f.within(3*time.Minute, what, func() bool { return f.Elapsed()%(time.Second/4) == 0 && holds(f.Status()) })
			return f.Elapsed() - from
		}
		f.Run(time.Minute)
		f.must(f.Upload(fleettest.RandomTasks(rand.New(rand.NewPCG(seed, 0)), 80, 20, 2000)))
		toUpToDate = append(toUpToDate, took(f.Elapsed(), "all have the list", func(status.Snapshot) bool {
			return !slices.ContainsFunc(f.Planners, func(p *fleettest.Planner) bool { return len(p.Held().Tasks) != 100 })
		}))
		f.must(f.Start())
		f.within(5*time.Minute, "all are up", func() bool { return f.airborne() == 5 })
		f.Run(45 * time.Second)
		sent := func() int {
			return f.World.RadioUse().Bytes[mavlink.Address{System: 200, Component: election.Component}]
		}
		before := sent()
		f.Run(quiet)
		shares = append(shares, 100*float64(sent()-before)/quiet.Seconds()/channelBytesPerS)
		f.wantUnheard("taken over")

		killedAt := f.Elapsed()
		f.Leader().Kill()
		toLeader = append(toLeader, took(killedAt, "a standby leads", func(status.Snapshot) bool { return f.Alive() }))
		toCopters = append(toCopters, took(killedAt, "it hears every copter", func(s status.Snapshot) bool {
			return !slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.Mode == "" })
		}))
		f.finish()
		f.wantUnheard("is silent")
	}
	t.Logf("between changes the planners take %.1f%% to %.1f%% of the channel", slices.Min(shares), slices.Max(shares))
	for what, all := range map[string][]time.Duration{
		"from an upload until all have it": toUpToDate, "from the leader's end until another leads": toLeader, "and until that has every copter": toCopters,
	} {
		slices.Sort(all)
		t.Logf("%s: median %v, worst %v", what, all[len(all)/2], all[len(all)-1])
	}
	if slices.Max(shares) >= 5 || slices.Max(toLeader) > 10*time.Second {
		t.Error("the planners take 5% of the channel, or over 10 s to replace one")
	}
}
