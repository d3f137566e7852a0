package hil

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"
)

const (
	sitlPort = 5760
	// sitlMilliampHoursPerS is what SITL's quadcopter draws in flight.
	sitlMilliampHoursPerS = 8.3
	sitlAirspeedMPS       = 10
)

//go:embed sitl.parm
var sitlParams string

// SITLOptions describe a fleet of ArduPilot's own simulator.
type SITLOptions struct {
	// Binary is the path of arducopter, built for SITL.
	Binary string
	// Dir gets a folder for each copter, with its parameters and its log.
	Dir string
	// Copters give their System, Home, HomeAltitudeM, GPSAltitudeErrorM, RangeM, AirspeedMPS and Params.
	Copters []CopterSpec
	// Speedup is simulated seconds per real second. The default is 1.
	Speedup float64
}

// SITL is a fleet of real ArduCopter processes. A copter boots when its first
// port has a client, and opens its second port only then.
type SITL struct {
	options SITLOptions
}

// NewSITL prepares the copters' folders. SITL listens on every interface and
// obeys anyone, so it is refused unless this process has no network but loopback.
func NewSITL(options SITLOptions) (*SITL, error) {
	interfaces, err := net.Interfaces()
	if err != nil {
		return nil, fmt.Errorf("listing the network interfaces: %w", err)
	}
	if err := onlyLoopback(interfaces); err != nil {
		return nil, err
	}
	if options.Binary, err = exec.LookPath(options.Binary); err == nil {
		options.Binary, err = filepath.Abs(options.Binary)
	}
	if err != nil {
		return nil, fmt.Errorf("finding ArduCopter SITL: %w", err)
	}
	s := &SITL{options}
	for i, spec := range options.Copters {
		if err := errors.Join(spec.check(), os.MkdirAll(s.dir(i), 0o755)); err != nil {
			return nil, fmt.Errorf("copter %d: %w", i+1, err)
		}
		params := fmt.Appendf([]byte(sitlParams), "BATT_CAPACITY %.0f\n", spec.endurance().Seconds()*sitlMilliampHoursPerS)
		// The second name is that of releases before 4.7. SITL passes over names that it does not know.
		params = fmt.Appendf(params, "SIM_GPS1_ALT_OFS %g\nSIM_GPS_ALT_OFS %[1]g\n", spec.GPSAltitudeErrorM)
		for _, name := range slices.Sorted(maps.Keys(spec.Params)) {
			params = fmt.Appendf(params, "%s %g\n", name, spec.Params[name])
		}
		if err := os.WriteFile(filepath.Join(s.dir(i), "defaults.parm"), params, 0o644); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func onlyLoopback(interfaces []net.Interface) error {
	for _, i := range interfaces {
		if i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 {
			return fmt.Errorf("SITL would listen on %s too; run in a network namespace of its own: "+
				"unshare -rn sh -c 'ip link set lo up; COMMAND'", i.Name)
		}
	}
	return nil
}

func (s *SITL) dir(i int) string { return filepath.Join(s.options.Dir, fmt.Sprintf("copter%d", i+1)) }

// Ports are in the order of the copters.
func (s *SITL) Ports() []Ports {
	ports := make([]Ports, len(s.options.Copters))
	for i := range ports {
		first := sitlPort + portStride*i
		ports[i] = Ports{fmt.Sprintf("tcp:127.0.0.1:%d", first), fmt.Sprintf("tcp:127.0.0.1:%d", first+secondOffset)}
	}
	return ports
}

// Run runs the copters until ctx ends. If one stops before, it ends the others and fails.
func (s *SITL) Run(ctx context.Context) error {
	group, running := errgroup.WithContext(ctx)
	for i := range s.options.Copters {
		group.Go(func() error {
			err := s.run(running, i)
			if running.Err() == nil {
				return fmt.Errorf("SITL copter %d stopped (%w); see its log in %s", i+1, cmp.Or(err, errors.New("exit status 0")), s.dir(i))
			}
			return nil
		})
	}
	return group.Wait()
}

func (s *SITL) run(ctx context.Context, i int) error {
	log, err := os.Create(filepath.Join(s.dir(i), "sitl.log"))
	if err != nil {
		return err
	}
	defer log.Close()
	spec := s.options.Copters[i]
	model := "+"
	if spec.AirspeedMPS != 0 && spec.AirspeedMPS != sitlAirspeedMPS {
		model = "+:frame.json"
		frame := fmt.Appendf(nil, `{"refSpd": %g, "refAngle": 30, "refAlt": %g, "mdrag_coef": 0.1}`+"\n", spec.AirspeedMPS, spec.HomeAltitudeM)
		if err := os.WriteFile(filepath.Join(s.dir(i), "frame.json"), frame, 0o644); err != nil {
			return err
		}
	}
	cmd := exec.CommandContext(ctx, s.options.Binary, "--model", model, "-w", "--defaults", "defaults.parm",
		"--speedup", fmt.Sprint(cmp.Or(s.options.Speedup, 1)), "--home", fmt.Sprintf("%v,%g,0", spec.Home, spec.HomeAltitudeM),
		"--sysid", strconv.Itoa(int(spec.System)), "-I", strconv.Itoa(i))
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.dir(i), log, log
	dieWithParent(cmd)
	return cmd.Run()
}
