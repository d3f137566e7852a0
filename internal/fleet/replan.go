package fleet

import (
	"context"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/sortie"
)

const (
	// Events that come within burst of each other make one plan, which waits no
	// longer than longestBurst for them to stop.
	burst        = 50 * time.Millisecond
	longestBurst = time.Second
	// A plan waits this long for copters to finish changing missions, since it would
	// throw away what has been sent to them.
	longestChange = 45 * time.Second
	// mostRestarts keeps a stream of events from starving the fleet of plans.
	mostRestarts = 2
)

// planning is the plan that is due, the one being made, and the last one.
type planning struct {
	due               bool
	firstAt, latestAt time.Time // of the events that made it due
	urgent            bool
	cancel            context.CancelFunc // set while a plan is being made
	cancelled         bool
	restarts          int
	forecasts         map[int]forecast
	epochs            map[int]int
	standby           bool // the last plan held some copter back for want of a start
	last              sortie.Result
	failure           string
}

func (p *planning) pending() bool { return p.due || p.cancel != nil }

// replan asks for a plan, after an event in the fleet.
func (c *Coordinator) replan() {
	p := &c.planning
	if !p.due {
		p.due, p.firstAt = true, c.now
	}
	p.latestAt = c.now
	if p.cancel != nil && (p.restarts < mostRestarts || p.urgent) {
		p.cancelled = true
		p.cancel()
	}
}

// replanNow asks for a plan after the operator changed the job. No plan or
// transfer that was begun before is worth finishing.
func (c *Coordinator) replanNow() {
	c.planning.urgent = true
	c.replan()
}

func (c *Coordinator) planIfDue() {
	p := &c.planning
	if !p.due || p.cancel != nil || c.rivalled() {
		return
	}
	if c.since(p.latestAt) < burst && c.since(p.firstAt) < longestBurst && !p.urgent {
		return
	}
	if c.since(p.firstAt) < longestChange && c.anyCopter(c.changing) {
		return
	}
	p.due, p.urgent, p.cancelled = false, false, false
	ctx, cancel := context.WithCancel(context.Background())
	p.cancel = cancel
	c.ports.Plan(ctx, c.request())
}

// changing reports whether it is about to become clear what a copter flies.
func (c *Coordinator) changing(k *copter) bool {
	switch {
	case k.silent || k.deaf || k.lagging:
		return false
	case k.phase == launching:
		return true
	case k.phase != flying:
		return false
	}
	unknown := k.seen.fixes == 0 || k.doubt.level != doubtNone || k.entering != nil || k.setup == nil ||
		c.wantsGuided(k) && (!c.atRest(k) || k.refuge != nil && c.nextBlock(k) == k.refuge)
	return unknown || k.wanted != nil && !k.homebound && !c.planning.urgent && !c.holding
}

// Planned takes the answer to Ports.Plan.
func (c *Coordinator) Planned(now time.Time, result sortie.Result, err error) {
	c.now = now
	p := &c.planning
	p.cancel()
	p.cancel = nil
	if p.cancelled {
		p.restarts++
		return
	}
	p.restarts, p.failure = 0, ""
	if err != nil {
		p.failure = "Planning failed: " + err.Error()
		c.warn("%s", p.failure)
		return
	}
	p.last = result
	c.words.planned = true
	for _, k := range c.copters {
		c.assign(k, result.Missions)
		c.steer(k)
	}
}

// assign gives a copter its share of a plan.
func (c *Coordinator) assign(k *copter, missions []sortie.Mission) {
	epoch, planned := c.planning.epochs[k.id]
	if planned && epoch != k.epoch {
		c.replan()
		return
	}
	i := slices.IndexFunc(missions, func(m sortie.Mission) bool { return m.Vehicle == k.id && m.Sortie == 0 })
	switch {
	case i >= 0 && missions[i].Kept:
	case i >= 0 && planned:
		m, f := missions[i], c.planning.forecasts[k.id]
		k.dropWanted()
		k.layer, k.wanted = m.Layer, &block{
			steps: m.Steps, layer: m.Layer, after: f.done, afterStep: f.step, from: f.vehicle.At, fromAMSL: f.vehicle.AtAMSL,
		}
	case k.phase == grounded && k.taken == "" && k.loaded() != nil && !k.seen.armed && !k.seen.beatAt.IsZero():
		k.active, k.wanted, k.storage.stale = nil, nil, true
		k.transfer.drop()
		c.saveSoon()
	}
}
