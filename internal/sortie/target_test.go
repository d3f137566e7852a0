package sortie_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

func ids(targets []mission.Target) (all []string) {
	for _, t := range targets {
		all = append(all, t.ID)
	}
	return all
}

func TestTargetsFillInTheDefaults(t *testing.T) {
	s, p, l := sortie.DefaultSettings(), point(1, 2), line(0, 0, 30, 40, 30, 50)
	if got := sortie.Targets(p, s)[0]; got.ID != p.Key() || got.RadiusM != s.RadiusM || got.Altitude.M != s.AltitudeM || got.LengthM() != 0 {
		t.Errorf("got %+v", got)
	}
	if got := sortie.Targets(l, s)[0]; got.TriggerM != s.TriggerM || got.LengthM() < 59.99 || got.LengthM() > 60.01 {
		t.Errorf("got %+v", got)
	}
}

func TestSweepsDependOnlyOnGeometryAndSpacing(t *testing.T) {
	area, s := task.Task{Kind: task.Area, Path: path(0, 0, 300, 0, 300, 100, 0, 100)}, sortie.DefaultSettings()
	want := ids(sortie.Targets(area, s))
	if len(want) != 5 || !strings.HasPrefix(want[0], area.Key()+"/") || want[0] == want[1] {
		t.Fatalf("got %v", want)
	}
	area.Name, area.Priority, area.SpacingM, s.SpacingM, s.AltitudeM = "field", 3, s.SpacingM, 7, 50
	if got := ids(sortie.Targets(area, s)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnAbsurdAreaIsLeftWithTheWayOut(t *testing.T) {
	wide := task.Task{Kind: task.Area, Path: path(0, 0, 500e3, 0, 0, 500e3)}
	fine := task.Task{Kind: task.Area, Path: path(0, 0, 5000, 0, 0, 5000), SpacingM: 0.5}
	wantLeft(t, plan(t, request(1, 5000, wide, fine, point(50, 50))), "cut it into parts", "widen the spacing")
}

// A task without a target would pass for done.
func TestEveryTaskIsFlownOrLeftHoweverLittleThereIsOfIt(t *testing.T) {
	triangle := path(0, 100, 100, 200, 0, 300)
	for name, one := range map[string]task.Task{
		"a line of no length":      line(100, 0, 100, 0),
		"a line of one vertex":     line(100, 0),
		"a line of a centimetre":   line(100, 0, 100.01, 0),
		"a collinear area":         {Kind: task.Area, Path: path(100, 0, 200, 0, 300, 0)},
		"an area of one vertex":    {Kind: task.Area, Path: path(100, 0, 100, 0, 100, 0)},
		"an area that is all hole": {Kind: task.Area, Path: triangle, Holes: [][]geo.Position{triangle}},
		"a negative spacing":       {Kind: task.Area, Path: triangle, SpacingM: -1},
		"no position":              {Kind: task.Line},
	} {
		t.Run(name, func(t *testing.T) {
			if result := plan(t, request(1, 9000, one)); len(result.Missions)+len(result.Unassigned) == 0 {
				t.Error("it is neither flown nor left")
			}
		})
	}
}

func TestASurveyIsLaidOutAsItAsks(t *testing.T) {
	s := sortie.DefaultSettings()
	field, bent := path(0, 0, 300, 0, 300, 100, 0, 100), path(0, 0, 600, 0, 600, 600, 561, 600, 561, 39, 0, 39)
	for _, c := range []struct {
		kind   task.Kind
		path   []geo.Position
		survey task.Survey
		passes int
	}{
		{task.Area, field, task.Survey{BearingDeg: 180}, 15},
		{task.Area, field, task.Survey{BearingDeg: 90, CrossHatch: true}, 20},
		{task.Area, bent, task.Survey{}, 4},
		{task.Area, bent, task.Survey{Uncut: true}, 30},
		{task.Line, field, task.Survey{WidthM: 50}, 3},
		{task.Line, field, task.Survey{WidthM: 20}, 1},
	} {
		asked := task.Task{Kind: c.kind, Path: c.path, Survey: c.survey}
		if got := sortie.Targets(asked, s); len(got) != c.passes || (c.passes == 1) != (got[0].ID == asked.Key()) {
			t.Errorf("%s with %+v: %d passes", c.kind, c.survey, len(got))
		}
	}
}
