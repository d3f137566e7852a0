package taskfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustRead(t *testing.T, text string, o Options) task.Job {
	t.Helper()
	job, err := Read([]byte(text), o)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

// brief gives a line for each task and zone, with the values that are set.
func brief(job task.Job) string {
	ring := func(path []geo.Position) (text string) {
		for _, p := range path {
			text += fmt.Sprintf(" %.7g,%.7g", p.LatDeg, p.LonDeg)
		}
		return text
	}
	set := func(values ...any) (text string) {
		for i := 0; i < len(values); i += 2 {
			if !reflect.ValueOf(values[i+1]).IsZero() {
				text += fmt.Sprintf(" %s=%v", values[i], values[i+1])
			}
		}
		return text
	}
	var lines []string
	for _, t := range job.Tasks {
		line := string(t.Kind) + ring(t.Path)
		for _, hole := range t.Holes {
			line += " less" + ring(hole)
		}
		lines = append(lines, line+set("name", t.Name, "alt", t.Altitude, "heights", t.HeightsM, "radius", t.RadiusM, "hover", t.Hover,
			"priority", t.Priority, "oneway", t.OneWay, "spacing", t.SpacingM, "trigger", t.TriggerM))
	}
	for _, z := range job.Zones {
		lines = append(lines, "zone"+ring(z.Path)+set("in", z.KeepIn, "radius", z.RadiusM))
	}
	return strings.Join(lines, "\n")
}

func wantJob(t *testing.T, job task.Job, want string, notes ...string) {
	t.Helper()
	if got := brief(job); got != strings.TrimSpace(want) {
		t.Errorf("got\n%s\nwant\n%s", got, strings.TrimSpace(want))
	}
	for _, note := range notes {
		if !strings.Contains(strings.Join(job.Notes, "\n"), note) {
			t.Errorf("no note %q in %q", note, job.Notes)
		}
	}
}

func zipped(t testing.TB, namesAndTexts ...string) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for i := 0; i < len(namesAndTexts); i += 2 {
		member, err := archive.Create(namesAndTexts[i])
		if err == nil {
			_, err = member.Write([]byte(namesAndTexts[i+1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

const geozones = "zone 47.391,8.549 radius=304.8\n" + outlined + "\nzone 47.38,8.52 radius=75.5"

// fixtures gives what each file in testdata holds, and then its notes.
var fixtures = map[string][]string{
	"masts.csv": {`
point 47.3981,8.5451 name=Mühle alt={40 home} radius=12.5 hover=3s priority=2
point 47.3992,8.5462 name=Café Süd`},
	"ed269.json": {geozones, "read as a keep-out zone"},
	"ed318.json": {geozones, "read as a keep-out zone"},
	"walk.gpx": {`
point 47.3981,8.5451 name=Mühle radius=12
line 47.39,8.54 47.39,8.55 name=Ditch
line 47.38,8.53 47.38,8.54 name=Hedge
line 47.37,8.53 47.37,8.54 name=Hedge`, "the ground's height"},
	"route.wpml": {`
point 47.3981,8.5451 alt={42.125 home} hover=3s
point 47.3992,8.5462 alt={60 home}`},
	"field.poly": {"area 47.3981,8.5451 47.3981,8.5462 47.3992,8.5462"},
	"patrol.waypoints": {`
point 47.399,8.547 alt={40.5 home} radius=7.5 hover=2s
line 47.3981,8.5451 47.3981,8.5462 alt={25 terrain} trigger=12.5`, "DO_JUMP is left out", "NAV_TAKEOFF"},
	"farm.kml": {`
point 47.3981,8.5451 name=Mühle radius=15.24
line 47.3981,8.5462 47.3981,8.5451 name=Ditch <north> alt={530 sea} heights=[530 520] oneway=true
area 47.39,8.54 47.39,8.55 47.4,8.55 less 47.392,8.547 47.392,8.548 47.393,8.548 name=Ditch <north> alt={35 terrain}
line 47.391,8.541 47.392,8.542`, "network link", "--datum"},
	"grid.geojson": {`
point 47.3981,8.5451 name=Mühle alt={520 sea} radius=1.125 hover=2s
point 47.3992,8.5462 name=Mühle alt={520 sea} radius=1.125 hover=2s
line 47.39,8.54 47.39,8.55 priority=1 oneway=true trigger=4
point 47.38,8.53
line 47.38,8.53 47.39,8.53
area 47.39,8.54 47.39,8.55 47.4,8.55 less 47.392,8.547 47.392,8.548 47.393,8.548 spacing=15
zone 47.39,8.52 47.39,8.521 47.391,8.521`, "feature 5: no geometry", "not used: voltage", "feature 2: the third coordinate"},
	"patterns.plan": {`
area 47.39,8.54 47.39,8.55 47.4,8.55 alt={45 terrain} spacing=22 trigger=8
line 47.391,8.5411 47.392,8.5411 alt={50 home} trigger=9
area 47.38,8.54 47.38,8.541 47.381,8.541 alt={70 home}
point 47.3981,8.5451 alt={530 sea}
zone 47.3,8.5 47.3,8.6 47.5,8.6 in=true
zone 47.395,8.56 radius=30.5`, "item 3: a structure scan", "item 4: "},
	"old.plan": {`
area 47.39,8.54 47.39,8.55 47.4,8.55 alt={540 sea} spacing=22 trigger=8
point 47.3981,8.5451 alt={30 home} hover=5s
zone 47.3,8.5 47.3,8.6 47.5,8.6 in=true`},
}

func TestEachFormat(t *testing.T) {
	for name, want := range fixtures {
		t.Run(name, func(t *testing.T) {
			job := mustRead(t, fixture(t, name), Options{})
			wantJob(t, job, want[0], want[1:]...)
			wantReadBack(t, job)
		})
	}
}

func wantReadBack(t *testing.T, job task.Job) {
	t.Helper()
	var text strings.Builder
	if err := WriteGeoJSON(&text, job); err != nil {
		t.Fatal(err)
	}
	again := mustRead(t, text.String(), Options{})
	if again.Notes = job.Notes; !reflect.DeepEqual(again, job) {
		t.Errorf("wrote %+v\nread %+v", job, again)
	}
}

func TestHome(t *testing.T) {
	at := geo.Position{LatDeg: 47.397, LonDeg: 8.544}
	known := task.Home{Position: at, AMSL: 488.5, HasAMSL: true}
	for name, want := range map[string]task.Home{"patrol.waypoints": known, "patterns.plan": known, "old.plan": {Position: at}} {
		if got := mustRead(t, fixture(t, name), Options{}).Home; got == nil || *got != want {
			t.Errorf("%s: home is %+v", name, got)
		}
	}
}

func TestKMZIsReadWhateverItsMembersAreCalled(t *testing.T) {
	kmz := zipped(t, "icon.png", "\x89PNG", "__MACOSX/._Farm.KML", "\x00\x05", "files/Farm.KML", fixture(t, "farm.kml"))
	wantJob(t, mustRead(t, kmz, Options{}), fixtures["farm.kml"][0])
}

// TestRealFiles reads files from elsewhere, where they are at hand.
func TestRealFiles(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/files/[a-z]*")
	if len(paths) == 0 {
		t.Skip("no ../shared/files")
	}
	for _, path := range paths {
		job, err := ReadFile(path, Options{As: Points})
		if errors.Is(err, errNotDegrees) {
			continue // it needs --crs
		} else if err != nil {
			t.Fatal(err)
		}
		wantReadBack(t, job)
		if task.CheckSpan(job.Tasks) != nil {
			continue
		}
		uploaded, err := task.FromItems(task.ToItems(job.Tasks), task.Ask)
		if err != nil || len(uploaded.Tasks) != len(job.Tasks) {
			t.Fatalf("%s: %d of %d tasks after an upload: %v", path, len(uploaded.Tasks), len(job.Tasks), err)
		}
		for i, got := range uploaded.Tasks {
			if got.Key() != job.Tasks[i].Key() {
				t.Errorf("%s: task %d became %+v", path, i, got)
			}
		}
	}
}
