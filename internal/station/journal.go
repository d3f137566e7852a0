package station

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

const (
	// mostSaidAtOnce bounds a list that goes out as texts on the radio.
	mostSaidAtOnce = 5
	eventsKept     = 30
	// eventsSent is how many of those the status has over the radio.
	eventsSent = 8
)

// journal is what the operator has been told.
type journal struct {
	events []status.Event
	count  int
	// unflown has the names of the tasks that have been warned of since the last task list.
	unflown map[string]bool
	// setup has the problems of the copters' set-up that have popped up.
	setup map[string]bool
}

// Say tells the operator how things go. Stations put it in their list of messages.
func (v *Vehicle) Say(text string) { v.post(common.MAV_SEVERITY_NOTICE, text) }

// Warn tells the operator of something to act on, with the mildest severity that
// QGroundControl pops up.
func (v *Vehicle) Warn(text string) { v.post(common.MAV_SEVERITY_ERROR, text) }

// Alarm is Warn for a danger to a copter.
func (v *Vehicle) Alarm(text string) { v.post(common.MAV_SEVERITY_CRITICAL, text) }

// WarnOfAll is one Warn for several texts, if there are any, since a pop-up that is
// open hides those that follow.
func (v *Vehicle) WarnOfAll(texts []string) {
	if len(texts) > 0 {
		v.Warn(strings.Join(few(texts), ". "))
	}
}

// WarnOfSetup tells of problems in the copters' set-up. Each pops up once, and only when
// there are tasks: before that, no station may be there to show it.
func (v *Vehicle) WarnOfSetup(problems []string) {
	var news []string
	for _, text := range problems {
		if tasks, _ := v.fleet.Job(); len(tasks) == 0 || v.journal.setup[text] {
			v.post(common.MAV_SEVERITY_WARNING, text)
		} else {
			news, v.journal.setup[text] = append(news, text), true
		}
	}
	v.WarnOfAll(news)
}

// WarnOfUnflown warns of the tasks that will not be flown, or not wholly. It names each
// once for a task list, however its reason is worded by later plans.
func (v *Vehicle) WarnOfUnflown(tasks []status.Task) {
	var reasons task.Notebook
	unflown := map[string]bool{}
	for _, t := range tasks {
		if t.Reason == "" {
			continue
		}
		if unflown[t.Name] = true; !v.journal.unflown[t.Name] {
			reasons.Add(t.Name, t.Reason)
		}
	}
	if v.journal.unflown = unflown; reasons.Notes() != nil {
		v.Warn(fmt.Sprintf("Of %s, %s. %s", task.Count(len(tasks), "task"), CountUnflown(tasks), strings.Join(few(reasons.Notes()), ". ")))
	}
}

// CountUnflown gives "3 cannot be flown, 1 only in part", or "" if all can be.
func CountUnflown(tasks []status.Task) string {
	var whole, part int
	for _, t := range tasks {
		if t.State == status.TaskUnflyable {
			whole++
		} else if t.Reason != "" {
			part++
		}
	}
	switch {
	case whole > 0 && part > 0:
		return fmt.Sprintf("%d cannot be flown, %d only in part", whole, part)
	case whole > 0:
		return fmt.Sprintf("%d cannot be flown", whole)
	case part > 0:
		return fmt.Sprintf("%d can be flown only in part", part)
	}
	return ""
}

// few returns the first of some texts, and counts the rest.
func few(texts []string) []string {
	if len(texts) <= mostSaidAtOnce {
		return texts
	}
	return append(slices.Clip(texts[:mostSaidAtOnce]), fmt.Sprintf("And %d more", len(texts)-mostSaidAtOnce))
}

// Events returns the latest things said, oldest first.
func (v *Vehicle) Events() []status.Event { return slices.Clone(v.journal.events) }

func (v *Vehicle) post(severity common.MAV_SEVERITY, text string) {
	v.record(severity != common.MAV_SEVERITY_NOTICE, text)
	v.protocol.Say(severity, text)
}

// record is for a text that reaches the station in some other way.
func (v *Vehicle) record(warning bool, text string) {
	j := &v.journal
	j.count++
	j.events = append(j.events, status.Event{Number: j.count, Time: v.Now(), Warning: warning, Text: text})
	if len(j.events) > eventsKept {
		j.events = slices.Delete(j.events, 0, 1)
	}
	if warning {
		v.Log.Warn(text)
	} else {
		v.Log.Info(text)
	}
}

// sayStatus answers a station that has no other way to ask, or that was showing another
// vehicle when a warning was given.
func (v *Vehicle) sayStatus() {
	s := v.fleet.Status()
	v.protocol.Say(common.MAV_SEVERITY_NOTICE, fmt.Sprintf("%s: %s", s.State, DoneOf(s.Counts.Done, s.Counts.Total)))
	for _, k := range s.Copters {
		work := fmt.Sprintf("%s, %s spare", task.Count(k.TasksLeft, "task"), Distance(k.RangeM))
		v.protocol.Say(common.MAV_SEVERITY_NOTICE, fmt.Sprintf("Copter %d %s: %s", k.ID, k.State, cmp.Or(k.Note, work)))
	}
	for _, warning := range few(s.Warnings) {
		v.protocol.Say(common.MAV_SEVERITY_WARNING, warning)
	}
}

// packedStatus is the status as our ground commands read it.
func (v *Vehicle) packedStatus() []byte {
	s := v.fleet.Status()
	s.Events = s.Events[max(0, len(s.Events)-eventsSent):]
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	if err := json.NewEncoder(zip).Encode(s); err != nil {
		v.Log.Error("cannot encode the status", "error", err)
	}
	zip.Close()
	return packed.Bytes()
}

// DoneOf gives "3 of 8 tasks done".
func DoneOf(done, tasks int) string {
	return fmt.Sprintf("%d of %s done", done, task.Count(tasks, "task"))
}

// Distance gives "740 m" or "4.1 km".
func Distance(m float64) string {
	if m < 1000 {
		return fmt.Sprintf("%.0f m", m)
	}
	return fmt.Sprintf("%.1f km", m/1000)
}
