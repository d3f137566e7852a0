package fleet

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// upload is a task list or a fence that is not acknowledged until it is on the disk.
type upload struct {
	incoming *mavlink.Incoming
	// One of ledger and zones is new; the other is nil.
	ledger *progress.Ledger
	zones  *[]task.Zone
	notes  []string
}

func (c *Coordinator) onUpload(in *mavlink.Incoming) {
	u := &upload{incoming: in}
	var err error
	if in.Kind == common.MAV_MISSION_TYPE_FENCE {
		u.zones = new([]task.Zone)
		*u.zones, err = task.ZonesFromItems(in.Items)
	} else {
		err = c.readTasks(u)
	}
	switch {
	case err != nil:
		c.refuse(u, err.Error())
	case c.saves.upload != nil:
		c.refuse(u, "Busy saving another upload: send this one again")
	case c.ports.Save == nil:
		c.accept(u)
	default:
		c.saves.upload = u
		c.saveSoon()
		c.saves.flush(c.now)
	}
}

func (c *Coordinator) readTasks(u *upload) error {
	read, err := task.FromItems(u.incoming.Items, c.config.SurveyAs)
	if err != nil {
		return err
	}
	ledger := c.ledger.Revised(read.Tasks, c.config.Settings)
	u.ledger, u.notes = &ledger, read.Notes
	return nil
}

func (c *Coordinator) refuse(u *upload, why string) {
	u.incoming.Refuse(why)
	c.record(true, "Upload refused: "+why)
}

func (c *Coordinator) accept(u *upload) {
	u.incoming.Accept()
	if u.zones != nil {
		c.acceptFence(*u.zones)
		return
	}
	u.ledger.Inherit(c.ledger)
	u.ledger.Reopen()
	c.ledger, c.plans.last.Unassigned, c.plans.last.Warnings = *u.ledger, nil, nil
	c.reporter.noteUpload()
	for _, note := range u.notes[:min(len(u.notes), mostSaidAtOnce)] {
		c.say("%s", note)
	}
	if c.order == starting && !c.underWay() {
		c.warn("The tasks changed before any launch, so the start is cancelled")
		c.changeOrder(startEnded)
	}
	c.replanNow()
	c.planIfDue()
}

func (c *Coordinator) acceptFence(zones []task.Zone) {
	// QGroundControl sends the fence after every mission, changed or not.
	if slices.EqualFunc(zones, c.zones, task.Zone.SameShape) {
		return
	}
	c.zones = zones
	for _, k := range c.copters {
		k.outdateBlocks()
		k.fenceCopy = fenceCopy{}
	}
	c.say("Fence: %s", task.Count(len(zones), "zone"))
	c.replanNow()
}

func (c *Coordinator) download(kind common.MAV_MISSION_TYPE) []mavlink.Item {
	switch {
	case kind == common.MAV_MISSION_TYPE_FENCE:
		return task.ZonesToItems(c.zones)
	case kind == common.MAV_MISSION_TYPE_MISSION && c.ledger.Len() > 0:
		return task.ToItems(c.ledger.Tasks())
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
