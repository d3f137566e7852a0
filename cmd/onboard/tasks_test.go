package main

import (
	"os"
	"strings"
	"testing"
)

func TestTasksCommand(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"masts.csv": "lat,lon,colour\n47.5,8.25,red\n",
		"wide.csv":  "lat,lon\n47.5,8.25\n40.5,8.25\n30.5,8.25\n20.5,8.25\n",
		"-1.csv":    "lat,lon\n-25.7,28.0\n",
		"a,b.csv":   "lat,lon,radius\n47.51,8.25,100\n10.5,8.25,100\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		args     string
		code     int
		out, log string
	}{
		{"masts.csv", exitOK, `{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[8.25,47.5]}}`, "not used: colour"},
		{"masts.csv --radius 5 --hover 1m --altitude 500 --datum sea", exitOK, `"radius":5,"altitude":500,"altitude_datum":"sea","hover":60`, "1 point"},
		{"masts.csv --keep-out a,b.csv", exitOK, `"zone":"keep-out","radius":100`, "1 of 2 zones left out"},
		{"masts.csv --fence a,b.csv", exitOK, `"zone":"keep-in"`, "1 point; 2 zones"},
		{"wide.csv", exitOK, "20.5", "--near 47.5000000,8.2500000,5000"},
		{"wide.csv --near=40.5,8.25,5000", exitOK, "40.5", "keeps 1 point of 4 points"},
		{"masts.csv --near=8.25,47.5,5000", exitFailure, "", "swapped"},
		{"masts.csv --fence masts.csv", exitFailure, "", "no polygon"},
		{"absent.csv", exitFailure, "", "absent.csv"},
		{"--near -25.7,28,100 --priority -1 --altitude -.5 -- -1.csv", exitOK, `"altitude":-0.5,"altitude_datum":"home","priority":-1`, "1 point"},
		{"masts.csv --encoding --swap", exitUsage, "", "--encoding"},
		{"masts.csv --radius -1", exitUsage, "", "negative"},
		{"masts.csv --as lines", exitUsage, "", "--as"},
		{"masts.csv --near=1,2", exitUsage, "", "LAT,LON,M"},
	} {
		var out, log strings.Builder
		code := execute(t.Context(), strings.Fields("tasks "+c.args), console{out: &out, log: &log})
		if code != c.code || !strings.Contains(out.String(), c.out) || !strings.Contains(log.String(), c.log) {
			t.Errorf("tasks %s: exit %d\n%s%s", c.args, code, &out, &log)
		}
	}
}
