package planar_test

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/planar"
	"github.com/onboard/onboard/planner"
)

const problem = `{"vehicles": [{"id": "a", "start": [1, 2], "end": [0, 0], "range": 0, "overhead": 7}],
 "tasks": [{"id": "p", "point": [3, 4], "radius": 5, "priority": 2},
           {"id": "l", "line": [[0, 1], [0, 9]], "one_way": true, "split": true, "dwell": 6}]}`

func TestReadFillsInTheDefaults(t *testing.T) {
	got, err := planar.Read([]byte(problem))
	want := planner.Problem{
		Vehicles: []planner.Vehicle{{
			ID: "a", Start: r2.Vec{X: 1, Y: 2}, End: &r2.Vec{}, RangeM: planner.AtMost(0),
			Sorties: 1, SpeedMPS: 1, OverheadM: 7, FullOverheadM: 7,
		}},
		Tasks: []planner.Task{
			{ID: "p", Path: []r2.Vec{{X: 3, Y: 4}}, RadiusM: 5, Demand: 1, Priority: 2},
			{ID: "l", Path: []r2.Vec{{Y: 1}, {Y: 9}}, OneWay: true, Split: true, DwellM: 6},
		},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestReadNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		`{"vehicles": [{"id": "a", "start": [0, 0], "rnage": 5}]}`:   `vehicle "a": unknown field "rnage"`,
		`{"vehicles": [{"id": "a"}]}`:                                `vehicle "a": start must be two numbers`,
		`{"vehicles": [{"id": "a", "start": [0, 0], "range": -1}]}`:  `vehicle "a": range is -1`,
		`{"vehicles": [{"id": "a", "start": [0, 0], "sorties": 0}]}`: `vehicle "a": sorties is 0`,
		`{"tasks": [{"id": "p", "point": [0, null]}]}`:               `task "p": point must be two numbers`,
		`{"tasks": [{"id": "p", "point": [0, 1, 2]}]}`:               `task "p": point must be two numbers`,
		`{"tasks": [{"id": "p", "point": [0, 1], "radius": "5"}]}`:   `task "p": radius cannot take the string`,
		`{"tasks": [{"id": "p"}]}`:                                   `task "p": it must have either`,
		`{"tasks": [{"id": "l", "line": [[0, 0]]}]}`:                 `task "l": a line needs two`,
		`{"tasks": [{"id": "l", "line": [[0, 0], [1]]}]}`:            `task "l": vertex 2`,
		`{"tasks": [7]}`:       "task number 1: found number",
		"{\"tasks\": [\n\n,]}": "line 3 is not valid JSON",
		`{"tasks": []} {}`:     "text follows the end",
		`{"tasks": [{"id"`:     "ends too early",
		`{"tasks": [` + strings.Repeat("{},", planner.MaxTasks) + `{}]}`: "too many tasks: 20001",
	} {
		if _, err := planar.Read([]byte(text)); !planar.Is([]byte(text)) || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", text, err, want)
		}
	}
}

func TestOtherFormatsAreNotPlanar(t *testing.T) {
	for _, text := range []string{"", "QGC WPL 110", "[1]", "{}", `{"tasks": [], "type": "FeatureCollection"}`, `{"fileType": "Plan"}`} {
		if planar.Is([]byte(text)) {
			t.Errorf("%q is taken as planar", text)
		}
	}
}

func TestWriteGivesListsEvenWhenEmpty(t *testing.T) {
	var out bytes.Buffer
	err := planar.Write(&out, planner.Plan{
		DistanceM: 5, Stop: planner.Converged,
		Routes: []planner.Route{{Vehicle: "a"}, {Vehicle: "a", Sortie: 1, Visits: []planner.Visit{{Task: "l", Path: []r2.Vec{{X: 2}, {}}, FromM: 2}}}},
	})
	const want = `{"distance":5,"makespan":0,"routes":[{"vehicle":"a","sortie":0,"distance":0,"cost":0,"visits":[]},` +
		`{"vehicle":"a","sortie":1,"distance":0,"cost":0,"visits":[{"task":"l","path":[[2,0],[0,0]],"along":[2,0]}]}],` +
		`"unassigned":[],"stop":"converged","iterations":0}` + "\n"
	if err != nil || out.String() != want {
		t.Errorf("got %s, %v", out.String(), err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(problem))
	f.Fuzz(func(t *testing.T, data []byte) {
		read, err := planar.Read(data)
		if err != nil {
			return
		}
		if plan, err := planner.Solve(t.Context(), read, planner.Options{Iterations: 20}); err == nil {
			if err := planar.Write(new(bytes.Buffer), plan); err != nil {
				t.Fatal(err)
			}
		}
	})
}
