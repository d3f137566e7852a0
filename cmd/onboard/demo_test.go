package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestDemoFliesItsJobAndDrawsIt(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: the demo runs in real time")
	}
	path := filepath.Join(t.TempDir(), "demo.svg")
	var out, log strings.Builder
	code := execute(t.Context(), []string{"demo", "--speedup", "100", "--svg", path}, console{out: &out, log: &log})
	want := regexp.MustCompile(`^PASS: 18 of 18 disks entered, 5 of 5 lines followed .* flown by 3,.*\nThe disks saved [1-9]\d\d+ m`)
	if code != exitOK || !want.MatchString(out.String()) {
		t.Fatalf("exit %d, printed\n%s%s", code, &log, &out)
	}
	if picture, err := os.ReadFile(path); err != nil || !strings.Contains(string(picture), "</svg>") {
		t.Errorf("the map has %d bytes: %v", len(picture), err)
	}
	tasks := readSheet(t, filepath.Join(filepath.Dir(path), "onboard-demo-tasks.csv"))
	for _, row := range tasks {
		if row["outcome"] != "done" || row["copters"] == "" || row["clock"] != "gps" || row["photos"] == "" {
			t.Errorf("the report has %v", row)
		}
	}
	if len(tasks) != 23 || !strings.Contains(out.String(), "onboard-demo.html") {
		t.Errorf("the report has %d tasks, and it printed\n%s", len(tasks), &out)
	}
}
