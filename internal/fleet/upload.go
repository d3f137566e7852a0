package fleet

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// upload is a task list or a fence that is not acknowledged until it is on the disk.
type upload struct {
	incoming *mavlink.Incoming
	// One of job and zones is new; the other is nil.
	job   *ledger
	zones *[]task.Zone
	notes []string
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
	case c.saving.upload != nil:
		c.refuse(u, "Busy saving another upload: send this one again")
	case c.ports.Save == nil:
		c.accept(u)
	default:
		c.saving.upload = u
		c.saveSoon()
		c.saveIfDue()
	}
}

func (c *Coordinator) readTasks(u *upload) error {
	read, err := task.FromItems(u.incoming.Items, c.config.SurveyAs)
	if err != nil {
		return err
	}
	job := c.job.revised(read.Tasks, c.config.Settings)
	u.job, u.notes = &job, read.Notes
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
	u.job.resume(c.job.progress())
	for _, t := range u.job.targets {
		t.misses, t.failsafes, t.withheld = 0, 0, ""
	}
	c.job = *u.job
	c.words.forgetPlan()
	c.words.uploadedAt = c.now
	if !c.anyCopter((*copter).airborne) {
		c.words.findings = nil // whoever uploads is about to start, and may have just connected
	}
	c.planning.last.Unassigned, c.planning.last.Warnings = nil, nil
	for _, note := range u.notes[:min(len(u.notes), mostSaidAtOnce)] {
		c.say("%s", note)
	}
	if c.start != nil && !c.start.launched && !c.anyCopter((*copter).isFlying) {
		c.warn("The tasks changed before any launch, so the start is cancelled")
		c.endStart()
	}
	c.replanNow()
	c.planIfDue()
}

func (c *Coordinator) acceptFence(zones []task.Zone) {
	// QGroundControl sends the fence after every mission, changed or not.
	if slices.EqualFunc(zones, c.zones, sameZone) {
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

func sameZone(a, b task.Zone) bool {
	return a.KeepIn == b.KeepIn && a.RadiusM == b.RadiusM && slices.Equal(a.Path, b.Path)
}

func (c *Coordinator) download(kind common.MAV_MISSION_TYPE) []mavlink.Item {
	switch {
	case kind == common.MAV_MISSION_TYPE_FENCE:
		return task.ZonesToItems(c.zones)
	case kind == common.MAV_MISSION_TYPE_MISSION && len(c.job.entries) > 0:
		return task.ToItems(c.job.tasks())
	}
	return nil
}

// home is where a ground station should centre its map.
func (c *Coordinator) home() (latDeg, lonDeg, amslM float64, ok bool) {
	for _, k := range c.copters {
		if k.hasHome() {
			return k.home.LatDeg, k.home.LonDeg, k.pad.amsl, true
		}
	}
	return 0, 0, 0, false
}
