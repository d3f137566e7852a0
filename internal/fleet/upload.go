package fleet

import (
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/internal/task"
)

// upload is a task list or a fence that is not acknowledged until it is on the disk.
type upload struct {
	*station.Upload
	// ledger is the one for a task list.
	ledger progress.Ledger
}

func (c *Coordinator) onUpload(in *station.Upload) {
	u := &upload{Upload: in}
	if !in.IsFence {
		// Sweeps must not move with a home, so the height of one above sea level is settled once.
		for i, t := range in.Tasks {
			if t.Altitude.Datum == task.AboveSea && c.config.Settings.Optics.Known() {
				in.Tasks[i] = c.config.Settings.Fitted(t, c.level())
			}
		}
		u.ledger = c.ledger.Revised(in.Tasks, c.config.Settings)
	}
	c.saves.upload = u
	c.saveSoon()
	c.saves.flush(c.now)
}

func (c *Coordinator) accept(u *upload) {
	u.Accept()
	if u.IsFence {
		c.given[state.Fence]++
		c.acceptFence(u.Zones)
		return
	}
	c.given[state.TaskList]++
	u.ledger.Inherit(c.ledger)
	u.ledger.Reopen()
	c.changeTasks(u.ledger)
}

func (c *Coordinator) changeTasks(ledger progress.Ledger) {
	c.recorder.Close(c.now)
	c.ledger, c.plans.last.Unassigned, c.plans.last.Warnings = ledger, nil, nil
	c.reporter.noteUpload()
	for _, sentence := range c.config.Settings.Coverage(ledger.Tasks(), c.level()) {
		c.say("%s", sentence)
	}
	if c.order == starting && !c.underWay() {
		c.warn("The tasks changed before any launch, so the start is cancelled")
		c.changeOrder(startEnded)
	}
	c.replanNow()
	c.planIfDue()
}

func (c *Coordinator) acceptFence(zones []task.Zone) {
	c.zones = zones
	for _, k := range c.copters {
		k.outdateBlocks()
		k.fenceCopy = fenceCopy{}
	}
	c.say("Fence: %s", task.Count(len(zones), "zone"))
	c.replanNow()
}

// level is a home at the height that the ground is taken to have, or nil if no copter has one yet.
func (c *Coordinator) level() *task.Home {
	if _, _, amslM, known := c.home(); known {
		return &task.Home{AMSL: amslM, HasAMSL: true}
	}
	return nil
}

// home is where a ground station should centre its map.
func (c *Coordinator) home() (latDeg, lonDeg, amslM float64, ok bool) {
	for _, k := range c.copters {
		if k.HasHome() {
			return k.Home.LatDeg, k.Home.LonDeg, k.pad.amsl, true
		}
	}
	return 0, 0, 0, false
}
