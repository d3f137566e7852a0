// Command onboard shares monitoring tasks among a fleet of ArduPilot copters,
// writes each its mission, and plans again in flight.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"syscall"

	"github.com/alecthomas/kong"
)

// Exit codes.
const (
	exitOK         = 0
	exitFailure    = 1
	exitUsage      = 2
	exitIncomplete = 3
)

var (
	// errUsage marks a mistake on the command line that only a command can see.
	errUsage = errors.New("bad usage")
	// errIncomplete marks a valid plan that leaves tasks unassigned.
	errIncomplete = errors.New("some tasks are left unassigned")
)

// commands is the command line. Each command has a method
// Run(context.Context, console) error.
type commands struct {
	Run     runCommand       `cmd:"" help:"Run the service."`
	Version kong.VersionFlag `help:"Print the version and the commit."`

	Plan     planCommand     `cmd:"" help:"Plan without flying."`
	Bench    benchCommand    `cmd:"" help:"Measure the planner on this computer."`
	Console  consoleCommand  `cmd:"" help:"Serve the map and the orders in a browser, over MAVLink."`
	Send     sendCommand     `cmd:"" help:"Send the planner a file of tasks."`
	Status   statusCommand   `cmd:"" help:"Show the job and the fleet."`
	Start    startCommand    `cmd:"" help:"Launch the fleet."`
	Hold     holdCommand     `cmd:"" help:"Stop the fleet where it is, in the air."`
	Resume   resumeCommand   `cmd:"" help:"Fly on after a hold."`
	Recall   recallCommand   `cmd:"" help:"Bring the fleet home."`
	Handback handbackCommand `cmd:"" help:"Give the planner back a copter that its pilot took."`
	Report   reportCommand   `cmd:"" help:"Write what was flown and photographed: a page with a map, CSV and GeoJSON."`
	Tasks    tasksCommand    `cmd:"" help:"Print, as GeoJSON, the tasks that a file is read as."`
	Doctor   doctorCommand   `cmd:"" help:"Find the links, and what would spoil a flight."`
	Demo     demoCommand     `cmd:"" help:"Fly a built-in job with three simulated copters."`
	Sim      simCommand      `cmd:"" help:"Serve simulated copters."`
}

// console is where a command prints: results to out, progress and logs to log.
type console struct {
	out, log io.Writer
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	code := execute(ctx, os.Args[1:], console{out: os.Stdout, log: os.Stderr})
	stop()
	os.Exit(code)
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, con console) int {
	var cli commands
	answered := false // by --help or --version
	parser := kong.Must(&cli,
		kong.Name("onboard"),
		kong.Description("Plans and flies monitoring tasks with a fleet of ArduPilot copters."),
		kong.Vars{"version": versionLine()},
		kong.Writers(con.out, con.log),
		kong.Exit(func(int) { answered = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(con),
	)
	parsed, err := parser.Parse(joinNegatives(args))
	if answered {
		return exitOK
	}
	if err != nil {
		fmt.Fprintf(con.log, "onboard: %v\nSee onboard --help.\n", err)
		return exitUsage
	}
	if err = parsed.Run(); err == nil {
		return exitOK
	}
	fmt.Fprintf(con.log, "onboard: %v\n", err)
	switch {
	case errors.Is(err, errUsage):
		return exitUsage
	case errors.Is(err, errIncomplete):
		return exitIncomplete
	}
	return exitFailure
}

var (
	bareFlag = regexp.MustCompile(`^--[^=]+$`)
	negative = regexp.MustCompile(`^-\.?\d`)
)

// joinNegatives turns "--home -25.7,28" into "--home=-25.7,28", because kong
// takes the value for a flag. Its own option for that would also let a flag whose
// value was forgotten swallow the next flag.
func joinNegatives(args []string) []string {
	var joined []string
	for i, arg := range args {
		switch last := len(joined) - 1; {
		case arg == "--":
			return append(joined, args[i:]...)
		case last >= 0 && bareFlag.MatchString(joined[last]) && negative.MatchString(arg):
			joined[last] += "=" + arg
		default:
			joined = append(joined, arg)
		}
	}
	return joined
}
