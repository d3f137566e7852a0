package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/demo"
	"github.com/onboard/onboard/internal/web"
)

// demoCommand flies a built-in job with simulated copters.
type demoCommand struct {
	SVG     string  `help:"Where to write the map of the planned and flown routes." default:"onboard-demo.svg" placeholder:"FILE"`
	Out     string  `help:"The directory for the report. Without it, that of --svg." placeholder:"DIR"`
	Web     string  `help:"Serve the console at this address, such as 127.0.0.1:8080." placeholder:"ADDR"`
	Stay    bool    `help:"Go on serving the console after the flight, until Ctrl-C."`
	Speedup float64 `help:"Simulated seconds per real second, from 1 to 200." default:"30"`
}

func (c *demoCommand) Validate() error {
	if !(c.Speedup >= 1 && c.Speedup <= 200) {
		return fmt.Errorf("--speedup %g is not from 1 to 200", c.Speedup)
	}
	if c.Stay && c.Web == "" {
		return fmt.Errorf("--stay needs --web, such as --web 127.0.0.1:8080")
	}
	return nil
}

func (c *demoCommand) Run(ctx context.Context, con console) (err error) {
	options := demo.Options{
		Speedup: c.Speedup,
		Say:     func(line string) { fmt.Fprintln(con.log, line) },
		Report:  func(o demo.Outcome) error { return c.report(ctx, con, o) },
	}
	if c.Web != "" {
		if options.Web, err = net.Listen("tcp", c.Web); err != nil {
			return fmt.Errorf("cannot serve the map: %w", err)
		}
		var address string
		options.Token, address = web.NewToken(options.Web)
		options.Read = new(consoleCommand).read
		fmt.Fprintf(con.log, "The live map is at http://%s/\nTo give orders too, open %s\n", options.Web.Addr(), address)
	}
	return demo.Run(ctx, options)
}

func (c *demoCommand) report(ctx context.Context, con console, o demo.Outcome) error {
	fmt.Fprintln(con.out, o.Verdict)
	throughCentresM := o.Map.DistanceM + o.Map.SavedM
	fmt.Fprintf(con.out, "The disks saved %.0f m (%.1f%%): %.2f km planned, against %.2f km in the same order through their centres.\n",
		o.Map.SavedM, 100*o.Map.SavedM/max(throughCentresM, 1), o.Map.DistanceM/1000, throughCentresM/1000)
	var picture bytes.Buffer
	if err := chart.SVG(&picture, o.Map, nil); err != nil {
		return err
	}
	if err := os.WriteFile(c.SVG, picture.Bytes(), 0o644); err != nil {
		return fmt.Errorf("cannot write the map: %w; choose another place with --svg", err)
	}
	fmt.Fprintf(con.out, "The planned and flown routes are in %s.\n", c.SVG)
	dir := cmp.Or(c.Out, filepath.Dir(c.SVG))
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	// It has a name of its own, so that it replaces no report of a real flight.
	if err := writeReport(con, o.Flown, filepath.Join(dir, "onboard-demo")); err != nil {
		return err
	}
	if c.Stay {
		fmt.Fprintln(con.log, "Serving the live map. Stop with Ctrl-C.")
		<-ctx.Done()
	}
	return nil
}
