// Package demo flies a built-in job with the service, three simulated copters
// and a ground station, all in one process and over loopback MAVLink.
package demo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/console"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/internal/report"
	"github.com/onboard/onboard/internal/service"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/web"
	"github.com/onboard/onboard/mavlink"
)

const (
	copters = 3
	rangeM  = 8000
	// A flight that has not ended after this much of the copters' time, and a minute, is stuck.
	longestFlight = 30 * time.Minute
	lookInterval  = 100 * time.Millisecond
	loopbackBaud  = 921_600
)

// Options say how the demo is shown.
type Options struct {
	// Speedup is the copters' seconds per real second.
	Speedup float64
	// Web, when set, is where a console is served. The demo closes it.
	Web net.Listener
	// Token is what its page needs to give orders, and Read how it reads a file.
	Token string
	Read  func(ctx context.Context, path, options string) (task.Job, error)
	// Say is given the progress, a line at a time.
	Say func(line string)
	// Report is given the outcome, while the map is still served.
	Report func(Outcome) error
}

// Outcome is how the job went.
type Outcome struct {
	Verdict hil.Verdict
	// Map is the status at the end, with the routes as they were planned at the start.
	Map status.Snapshot
	// Flown is what the service reports of the job.
	Flown report.Report
}

// demo is the three parties, running.
type demo struct {
	Options
	sim     *hil.Sim
	service *service.Service
	station *ground.Client
	console *console.Console
	job     hil.Job
}

// Run flies the job and reports it. It fails when the judge does.
func Run(ctx context.Context, options Options) error {
	if options.Web != nil {
		defer options.Web.Close()
	}
	var parties sync.WaitGroup
	defer parties.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	specs := hil.Row(copters, home)
	for i := range specs {
		specs[i].RangeM, specs[i].PowerOn = rangeM, -time.Minute
		specs[i].Params = map[string]float32{"CAM1_TYPE": 1, "MNT1_TYPE": 1}
	}
	sim, err := hil.NewSim(hil.SimOptions{Copters: specs, Speedup: options.Speedup, Record: true})
	if err != nil {
		return err
	}
	parties.Go(func() { sim.Run(ctx) })
	d := &demo{Options: options, sim: sim}
	if err := d.startService(ctx); err != nil {
		return err
	}
	// It keeps no state, so it has nothing to fail at as it stops.
	parties.Go(func() { _ = d.service.Wait() })
	if d.Web != nil {
		if d.console, err = console.Start(ctx, console.Config{Ground: d.groundConfig(), Baud: loopbackBaud, Read: d.Read}); err != nil {
			return err
		}
		defer d.console.Close()
		parties.Go(func() {
			if err := web.Serve(ctx, d.Web, web.Config{Console: d.console, Token: d.Token}); err != nil {
				d.Say(err.Error())
			}
		})
	}

	limit := time.Minute + time.Duration(float64(longestFlight)/min(options.Speedup, 30))
	flying, land := context.WithTimeout(ctx, limit)
	defer land()
	outcome, err := d.fly(flying)
	if d.takenOver() {
		d.Say("The flight is yours now, and is not judged. Stop with Ctrl-C.")
		<-ctx.Done()
		return nil
	}
	switch {
	case ctx.Err() != nil:
		return errors.New("the demo was interrupted")
	case flying.Err() != nil:
		return fmt.Errorf("the demo had not ended after %v", limit)
	case err != nil:
		return err
	}
	return errors.Join(options.Report(outcome), outcome.check())
}

func (o Outcome) check() error {
	switch counts := o.Map.Counts; {
	case !o.Verdict.Passed():
		return errors.New("the judge failed the flight")
	case counts.Done < counts.Total:
		return fmt.Errorf("the service saw only %d of %d tasks done", counts.Done, counts.Total)
	case o.Verdict.Flew < copters:
		return fmt.Errorf("only %d of %d copters flew", o.Verdict.Flew, copters)
	}
	return nil
}

