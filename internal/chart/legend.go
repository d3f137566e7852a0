package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

const (
	rowHeight   = 28.0
	symbolWidth = 28.0
	maxNotes    = 6
)

// legend sets symbols with their words in rows under the map.
type legend struct {
	*canvas
	at r2.Vec
}

// drawLegend explains what the map holds, and returns where on the page it ends.
func drawLegend(c *canvas, s status.Snapshot, v view) float64 {
	l := legend{c, r2.Vec{X: margin, Y: v.box.Max.Y + 24}}
	l.tasks(s.Tasks)
	var planned, flown, home bool
	for _, k := range s.Copters {
		planned, flown, home = planned || len(k.Planned) > 1, flown || len(k.Flown) > 1, home || k.Home != nil
	}
	if planned {
		l.line(l.add("planned route"), plannedStyle(ink, 1))
	}
	if flown {
		l.line(l.add("flown track"), flownStyle(ink, 1))
	}
	if home {
		drawHome(c, middle(l.add("home")))
	}
	if slices.ContainsFunc(s.Zones, func(z status.Zone) bool { return z.KeepIn }) {
		l.line(l.add("keep in"), keepInStyle)
	}
	if slices.ContainsFunc(s.Zones, func(z status.Zone) bool { return !z.KeepIn }) {
		l.circle(middle(l.add("keep out")), 10, keepOutStyle)
	}
	l.endRow()
	for _, k := range s.Copters {
		drawBadge(c, middle(l.add(effort(k))), k.ID)
	}
	l.endRow()
	for _, note := range notes(s, v) {
		l.text(margin, l.at.Y+4, `fill="`+Danger+`"`, shorten(note, 140))
		l.at.Y += 20
	}
	return l.at.Y - rowHeight/2
}

func (l *legend) tasks(tasks []status.Task) {
	counts := map[status.TaskState]int{}
	for _, t := range tasks {
		counts[t.State]++
	}
	for _, state := range TaskStates {
		if counts[state] > 0 {
			at := middle(l.add(fmt.Sprintf("%d %s", counts[state], state)))
			l.circle(at, 10, patchStyle(state))
			drawMark(l.canvas, at, state, 3.6)
		}
	}
	if i := slices.IndexFunc(tasks, func(t status.Task) bool { return task.Kind(t.Kind) == task.Line }); i >= 0 {
		l.line(l.add("line"), bandStyle(tasks[i].State, 0.8))
	}
}

// add writes an entry's words, and returns the two ends of the room for its symbol.
func (l *legend) add(words string) []r2.Vec {
	width := symbolWidth + 6 + textWidth(words, 14)
	if l.at.X+width > pageWidth-margin {
		l.endRow()
	}
	at := l.at
	l.text(at.X+symbolWidth+6, at.Y+5, `fill="`+ink+`"`, words)
	l.at.X += width + 14
	return []r2.Vec{{X: at.X + 2, Y: at.Y}, {X: at.X + symbolWidth - 2, Y: at.Y}}
}

func (l *legend) endRow() {
	if l.at.X > margin {
		l.at = r2.Vec{X: margin, Y: l.at.Y + rowHeight}
	}
}

func middle(ends []r2.Vec) r2.Vec {
	return r2.Scale(0.5, r2.Add(ends[0], ends[1]))
}

// effort says how far a copter has flown and is to fly.
func effort(k status.Copter) string {
	flown, planned := lengthM(k.Flown), lengthM(k.Planned)
	switch {
	case flown > 0 && planned > 0:
		return Length(flown) + " flown, " + Length(planned) + " planned"
	case flown > 0:
		return Length(flown) + " flown"
	case planned > 0:
		return Length(planned) + " planned"
	}
	return "no route"
}

func lengthM(path []geo.Position) (sum float64) {
	for i := 1; i < len(path); i++ {
		if m := geo.DistanceM(path[i-1], path[i]); m > 0 { // not NaN
			sum += m
		}
	}
	return sum
}

// notes are the warnings, after a word on what the map does not show.
func notes(s status.Snapshot, v view) []string {
	var all []string
	if beyond := v.beyond(s.Tasks); beyond > 0 {
		all = append(all, task.Count(beyond, "task")+" beyond the edge of the map")
	}
	all = append(all, s.Warnings...)
	if len(all) > maxNotes {
		all = append(all[:maxNotes-1], fmt.Sprintf("and %d more warnings", len(all)-maxNotes+1))
	}
	return all
}
