package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/onboard/onboard/internal/task"
)

const southernJob = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"name": "mast"}, "geometry": {"type": "Point", "coordinates": [149.168, -35.361]}},
{"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": [[149.163, -35.362], [149.163, -35.360], [149.165, -35.360]]}}
]}`

// planJob runs plan on a file that holds job.
func planJob(t *testing.T, job, flags string) (code int, out, log string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "job.json")
	if err := os.WriteFile(path, []byte(job), 0o600); err != nil {
		t.Fatal(err)
	}
	var results, logs strings.Builder
	code = execute(t.Context(), append([]string{"plan", path, "--iterations=50"}, strings.Fields(flags)...), console{&results, &logs})
	return code, results.String(), logs.String()
}

func TestPlanPrintsAGeographicPlanAsJSON(t *testing.T) {
	code, out, log := planJob(t, southernJob, "--home -35.363,149.165 --range 8000 --json")
	var report planReport
	if err := json.Unmarshal([]byte(out), &report); err != nil || code != exitOK || len(report.Routes) != 1 {
		t.Fatalf("exit %d, %v: %s%s", code, err, out, log)
	}
	corners := map[string]int{}
	for _, v := range report.Routes[0].Visits {
		if corners[v.Task] += len(v.Path); v.Path[0][0] < 149 || v.Path[0][1] > -35 {
			t.Errorf("%v is not [lon, lat]", v.Path[0])
		}
	}
	if len(corners) != 2 || corners["mast"] != 1 || corners["line 2"] != 3 || !strings.Contains(out, `"vehicle":"1"`) {
		t.Errorf("got %s", out)
	}
}

func TestPlanWritesMissionsAndSaysOnceToSpreadThePads(t *testing.T) {
	dir := t.TempDir()
	code, out, log := planJob(t, southernJob, "--home -35.363,149.165 --range 8000 --vehicles 3 --objective makespan --out "+dir)
	files, _ := filepath.Glob(filepath.Join(dir, "*.waypoints"))
	if code != exitOK || len(files) < 2 || strings.Count(log, "warning:") != 1 || !strings.Contains(out, "1 point, 1 line") {
		t.Errorf("exit %d, files %v: %s%s", code, files, out, log)
	}
}

func TestPlanSaysWhatIsWrongOrLeft(t *testing.T) {
	const home = "--home -35.363,149.165 "
	aboveSea := strings.Replace(southernJob, `"name": "mast"`, `"altitude": 620, "altitude_datum": "sea"`, 1)
	for _, c := range []struct {
		job, flags string
		code       int
		want       string
	}{
		{southernJob, "--range 8000", exitUsage, "give --home"},
		{southernJob, home, exitUsage, "give --range"},
		{southernJob, home + "--range 8000 --vehicles 0", exitUsage, "--vehicles is 0"},
		{southernJob, home + "--range 8000 --reserve 100", exitUsage, "reserve is 100%"},
		{southernJob, home + "--range 1500", exitIncomplete, `left "mast": needs a range of`},
		{southernJob, home + "--range 2.5min", exitIncomplete, `left "mast": needs a range of`},
		{southernJob, home + "--range 20min", exitOK, "1 sortie"},
		{southernJob, home + "--range 8000m", exitUsage, "such as 20min"},
		{southernJob, home + "--range 8000 --ceiling 20", exitIncomplete, "above the ceiling of 20 m"},
		{southernJob, home + "--range 8000 --wind 8", exitUsage, "not like 8,270"},
		{southernJob, home + "--range 8000 --wind 8,400", exitUsage, "not between 0 and 360"},
		{southernJob, home + "--range 8000 --airspeed=-1", exitUsage, "airspeed -1"},
		{southernJob, home + "--range 8000 --wind 12,270", exitIncomplete, "the wind is too strong"},
		{southernJob, home + "--range 8000 --wind 12,270 --airspeed 20", exitOK, "1 sortie"},
		{aboveSea, home + "--range 8000", exitFailure, "above sea level"},
		{aboveSea, "--home -35.363,149.165,584 --range 8000 --json", exitOK, `"altitude":36`},
		{`{"vehicles": [], "tasks": []}`, "--range 8000", exitUsage, "planar problem"},
	} {
		if code, out, log := planJob(t, c.job, c.flags); code != c.code || !strings.Contains(out+log, c.want) {
			t.Errorf("%s: exit %d, want %d and %q: %s%s", c.flags, code, c.code, c.want, out, log)
		}
	}
}

func TestEveryTaskGetsANameOfItsOwn(t *testing.T) {
	var tasks []task.Task
	for _, name := range []string{"pole", "pole", "", "pole (2)", "point 3"} {
		tasks = append(tasks, task.Task{Name: name, Kind: task.Point})
	}
	nameTasks(tasks)
	want := []string{"pole", "pole (3)", "point 3 (2)", "pole (2)", "point 3"}
	if !slices.EqualFunc(tasks, want, func(t task.Task, name string) bool { return t.Name == name }) {
		t.Errorf("got %v", tasks)
	}
}

func TestAnAreaFlownAroundAZoneIsDrawnAsPlanned(t *testing.T) {
	const job = "WKT,name,radius\n\"POLYGON((8 47,8.002 47,8.002 47.001,8 47.001))\",field\nPOINT(8.001 47.0005),No-fly,20"
	for flags, want := range map[string]string{"--range 8000": `"state":"planned"`, "--range 1400": `"state":"unflyable"`} {
		dir := t.TempDir()
		code, _, log := planJob(t, job, "--home 47,7.999 --out "+dir+" "+flags)
		drawn, _ := os.ReadFile(filepath.Join(dir, "onboard-map.geojson"))
		if code != exitIncomplete || !strings.Contains(string(drawn), want+`,"reason":"a part is left`) {
			t.Errorf("%s: exit %d: %s%s", flags, code, log, drawn)
		}
	}
}

func TestPlanStaysUnderAZoneAndReadsAnyEncoding(t *testing.T) {
	const job = "name,lat,lon,radius,floor\nmast,47.001,8\nNo-fly,47,8,5000,60 m AGL"
	if code, _, log := planJob(t, job, "--home 47,8 --range 8000"); code != exitOK || !strings.Contains(log, "the ceiling is 55 m") {
		t.Errorf("exit %d: %s", code, log)
	}
	if code, _, log := planJob(t, job, "--home 47,8 --range 8000 --vehicles 8"); code != exitIncomplete {
		t.Errorf("with layers up into the zone, exit %d: %s", code, log)
	}
	if _, out, _ := planJob(t, "{\"vehicles\":[{\"id\":\"K\xe4fer\",\"start\":[0,0]}],\"tasks\":[{\"id\":\"a\",\"point\":[9,4]}]}", ""); !strings.Contains(out, "Käfer") {
		t.Error(out)
	}
}
