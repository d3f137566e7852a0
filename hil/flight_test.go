package hil_test

import (
	"cmp"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/demo"
	"github.com/onboard/onboard/internal/status"
)

// flight is an operator at a site, who works the real program from outside.
type flight struct {
	*testing.T
	*site
	ledger
	onboard, dir string
	// flags are the service's, and override the usual ones.
	flags []string
	// ground is the service's link to the operator, and the operator's to it.
	ground [2]string
	// web is where the service serves its status.
	web string
	// lastSpeedup, if set, is the pace at which finish flies.
	lastSpeedup float64
	// hub is set if that link also has the copters.
	hub bool
	// kill ends the service as a power cut would, and interrupt asks it to stop.
	kill, interrupt func()
	// status is the latest that could be read.
	status status.Snapshot
}

func newFlight(t *testing.T, onboard string, s *site, flown scenario) *flight {
	f := &flight{T: t, site: s, onboard: onboard, flags: flown.flags, dir: t.TempDir(), hub: flown.hub}
	if f.hub {
		link := openHub(t, s.copters)
		f.ground = [2]string{link, link}
	} else {
		f.ground = groundRadio(t)
	}
	f.logOnFailure()
	f.serve()
	return f
}

func (f *flight) logOnFailure() {
	f.Cleanup(func() {
		if f.Failed() {
			log, _ := os.ReadFile(filepath.Join(f.dir, "log"))
			last, _ := json.Marshal(summary(f.status))
			f.Logf("the service's log:\n%s\nits last status: %s", log, last)
		}
	})
}

func (f *flight) untilReady() {
	f.Helper()
	f.until("every copter", func() bool {
		return len(f.status.Copters) == len(f.copters) && !slices.ContainsFunc(f.status.Copters, func(c status.Copter) bool {
			return c.State == status.CopterNotReady
		})
	})
	f.pace(eventSpeedup)
}

// summary is a status without its geometry.
func summary(s status.Snapshot) status.Snapshot {
	s.Tasks, s.Events, s.Copters = nil, nil, slices.Clone(s.Copters)
	for i := range s.Copters {
		s.Copters[i].Planned, s.Copters[i].Flown = nil, nil
	}
	return s
}

// command has no environment, so that nobody's own settings bring in real links.
func (f *flight) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, f.onboard, args...)
	cmd.Env = []string{}
	hil.DieWithParent(cmd)
	return cmd
}

