package fleet

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

const (
	// mostSaidAtOnce bounds a list that goes out as texts on the radio.
	mostSaidAtOnce = 5
	eventsKept     = 30
	progressSaid   = 10 * time.Second
	slowAnswer     = 2 * time.Second
	noTasks        = "No tasks"
)

// words is what the operator has been told, and is still to be told.
type words struct {
	events []status.Event
	count  int
	// planned and progressed are news that has not gone out yet.
	planned, progressed bool
	progressAt          time.Time
	summary             string
	// uploadedAt is set from an upload until something has been said to it.
	uploadedAt time.Time
	// warned is the last plan's warnings, which the next does not repeat.
	warned []string
	// findings are those about the copters' set-up, as last told.
	findings []finding
	// disobeyed names the copters that are not carrying out the hold or the recall.
	disobeyed []string
	// underWay is set from a takeoff until the end of the flying has been told.
	underWay bool
}

func (w *words) forgetPlan() { w.summary, w.warned = "", nil }

// Warn tells the operator of a fault outside the coordinator.
func (c *Coordinator) Warn(text string) { c.warn("%s", text) }

func (c *Coordinator) say(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	c.record(false, text)
	c.vehicle.Say(common.MAV_SEVERITY_NOTICE, text)
}

func (c *Coordinator) warn(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	c.record(true, text)
	c.vehicle.Say(common.MAV_SEVERITY_WARNING, text)
}

// alarm is a warning that must not go unseen.
func (c *Coordinator) alarm(text string) {
	c.record(true, text)
	c.vehicle.Say(common.MAV_SEVERITY_CRITICAL, text)
}

func (c *Coordinator) record(warning bool, text string) {
	w := &c.words
	w.count++
	w.events = append(w.events, status.Event{Number: w.count, Time: c.now, Warning: warning, Text: text})
	if len(w.events) > eventsKept {
		w.events = slices.Delete(w.events, 0, 1)
	}
	if warning {
		c.ports.Log.Warn(text)
	} else {
		c.ports.Log.Info(text)
	}
}

// busy reports whether a plan is on its way to the copters.
func (c *Coordinator) busy() bool {
	return c.saving.upload != nil || c.planning.pending() || c.anyCopter(func(k *copter) bool {
		return k.wanted != nil && !k.wanted.verified() && !c.held(k)
	})
}

// announce tells of a plan once its missions are verified, of progress now and
// then, and of the end of the flying.
func (c *Coordinator) announce() {
	w := &c.words
	if w.progressed && (c.since(w.progressAt) >= progressSaid || !c.job.anyOpen()) {
		w.progressed, w.progressAt = false, c.now
		c.say("%d of %s done", c.job.doneCount(), task.Count(len(c.job.entries), "task"))
	}
	inTheAir := c.anyCopter(func(k *copter) bool { return k.phase != grounded && !k.silent })
	w.underWay = w.underWay || inTheAir
	if c.busy() {
		if !w.uploadedAt.IsZero() && c.since(w.uploadedAt) > c.config.Settings.Budget+slowAnswer {
			w.uploadedAt = time.Time{}
			c.say("Tasks received. Writing the missions")
		}
		return
	}
	w.uploadedAt = time.Time{}
	if w.planned {
		w.planned = false
		c.announcePlan()
		c.announceFindings()
	}
	if w.underWay && !inTheAir && c.start == nil {
		w.underWay = false
		c.announceEnd()
	}
}

func (c *Coordinator) announcePlan() {
	w := &c.words
	if summary := c.summarise(); summary != w.summary {
		w.summary = summary
		c.say("%s", summary)
	}
	warnings := c.planWarnings()
	news := slices.DeleteFunc(slices.Clone(warnings), func(text string) bool { return slices.Contains(w.warned, text) })
	w.warned = warnings
	for i, text := range news {
		if i == mostSaidAtOnce {
			c.warn("%d more warnings: see onboard status", len(news)-i)
			break
		}
		c.warn("%s", text)
	}
}

// announceFindings tells what is new about the copters' set-up.
func (c *Coordinator) announceFindings() {
	told := c.words.findings
	c.words.findings = c.findings()
	for _, f := range c.words.findings {
		switch {
		case slices.Contains(told, f):
		case f.problem:
			c.warn("%s", f.text)
		default:
			c.say("%s", f.text)
		}
	}
}

// found returns the findings that are problems, or those that are advice.
func (w *words) found(problems bool) (texts []string) {
	for _, f := range w.findings {
		if f.problem == problems {
			texts = append(texts, f.text)
		}
	}
	return texts
}

