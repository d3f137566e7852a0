package fleet

import (
	"errors"
	"syscall"
	"time"

	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
)

const (
	// Progress alone is saved this rarely, to spare the SD card. What a power cut
	// loses of it is credited again from the autopilots' cursors.
	progressEvery = 30 * time.Second
	// longestSave is how long a command waits for the disk.
	longestSave = 500 * time.Millisecond
	// saveAgain is the pause after a failed save.
	saveAgain = 5 * time.Second
)

// saving is what has changed since the state was last saved.
type saving struct {
	// decision is set when something was decided that a restart must know of.
	// decidedAt is when the oldest one not yet on the disk was.
	decision  bool
	decidedAt time.Time
	progress  bool
	// busy is set while a save runs, and withUpload when that holds the upload.
	busy, withUpload bool
	beganAt          time.Time
	upload           *upload
	failure          string
}

func (c *Coordinator) saveSoon() {
	if s := &c.saving; c.ports.Save != nil {
		s.decision = true
		if s.decidedAt.IsZero() {
			s.decidedAt = c.now
		}
	}
}

func (c *Coordinator) saveProgress() { c.saving.progress = true }

// durable reports whether a copter may be told something that a restart must know
// about. A disk that is slow or full never stops the flight.
func (c *Coordinator) durable() bool {
	c.saveIfDue()
	s := &c.saving
	return s.decidedAt.IsZero() || s.failure != "" || c.since(s.decidedAt) > longestSave
}

func (c *Coordinator) saveIfDue() {
	s := &c.saving
	if c.ports.Save == nil || s.busy {
		return
	}
	due := s.decision || s.progress && c.since(s.beganAt) >= progressEvery
	if !due || s.failure != "" && s.upload == nil && c.since(s.beganAt) < saveAgain {
		return
	}
	s.busy, s.withUpload, s.beganAt, s.decision, s.progress = true, s.upload != nil, c.now, false, false
	saved := c.State()
	if u := s.upload; u != nil && u.job != nil {
		saved.Tasks = u.job.stored()
	} else if u != nil {
		saved.Zones = *u.zones
	}
	c.ports.Save(saved)
}

// Saved takes the answer to Ports.Save.
func (c *Coordinator) Saved(now time.Time, err error) {
	c.now = now
	s := &c.saving
	s.busy = false
	var u *upload
	if s.withUpload {
		u, s.upload = s.upload, nil
	}
	if err != nil {
		c.saveFailed(err, u)
		return
	}
	if s.failure != "" {
		s.failure = ""
		c.say("The state is being saved again")
	}
	if !s.decision {
		s.decidedAt = time.Time{}
	}
	if u != nil {
		c.accept(u)
	}
	c.saveIfDue()
}

func (c *Coordinator) saveFailed(err error, u *upload) {
	s := &c.saving
	why := err.Error()
	if errors.Is(err, syscall.ENOSPC) {
		why = "the disk is full"
	}
	if u != nil {
		c.refuse(u, "Cannot save the upload: "+why)
	}
	first := s.failure == ""
	s.failure, s.decision = "Cannot save the state: "+why+". The flight goes on, but a restart would lose progress", true
	if first {
		c.warn("%s", s.failure)
	}
}

