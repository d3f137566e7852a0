package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/onboard/onboard/internal/interrupt"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/crs"
	"github.com/onboard/onboard/internal/task/taskfile"
)

// fileFlags say how to read a file of tasks. A default that is not given leaves
// the task's value at zero, for whoever plans it to fill in.
type fileFlags struct {
	Radius   float64   `group:"Defaults for tasks" help:"How far from a point it can be seen, in metres." placeholder:"M"`
	Altitude float64   `group:"Defaults for tasks" help:"Height to fly at, in metres above home, the ground of --terrain, or --datum." placeholder:"M"`
	Hover    hoverFlag `group:"Defaults for tasks" help:"Seconds to stay at a point." placeholder:"S"`
	Priority int       `group:"Defaults for tasks" help:"Higher is flown first when not everything fits." placeholder:"N"`
	Spacing  float64   `group:"Defaults for tasks" help:"Metres between the passes over an area or along a corridor." placeholder:"M"`
	Trigger  float64   `group:"Defaults for tasks" help:"Metres between photographs." placeholder:"M"`
	OneWay   bool      `group:"Defaults for tasks" help:"Fly lines only from their first vertex."`

	SweepDirection *float64 `group:"Defaults for tasks" help:"Bearing of an area's sweeps, from north (default: the quickest)." placeholder:"DEG"`
	CrossHatch     bool     `group:"Defaults for tasks" help:"Sweep areas again at right angles."`
	Width          float64  `group:"Defaults for tasks" help:"Fly lines as the middle of a corridor that is this wide." placeholder:"M"`

	opticsFlags

	As       taskfile.Shape `group:"Reading the file" help:"Read bare waypoints as points, one path, or the outline of an area." enum:",points,path,area" default:"" placeholder:"points|path|area"`
	Datum    task.Datum     `group:"Reading the file" help:"What altitudes that do not say are measured from. Third coordinates are then flown." enum:",home,sea,terrain" default:"" placeholder:"home|sea|terrain"`
	Swap     bool           `group:"Reading the file" help:"Exchange latitude and longitude."`
	Encoding string         `group:"Reading the file" help:"Code page of text that is not Unicode (default: guessed, with a note)." placeholder:"NAME"`
	CRS      crsFlag        `group:"Reading the file" help:"Coordinate system of a file that gives none, such as EPSG:25832 or UTM32N." placeholder:"SYSTEM"`
	Near     *nearFlag      `group:"Reading the file" help:"Keep only what is within M metres of a place." placeholder:"LAT,LON,M"`

	TaskLayer    []string `group:"Reading the file" help:"Take tasks only from this folder, sheet, layer or feature. May be repeated." placeholder:"NAME" sep:"none"`
	KeepOutLayer []string `group:"Zones" help:"A folder, sheet, layer or feature of the job's file to stay out of. May be repeated." placeholder:"NAME" sep:"none"`
	FenceLayer   []string `group:"Zones" help:"One to stay inside. May be repeated." placeholder:"NAME" sep:"none"`

	Fence               []string `group:"Zones" help:"A file of zones to stay inside. May be repeated." placeholder:"FILE" sep:"none"`
	KeepOut             []string `group:"Zones" help:"A file of zones to stay out of. May be repeated." placeholder:"FILE" sep:"none"`
	ZonesWithin         float64  `group:"Zones" help:"Leave out those files' keep-out zones that are farther from the job (default: ${default})." placeholder:"M" default:"20000"`
	JoinFences          bool     `group:"Zones" help:"Stay inside any of the keep-in zones, not only where all overlap."`
	KeepOutHoles        bool     `group:"Zones" help:"Stay out of the holes in areas."`
	SkipZone            []string `group:"Zones" help:"Leave out the zone, or the layer of zones, of this name. May be repeated." placeholder:"NAME" sep:"none"`
	SkipUnreadableZones bool     `group:"Zones" help:"Leave out all that may be a zone and cannot be read."`
}

// serviceCeiling is for a job that a service will plan, whose ceiling is not known here.
type serviceCeiling struct {
	Ceiling float64 `group:"Zones" help:"The service's own --ceiling. Zones that start above it are left out; without it, all are kept." placeholder:"M"`
}

// load returns the job in a file, with its zones, and prints the notes on it. The job
// may be too wide to plan, or only a fence. home may be nil.
func (f fileFlags) load(ctx context.Context, con console, path string, home *task.Home, flight taskfile.Flight) (taskfile.Loaded, error) {
	options, err := f.fileOptions()
	err = cmp.Or(f.checkOptics(f.Altitude != 0, flight.CeilingM), err)
	if heightM := f.gsdHeightM(); heightM != 0 {
		if options.Defaults.Altitude = (task.Altitude{M: heightM, Datum: task.AboveHome}); f.Datum == task.AboveTerrain {
			options.Defaults.Altitude.Datum = task.AboveTerrain
		}
	}
	if options.Defaults.Altitude.Datum == task.AboveHome && f.Datum != task.AboveHome && flight.FollowsGround {
		options.Defaults.Altitude.Datum = task.AboveTerrain
	}
	if !(flight.CeilingM >= 0) {
		err = fmt.Errorf("ceiling is %g m: it must be above 0", flight.CeilingM)
	}
	if err != nil {
		return taskfile.Loaded{}, fmt.Errorf("%w: %w", errUsage, err)
	}
	options.Home = home
	loaded, err := interrupt.Run(ctx, func() (taskfile.Loaded, error) {
		return taskfile.Load(path, options, taskfile.ZoneOptions{
			Fences: f.Fence, KeepOuts: f.KeepOut, WithinM: f.ZonesWithin, Join: f.JoinFences,
			KeepOutHoles: f.KeepOutHoles, Skip: f.SkipZone, SkipUnreadable: f.SkipUnreadableZones, Flight: flight,
		})
	})
	if err == nil && !flight.PlannedHere {
		err = f.fit(path, &loaded.Job)
	}
	for _, note := range loaded.Notes {
		fmt.Fprintln(con.log, note)
	}
	return loaded, err
}