// summarise puts the job and the last plan in a few words.
func (c *Coordinator) summarise() string {
	if len(c.job.entries) == 0 {
		return noTasks
	}
	parts := []string{task.Describe(c.job.tasks())}
	if done := c.job.doneCount(); done > 0 {
		parts = append(parts, fmt.Sprintf("%d done", done))
	}
	var working []int
	later, waiting := 0, 0
	for _, m := range c.planning.last.Missions {
		if !slices.ContainsFunc(m.Steps, hasWork) {
			continue
		}
		if !slices.Contains(working, m.Vehicle) {
			working = append(working, m.Vehicle)
		}
		if i, known := c.find(m.Vehicle); m.Sortie > 0 {
			later++
		} else if known && !c.copters[i].airborne() && !c.mayLaunch(c.copters[i]) {
			waiting++
		}
	}
	switch {
	case len(working) > 0:
		parts = append(parts, task.Count(len(working), "copter")+", "+distance(c.planning.last.DistanceM))
	case c.job.anyOpen() && !c.anyCopter(func(k *copter) bool { return k.usable }):
		parts = append(parts, c.whyNoCopter())
	}
	if later > 0 {
		parts = append(parts, task.Count(later, "later sortie"))
	}
	if waiting > 0 && c.anyCopter((*copter).isFlying) {
		parts = append(parts, fmt.Sprintf("%d on the ground until a start", waiting))
	}
	return strings.Join(parts, "; ")
}

func (c *Coordinator) whyNoCopter() string {
	if len(c.copters) == 0 {
		return "no copter heard yet"
	}
	return fmt.Sprintf("no copter ready (copter %d: %s)", c.copters[0].id, c.whyUnusable(c.copters[0]))
}

// planWarnings lists what the last plan could not fly or could not keep apart.
func (c *Coordinator) planWarnings() []string {
	const mostListed = 50
	warnings := slices.Clone(c.planning.last.Warnings)
	for _, k := range c.copters {
		if k.taken != "" && k.phase == grounded && !k.silent && c.job.anyOpen() {
			warnings = append(warnings, fmt.Sprintf("Copter %d is not used until it is handed back", k.id))
		}
	}
	reasons, unlisted := c.leftReasons(), 0
	for _, e := range c.job.entries {
		if why := e.whyUnflyable(reasons); why != "" && len(warnings) < mostListed {
			warnings = append(warnings, e.targets[0].Name+": "+why)
		} else if why != "" {
			unlisted++
		}
	}
	if unlisted > 0 {
		warnings = append(warnings, task.Count(unlisted, "more task")+" cannot be flown")
	}
	return warnings
}

func (c *Coordinator) announceEnd() {
	s := c.Snapshot(c.now, false)
	text := fmt.Sprintf("%d of %s done", s.Counts.Done, task.Count(s.Counts.Total, "task"))
	switch unheard := slices.IndexFunc(c.copters, func(k *copter) bool { return k.phase != grounded }); {
	case unheard >= 0:
		c.warn("%s. Copter %d is silent, and may still be in the air", text, c.copters[unheard].id)
	case s.State == status.Ready:
		c.say("All landed: %s. Start again for the rest", text)
	case s.State == status.Blocked:
		c.say("All landed: %s. The rest needs a fresh battery or another copter", text)
	case s.Counts.Unflyable > 0:
		c.warn("Finished: %s, %d cannot be flown", text, s.Counts.Unflyable)
	default:
		c.say("Finished: %s", text)
	}
}

// sayStatus answers a ground station that has no other way to ask.
func (c *Coordinator) sayStatus() {
	s := c.Snapshot(c.now, false)
	lines := []string{fmt.Sprintf("%s: %d of %s done", s.State, s.Counts.Done, task.Count(s.Counts.Total, "task"))}
	for _, k := range s.Copters {
		line := fmt.Sprintf("Copter %d %s: %s, %s spare", k.ID, k.State, task.Count(k.TasksLeft, "task"), distance(k.RangeM))
		if k.Note != "" {
			line = fmt.Sprintf("Copter %d %s: %s", k.ID, k.State, k.Note)
		}
		lines = append(lines, line)
	}
	for _, line := range append(lines, s.Warnings[:min(len(s.Warnings), mostSaidAtOnce)]...) {
		c.vehicle.Say(common.MAV_SEVERITY_NOTICE, line)
	}
}

func distance(m float64) string {
	if m < 1000 {
		return fmt.Sprintf("%.0f m", m)
	}
	return fmt.Sprintf("%.1f km", m/1000)
}