// State returns what a restart must know. It shares nothing that will change.
func (c *Coordinator) State() state.State {
	s := state.State{
		Tasks: c.job.stored(), Zones: c.zones, Progress: c.job.progress(), Params: c.params,
		DatumAMSL: c.datumAMSL, Holding: c.holding, Recalled: c.recalled, WrittenZones: c.writtenZones,
	}
	for _, k := range c.copters {
		if k.silent && k.phase == grounded && k.taken == "" {
			continue // it was switched off, and may not be there another day
		}
		last, next := k.seen.fix, k.entering
		if len(k.trail) > 0 {
			last = k.trail[0]
		}
		if b := c.nextBlock(k); next == nil && k.phase == flying && b != nil && b.start > 0 {
			next = b
		}
		var pilotMode *uint32
		if m := k.mode.ours; k.phase == flying && m != modeAuto && m != modeGuided {
			pilotMode = new(uint32(m))
		}
		s.Copters = append(s.Copters, state.Copter{
			ID: k.id, Flying: k.phase == flying, Aloft: k.airborne(), Taken: k.taken, Parked: k.parked,
			Guided:    k.stranded || k.phase == flying && (k.stopping || k.parked || k.mode.ours == modeGuided || k.mode.asked == modeGuided),
			PilotMode: pilotMode, SpeedMPS: k.ownSpeedMPS, Terrain: k.terrainUse.TerrainFlight,
			Level: k.pad.level, HeightDoubtM: k.pad.doubtM,
			Layer: k.layer, Home: k.home, HomeAMSL: k.pad.amsl, At: last.at, Uptime: last.uptime,
			MayHaveJumped: k.mayHaveJumped, Slots: k.storage.slots, Battery: k.battery.Battery, Active: k.active.stored(), Next: next.stored(),
		})
	}
	return s
}

func (b *block) stored() *state.Block {
	if b == nil || b.strayed {
		return nil
	}
	return &state.Block{Start: b.start, Steps: b.steps, Settled: min(b.settled, len(b.steps)-1), Restarted: b.restarted}
}

// restore carries on from a saved state. Nothing in it is relied on until the
// copters have been heard and their missions read back, and a start is not kept.
func (c *Coordinator) restore(saved state.State) {
	c.restoreParams(saved.Params)
	c.job = newLedger(saved.Tasks, c.config.Settings)
	c.job.resume(saved.Progress)
	c.zones, c.datumAMSL, c.holding, c.recalled = saved.Zones, saved.DatumAMSL, saved.Holding, saved.Recalled
	c.writtenZones, c.orderedAt = saved.WrittenZones, c.now
	for _, was := range saved.Copters {
		was.Guided = was.Guided || saved.Stale // a hold or a hand-back may have gone unrecorded
		k := c.restoreCopter(was)
		if saved.Stale {
			k.staleUntil = c.now.Add(time.Minute)
		}
		k.mayHaveJumped = k.active != nil && (saved.Stale || was.MayHaveJumped)
		c.copters = append(c.copters, k)
	}
	if len(c.job.entries) > 0 {
		c.words.forgetPlan()
		c.say("Carrying on with %s; %d done", task.Describe(c.job.tasks()), c.job.doneCount())
		c.replan()
	}
}

func (c *Coordinator) restoreCopter(was state.Copter) *copter {
	k := c.newCopter(was.ID)
	k.taken, k.layer, k.home, k.stranded = was.Taken, was.Layer, was.Home, was.Guided && !was.Flying
	k.ownSpeedMPS, k.terrainUse.TerrainFlight = was.SpeedMPS, was.Terrain
	k.pad = pad{gpsAMSL: was.HomeAMSL, amsl: was.HomeAMSL, level: was.Level, doubtM: was.HeightDoubtM}
	k.battery.Battery, k.battery.readAtM = was.Battery, was.Battery.UsedM
	k.seen.fix = fix{at: was.At, uptime: was.Uptime}
	k.active = restoreBlock(was.Active, was.Layer)
	k.doubt.raise(doubtRest)
	if was.Aloft {
		k.phase, k.trail, k.entering = foreign, []fix{k.seen.fix}, restoreBlock(was.Next, was.Layer)
		k.seen.source.wary = true
		if k.active != nil && k.entering != nil {
			k.active.restarted, k.entering.restarted = true, true
		}
		k.storage.slots = max(fewestSlots, min(k.storage.slots, was.Slots))
	}
	if was.Flying {
		k.phase, k.mode, k.parked, k.homebound = flying, watching(modeAuto), was.Parked, c.recalled
		if was.PilotMode != nil {
			k.mode = watching(flightMode(*was.PilotMode))
		}
		if was.Guided {
			k.mode.asked = modeGuided
		}
	}
	return k
}

func restoreBlock(b *state.Block, layer int) *block {
	if b == nil {
		return nil
	}
	return &block{start: b.Start, steps: b.Steps, layer: layer, cursor: b.Settled, settled: b.Settled, restarted: b.Restarted}
}
