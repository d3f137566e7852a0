package campaign

import (
	"fmt"
	"slices"
	"syscall"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// unseenDrain bounds a drain that no planner sees, or may act on, which only the reserve covers.
const unseenDrain = 1.15

// strike causes one fault or event.
func (f *flight) strike(more func(points, lines int) []task.Task) {
	i := f.random.IntN(len(f.World.Copters))
	k := f.World.Copters[i]
	free := k.State().Airborne && k.State().Ours && !f.troubled[i]
	note := func(what string) {
		f.happened[what]++
		f.Note(fmt.Sprintf("> %s (copter %d)", what, i+1))
	}
	cut := func(d time.Duration) {
		k.Link.Cut = true
		f.after(d, func() { k.Link.Cut = false })
	}
	change := func() {
		tasks := slices.DeleteFunc(slices.Clone(f.tasks), func(task.Task) bool { return f.chance(0.1) })
		tasks = append(tasks, more(1+f.random.IntN(5), f.random.IntN(3))...)
		f.operate("upload", func() error {
			err := f.upload(tasks)
			if err == nil {
				f.tasks = tasks
			}
			return err
		})
	}
	switch kind := f.random.IntN(14); {
	case kind <= 1:
		note("tasks changed")
		change()
	case kind == 2:
		note("link cut in an upload")
		change()
		f.pass(f.lasting(1, 4))
		cut(f.lasting(1, 40))
	case kind == 3:
		note("link cut")
		cut(f.lasting(1, 120))
	case kind == 4 && free:
		note("faster drain")
		if f.unmonitored[i] || f.forgot {
			f.drains[i] = f.between(1.05, unseenDrain)
		} else {
			f.drains[i] = f.between(1.1, 1.5)
		}
		k.SetDrain(f.drains[i])
	case kind == 5 && free:
		note("pilot")
		f.disturbed[i] = true
		k.PilotMode([]hil.Mode{hil.RTL, hil.RTL, hil.Brake}[f.random.IntN(3)])
		f.handBackLater(i, f.lasting(3, 30))
	case kind == 6 && free:
		note("failsafe")
		f.disturbed[i] = true
		k.Failsafe(hil.RTL)
	case kind == 7 && free:
		// The autopilot refuses it while an upload of ours is open.
		if k.Overwrite(strangersMission(k, f.chance(0.5), f.specs[i].Rally != nil), f.chance(0.5)) == nil {
			note("mission overwritten")
			f.disturbed[i] = true
		}
	case kind == 8 || kind == 9 && f.Alive():
		note("power cut")
		if kind == 9 {
			change()
			f.pass(f.lasting(0, 6))
		}
		f.powerCut(f.somePlanner(), f.lasting(0.1, 40))
	case kind == 10:
		note("hold")
		f.operate("hold", f.Hold)
		f.after(f.lasting(1, 60), func() { f.operate("resume", f.Resume) })
	case kind == 11:
		note("recall")
		f.operate("recall", f.Recall)
		if f.chance(0.5) {
			f.after(f.lasting(1, 20), func() { f.operate("resume", f.Resume) })
		}
	case kind == 12:
		note("disk full")
		f.DiskError, f.diskFullAt = syscall.ENOSPC, f.Elapsed()
		f.after(f.lasting(5, 60), func() { f.DiskError = nil })
	case kind == 13 && free && k.PilotPause(true):
		note("pause")
		f.disturbed[i] = true
		f.handBackLater(i, f.lasting(8, 30))
	}
}

func (f *flight) powerCut(p *fleettest.Planner, d time.Duration) {
	p.Kill()
	if f.forgot = f.forgot || f.diskFullAt > 0 && f.Elapsed()-f.diskFullAt < 70*time.Second; f.forgot {
		f.boundDrains() // it may no longer know the missions for its own
	}
	f.bootLater(p, d)
}

func (f *flight) boundDrains() {
	for i, k := range f.World.Copters {
		k.SetDrain(min(max(f.drains[i], 1), unseenDrain))
	}
}

// abandon takes the planner away for good, half of the time after a hold. It does not
// do so in the seconds in which a copter is stopped in GUIDED and not yet in its
// refuge: that one would hover, as docs/failures.md says.
func (f *flight) abandon() {
	if f.chance(0.5) {
		f.operate("hold", f.Hold)
	}
	f.boundDrains()
	f.pass(f.lasting(0, 40))
	guided := func(k *hil.Copter) bool { return k.State().Mode == hil.Guided && k.State().Airborne }
	const longest, onTheAir = 4 * time.Minute, 500 * time.Millisecond
	for end := f.Elapsed() + longest; !f.abandoned; {
		if f.Elapsed() > end {
			f.t.Fatalf("a copter was kept in GUIDED\n%s", f.Transcript())
		}
		for _, p := range f.Planners {
			p.Kill()
		}
		f.Note("> the planner is gone")
		f.pass(onTheAir)
		if f.abandoned = !slices.ContainsFunc(f.Planners, (*fleettest.Planner).Alive) && !slices.ContainsFunc(f.World.Copters, guided); !f.abandoned {
			f.happened["planner back for a copter in GUIDED"]++
			f.forgot = f.forgot || f.diskFullAt > 0
			for _, p := range f.Planners {
				f.boot(p)
			}
			f.pass(longestGuided)
		}
	}
	for _, t := range f.tasks {
		f.Excuse(t)
	}
}

// handBackLater has the pilot give a copter back, or else bring it home.
func (f *flight) handBackLater(i int, d time.Duration) {
	f.troubled[i] = true
	f.takeovers[i]++
	f.after(d, func() {
		f.troubled[i] = false
		// RTL mode flies through zones, and what it does there is not the planner's doing.
		nearZone := len(f.fences[i]) > 1 || f.zone.RadiusM > 0 && geo.DistanceM(f.World.Copters[i].State().Position, f.zone.Path[0]) < f.zone.RadiusM+40
		if f.Alive() && !nearZone && !f.World.Copters[i].Link.Cut && !f.hostCut() && slices.ContainsFunc(f.Status().Copters, func(k status.Copter) bool {
			return k.ID == i+1 && k.State == status.CopterTaken && k.SilentS < 1
		}) {
			f.happened["handed back in flight"]++
			f.awaitHandBack(i)
		} else if s := f.World.Copters[i].State(); !s.Ours || s.Paused || d == 0 && s.Mode == hil.Guided {
			f.World.Copters[i].PilotMode(hil.RTL)
		}
	})
}

// awaitHandBack hands a copter back. Its pilot flies it home if that is refused, or if
// the planner or the link fails before it has left the pilot's mode.
func (f *flight) awaitHandBack(i int) {
	k, at := f.World.Copters[i], f.Elapsed()
	f.Note("> hand back")
	err, turn := f.HandBack(i+1), f.takeovers[i]
	f.after(30*time.Second, func() {
		switch s := k.State(); {
		case len(f.Planners) > 1 && f.takeovers[i] == turn && s.Airborne && s.Mode == hil.Guided && f.outAt[i] >= at:
			// Another planner may have taken over before it learnt of the hand-back.
			f.happened["hand-back that a planner may have lost"]++
			f.handBackLater(i, 0)
		case f.takeovers[i] != turn || !s.Airborne || s.Mode != hil.Brake && !s.Paused && err == nil:
		case err == nil && f.outAt[i] < at-15*time.Second:
			f.t.Fatalf("the hand-back of copter %d was accepted and not carried out\n%s", i+1, f.Transcript())
		default:
			k.PilotMode(hil.RTL)
		}
	})
}

// strangersMission goes home from any index, and may be as long as ours.
func strangersMission(k *hil.Copter, sameLength, rally bool) []mavlink.Item {
	mission := k.Mission()
	if !sameLength {
		mission = mission[:min(len(mission), k.State().Current+2)]
	}
	for i := 1; i < len(mission); i++ {
		mission[i] = mavlink.Item{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH}
		if rally {
			mission[i] = mavlink.Item{Command: common.MAV_CMD_NAV_LAND, LatDeg: mission[0].LatDeg, LonDeg: mission[0].LonDeg}
		}
	}
	return mission
}
