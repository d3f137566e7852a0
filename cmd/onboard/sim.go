package main

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/settings"
)

// simCommand serves simulated copters until it is interrupted.
type simCommand struct {
	Vehicles int           `help:"How many copters, with system ids from 1." default:"3"`
	Home     simHome       `help:"Where the first stands. The others are 10 m apart, eastwards." placeholder:"LAT,LON[,ALT]" required:""`
	Speedup  float64       `help:"Simulated seconds per real second." default:"1"`
	Port     uint16        `help:"The first copter's TCP port, with its second 2 above. Each next copter's are 10 higher. 0 takes free ports." default:"5760"`
	Host     string        `help:"The address to listen on." default:"127.0.0.1"`
	Terminal []string      `help:"Serve a copter's first port on a pseudo-terminal at this path. Repeat it for the next copter." placeholder:"PATH" sep:"none"`
	Range    float64       `help:"Metres that a full battery gives at 10 m/s." default:"20000"`
	Wind     settings.Wind `help:"A wind, such as 5,270: m/s, and the degrees that it blows from." placeholder:"SPEED,FROM"`
	Airspeed float64       `help:"The most that a copter makes through the air, in m/s. Without it, 10 in a wind, and else any speed." placeholder:"M/S"`
	Cameras  bool          `help:"Give each copter a camera on a gimbal."`
	Ready    bool          `help:"Skip the 40 s after boot in which a copter refuses to arm."`
	Loss     float64       `help:"The share of frames lost each way on the first ports, from 0 to 1."`
	Delay    time.Duration `help:"The delay each way on the first ports."`
	Baud     int           `help:"Limit the first ports to this rate."`
	Seed     uint64        `help:"Decides which frames are lost." default:"1"`
}

func (c *simCommand) Validate() error {
	switch {
	case c.Vehicles < 1 || c.Vehicles > 199:
		return fmt.Errorf("--vehicles %d is not from 1 to 199", c.Vehicles)
	case len(c.Terminal) > c.Vehicles:
		return fmt.Errorf("--terminal is given %d times, for %d copters", len(c.Terminal), c.Vehicles)
	case !(c.Speedup > 0 && c.Speedup <= 1000):
		return fmt.Errorf("--speedup %g is not above 0 and at most 1000", c.Speedup)
	case !(c.Range > 0 && c.Range <= 1e7):
		return fmt.Errorf("--range %g is not above 0 and at most 10000000 metres", c.Range)
	case !(c.Loss >= 0 && c.Loss <= 1):
		return fmt.Errorf("--loss %g is not from 0 to 1: 20%% is 0.2", c.Loss)
	case c.Delay < 0 || c.Baud < 0:
		return fmt.Errorf("--delay %v and --baud %d must not be negative", c.Delay, c.Baud)
	}
	return nil
}

func (c *simCommand) copters() []hil.CopterSpec {
	const bitsPerByte = 10 // with the start and the stop bit
	specs := hil.Row(c.Vehicles, c.Home.position)
	for i := range specs {
		params := map[string]float32{}
		specs[i].HomeAltitudeM, specs[i].RangeM, specs[i].Params = c.Home.altitudeM, c.Range, params
		specs[i].Link = hil.Link{Loss: c.Loss, Delay: c.Delay, BytesPerS: (c.Baud + bitsPerByte - 1) / bitsPerByte}
		if specs[i].AirspeedMPS = c.Airspeed; c.Wind.SpeedMPS > 0 {
			const stockMPS, wholeFromM = 10, 10
			specs[i].AirspeedMPS = cmp.Or(c.Airspeed, stockMPS)
			params["SIM_WIND_SPD"], params["SIM_WIND_DIR"], params["SIM_WIND_T_ALT"] = float32(c.Wind.SpeedMPS), float32(c.Wind.FromDeg), wholeFromM
		}
		if c.Cameras {
			params["CAM1_TYPE"], params["MNT1_TYPE"] = 1, 1
		}
		if c.Ready {
			specs[i].PowerOn = -time.Minute
		}
	}
	return specs
}

func (c *simCommand) Run(ctx context.Context, con console) error {
	specs := c.copters()
	sim, err := hil.NewSim(hil.SimOptions{
		Copters: specs, Seed: c.Seed, Speedup: c.Speedup, Host: c.Host, Port: int(c.Port), Terminals: c.Terminal,
	})
	if err != nil {
		return err
	}
	for i, ports := range sim.Ports() {
		fmt.Fprintf(con.out, "copter %d  %s  %s\n", specs[i].System, ports.First, ports.Second)
	}
	fmt.Fprintln(con.log, "Simulating. Stop with Ctrl-C.")
	sim.Run(ctx)
	return nil
}

// simHome is LAT,LON with an optional height above sea level.
type simHome struct {
	position  geo.Position
	altitudeM float64
}

// Decode takes the next word even when it begins with a minus, as southern latitudes do.
func (h *simHome) Decode(ctx *kong.DecodeContext) error {
	text := ctx.Scan.Pop().String()
	parts := strings.Split(text, ",")
	into := []*float64{&h.position.LatDeg, &h.position.LonDeg, &h.altitudeM}
	ok := len(parts) == 2 || len(parts) == 3
	for i := 0; ok && i < len(parts); i++ {
		var err error
		*into[i], err = strconv.ParseFloat(strings.TrimSpace(parts[i]), 64)
		ok = err == nil
	}
	if !ok {
		return fmt.Errorf("%q is not LAT,LON or LAT,LON,ALT, such as 35.1545,136.9661", text)
	}
	return h.position.Check()
}