func (d *demo) startService(ctx context.Context) (err error) {
	config := service.Config{
		Fleet: fleet.DefaultConfig(),
		Links: []mavlink.Link{{Kind: mavlink.TCPIn, Address: "127.0.0.1:0"}},
	}
	config.Fleet.Airframe.RangeM = rangeM
	config.Fleet.Settings.Objective = sortie.Makespan
	for _, ports := range d.sim.Ports() {
		link, err := mavlink.ParseLink(ports.First)
		if err != nil {
			return err
		}
		config.Links = append(config.Links, link)
	}
	d.service, err = service.Start(ctx, config)
	return err
}

func (d *demo) groundConfig() ground.Config {
	return ground.Config{Links: []mavlink.Link{{Kind: mavlink.TCP, Address: d.service.Links()[0].Bound}}}
}

// takenOver reports whether an order has been given on the console's page.
func (d *demo) takenOver() bool { return d.console != nil && len(d.console.Orders()) > 0 }

// fly is what an operator does: upload, wait for the plan, start, and watch.
func (d *demo) fly(ctx context.Context) (Outcome, error) {
	tasks, zones, job := builtIn()
	d.job = job
	d.Say(fmt.Sprintf("%d simulated copters, at %g times real speed", copters, d.Speedup))
	p := &progress{say: d.Say}
	_, err := d.watch(ctx, p, func(s status.Snapshot) bool {
		return len(s.Copters) == copters && !anyCopter(s, func(c status.Copter) bool { return c.State != status.CopterIdle })
	})
	if err != nil {
		return Outcome{}, err
	}
	if d.station, err = ground.Dial(ctx, d.groundConfig()); err != nil {
		return Outcome{}, err
	}
	defer d.station.Close()
	if err := d.station.Send(ctx, tasks, zones, nil); err != nil {
		return Outcome{}, err
	}
	planned, err := d.watch(ctx, p, func(s status.Snapshot) bool { return s.Counts.Total > 0 && resting(s) })
	if err != nil {
		return Outcome{}, err
	}
	d.job.Start = time.Now()
	if _, err := d.station.Order(ctx, ground.Start); err != nil {
		return Outcome{}, err
	}
	end, err := d.watch(ctx, p, resting)
	if err != nil {
		return Outcome{}, err
	}
	end.Summary, end.DistanceM, end.SavedM = planned.Summary, planned.DistanceM, planned.SavedM
	for i := range end.Copters {
		end.Copters[i].Planned = planned.Copters[i].Planned
	}
	var tracks []hil.Track
	d.sim.Do(func(w *hil.World) { tracks = w.Tracks() })
	flown, err := d.station.Report(ctx, 0, loopbackBaud, nil)
	return Outcome{Verdict: hil.Judge(d.job, tracks), Map: end, Flown: flown}, err
}

// watch tells the progress until done is content with the status.
func (d *demo) watch(ctx context.Context, p *progress, done func(status.Snapshot) bool) (status.Snapshot, error) {
	ticker := time.NewTicker(lookInterval)
	defer ticker.Stop()
	for ; ; <-ticker.C {
		s, err := d.service.Snapshot(ctx)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return s, err
		}
		if d.takenOver() {
			return s, errors.New("the operator has taken over")
		}
		NoteClaims(&d.job, s, time.Now())
		if p.see(time.Now(), s); done(s) {
			return s, nil
		}
	}
}

// resting says that nothing more will happen unless the operator acts.
func resting(s status.Snapshot) bool {
	waits := s.State == status.Ready || s.State == status.Blocked || s.State == status.Finished
	return waits && !s.Busy && !anyCopter(s, func(c status.Copter) bool { return c.Armed })
}

func anyCopter(s status.Snapshot, is func(status.Copter) bool) bool {
	return slices.ContainsFunc(s.Copters, is)
}
