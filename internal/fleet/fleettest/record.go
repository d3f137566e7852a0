package fleettest

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// record is what the judge must be told: what was asked, and what was claimed.
type record struct {
	asked    []asked
	excused  []string // by key
	zones    []task.Zone
	start    time.Time
	warnings []string
}

type asked struct {
	task.Task
	key       string
	withdrawn bool
	claimedAt time.Time
}

func (r *record) find(key string) int {
	return slices.IndexFunc(r.asked, func(a asked) bool { return a.key == key })
}

func (r *record) noteTasks(tasks []task.Task) {
	for i := range r.asked {
		r.asked[i].withdrawn = true
	}
	for _, t := range tasks {
		if i := r.find(t.Key()); i >= 0 {
			r.asked[i].withdrawn = false
		} else {
			r.asked = append(r.asked, asked{Task: t, key: t.Key()})
		}
	}
}

func (r *record) noteClaims(now time.Time, s status.Snapshot) {
	for _, t := range s.Tasks {
		if t.State != status.TaskDone {
			continue
		}
		i := r.find(task.Task{Kind: task.Kind(t.Kind), Path: t.Path, Holes: t.Holes}.Key())
		if i >= 0 && r.asked[i].claimedAt.IsZero() {
			r.asked[i].claimedAt = now
		}
	}
}

func (r *record) notePlan(plan sortie.Result) {
	for _, text := range plan.Warnings {
		if !slices.Contains(r.warnings, text) {
			r.warnings = append(r.warnings, text)
		}
	}
}

// Excuse tells the judge that a task need not be flown.
func (r *Rig) Excuse(t task.Task) { r.record.excused = append(r.record.excused, t.Key()) }

// Warnings are all that the plans have warned of.
func (r *Rig) Warnings() []string { return r.record.warnings }

// Judge holds what the copters really did against every task that was not
// withdrawn, and against every claim that a task was done. An area is judged by
// its sweeps. If every copter has a camera, the photographs and their footprints are judged too.
func (r *Rig) Judge() hil.Verdict {
	if r.Alive() {
		r.record.noteClaims(r.World.Now(), r.Status())
	}
	job := hil.Job{Start: r.record.start, Ground: r.Ground, ClearanceM: r.ClearanceM, CeilingM: r.CeilingM, OnlyAtTasks: r.OnlyAtTasks}
	for _, z := range r.record.zones {
		job.Zones = append(job.Zones, hil.Zone(z))
	}
	for i, a := range r.record.asked {
		name := cmp.Or(a.Name, fmt.Sprintf("%s %d", a.Kind, i+1))
		optional := a.withdrawn || slices.Contains(r.record.excused, a.key)
		for k, t := range sortie.Targets(a.Task, r.Config.Settings) {
			look := r.equipment.lookFor(t.View)
			if a.Kind == task.Area && k == 0 && look == hil.LookDown {
				area := r.areaOf(a.Task)
				area.Name, area.Optional, area.ClaimedAt = name, optional, a.claimedAt
				job.Areas = append(job.Areas, area)
			}
			if a.Kind == task.Point {
				job.Disks = append(job.Disks, hil.Disk{Name: name, Centre: t.Path[0], RadiusM: t.RadiusM, Look: look, Optional: optional, ClaimedAt: a.claimedAt})
			} else {
				job.Lines = append(job.Lines, hil.Line{Name: name, Path: t.Path, Trigger: t.TriggerM > 0, Look: look, SpacingM: t.TriggerM, Optional: optional, ClaimedAt: a.claimedAt})
			}
		}
	}
	return hil.Judge(job, r.World.Tracks())
}
