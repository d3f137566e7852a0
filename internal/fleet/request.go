package fleet

import (
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
)

// request describes the job and the fleet as they will be when the plan is ready.
func (c *Coordinator) request() sortie.Request {
	p := &c.planning
	p.forecasts, p.epochs, p.standby = map[int]forecast{}, map[int]int{}, false
	c.levelPads(nil)
	r := sortie.Request{Zones: c.zones, DatumAMSL: c.datumAMSL, Settings: c.config.Settings}
	underWay := c.anyCopter(func(k *copter) bool { return k.isFlying() && !k.homebound })
	var assumed []mission.Work
	for _, k := range c.copters {
		v := c.describe(k)
		switch {
		case k.phase != grounded && (!k.usable || k.homebound || k.phase == launching):
			v.Role = mission.Reserved
			if k.phase != foreign && k.active != nil {
				v.Current = k.active.rest()
			}
		case k.phase == flying:
			if w := k.wanted; w != nil && (!k.waiting() || !w.verified()) {
				k.dropWanted()
			}
			f := c.foresee(k)
			v, assumed, p.forecasts[k.id] = f.vehicle, append(assumed, f.done...), f
		case !k.usable:
			continue
		default:
			if underWay && !c.mayLaunch(k) {
				v.Role, p.standby = mission.Standby, true
			}
			if b := k.loaded(); b != nil {
				v.Current = b.steps
			}
		}
		if k.hasHome() {
			r.Vehicles, p.epochs[k.id] = append(r.Vehicles, v), k.epoch
			if v.Role == mission.Reserved {
				delete(p.epochs, k.id)
			}
		}
	}
	r.Targets = c.job.remaining(assumed)
	for i, v := range r.Vehicles {
		if at, _ := c.find(v.ID); v.Role != mission.Reserved {
			r.Vehicles[i].Barred = c.barredTargets(c.copters[at], r.Targets)
		}
	}
	return r
}

// airspace describes where the copters may fly at this moment.
func (c *Coordinator) airspace() sortie.Request {
	r := sortie.Request{Targets: c.job.extremes, Zones: c.zones, DatumAMSL: c.datumAMSL, Settings: c.config.Settings}
	for _, k := range c.copters {
		if k.hasHome() && (k.airborne() || k.loaded() != nil) {
			v := c.describe(k)
			v.Current = k.route()
			r.Vehicles = append(r.Vehicles, v)
		}
	}
	return r
}
