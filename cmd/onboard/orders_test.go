package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/ground/groundtest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

// onGround runs a command line, and returns its exit code and all that it printed.
func onGround(t *testing.T, args ...string) (code int, out, logged string) {
	var o, l strings.Builder
	code = execute(t.Context(), args, console{out: &o, log: &l})
	return code, o.String(), l.String()
}

// standIn serves a planner that repeats each order in words, and knows no copter 9.
func standIn(t *testing.T, key *mavlink.Key) string {
	v := &mavlink.Vehicle{}
	v.OnCommand = func(_ mavlink.Address, cmd common.MAV_CMD, params [7]float32) common.MAV_RESULT {
		if params[0] == 9 {
			v.Say(common.MAV_SEVERITY_WARNING, "there is no copter 9")
			return common.MAV_RESULT_DENIED
		}
		v.Say(common.MAV_SEVERITY_INFO, fmt.Sprint(uint64(cmd), " ", params[0]))
		return common.MAV_RESULT_ACCEPTED
	}
	v.OnUpload = func(u *mavlink.Incoming) { u.Accept() }
	return groundtest.Serve(t, v, key, func() status.Snapshot {
		return status.Snapshot{
			State: status.Finished, Summary: "2 points", Warnings: []string{"mast is too far"}, Counts: status.Counts{Total: 2, Done: 1, Unflyable: 1},
		}
	}).String()
}

func TestGroundCommands(t *testing.T) {
	file := filepath.Join(t.TempDir(), "job.geojson")
	if err := os.WriteFile(file, []byte(`{"type":"Point","coordinates":[8,47]}`), 0o600); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]struct {
		code        int
		out, logged string
	}{
		"start":                         {exitOK, "300 0\n", ""},
		"hold":                          {exitOK, "193 0\n", ""},
		"resume":                        {exitOK, "193 1\n", ""},
		"recall":                        {exitOK, "20 0\n", ""},
		"handback":                      {exitOK, "31010 0\n", ""},
		"handback 2":                    {exitOK, "31010 2\n", ""},
		"handback 9":                    {exitFailure, "", "handback refused: there is no copter 9"},
		"start --wait":                  {exitIncomplete, "1 of 2 tasks done", ""},
		"status --json":                 {exitOK, `"state": "finished"`, ""},
		"send FILE":                     {exitOK, "2 points\nwarning: mast is too far\n", "sending the tasks"},
		"hold --system 7 --timeout .3s": {exitFailure, "", "no answer from the planner (system 7)"},
		"hold --link tcp:5760":          {exitUsage, "", "tcp:HOST:PORT"},
		"hold --signed tcp:127.0.0.1:1": {exitUsage, "", "not one of the links"},
	} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			args := append(strings.Fields(line), "--link", standIn(t, nil))
			if args[1] == "FILE" {
				args[1] = file
			}
			code, out, logged := onGround(t, args...)
			if code != want.code || !strings.Contains(out, want.out) || !strings.Contains(logged, want.logged) {
				t.Errorf("exit %d, printed %q and %q; want %+v", code, out, logged, want)
			}
		})
	}
}

func TestAnAreaFlownAroundAZoneLeavesAFlightIncomplete(t *testing.T) {
	t.Parallel()
	end := status.Snapshot{State: status.Finished}
	end.Counts.Add(status.Task{State: status.TaskDone})
	end.Counts.Add(status.Task{State: status.TaskDone, Reason: "a part is left"})
	v := &mavlink.Vehicle{OnCommand: func(mavlink.Address, common.MAV_CMD, [7]float32) common.MAV_RESULT { return common.MAV_RESULT_ACCEPTED }}
	link := groundtest.Serve(t, v, nil, func() status.Snapshot { return end }).String()
	if code, out, _ := onGround(t, "start", "--wait", "--link", link); code != exitIncomplete || !strings.Contains(out, "2 of 2 tasks done, 1 of them but for a zone") {
		t.Errorf("exit %d: %s", code, out)
	}
}

func TestASignedPlannerTakesOrdersOnlyWithItsKey(t *testing.T) {
	t.Parallel()
	link := standIn(t, mavlink.KeyFromPassphrase("field day"))
	if code, _, logged := onGround(t, "recall", "--link", link, "--sign-passphrase", "field day"); code != exitOK {
		t.Errorf("with the key: exit %d, %s", code, logged)
	}
	if code, out, _ := onGround(t, "recall", "--link", link, "--sign-passphrase", "guess", "--timeout", ".5s"); code != exitFailure || out != "" {
		t.Errorf("with another: exit %d, %s", code, out)
	}
}

func TestOnlyTheNamedLinksAreSigned(t *testing.T) {
	flags := linkFlags{Link: []string{"/dev/null,57600", "udpin:127.0.0.1:0"}, SignPassphrase: "field day"}
	if links, err := flags.links(); err != nil || links[0].Key == nil || links[1].Key == nil {
		t.Errorf("with no --signed: %+v, %v", links, err)
	}
	flags.Signed = []string{"udp:127.0.0.1:0"}
	if links, err := flags.links(); err != nil || links[0].Key != nil || links[1].Key == nil {
		t.Errorf("with --signed: %+v, %v", links, err)
	}
}
