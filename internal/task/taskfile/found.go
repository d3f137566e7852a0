package taskfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/outline"
)

// found is a task, and what the file says of it besides.
type found struct {
	task.Task
	place string
	marks marker
	// drawnHeight is set when its altitude is a third coordinate, and solid when that
	// is the top of a volume.
	drawnHeight, solid bool
	// corners names the points that it is joined from.
	corners []string
	// crossing says where an area crosses itself, which may be only slightly.
	crossing error
	slightly bool
}

func (r *reader) tasks() []task.Task {
	tasks := slices.Grow([]task.Task(nil), len(r.found))
	for _, t := range r.found {
		tasks = append(tasks, t.Task)
	}
	return tasks
}

const flownAtTheHighest = "altitudes differ within the area; flown at the highest"

// addShape adds one geometry of a feature as a task.
func (r *reader) addShape(place string, q request, s shape) error {
	t := found{Task: q.Task, place: place, marks: q.marks, solid: s.solid}
	t.Kind, t.Path, t.Holes = s.kind, s.rings[0], s.rings[1:]
	lowM, highM := s.heightRange()
	switch {
	case s.datum != "" && highM != 0 && math.Abs(t.Altitude.M-highM) < 1:
		t.Altitude = task.Altitude{} // a property that repeats the geometry, without its datum
	case q.datum != "" && t.Kind == task.Line && lowM < highM && t.Altitude.M == highM:
		t.HeightsM = s.heightsM // as WriteGeoJSON has them
	}
	switch drawn := (task.Altitude{M: highM, Datum: cmp.Or(s.datum, q.datum, r.Datum)}); {
	case t.Altitude.M != 0 || drawn.M == 0:
	case drawn.Datum == "":
		r.notes.Add(place, "the third coordinate is taken for the ground's height and not flown; to fly it, give --datum")
	default:
		if t.Altitude, t.drawnHeight = drawn, true; t.Kind == task.Line {
			t.HeightsM = s.heightsM
		}
	}
	if (t.drawnHeight || t.Kind == task.Area) && (task.Task{Altitude: t.Altitude}).Check() != nil {
		t.Altitude, t.HeightsM, t.drawnHeight = task.Altitude{}, nil, false
		r.notes.Add(place, "drawn at a height that no copter flies at, as the top of an airspace is; flown at the default altitude")
	} else if t.drawnHeight && t.Kind == task.Area && lowM != highM {
		r.notes.Add(place, flownAtTheHighest)
	}
	if q.reversed && t.Kind == task.Line {
		t.Task = t.Reversed()
	}
	return r.add(t)
}

// add tidies and checks a task, and keeps it.
func (r *reader) add(t found) error {
	if len(r.found) >= maxShapes {
		return errTooMany
	}
	if t.Altitude.M == 0 {
		t.Altitude = r.Defaults.Altitude
	}
	if err := t.Check(); err != nil {
		return fmt.Errorf("%s: %w", t.place, err)
	}
	if t.crossing == nil && t.Kind == task.Area && r.side == roleUnsaid {
		t.findCrossing() // while its corners still count as the file's do
	}
	var ok bool
	if t.Task, ok = r.tidy(t.place, t.Task); ok {
		r.found = append(r.found, t)
	}
	return nil
}

// findCrossing sets crossing to one that is not slight, if there is any.
func (t *found) findCrossing() {
	for i, ring := range append([][]geo.Position{t.Path}, t.Holes...) {
		crossing, crosses := outline.Find(ring)
		if !crosses {
			continue
		}
		corner := func(n int) string {
			if i == 0 && n < len(t.corners) && t.corners[n] != "" {
				return fmt.Sprintf("corner %d (%s)", n+1, t.corners[n])
			}
			return fmt.Sprintf("corner %d (%s)", n+1, ring[n])
		}
		what := strings.TrimSpace("the area " + t.Name)
		if i > 0 {
			what = fmt.Sprintf("hole %d of %s", i, what)
		}
		t.crossing = fmt.Errorf("%s crosses itself: the edge from %s to %s crosses that from %s to %s; put the corners in order around it",
			what, corner(crossing.First[0]), corner(crossing.First[1]), corner(crossing.Second[0]), corner(crossing.Second[1]))
		if t.slightly = crossing.Slight; !t.slightly {
			return
		}
	}
}

// checkCrossings refuses an area that crosses itself, as it has no one inside. It only
// warns of a slight crossing, and of one in a job that is too wide to be flown as it is.
func (r *reader) checkCrossings() error {
	tooWide := r.Near == nil && task.CheckSpan(r.job.Tasks) != nil
	for _, t := range r.found {
		switch {
		case t.crossing == nil, r.Near != nil && len(r.Near.tasksIn([]task.Task{t.Task})) == 0:
		case t.slightly || tooWide:
			r.notes.Add(t.place, "warning: "+t.crossing.Error())
		default:
			return fmt.Errorf("%s: %w", t.place, t.crossing)
		}
	}
	return nil
}

