package fleet

import (
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
)

// basis is what a plan takes for granted of a copter that it may give work.
type basis struct {
	epoch    int
	forecast forecast
}

func (c *Coordinator) planIfDue() {
	if !c.rivalled() && !c.lead.Behind && c.plans.ripe(c.now, c.anyCopter((*copter).changing)) {
		c.beginPlan()
	}
}

// changing reports whether it is about to become clear what the copter flies.
func (k *copter) changing() bool {
	if k.Contact != ardupilot.Good || k.custody != flying {
		return k.Contact == ardupilot.Good && k.custody == launching
	}
	unknown := k.Fixes == 0 || k.InDoubt() || k.Entering() != nil || k.Setup == nil ||
		k.mustStop() && (!k.AtRest() || k.refuge != nil && k.nextAssignment() == k.refuge)
	return unknown || k.wanted != nil && !k.homebound && !k.job.plans.urgent && k.job.order != holding
}

// beginPlan describes the job and the fleet as they will be when the plan is ready. Copters
// in the air give up what the last plan had for them, unless they wait with it stored.
func (c *Coordinator) beginPlan() {
	ctx := c.plans.begin(c.now)
	c.levelPads(nil)
	c.reserveLayers()
	r := sortie.Request{Zones: c.zones, Airspaces: &c.airspaces, DatumAMSL: c.datumAMSL, Settings: c.config.Settings}
	working := c.anyCopter(func(k *copter) bool { return k.isFlying() && !k.homebound })
	var assumed []mission.Work
	var listed []*copter
	for _, k := range c.copters {
		v, b := k.vehicle(), basis{epoch: k.epoch}
		switch {
		case !k.HasHome() || k.custody.onGround() && !k.usable && !k.mayFlyForAnother():
			continue
		case !k.usable || k.homebound || k.custody.foreign() || k.custody == launching:
			v.Role, v.Current = mission.Reserved, k.reservedRoute()
		case k.custody == flying:
			if !k.Waiting() || !k.Holds(k.wanted.block()) {
				k.drop(&k.wanted)
			}
			b.forecast = k.foresee()
			v, assumed = b.forecast.vehicle, append(assumed, b.forecast.done...)
		default:
			if working && !k.mayLaunch() {
				v.Role, c.plans.standby = mission.Standby, true
			}
			if loaded := k.loaded(); loaded != nil {
				v.Current = loaded.Steps
			}
		}
		v.Air, k.air.plannedToll = k.air.Planned, k.air.Planned.RoundTripToll(v.SpeedMPS)
		if r.Vehicles, listed = append(r.Vehicles, v), append(listed, k); v.Role != mission.Reserved {
			c.plans.bases[k.ID] = b
		}
	}
	if c.lead.Superseded == "" {
		r.Targets = c.ledger.Remaining(assumed)
	}
	for i, k := range listed {
		if r.Vehicles[i].Role != mission.Reserved {
			r.Vehicles[i].Barred = k.barredTargets(r.Targets)
		}
	}
	c.ports.Plan(ctx, r)
}

// Planned takes the answer to Ports.Plan.
func (c *Coordinator) Planned(now time.Time, result sortie.Result, err error) {
	c.now = now
	p := &c.plans
	void := p.state == cancelled
	switch p.apply(planAnswered, now); {
	case void:
	case err != nil:
		p.failure = "Planning failed: " + err.Error()
		c.warn("%s", p.failure)
	default:
		p.last, p.unannounced, p.failure = result, true, ""
		for _, k := range c.copters {
			k.assign(result.Missions)
			k.steer()
		}
	}
}

// assign gives the copter its share of a plan.
func (k *copter) assign(missions []sortie.Mission) {
	b, counted := k.job.plans.bases[k.ID]
	i := slices.IndexFunc(missions, func(m sortie.Mission) bool { return m.Vehicle == k.ID && m.Sortie == 0 })
	switch {
	case counted && b.epoch != k.epoch:
		k.job.replan()
	case i >= 0 && missions[i].Kept:
	case i >= 0 && counted:
		if k.drop(&k.wanted); k.custody != flying {
			k.DropTransfer()
		}
		k.layer = missions[i].Layer
		k.wanted = &assignment{Block: &ardupilot.Block{Steps: missions[i].Steps, Layer: k.layer}, forecast: b.forecast}
	case k.custody == grounded && k.loaded() != nil && !k.Armed && !k.BeatAt.IsZero():
		k.wanted = nil
		k.Withdraw()
		k.job.saveSoon()
	}
}

// airspace describes where the copters may fly at this moment.
func (j *job) airspace() sortie.Request {
	return j.airspaceOf(func(*copter, *mission.Vehicle) bool { return true })
}

// airspaceOf is airspace with the copters that keep returns true for, as it changes them.
func (j *job) airspaceOf(keep func(*copter, *mission.Vehicle) bool) sortie.Request {
	r := sortie.Request{Targets: j.ledger.Extremes(), Zones: j.zones, Airspaces: &j.airspaces, DatumAMSL: j.datumAMSL, Settings: j.config.Settings}
	for _, k := range j.copters {
		if k.HasHome() && (k.airborne() || k.loaded() != nil) {
			v := k.vehicle()
			if v.Current = k.route(); keep(k, &v) {
				r.Vehicles = append(r.Vehicles, v)
			}
		}
	}
	return r
}
