package fleet

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

const (
	progressEverySaid = 10 * time.Second
	slowAnswer        = 2 * time.Second
	noTasks           = "No tasks"
)

// reporter tells the operator how the job stands, and remembers what has been told.
type reporter struct {
	*job
	summary    string
	progressAt time.Time
	// uploadedAt is set from an upload until something has been said to it.
	uploadedAt time.Time
	// warned is the last plan's warnings, which the next does not repeat.
	warned []string
	// findings are those about the copters' set-up.
	findings []finding
	// disobeyed names the copters that are not carrying out the hold or the recall.
	disobeyed []string
	// flew is set from a takeoff until the end of the flying has been told, and recalled if
	// the operator asked for that end.
	flew, recalled bool
}

// noteUpload has everything told anew, for a new task list.
func (r *reporter) noteUpload() {
	r.summary, r.warned, r.uploadedAt = "", nil, r.now
	if !r.anyCopter((*copter).airborne) {
		r.findings = nil // whoever uploads is about to start, and may have just connected
	}
}

// busy reports whether a plan is on its way to the copters, or one that has landed is still to account for its photographs.
func (r *reporter) busy() bool {
	return r.saves.upload != nil || r.plans.pending() || r.anyCopter(func(k *copter) bool {
		return k.wanted != nil && !k.Holds(k.wanted.Block) && !k.held() || !k.airborne() && k.tracker.AwaitsShots()
	})
}

// announce tells of a plan once its missions are verified, of progress now and
// then, and of the end of the flying.
func (r *reporter) announce() {
	if r.completed && (r.since(r.progressAt) >= progressEverySaid || !r.ledger.AnyOpen()) {
		r.completed, r.progressAt = false, r.now
		r.say("%s", station.DoneOf(r.ledger.DoneCount(), r.ledger.Len()))
	}
	inTheAir := r.anyCopter(func(k *copter) bool { return !k.custody.onGround() && !k.silent() })
	if r.anyCopter(func(k *copter) bool { return k.airborne() && !k.silent() }) {
		r.flew, r.recalled = true, r.order == recalled
	}
	if r.busy() {
		if !r.uploadedAt.IsZero() && r.since(r.uploadedAt) > r.config.Settings.Budget+slowAnswer {
			r.uploadedAt = time.Time{}
			r.say("Tasks received. Writing the missions")
		}
		return
	}
	r.uploadedAt = time.Time{}
	if r.plans.unannounced {
		r.plans.unannounced = false
		r.announcePlan()
		r.announceFindings()
	}
	if r.flew && !inTheAir && r.order != starting {
		r.flew = false
		r.announceEnd()
	}
}

func (r *reporter) announcePlan() {
	tasks := r.ledger.Status(nil, r.plans.last.Unassigned)
	if summary := r.summarise(tasks); summary != r.summary {
		r.summary = summary
		r.say("%s", summary)
	}
	r.vehicle.WarnOfUnflown(tasks)
	warnings := r.planWarnings()
	r.vehicle.WarnOfAll(slices.DeleteFunc(slices.Clone(warnings), func(text string) bool { return slices.Contains(r.warned, text) }))
	r.warned = slices.Concat(warnings, whyUnflown(tasks))
}

// announceFindings tells what is new about the copters' set-up.
func (r *reporter) announceFindings() {
	told := r.findings
	r.findings = r.checkSetups()
	var problems []string
	for _, f := range r.findings {
		switch {
		case slices.Contains(told, f):
		case f.problem:
			problems = append(problems, f.text)
		default:
			r.say("%s", f.text)
		}
	}
	r.vehicle.WarnOfSetup(problems)
}

// summarise puts the job and the last plan in a few words.
func (r *reporter) summarise(tasks []status.Task) string {
	if r.ledger.Len() == 0 {
		return noTasks
	}
	parts := []string{task.Describe(r.ledger.Tasks())}
	if done := r.ledger.DoneCount(); done > 0 {
		parts = append(parts, fmt.Sprintf("%d done", done))
	}
	if unflown := station.CountUnflown(tasks); unflown != "" {
		parts = append(parts, unflown)
	}
	working, later, waiting := map[int]bool{}, 0, 0
	for _, m := range r.plans.last.Missions {
		if !slices.ContainsFunc(m.Steps, mission.Step.HasWork) {
			continue
		}
		working[m.Vehicle] = true
		if i, known := r.find(m.Vehicle); m.Sortie > 0 {
			later++
		} else if known && !r.copters[i].airborne() && !r.copters[i].mayLaunch() {
			waiting++
		}
	}
	switch {
	case len(working) > 0:
		parts = append(parts, task.Count(len(working), "copter")+", "+station.Distance(r.plans.last.DistanceM))
	case !r.ledger.AnyOpen() || r.anyCopter(func(k *copter) bool { return k.usable }):
	case len(r.copters) == 0:
		parts = append(parts, "no copter heard yet")
	default:
		parts = append(parts, fmt.Sprintf("no copter ready (copter %d: %s)", r.copters[0].ID, r.copters[0].whyUnusable()))
	}
	if later > 0 {
		parts = append(parts, task.Count(later, "later sortie"))
	}
	if waiting > 0 && r.anyCopter((*copter).isFlying) {
		parts = append(parts, fmt.Sprintf("%d on the ground until a start", waiting))
	}
	return strings.Join(parts, "; ")
}

// planWarnings lists the copters that the last plan could not use or could not keep apart.
func (r *reporter) planWarnings() []string {
	warnings := slices.Clone(r.plans.last.Warnings)
	for _, k := range r.copters {
		if k.custody == takenDown && !k.silent() && r.ledger.AnyOpen() {
			warnings = append(warnings, fmt.Sprintf("Copter %d is not used until it is handed back", k.ID))
		}
	}
	return warnings
}

// whyUnflown lists the tasks that cannot be flown, each with its reason.
func whyUnflown(tasks []status.Task) (warnings []string) {
	const mostListed = 50
	for _, t := range tasks {
		if t.Reason != "" {
			warnings = append(warnings, t.Name+": "+t.Reason)
		}
	}
	if unlisted := len(warnings) - mostListed; unlisted > 0 {
		return append(warnings[:mostListed], task.Count(unlisted, "more task")+" cannot be flown")
	}
	return warnings
}

func (r *reporter) announceEnd() {
	s := r.snapshot(false)
	text := station.DoneOf(s.Counts.Done, s.Counts.Total)
	if s.Counts.InPart > 0 {
		text += fmt.Sprintf(", %d but for a zone", s.Counts.InPart)
	}
	switch unheard := slices.IndexFunc(r.copters, func(k *copter) bool { return !k.custody.onGround() }); {
	case unheard >= 0:
		r.warn("%s. Copter %d is silent, and may still be in the air", text, r.copters[unheard].ID)
	case s.State == status.Ready && r.recalled:
		r.say("All landed: %s. Start again for the rest", text)
	case s.State == status.Ready:
		r.warn("All landed: %s. Start again for the rest", text)
	case s.State == status.Blocked:
		r.warn("All landed: %s. The rest needs a fresh battery or another copter", text)
	case s.Counts.Unflyable > 0:
		r.warn("Finished: %s, %d cannot be flown", text, s.Counts.Unflyable)
	default:
		r.say("Finished: %s", text)
	}
}