// addWithDefaults adds a task of a format that has 0 for a value not given.
func (r *reader) addWithDefaults(place string, t task.Task) error {
	return r.add(found{Task: r.withDefaults(t), place: place})
}

func (r *reader) withDefaults(t task.Task) task.Task {
	d := r.Defaults
	t.RadiusM, t.Hover, t.Priority = cmp.Or(t.RadiusM, d.RadiusM), cmp.Or(t.Hover, d.Hover), cmp.Or(t.Priority, d.Priority)
	t.SpacingM, t.TriggerM, t.OneWay = cmp.Or(t.SpacingM, d.SpacingM), cmp.Or(t.TriggerM, d.TriggerM), t.OneWay || d.OneWay
	t.Survey = task.Survey{
		BearingDeg: cmp.Or(t.Survey.BearingDeg, d.Survey.BearingDeg), CrossHatch: t.Survey.CrossHatch || d.Survey.CrossHatch,
		WidthM: cmp.Or(t.Survey.WidthM, d.Survey.WidthM), ShotInterval: cmp.Or(t.Survey.ShotInterval, d.Survey.ShotInterval),
	}
	return t
}

// tidy drops repeated vertices, and the values that mean nothing for a task of
// its kind. A shape with too few vertices left becomes what it really is.
func (r *reader) tidy(place string, t task.Task) (_ task.Task, ok bool) {
	holes := t.Holes
	if t.Holes = nil; t.Kind == task.Area && t.HeightsM != nil {
		t.HeightsM = nil
		r.notes.Add(place, flownAtTheHighest)
	}
	if t = t.Tidied(); t.Kind == task.Area {
		if t.Path = task.TidyRing(t.Path); len(t.Path) < 3 {
			r.notes.Add(place, "a polygon with under 3 different corners; read as a line or a point")
			t.Kind = task.Line
		}
	}
	if t.Kind == task.Line && len(t.Path) == 1 {
		r.notes.Add(place, "a line with no length; read as a point")
		t.Kind = task.Point
	}
	if t.Kind != task.Point && len(t.PitchesDeg) > 1 {
		t.PitchesDeg = t.PitchesDeg[:1]
		r.notes.Add(place, onePitch)
	}
	switch t.Kind {
	case task.Point:
		t.OneWay, t.TriggerM, t.SpacingM, t.Survey = false, 0, 0, task.Survey{}
	case task.Line:
		if t.RadiusM, t.Hover, t.Survey = 0, 0, (task.Survey{WidthM: t.Survey.WidthM, ShotInterval: t.Survey.ShotInterval}); !t.IsSwept() {
			t.SpacingM = 0
		} else if t.Survey.WidthM != r.Defaults.Survey.WidthM {
			r.notes.Add(place, "a line with a width is a corridor, and is flown in as many passes as that takes")
		}
	case task.Area:
		t.RadiusM, t.Hover, t.OneWay, t.Survey.WidthM = 0, 0, false, 0
		for _, hole := range holes {
			if hole = task.TidyRing(hole); len(hole) >= 3 {
				t.Holes = append(t.Holes, hole)
			}
		}
	}
	if r.side == roleUnsaid && slices.ContainsFunc(slices.Concat(t.Path, slices.Concat(t.Holes...)), isNowhere) {
		r.notes.Add(place, "has the position 0,0, which stands for none; left out")
		return t, false
	}
	return t, true
}

func isNowhere(at geo.Position) bool { return at == geo.Position{} }

// reshape applies Options.As.
func (r *reader) reshape() error {
	if r.As != Path && r.As != Area {
		return nil
	}
	all := r.found
	if len(all) > 1 && !slices.ContainsFunc(all, func(t found) bool { return t.Kind != task.Point }) {
		first := all[0]
		line := found{Task: task.Task{Kind: task.Line, Altitude: first.Altitude, Priority: first.Priority}, place: first.place}
		line.TriggerM, line.PitchesDeg = r.pathTriggerM, first.PitchesDeg
		for _, t := range all {
			if t.Altitude.Datum != line.Altitude.Datum {
				return fmt.Errorf("%s: its altitude is not given as that of %s is, so they cannot be one task; give all alike", t.place, first.place)
			}
			if !slices.Equal(t.PitchesDeg, first.PitchesDeg) {
				r.notes.Add(t.place, onePitch)
			}
			line.HeightsM = append(line.HeightsM, t.Altitude.M)
			line.Path, line.Altitude.M = append(line.Path, t.Path[0]), max(line.Altitude.M, t.Altitude.M)
			line.corners = append(line.corners, strings.TrimSuffix(t.place+", "+t.Name, ", "))
		}
		if slices.Min(line.HeightsM) == line.Altitude.M {
			line.HeightsM = nil
		}
		all = []found{line}
	}
	r.found = nil
	for _, t := range all {
		if r.As == Area && t.Kind == task.Line {
			t.Kind = task.Area
		}
		t.Task = r.withDefaults(t.Task)
		if err := r.add(t); err != nil {
			return err
		}
	}
	return nil
}