// serve starts the service, which carries on from its state if it ran before.
func (f *flight) serve() {
	f.status = status.Snapshot{}
	args := []string{
		"run", "--link", f.ground[0], "--web", "127.0.0.1:0", "--state", filepath.Join(f.dir, "state"),
		"--range", "20000", "--objective", "makespan", "--budget", "100ms", "--threads", "1",
	}
	args = append(args, f.flags...)
	for _, c := range f.copters {
		if !f.hub {
			args = append(args, "--link", c.link)
		}
	}
	log, err := os.OpenFile(filepath.Join(f.dir, "log"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o644)
	if err != nil {
		f.Fatal(err)
	}
	earlier := len(f.addresses())
	interrupted, interrupt := context.WithCancel(context.Background())
	f.interrupt = interrupt
	f.kill = background(f.T, func(ctx context.Context) {
		defer log.Close()
		cmd := f.command(ctx, args...)
		cmd.Stdout, cmd.Stderr = log, log
		err := cmd.Start()
		if err == nil {
			defer context.AfterFunc(interrupted, func() { _ = cmd.Process.Signal(os.Interrupt) })()
			err = cmd.Wait()
		}
		if ctx.Err() == nil && (err != nil || interrupted.Err() == nil) {
			f.Errorf("the service stopped by itself: %v", err)
		}
	})
	poll(f.T, f.patience, "the service to start", func() bool { return f.Failed() || len(f.addresses()) > earlier })
	if f.Failed() {
		f.FailNow()
	}
	f.web = string(f.addresses()[earlier][1])
}

var mapAddress = regexp.MustCompile(`http://(127\.0\.0\.1:\d+)/`)

// addresses are those of the map, once for each start of the service.
func (f *flight) addresses() [][][]byte {
	log, _ := os.ReadFile(filepath.Join(f.dir, "log"))
	return mapAddress.FindAllSubmatch(log, -1)
}

// do runs a ground-side command.
func (f *flight) do(args ...string) {
	f.Helper()
	f.begin(args...)()
}

// begin starts a ground-side command.
func (f *flight) begin(args ...string) (wait func()) {
	ctx, cancel := context.WithTimeout(f.Context(), f.patience)
	var out strings.Builder
	cmd := f.command(ctx, append(args, "--link", f.ground[1], "--timeout", "1m")...)
	cmd.Stdout, cmd.Stderr = &out, &out
	err := cmd.Start()
	return func() {
		f.Helper()
		defer cancel()
		if err == nil {
			err = cmd.Wait()
		}
		if err != nil {
			f.Fatalf("onboard %s: %v\n%s", strings.Join(args, " "), err, &out)
		}
	}
}

// until follows the service's status, and notes what it calls done.
func (f *flight) until(what string, done func() bool) {
	f.Helper()
	poll(f.T, f.patience, what, func() bool {
		if f.Failed() {
			f.FailNow()
		}
		for i, c := range f.copters {
			if now := c.latest(); now.Crashed || now.Airborne && now.BatteryUsed >= 1 {
				f.Fatalf("copter %d has crashed or run flat while waiting for %s: %+v", i+1, what, now)
			}
		}
		if now, err := readStatus(f.web); err == nil {
			f.status = now
			demo.NoteClaims(&f.job, now, time.Now().Add(lag))
		}
		return done()
	})
}

// aloft is until for something that must happen before all have landed.
func (f *flight) aloft(what string, done func() bool) {
	f.Helper()
	f.until(what, func() bool {
		if f.landed() {
			f.Fatalf("all had landed while waiting for %s", what)
		}
		return done()
	})
}

func (f *flight) start() {
	f.Helper()
	if f.job.Start.IsZero() {
		f.job.Start = time.Now()
	}
	f.pace(launchSpeedup)
	f.do("start")
}

// untilUnderWay returns when every copter is flying towards its work.
func (f *flight) untilUnderWay() {
	f.Helper()
	f.until("every copter to leave home", func() bool {
		return !slices.ContainsFunc(f.copters, func(c *aircraft) bool { return !c.underWay() })
	})
}

// slowDown comes before an event. The service plans from where copters will be,
// by the pace of their clocks, so it is given a moment to see the new pace.
func (f *flight) slowDown() {
	f.Helper()
	f.pace(eventSpeedup)
	f.untilFlown(f.copters[0], 80)
}

// untilFlown returns when a copter has flown on for a distance, or has landed.
func (f *flight) untilFlown(c *aircraft, distanceM float64) {
	f.Helper()
	from := len(c.track().Samples)
	f.until("it to fly on", func() bool { return flownM(c.track().Samples[from:]) >= distanceM || !c.latest().Armed })
}

func (f *flight) landed() bool {
	return !slices.ContainsFunc(f.copters, func(c *aircraft) bool { return c.latest().Armed || c.latest().Airborne })
}

// finish follows the job to its end, which must need no further start, and judges it.
// It must leave one task for each reason that is given, which is a word of the service's own.
func (f *flight) finish(reasons ...string) {
	f.Helper()
	f.pace(cmp.Or(f.lastSpeedup, simSpeedup))
	f.until("the end of the job", func() bool {
		resting := f.status.State == status.Finished || f.status.State == status.Ready || f.status.State == status.Blocked
		return resting && !f.status.Busy && f.landed()
	})
	sent := len(f.job.Disks) + len(f.job.Lines)
	if c := f.status.Counts; len(reasons) == 0 && f.status.State != status.Finished || c.Done != sent-len(reasons) || c.Total != sent {
		f.Errorf("the service ended %s with %+v, of %d tasks sent", f.status.State, c, sent)
	}
	for _, reason := range reasons {
		if !slices.ContainsFunc(f.status.Tasks, func(t status.Task) bool { return strings.Contains(t.Reason, reason) }) {
			f.Errorf("no task is left with a reason about %q", reason)
		}
	}
	f.judge()
}
