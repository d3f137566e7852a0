package station

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

const (
	// groundSystem is the id of our own ground commands and console. They send the fence
	// before the tasks, and show no item numbers.
	groundSystem = 254
	// mostQueued bounds the uploads that wait while a disk hangs.
	mostQueued = 32
)

// Upload is a whole task list or a whole fence, which has been read and found good.
type Upload struct {
	IsFence bool
	Tasks   []task.Task
	Zones   []task.Zone

	vehicle  *Vehicle
	incoming *mavlink.Incoming
	// act is nil for a fence that is sent on its own.
	act             *act
	notes, warnings []string
}

// uploads are those that are whole and have no verdict yet.
type uploads struct {
	queue []*Upload
	// offered is the one that the fleet has.
	offered *Upload
	// acts has each station's latest.
	acts map[mavlink.Address]*act
}

func (v *Vehicle) queueUpload(in *mavlink.Incoming) {
	q := &v.uploads
	u := &Upload{IsFence: in.Kind == common.MAV_MISSION_TYPE_FENCE, vehicle: v, incoming: in, act: q.acts[in.From]}
	if len(q.queue) == mostQueued {
		u.Refuse("Too many uploads are waiting for the disk: send this one again")
		return
	}
	u.reach(missionQueued)
	q.queue = append(q.queue, u)
}

// passUploads deals with those that wait, in turn, until the fleet keeps one.
func (v *Vehicle) passUploads() {
	for q := &v.uploads; q.offered == nil; {
		i := slices.IndexFunc(q.queue, func(u *Upload) bool { return !u.IsFence || !u.act.missionPending(v.Now()) })
		if i < 0 {
			return
		}
		u := q.queue[i]
		if q.queue = slices.Delete(q.queue, i, i+1); u.IsFence {
			v.passFence(u)
		} else {
			v.passTasks(u)
		}
	}
}

func (v *Vehicle) passTasks(u *Upload) {
	tasks, _ := v.fleet.Job()
	job, err := task.FromItems(untruncated(u.incoming.Items, task.ToItems(tasks)), v.fleet.SurveyAs())
	if err != nil {
		u.Refuse(err.Error())
		return
	}
	if u.incoming.From.System == groundSystem {
		for i := range job.Tasks {
			job.Tasks[i].Name = ""
		}
	}
	u.Tasks, u.notes, u.warnings = job.Tasks, job.Notes, job.Warnings
	v.offer(u)
}

func (v *Vehicle) passFence(u *Upload) {
	if u.act != nil && u.act.stage != missionTaken {
		u.act.fenceRefused = true
		u.incoming.Refuse("") // the mission's reason has popped up, or soon will
		v.post(common.MAV_SEVERITY_WARNING, "The fence is refused with its mission: nothing was changed")
		return
	}
	tasks, inForce := v.fleet.Job()
	zones, err := task.ZonesFromItems(untruncated(u.incoming.Items, task.ZonesToItems(inForce)))
	switch {
	case err != nil && u.act != nil:
		u.Refuse(err.Error() + ". The tasks were taken, with the fence as it was")
	case err != nil:
		u.Refuse(err.Error())
	case coveredBy(zones, inForce) && coveredBy(inForce, zones):
		// QGroundControl sends the fence after every mission, and its circles last.
		u.Accept()
	default:
		// A station that connected before the fence was sent knows of none, and erases it unasked.
		if u.Zones = zones; u.act != nil && len(zones) == 0 && len(tasks) > 0 {
			u.warnings = []string{"This plan has no zones, so the fence is gone. If it is needed, send it again"}
		}
		v.offer(u)
	}
}

func coveredBy(zones, others []task.Zone) bool {
	return !slices.ContainsFunc(zones, func(z task.Zone) bool { return !slices.ContainsFunc(others, z.SameShape) })
}

func (v *Vehicle) offer(u *Upload) {
	v.uploads.offered = u
	v.fleet.Take(u)
}

// Accept tells the station that the upload is in force, and what was made of it.
func (u *Upload) Accept() {
	v := u.vehicle
	u.end(missionTaken)
	u.incoming.Accept()
	if !u.IsFence {
		v.journal.unflown = nil
	}
	v.WarnOfAll(u.warnings)
	for _, note := range few(slices.DeleteFunc(u.notes, func(note string) bool { return slices.Contains(u.warnings, note) })) {
		v.Say(note)
	}
}

// Refuse tells the station that the upload changes nothing, and why.
func (u *Upload) Refuse(why string) {
	u.end(missionRefused)
	u.incoming.Refuse(why)
	u.vehicle.record(true, "Upload refused: "+why)
}

func (u *Upload) end(verdict stage) {
	if u.reach(verdict); u.vehicle.uploads.offered == u {
		u.vehicle.uploads.offered = nil
	}
}

// reach moves a mission's act on to a stage.
func (u *Upload) reach(s stage) {
	if !u.IsFence && u.act != nil {
		u.act.stage, u.act.movedAt = s, u.vehicle.Now()
	}
}
