package hil

import (
	"fmt"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/hil/internal/autopilot"
)

const (
	sampleInterval = 200 * time.Millisecond
	// restInterval is the interval while it is disarmed.
	restInterval = 5 * time.Second
)

// history turns a copter's ground truth into its Track.
type history struct {
	track     Track
	last      autopilot.Truth
	sampledAt time.Duration
	setBy     Actor
	// byHand is set while it is armed by its pilot, and foreign while what it flies is
	// another station's. rewritten is set once the station has written since that one did.
	byHand, foreign, rewritten bool
	takeover                   takeover
	// stranded is why it has no way home, as of last.
	stranded string
}

// State is the ground truth now.
func (c *Copter) State() Sample {
	t := c.pilot.Truth()
	s := Sample{
		At:        c.world.Now(),
		Position:  c.world.plane.Unproject(r2.Vec{X: t.Position.X, Y: t.Position.Y}),
		AltitudeM: t.Position.Z, Mode: t.Mode, ModeSetBy: c.setBy,
		Armed: t.Armed, ByHand: c.byHand, Airborne: t.Airborne,
		Paused: t.Paused, Breached: t.Breached, Crashed: t.Crashed,
		Ours:    !c.takeover.open && !c.foreign,
		Current: t.Current, BatteryUsed: 1 - c.pilot.Battery.Charge,
		Trigger: TriggerOff, Stranded: c.stranded,
	}
	if t.TriggerM > 0 {
		s.Trigger = TriggerOn
	}
	return s
}

// record samples at intervals, and at once when anything but the position changes.
func (c *Copter) record() {
	now, was := c.pilot.Truth(), c.last
	was.Position, was.Velocity = now.Position, now.Velocity
	c.noteRest(now)
	if now == was {
		if since := c.world.elapsed - c.sampledAt; since >= restInterval || now.Armed && since >= sampleInterval {
			c.sample()
		}
		return
	}
	c.last = now
	c.byHand = c.byHand && now.Armed
	c.stranded = c.whyStranded(now)
	if now.Failsafes != was.Failsafes && now.Mode != was.Mode {
		c.noteMode(Failsafe, was.Mode)
	}
	c.sample()
}

func (c *Copter) sample() {
	c.sampledAt = c.world.elapsed
	if !c.world.unrecorded {
		c.track.Samples = append(c.track.Samples, c.State())
	}
}

func (c *Copter) whyStranded(t autopilot.Truth) string {
	if !t.Airborne || t.Mode == RTL {
		return ""
	}
	items := c.pilot.Mission()
	if c.pilot.Returning() {
		return relaunches(items, t.Current)
	}
	end, why := wayHome(items, t.Current)
	for i := max(t.Current, 1); why == "" && i <= end; i++ {
		if c.pilot.Torn(i) {
			why = fmt.Sprintf("item %d is from an upload that has not been completed", i)
		}
	}
	return why
}

// noteOrder records what a frame from a computer changed.
func (c *Copter) noteOrder(t transit, before autopilot.Truth) {
	after := c.pilot.Truth()
	if after == before || t.origin < len(c.world.Copters) {
		return
	}
	// In the air, a write beside the stranger's items leaves the copter on those until a jump.
	if c.rewritten = c.rewritten || after.Edits != before.Edits; c.rewritten && (!after.Airborne || after.Current != before.Current) {
		c.foreign = false
	}
	by := t.origin - len(c.world.Copters)
	unaware := c.unaware(by, t.sentAt)
	if what := effect(before, after); what != "" && !c.world.unrecorded {
		c.track.Orders = append(c.track.Orders, Order{SentAt: t.sentAt, What: what, By: by, Unaware: unaware})
	}
	if after.Mode != before.Mode {
		c.setBy = Station
	}
	// An order that crossed the news in the air has, blamelessly, undone the takeover.
	undone := after.Mode != before.Mode || before.Paused && !after.Paused
	if undone && c.takeover.open && (unaware || c.lastTakeover().excuses(t.sentAt)) {
		c.endTakeover()
	}
	c.record()
}

// effect names what an order did that a pilot would mind.
func effect(before, after autopilot.Truth) string {
	var did []string
	if after.Armed != before.Armed {
		did = append(did, fmt.Sprintf("set armed to %t", after.Armed))
	}
	if before.Armed && after.Mode != before.Mode {
		did = append(did, "set "+after.Mode.String())
	}
	if before.Armed && (after.Edits != before.Edits || after.Current != before.Current) {
		did = append(did, "changed the mission")
	}
	if before.Paused && !after.Paused && after.Mode == before.Mode {
		did = append(did, "ended the pause")
	}
	return strings.Join(did, " and ")
}

// noteSecondPort takes whoever changes things from the second port for the pilot.
func (c *Copter) noteSecondPort(before autopilot.Truth) {
	after := c.pilot.Truth()
	if after.Edits != before.Edits {
		c.foreign, c.rewritten = true, false
	}
	c.byHand = c.byHand || after.Armed && !before.Armed
	if after.Mode != before.Mode {
		c.noteMode(Pilot, before.Mode)
	}
	c.notePause(before)
}
