package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	alpineHome = "--home 46.2,7.3,500 --range 15000 "
	oneInch    = " --sensor 13.2x8.8 --focal-length 8.8 --image-size 5472x3648 "
	holedField = `{"type":"Polygon","coordinates":[[[7.301,46.201],[7.305,46.201],[7.305,46.204],[7.301,46.204]],
		[[7.303,46.2018],[7.304,46.2025],[7.303,46.2032],[7.302,46.2025]]]}`
)

func TestAHoleThatIsKeptOutOfIsNoWorkLeft(t *testing.T) {
	if code, out, log := planJob(t, holedField, alpineHome+"--keep-out-holes"); code != exitOK || strings.Contains(out, "left") {
		t.Errorf("exit %d: %s%s", code, out, log)
	}
	zoned := `[` + holedField + `,{"type":"Feature","properties":{"zone":"keep-out","radius":20,"name":"barn"},"geometry":{"type":"Point","coordinates":[7.3015,46.2015]}}]`
	if code, out, _ := planJob(t, zoned, alpineHome+"--keep-out-holes"); code != exitIncomplete || strings.Contains(out, "hole") || !strings.Contains(out, "barn") {
		t.Errorf("with another zone, exit %d: %s", code, out)
	}
}

func TestPlanSurveysByTheCamera(t *testing.T) {
	flags := alpineHome + oneInch + "--gsd 1.5 --front-overlap 80 --side-overlap 70 --shot-interval 2"
	want := "1 area: 1.5 cm/px from 54.72 m, passes up to 24.62 m apart, a photograph every 10.94 m, at most 5.1 m/s; about "
	if code, out, log := planJob(t, holedField, flags); code != exitOK || !strings.Contains(out, want) || !strings.Contains(out, "photographs in all") {
		t.Errorf("exit %d: %s%s", code, out, log)
	}
	_, out, _ := planJob(t, holedField, flags+" --json")
	var report planReport
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		t.Fatal(err)
	}
	if v := report.Routes[0].Visits[0]; fmt.Sprintf("%g %g %.2f", v.AltitudeM, v.SpeedMPS, v.GSD) != "54.72 5.1 1.50" || report.Photographs < 300 {
		t.Errorf("%d photographs, and first %+v", report.Photographs, v)
	}
	for flags, want := range map[string]string{
		"--gsd 2": "needs the camera", "--side-overlap 70": "needs the camera", "--sensor 13.2x8.8": "needs all of", "--sensor 13.2": "not two numbers",
		oneInch + "--gsd 2 --altitude 40": "the one or the other", oneInch + "--gsd 5": "above the ceiling", oneInch + "--gsd=-1": "gsd is -1",
		oneInch + "--gsd 0.03": "0.14 cm from 5 m up", "--shot-interval=-1": "shot interval -1 is not",
		"--shot-interval 90": "between 0 and 60",
	} {
		if code, _, log := planJob(t, holedField, alpineHome+flags); code != exitUsage || !strings.Contains(log, want) {
			t.Errorf("%s: exit %d: %s", flags, code, log)
		}
	}
}

func TestAJobForAServiceTakesTheCamerasDistancesWithIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "job.json")
	if err := os.WriteFile(path, []byte(holedField), 0o600); err != nil {
		t.Fatal(err)
	}
	for flags, want := range map[string]string{
		"--altitude 80 --shot-interval 2": `"spacing":42,"trigger":20,"shot_interval":2`, "--gsd 2 --spacing 30": `"spacing":30,"trigger":18.24`,
		"--altitude 30 --spacing 50": "leaves gaps, as each shows 45 by 30 m", "--altitude 80": "2.19 cm/px from 80 m", "": "give --altitude or --gsd",
	} {
		var said strings.Builder
		if execute(t.Context(), append([]string{"tasks", path}, strings.Fields(oneInch+flags)...), console{&said, &said}); !strings.Contains(said.String(), want) {
			t.Errorf("%s: got %s", flags, said.String())
		}
	}
}

func TestPlanCountsThePhotographs(t *testing.T) {
	// The line is 404 m long.
	if _, out, _ := planJob(t, southernJob, "--home -35.363,149.165 --range 8000"); !strings.Contains(out, "about 43 photographs in all") {
		t.Errorf("got %s", out)
	}
}

func TestPlanGivesTheAltitudesOfASlopingLine(t *testing.T) {
	slope := `{"type":"LineString","coordinates":[[7.301,46.201,530],[7.303,46.201,600],[7.305,46.201,560]]}`
	if code, out, log := planJob(t, slope, alpineHome+"--datum sea --one-way --json"); code != exitOK ||
		!strings.Contains(out, `"altitude":100,`) || !strings.Contains(out, `"altitudes":[30,100,60]`) {
		t.Errorf("exit %d: %s%s", code, out, log)
	}
}

func TestPlanCanUseLayersOnlyInTransit(t *testing.T) {
	code, out, log := planJob(t, holedField, alpineHome+"--vehicles 3 --objective makespan --layers transit --json")
	if visits := strings.Count(out, `"altitude":`); code != exitOK || !strings.Contains(out, `"layer":2`) || strings.Count(out, `"altitude":30,`) != visits ||
		!strings.Contains(log, "set the RTL altitude of copter 2 to 35 m, copter 3 to 40 m") {
		t.Errorf("exit %d: %s%s", code, out, log)
	}
}
