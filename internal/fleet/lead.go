package fleet

import (
	"reflect"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/mavlink"
)

// What the coordinator must know of other planners that may lead the same fleet. A copter that
// one of them has is kept from it altogether, and so is merely silent.

// Lead is how the planner stands among the others. The zero Lead is that of one that is alone.
type Lead struct {
	// Term is written into missions.
	Term uint32
	// Contested is set while another may be leading, unheard.
	Contested bool
	// Behind is set while a later task list or fence may be on its way from a standby. No plan is made.
	Behind bool
	// Superseded names what the operator is known to have replaced, if that never arrived. No work is planned.
	Superseded string
}

// SetLead tells the coordinator how the planner stands.
func (c *Coordinator) SetLead(now time.Time, l Lead) {
	c.now = now
	was := c.lead
	if c.lead, c.station.Term = l, l.Term; l.Superseded != was.Superseded {
		if l.Superseded != "" {
			c.warn("%s", l.whySuperseded())
		}
		c.replanNow()
	}
}

func (l Lead) whySuperseded() string {
	if l.Superseded == "" {
		return ""
	}
	return "The last " + l.Superseded + " did not reach this planner, so no work is flown: upload it again"
}

// Say tells the operator of something outside the coordinator.
func (c *Coordinator) Say(text string) { c.say("%s", text) }

// Settled reports whether the lead could change hands now and undo nothing that is under way.
func (c *Coordinator) Settled() bool {
	return c.order != starting && !c.reporter.busy() && !c.anyCopter(func(k *copter) bool { return k.changing() || k.isFlying() && k.mustStop() })
}

// Reclaim is for a copter that another planner may have commanded since it was last heard. What
// it sent meanwhile, as far as that was overheard, shows what it has flown. So does its cursor,
// unless the state may lack a jump.
func (c *Coordinator) Reclaim(now time.Time, id int, mayHaveJumped bool, overheard []mavlink.Packet) {
	c.now = now
	k := c.enlist(id)
	rewriting := k.Rewriting
	k.dropAssignments()
	k.abortLaunch()
	k.Inherit()
	if k.Rewriting = rewriting; k.custody == flying {
		k.Control.MayBeStopped()
	}
	if !k.airborne() {
		return
	}
	if b := k.Active(); b != nil {
		k.tracker.MayHaveJumped, b.Restarted = k.tracker.MayHaveJumped || mayHaveJumped, true
	}
	for _, f := range k.Overhear(overheard) {
		k.tracker.Add(f)
	}
	c.replan()
}

// onInherited takes a copter that is on another planner's mission for one that is on ours.
func (k *copter) onInherited(stamp ardupilot.Stamp) {
	if s, b := k.job.config.Settings, k.Active(); s.TransitLayers && b != nil {
		mission.RestoreLayerM(b.Steps, float64(stamp.Layer)*s.LayerGapM, k.Fix.At)
	}
	if k.job.stamped(k.ID, stamp.Term); k.custody.taken() {
		// Only a planner puts a copter on a guard, so that one had it handed back.
		if k.Mode == ardupilot.StopMode && k.Active().IsGuard() {
			k.stranded, k.staleUntil = true, k.job.now.Add(time.Minute)
		}
		return
	}
	if k.custody != flying {
		k.job.levelPads(k)
	}
	k.layer, k.Rewriting = stamp.Layer, k.custody == flying && k.Active().IsGuard()
	k.tracker.Restart()
	k.job.saveSoon()
	k.replan()
	// One that stands in our stop, well into that mission, would hover until its battery was empty.
	if b := k.Active(); k.custody == piloted && b != nil && (k.Mode == ardupilot.MissionMode || k.Mode == ardupilot.StopMode && !b.TakingOff()) {
		k.beginFlight()
		k.Control.Watch(k.Mode)
		k.Rewriting = b.IsGuard()
	}
}

// SaveSoon has the state saved, for a reason of the caller's.
func (c *Coordinator) SaveSoon() { c.saveSoon() }

// Unite takes over what a standby has added to the coordinator's state: progress, copters, and
// each subject that is set.
func (c *Coordinator) Unite(now time.Time, s state.State, later [state.Subjects]bool) {
	c.now = now
	if later[state.Parameters] {
		c.config = c.configured
		c.restoreParams(s.Params)
		c.estimateAllAir()
	}
	ledger := progress.NewLedger(s.Tasks, c.config.Settings)
	if later[state.TaskList] {
		ledger.Resume(s.Progress)
		c.say("A later task list has come from another planner")
		c.changeTasks(ledger)
	} else {
		_, was := c.ledger.Saved()
		ledger.Inherit(c.ledger)
		ledger.Resume(s.Progress)
		if _, is := ledger.Saved(); !reflect.DeepEqual(was, is) {
			c.replan()
		}
		c.ledger = ledger
	}
	if c.writtenZones = s.WrittenZones; later[state.Fence] {
		c.acceptFence(s.Zones)
	}
	for _, was := range s.Copters {
		if _, known := c.find(was.ID); !known {
			c.enlist(was.ID).restore(was, false)
			c.replan()
		}
	}
	c.saveSoon()
	if later[state.Parameters] {
		c.replanNow()
	}
	if later[state.Order] {
		c.TakeOrder(now, s)
	}
}

// TakeOrder takes over the hold, the recall or the end of those that a state has.
func (c *Coordinator) TakeOrder(now time.Time, s state.State) {
	switch c.now = now; {
	case s.Recalled && c.order != recalled:
		_ = c.orderAloft(recallGiven, "Recall, given to another planner", "coming home")
	case s.Holding && c.order != holding:
		_ = c.orderAloft(holdGiven, "Hold, given to another planner", "holding")
	case !s.Recalled && !s.Holding && c.order.interrupts():
		_ = c.orderAloft(resumeGiven, "Resume, given to another planner", "flying on")
	}
	c.saveSoon()
}

// mayFlyForAnother reports whether a copter that was last seen on the ground may have been
// launched by another planner.
func (k *copter) mayFlyForAnother() bool {
	return k.job.lead.Contested && k.custody.onGround() && !k.usable && k.Unheard() && k.HasHome()
}

// reserveLayers gives a layer to each copter on the ground that has no mission. Two leaders that
// cannot hear each other do so alike, and each then keeps off the layers of the other's copters.
func (j *job) reserveLayers() {
	if !j.anyCopter((*copter).mayFlyForAnother) {
		return
	}
	idle := slices.DeleteFunc(slices.Clone(j.copters), func(k *copter) bool { return k.airborne() || k.loaded() != nil || !k.HasHome() })
	for _, k := range idle {
		k.layer = mission.NoLayer
	}
	for _, k := range idle {
		layer := 0
		for j.anyCopter(func(other *copter) bool { return other.layer == layer }) {
			layer++
		}
		k.layer = layer
	}
}
