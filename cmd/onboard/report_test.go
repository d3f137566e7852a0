package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/service"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// readSheet returns the rows of a CSV file, by the names of its columns.
func readSheet(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	all, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, cells := range all[1:] {
		row := map[string]string{}
		for i, name := range all[0] {
			row[name] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// command runs one that must end with a code, and returns all that it prints.
func command(t *testing.T, wantCode int, args ...string) string {
	t.Helper()
	var out, log strings.Builder
	if code := execute(t.Context(), args, console{out: &out, log: &log}); code != wantCode {
		t.Fatalf("%v: exit %d, printed\n%s%s", args, code, &log, &out)
	}
	return log.String() + out.String()
}

// reportOf returns the tasks of a report, the directory that it is in, and what was printed.
func reportOf(t *testing.T, flags ...string) (tasks []map[string]string, dir, printed string) {
	t.Helper()
	dir = t.TempDir()
	printed = command(t, exitOK, append([]string{"report", "--out", dir}, flags...)...)
	return readSheet(t, filepath.Join(dir, "onboard-report-tasks.csv")), dir, printed
}

func TestAFlightIsReportedAlikeOverASignedLinkAndFromItsStateDirectory(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it flies in real time")
	}
	sim, err := hil.NewSim(hil.SimOptions{Copters: fleettest.Copters(1), Speedup: 30})
	if err != nil {
		t.Fatal(err)
	}
	var flying sync.WaitGroup
	flying.Go(func() { sim.Run(t.Context()) })
	t.Cleanup(flying.Wait)
	copter, _ := mavlink.ParseLink(sim.Ports()[0].First)
	config := service.Config{
		Fleet: fleettest.Config(3000), StateDir: t.TempDir(),
		Links: []mavlink.Link{{Kind: mavlink.TCPIn, Address: "127.0.0.1:0", Key: mavlink.KeyFromPassphrase("field")}, copter},
	}
	boot := func() (link []string, stop func()) {
		ctx, cancel := context.WithCancel(t.Context())
		planner, err := service.Start(ctx, config)
		if err != nil {
			t.Fatal(err)
		}
		stop = func() { cancel(); _ = planner.Wait() }
		t.Cleanup(stop)
		return []string{"--link", "tcp:" + planner.Links()[0].Bound, "--sign-passphrase", "field", "--timeout", "1m"}, stop
	}
	link, stop := boot()
	near, far := fleettest.At(100, 0), fleettest.At(9000, 0)
	file := filepath.Join(t.TempDir(), "job.csv")
	rows := fmt.Sprintf("name,lat,lon\n=1+1,%.7f,%.7f\nMast,%.7f,%.7f\n", near.LatDeg, near.LonDeg, far.LatDeg, far.LonDeg)
	if err := os.WriteFile(file, []byte(rows), 0o600); err != nil {
		t.Fatal(err)
	}
	command(t, exitOK, append([]string{"send", file}, link...)...)
	command(t, exitIncomplete, append([]string{"start", "--wait"}, link...)...)

	tasks, linked, _ := reportOf(t, append(link, "--names", file)...)
	if done := tasks[0]; done["name"] != "'=1+1 (point 1)" || done["outcome"] != "done" || done["copters"] != "1" || done["clock"] != "gps" || done["near_m"] == "" {
		t.Errorf("%v", done)
	}
	if left := tasks[1]; left["name"] != "Mast (point 2)" || left["outcome"] != "not done" || !strings.Contains(left["why"], "range") {
		t.Errorf("%v", left)
	}
	_, locked, _ := reportOf(t, "--state", config.StateDir, "--names", file)
	for _, name := range []string{"onboard-report-tasks.csv", "onboard-report-photos.csv"} {
		if a, b := readSheet(t, filepath.Join(linked, name)), readSheet(t, filepath.Join(locked, name)); fmt.Sprint(a) != fmt.Sprint(b) {
			t.Errorf("over the link %v, but from the directory %v", a, b)
		}
	}
	if again := command(t, exitOK, "tasks", filepath.Join(linked, "onboard-report.geojson")); strings.Count(again, `"Point"`) != 2 || strings.Contains(again, "LineString") {
		t.Errorf("the GeoJSON does not read back as its tasks:\n%s", again)
	}
	if printed := command(t, exitFailure, append([]string{"report", "--out", linked, "--job", "2"}, link...)...); !strings.Contains(printed, "holds 1 job") {
		t.Error(printed)
	}

	// A damaged record costs neither the state nor the rest of the report.
	stop()
	if err := os.WriteFile(filepath.Join(config.StateDir, "record-000001.jsonl"), []byte("\x00\xff{\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	link, _ = boot()
	tasks, _, printed := reportOf(t, link...)
	if tasks[0]["outcome"] != "done" || !strings.Contains(tasks[0]["remarks"], "no record") || !strings.Contains(printed, "1 line that cannot be read") {
		t.Errorf("%v\n%s", tasks, printed)
	}
}

func TestAStateOfVersion1IsReportedWithItsProgressAndLeftAsItIs(t *testing.T) {
	point := task.Task{Kind: task.Point, Path: []geo.Position{{LatDeg: 47.3981, LonDeg: 8.5461}}}
	line := task.Task{Kind: task.Line, Path: []geo.Position{{LatDeg: 47.399, LonDeg: 8.545}, {LatDeg: 47.399, LonDeg: 8.548}}}
	saved := `{"tasks":[{"kind":"point","path":[{"lat":47.3981,"lon":8.5461}]},{"kind":"line","path":[{"lat":47.399,"lon":8.545},{"lat":47.399,"lon":8.548}]}],` +
		`"progress":{"` + point.Key() + `":{"done":true},"` + line.Key() + `":{"flown_m":[[0,100]]}},"datum_amsl_m":0}`
	dir, file := t.TempDir(), fmt.Appendf(nil, `{"version":1,"crc32":%d,"state":%s}`, crc32.ChecksumIEEE([]byte(saved)), saved)
	if err := os.WriteFile(filepath.Join(dir, "state.json"), file, 0o400); err != nil {
		t.Fatal(err)
	}
	tasks, _, printed := reportOf(t, "--state", dir)
	if tasks[0]["outcome"] != "done" || tasks[1]["outcome"] != "partly done" || tasks[1]["gap_m"] != "126.5" || !strings.Contains(tasks[1]["remarks"], "no record") {
		t.Errorf("%v", tasks)
	}
	if files, _ := os.ReadDir(dir); len(files) != 1 || !strings.Contains(printed, "Work on 2 tasks is done, but has no record") {
		t.Errorf("%v\n%s", files, printed)
	}
}

func TestAReportSaysWhyItCannotBeMade(t *testing.T) {
	empty, damaged := t.TempDir(), t.TempDir()
	if err := os.WriteFile(filepath.Join(damaged, "state.json"), []byte(`{"version":1`), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		code  int
		says  string
		flags []string
	}{
		{exitUsage, "either --state", nil},
		{exitUsage, "either --state", []string{"--state", empty, "--link", "udpin:127.0.0.1:0"}},
		{exitUsage, "too slow", []string{"--link", "udpin:127.0.0.1:0", "--link-speed", "300"}},
		{exitUsage, "needs --names", []string{"--state", empty, "--read-as=--swap"}},
		{exitFailure, "no state and no record", []string{"--state", empty}},
		{exitFailure, "give the directory", []string{"--state", filepath.Join(damaged, "state.json")}},
		{exitFailure, "cannot be used", []string{"--state", damaged}},
		{exitFailure, "--names", []string{"--state", empty, "--names", filepath.Join(empty, "job.csv")}},
	} {
		if printed := command(t, c.code, append([]string{"report", "--out", empty}, c.flags...)...); !strings.Contains(printed, c.says) {
			t.Errorf("%v: %s", c.flags, printed)
		}
	}
}
