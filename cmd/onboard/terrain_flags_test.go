package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/terrain/terraintest"
)

func TestPlanOverTerrain(t *testing.T) {
	// The mast stands in a valley, 80 m below home.
	valley := terraintest.Shape(func(at r2.Vec) float64 { return 600 - min(max(2*(at.X-90), 0), 80) })
	tile := valley.WriteTile(t, geo.Position{LatDeg: -35.363, LonDeg: 149.165})
	flags := "--home -35.363,149.165 --range 8000 --terrain " + filepath.Dir(tile)
	mastAt := func(properties string) string {
		return strings.Replace(southernJob, `"name": "mast"`, `"name": "mast", `+properties, 1)
	}
	for _, c := range []struct {
		job, flags string
		wantM      float64
	}{
		{southernJob, "", -50},
		{southernJob, " --altitude 45", -35},
		{southernJob, " --altitude 25 --datum home", 25},
		{mastAt(`"altitude": -25`), "", -25},
		{mastAt(`"altitude": 570, "altitude_datum": "sea"`), "", -30},
		{mastAt(`"altitude": 570, "altitude_datum": "sea"`), " --home -35.363,149.165,610", -40},
	} {
		code, out, log := planJob(t, c.job, flags+c.flags+" --json")
		var report planReport
		if err := json.Unmarshal([]byte(out), &report); err != nil || code != exitOK {
			t.Fatalf("%s: exit %d, %v: %s%s", c.flags, code, err, out, log)
		}
		for _, v := range report.Routes[0].Visits {
			if v.Task == "mast" && math.Abs(float64(v.AltitudeM)-c.wantM) > 4 {
				t.Errorf("%s: the mast is flown at %g m, not %g", c.flags, v.AltitudeM, c.wantM)
			}
		}
	}

	dir := t.TempDir()
	planJob(t, southernJob, flags+" --out "+dir)
	for name, want := range map[string]string{"copter-1-sortie-1.svg": "m above the ground", "onboard-map.svg": "contours every", "copter-1-sortie-1.waypoints": "\t600"} {
		if text, err := os.ReadFile(filepath.Join(dir, name)); !strings.Contains(string(text), want) || strings.Contains(string(text), "NaN") && name != "onboard-map.svg" {
			t.Errorf("%s lacks %q: %v", name, want, err)
		}
	}
	planJob(t, southernJob, "--home -35.363,149.165 --range 8000 --out "+dir)
	if _, err := os.Stat(filepath.Join(dir, "copter-1-sortie-1.svg")); err == nil {
		t.Error("the profile of an earlier plan is still there")
	}

	for more, want := range map[string]struct {
		code int
		text string
	}{
		" --clearance 150":       {exitUsage, "clearance is 150 m, above the ceiling"},
		" --clearance 0":         {exitUsage, "clearance is 0 m"},
		" --terrain nowhere.tif": {exitFailure, "nowhere.tif: no such file"},
		" --home -35.363,150.01": {exitIncomplete, "home has no elevation data: tile S36E150 is missing"},
	} {
		if code, out, log := planJob(t, southernJob, flags+more); code != want.code || !strings.Contains(out+log, want.text) {
			t.Errorf("%s: exit %d: %s%s", more, code, out, log)
		}
	}
}
