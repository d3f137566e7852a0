package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/doctor"
	"github.com/onboard/onboard/internal/task"
)

type doctorCommand struct {
	linkFlags  `embed:""`
	Port       []string      `help:"Find the baud rate of this serial device. With no --link and no --port, all are tried." placeholder:"DEVICE" sep:"none"`
	Listen     time.Duration `help:"How long to wait for systems to be heard." default:"3s"`
	Altitude   float64       `help:"The lowest layer that the fleet will fly, in metres." default:"30"`
	LayerGap   float64       `help:"The step from one layer to the next, in metres." default:"5"`
	Layers     string        `help:"Where copters will fly on their layers: ${enum}." enum:"always,transit" default:"always"`
	Reserve    float64       `help:"The share of a battery that the fleet will keep back, in percent." default:"20"`
	WriteFence bool          `help:"Also check that an RTL would use the zones that run --write-fence stores."`
}

func (c *doctorCommand) Run(ctx context.Context, con console) error {
	if c.Listen <= 0 || !(c.Altitude > 0) || !(c.LayerGap > 0) {
		return fmt.Errorf("%w: --listen, --altitude and --layer-gap must be above zero", errUsage)
	}
	if !(c.Reserve >= 0 && c.Reserve <= 90) {
		return fmt.Errorf("%w: --reserve must be from 0 to 90", errUsage)
	}
	if len(c.Link) == 0 || len(c.Port) > 0 {
		if err := c.findLinks(ctx, con); err != nil {
			return err
		}
	}
	links, err := c.links()
	if err != nil {
		return err
	}
	fmt.Fprintln(con.log, "listening...")
	report, err := doctor.Examine(ctx, links, doctor.Options{
		Listen: c.Listen, AltitudeM: c.Altitude, LayerGapM: c.LayerGap, ReservePercent: c.Reserve, WritesFence: c.WriteFence,
		TransitLayers: c.Layers == "transit",
	})
	if err != nil {
		return err
	}
	report.Write(con.out)
	if count := report.Problems(); count > 0 {
		return fmt.Errorf("found %s", task.Count(count, "problem"))
	}
	return nil
}

// findLinks adds the serial ports that speak MAVLink to the links.
func (c *doctorCommand) findLinks(ctx context.Context, con console) (err error) {
	paths := slices.Compact(slices.Sorted(slices.Values(c.Port)))
	if len(paths) == 0 {
		if paths, err = doctor.ListPorts(); err != nil {
			return err
		}
	}
	if len(paths) == 0 {
		return errors.New("there is no serial port: on a Raspberry Pi turn the UART on with raspi-config, or name a network link with --link")
	}
	fmt.Fprintf(con.log, "trying each baud rate on %s, for up to 15 s...\n", task.Count(len(paths), "serial port"))
	ports := doctor.FindBauds(ctx, paths)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	for _, port := range ports {
		if port.Err != nil {
			fmt.Fprintf(con.out, "port %s: %v\n", port.Link.Address, port.Err)
			continue
		}
		fmt.Fprintf(con.out, "port %s: MAVLink at %d baud: use --link %s\n", port.Link.Address, port.Link.Baud, port.Link)
		c.Link = append(c.Link, port.Link.String())
	}
	if len(c.Link) == 0 {
		return errors.New("no serial port speaks MAVLink: see above, or name a network link with --link")
	}
	return nil
}
