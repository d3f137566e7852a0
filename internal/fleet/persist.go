package fleet

import (
	"errors"
	"slices"
	"syscall"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
)

// State returns what a restart must know. It shares nothing that will change.
func (c *Coordinator) State() state.State {
	s := state.State{
		Zones: c.zones, Params: c.params, WrittenZones: c.writtenZones,
		DatumAMSL: c.datumAMSL, Holding: c.order == holding, Recalled: c.order == recalled, Given: c.given,
	}
	s.Tasks, s.Progress = c.ledger.Saved()
	for _, k := range c.copters {
		// One that was switched off may not be there another day. But one that has a mission,
		// and has not been heard since a restart, may have been launched just before that.
		if !k.silent() || k.custody != grounded || k.BeatAt.IsZero() && k.Active() != nil || k.mayFlyForAnother() {
			s.Copters = append(s.Copters, k.saved())
		}
	}
	return s
}

// Close ends the coordinator's work, and returns its last state.
func (c *Coordinator) Close(now time.Time) state.State {
	c.now = now
	c.recorder.Flush(now)
	return c.State()
}

// beginSave saves the state as it will be once an upload, which may be nil, is accepted.
func (c *Coordinator) beginSave(u *upload) {
	s := c.State()
	if u != nil && !u.IsFence {
		s.Tasks, _ = u.ledger.Saved()
		s.Given[state.TaskList]++
	} else if u != nil {
		s.Zones = u.Zones
		s.Given[state.Fence]++
	}
	c.ports.Save(s)
}

// Saved takes the answer to Ports.Save.
func (c *Coordinator) Saved(now time.Time, err error) {
	c.now = now
	wasFailing := c.saves.failure != ""
	if err != nil {
		why := err.Error()
		if errors.Is(err, syscall.ENOSPC) {
			why = "the disk is full"
		}
		if u := c.saves.end("Cannot save the state: " + why + ". The flight goes on, but a restart would lose progress"); u != nil {
			u.Refuse("Cannot save the upload: " + why)
		}
		if !wasFailing {
			c.warn("%s", c.saves.failure)
		}
		return
	}
	if wasFailing {
		c.say("The state is being saved again")
	}
	if u := c.saves.end(""); u != nil {
		c.accept(u)
	}
	c.saves.flush(now)
}

// restore carries on from a saved state. Nothing in it is relied on until the
// copters have been heard and their missions read back, and a start is not kept.
func (c *Coordinator) restore(saved state.State) {
	c.restoreParams(saved.Params)
	c.ledger = progress.NewLedger(saved.Tasks, c.config.Settings)
	c.ledger.Resume(saved.Progress)
	c.zones, c.writtenZones, c.datumAMSL, c.orderedAt = saved.Zones, saved.WrittenZones, saved.DatumAMSL, c.now
	if saved.Recalled {
		c.order = recalled
	} else if saved.Holding {
		c.order = holding
	}
	for _, was := range saved.Copters {
		k := newCopter(&c.job, &c.station, was.ID)
		k.restore(was, saved.Stale)
		c.copters = append(c.copters, k)
	}
	if c.ledger.Len() > 0 {
		c.reporter.summary = ""
		c.say("Carrying on with %s; %d done", task.Describe(c.ledger.Tasks()), c.ledger.DoneCount())
		c.replan()
	}
}