// fit gives the tasks of a job that is planned elsewhere the distances that the camera calls for, and notes them.
func (f fileFlags) fit(path string, job *task.Job) error {
	s := sortie.Settings{Optics: f.optics()}
	for i, t := range job.Tasks {
		job.Tasks[i] = s.Fitted(t, job.Home)
		if t = job.Tasks[i]; s.Optics.Known() && t.Kind != task.Point && (t.TriggerM == 0 || t.IsSwept() && t.SpacingM == 0) {
			return fmt.Errorf("%s: the camera needs the height of %s above the ground: give --altitude or --gsd, or for one above sea level a home in the file",
				path, cmp.Or(t.Name, fmt.Sprintf("%s %d", t.Kind, i+1)))
		}
	}
	if s.Optics.Known() {
		for _, sentence := range s.Coverage(job.Tasks, job.Home) {
			job.Notes = append(job.Notes, path+": "+sentence)
		}
	}
	return nil
}

func (f fileFlags) fileOptions() (taskfile.Options, error) {
	defaults := task.Task{
		RadiusM: f.Radius, Hover: time.Duration(f.Hover), Priority: f.Priority,
		SpacingM: f.Spacing, TriggerM: f.Trigger, OneWay: f.OneWay,
		Survey: task.Survey{CrossHatch: f.CrossHatch, WidthM: f.Width, ShotInterval: time.Duration(f.ShotInterval)},
	}
	if f.SweepDirection != nil {
		defaults.Survey.BearingDeg = task.Bearing(*f.SweepDirection)
	}
	if f.Altitude != 0 {
		defaults.Altitude = task.Altitude{M: f.Altitude, Datum: cmp.Or(f.Datum, task.AboveHome)}
	}
	if !(f.ZonesWithin >= 0) {
		return taskfile.Options{}, errors.New("--zones-within must be 0 or more metres")
	}
	return taskfile.Options{
		As: f.As, Defaults: defaults, Datum: f.Datum, Swap: f.Swap, Encoding: f.Encoding, CRS: f.CRS.system, Near: (*taskfile.Disk)(f.Near),
		Layers: taskfile.Layers{Tasks: f.TaskLayer, KeepOut: f.KeepOutLayer, Fence: f.FenceLayer},
	}, defaults.Check()
}

// checkSpan is task.CheckSpan with the way out that a command line has.
func checkSpan(path string, tasks []task.Task) error {
	if err := task.CheckSpan(tasks); err != nil {
		middle, _ := task.Middle(tasks)
		return fmt.Errorf("%s: %w. To take one site from it, give for example --near %s,5000", path, err, middle)
	}
	return nil
}

func printNotes(con console, path string, notes ...string) {
	for _, note := range notes {
		fmt.Fprintf(con.log, "%s: %s\n", path, note)
	}
}

// hoverFlag is a number of seconds, or a duration such as 1m30s.
type hoverFlag time.Duration

func (h *hoverFlag) UnmarshalText(text []byte) error {
	seconds, err := secondsIn(text)
	if err == nil {
		*(*time.Duration)(h), err = task.HoverFor(seconds)
	}
	return err
}

func secondsIn(text []byte) (float64, error) {
	seconds, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		duration, err := time.ParseDuration(string(text))
		if err != nil {
			return 0, fmt.Errorf("%q is not a number of seconds", text)
		}
		seconds = duration.Seconds()
	}
	return seconds, nil
}

// crsFlag is a coordinate reference system.
type crsFlag struct{ system *crs.System }

func (c *crsFlag) UnmarshalText(text []byte) (err error) {
	if c.system, err = crs.Parse(string(text)); errors.Is(err, crs.ErrUnknown) {
		return fmt.Errorf("%w; give an EPSG code, such as EPSG:25832, or a UTM zone, such as UTM32N", err)
	}
	return err
}

// nearFlag is a disk on the ground, as LAT,LON,M.
type nearFlag taskfile.Disk

func (n *nearFlag) UnmarshalText(text []byte) error {
	parts := strings.Split(string(text), ",")
	values := []*float64{&n.Centre.LatDeg, &n.Centre.LonDeg, &n.RadiusM}
	for i, value := range values {
		var err error
		if len(parts) == len(values) {
			*value, err = strconv.ParseFloat(strings.TrimSpace(parts[i]), 64)
		}
		if err != nil || len(parts) != len(values) {
			return fmt.Errorf("%q is not LAT,LON,M, such as 47.398,8.545,5000", text)
		}
	}
	return cmp.Or(n.Centre.Check(), task.CheckCircle(n.RadiusM))
}