func (k *copter) saved() state.Copter {
	const stop = ardupilot.StopMode
	last, ours := k.tracker.CreditedTo(k.Fix), k.custody == flying
	s := state.Copter{
		ID: k.ID, Flying: ours, Aloft: k.airborne(), Taken: k.takenBy, Parked: k.Rewriting, CameraStopped: k.cameraStopped,
		Guided:   k.stranded || ours && (k.Stopping || k.Rewriting || k.Control.Ours == stop || k.Control.Asked == stop),
		SpeedMPS: k.ownSpeedMPS, Terrain: k.terrainUse.TerrainFlight, Level: k.pad.level.ID, HeightDoubtM: k.pad.level.DoubtM,
		Layer: k.layer, Home: k.Home, HomeAMSL: k.pad.amsl, At: last.At, Uptime: last.Uptime,
		MayHaveJumped: k.tracker.MayHaveJumped, Slots: k.Slots, Battery: k.battery.Battery, Active: savedBlock(k.Active()),
	}
	if s.Drag = k.air.drag; k.air.own {
		s.Air = k.air.Planned
	}
	if k.job.believes(k.air.measuredAt) {
		s.Wind, s.WindAt = k.air.measured, k.air.measuredAt.UTC()
	}
	if k.airborne() {
		s.Next, s.Shots = savedBlock(k.Next()), k.savedShots()
	}
	if m := k.Control.Ours; ours && m != ardupilot.MissionMode && m != stop {
		s.PilotMode = new(uint32(m))
	}
	return s
}

// restore is the inverse of saved. After a stale state, a hold, a hand-back or a jump may
// have gone unrecorded.
func (k *copter) restore(was state.Copter, stale bool) {
	if stale {
		was.Guided, was.MayHaveJumped, k.staleUntil = true, true, k.job.now.Add(time.Minute)
	}
	k.takenBy, k.stranded, k.layer = was.Taken, was.Guided && !was.Flying, was.Layer
	k.Home, k.HomeAMSL, k.pad = was.Home, was.HomeAMSL, pad{amsl: was.HomeAMSL, level: mission.Level{ID: was.Level, DoubtM: was.HeightDoubtM}}
	k.ownSpeedMPS, k.terrainUse.TerrainFlight = was.SpeedMPS, was.Terrain
	k.battery.Battery, k.battery.readAtM = was.Battery, was.Battery.UsedM
	k.Fix, k.tracker.MayHaveJumped = ardupilot.Fix{At: was.At, Uptime: was.Uptime}, was.MayHaveJumped && was.Active != nil
	k.Restore(restoredBlock(was.Active, was.Layer), restoredBlock(was.Next, was.Layer), was.Aloft)
	k.resumeShots(was.Shots)
	k.cameraStopped = was.CameraStopped
	// A Pi's clock may start behind, or where it stopped. So an old wind may seem new, and yields to a stronger forecast.
	if k.job.config.WindMPS <= r2.Norm(was.Wind.WindMPS) {
		k.air.measured, k.air.measuredAt = was.Wind, slices.MinFunc([]time.Time{was.WindAt, k.job.now}, time.Time.Compare)
	}
	if k.air.drag, k.air.gauge.Known = was.Drag, was.Drag; was.Aloft {
		k.air.Watched, k.air.Planned, k.air.own = was.Air, was.Air, !was.Air.Calm()
		k.custody, k.Slots = k.custody.after(flownByOther), max(ardupilot.FewestSlots, min(k.Slots, was.Slots))
		k.tracker.Restart(k.Fix)
	}
	if was.Taken != "" {
		k.custody = k.custody.after(takenOver)
	} else if was.Flying {
		k.custody, k.Rewriting, k.homebound = k.custody.after(missionBegun), was.Parked, k.job.order == recalled
		if k.Control.Watch(ardupilot.MissionMode); was.PilotMode != nil {
			k.Control.Watch(ardupilot.Mode(*was.PilotMode))
		}
		if was.Guided {
			k.Control.Asked = ardupilot.StopMode
		}
	}
}

func savedBlock(b *ardupilot.Block) *state.Block {
	if b == nil || b.Strayed {
		return nil
	}
	return &state.Block{Start: b.Start, Steps: b.Steps, Settled: min(b.Settled, len(b.Steps)-1), Restarted: b.Restarted}
}

func restoredBlock(b *state.Block, layer int) *ardupilot.Block {
	if b == nil {
		return nil
	}
	return &ardupilot.Block{Start: b.Start, Steps: b.Steps, Layer: layer, Cursor: b.Settled, Settled: b.Settled, Restarted: b.Restarted}
}
