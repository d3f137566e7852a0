package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/settings"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/survey"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/taskfile"
	"github.com/onboard/onboard/internal/terrain"
)

// fleetFlags describe the copters of a plan made without them.
type fleetFlags struct {
	Home     *planHome       `group:"The fleet" help:"Where the copters take off, and its metres above sea level (default: the file's home, at the height of --terrain)." placeholder:"LAT,LON[,ALT]"`
	Vehicles *int            `group:"The fleet" help:"How many copters there are (default: 1)." placeholder:"N"`
	Range    *settings.Range `group:"The fleet" help:"Metres of level cruise on a full battery, or its flight time at --speed, such as 20min." placeholder:"M|TIME"`
	Speed    float64         `group:"The fleet" help:"Cruise speed in m/s (default: ${default})." placeholder:"M/S" default:"10"`
	Wind     settings.Wind   `group:"The fleet" help:"The wind, such as 8,270: m/s, and the degrees that it blows from (default: calm)." placeholder:"SPEED,FROM"`
	Airspeed float64         `group:"The fleet" help:"The most airspeed that a copter holds, in m/s (default: 10, or --speed if that is more)." placeholder:"M/S"`
	Reserve  float64         `group:"The fleet" help:"Percent of a battery that is never planned with (default: ${default})." placeholder:"PERCENT" default:"20"`
	LayerGap float64         `group:"The fleet" help:"Metres of height between two copters (default: ${default})." placeholder:"M" default:"5"`
	Layers   string          `group:"The fleet" help:"With transit, work is flown at the height that it asks for, and only transits on layers (default: ${default})." placeholder:"always|transit" enum:"always,transit" default:"always"`
	Ceiling  float64         `group:"The fleet" help:"The most metres above home, or with --terrain above the ground (default: ${default})." placeholder:"M" default:"120"`
	MaxItems int             `group:"The fleet" help:"Mission items that an autopilot holds, home included (default: ${default})." placeholder:"N" default:"650"`
	Photos   sortie.Photos   `group:"The fleet" help:"Photograph points straight down, with the gimbal aimed at them, or nothing at all (default: ${default})." placeholder:"down|aim|none" enum:"down,aim,none" default:"down"`
	NoSplit  bool            `group:"The fleet" help:"Keep each line to one copter and one sortie."`
	Margin   float64         `group:"Zones" help:"Metres to stay from the edge of a zone (default: ${default})." placeholder:"M" default:"5"`
}

// planHome is a home whose altitude is NaN if none was given.
type planHome struct{ simHome }

func (h *planHome) Decode(ctx *kong.DecodeContext) error {
	h.altitudeM = math.NaN()
	return h.simHome.Decode(ctx)
}

func (f fleetFlags) givenHome() *task.Home {
	if f.Home == nil {
		return nil
	}
	if math.IsNaN(f.Home.altitudeM) {
		return &task.Home{Position: f.Home.position}
	}
	return &task.Home{Position: f.Home.position, AMSL: f.Home.altitudeM, HasAMSL: true}
}

func (f fleetFlags) flight() taskfile.Flight {
	layersM := float64(*cmp.Or(f.Vehicles, new(1))-1) * f.LayerGap
	return taskfile.Flight{CeilingM: f.Ceiling, PlannedHere: true, AltitudeM: sortie.DefaultSettings().AltitudeM, LayersM: layersM}
}

// request returns what to plan for a job, with the default search.
func (f fleetFlags) request(path string, job taskfile.Loaded, ground *terrain.Map, clearanceM float64, optics survey.Camera) (sortie.Request, error) {
	s := sortie.DefaultSettings()
	s.Optics, s.Photos, s.TransitLayers = optics, f.Photos, f.Layers == "transit"
	s.ReservePercent, s.LayerGapM, s.CeilingM, s.MarginM, s.WholeLines = f.Reserve, f.LayerGap, job.CeilingM, f.Margin, f.NoSplit
	s.Terrain, s.ClearanceM = ground, clearanceM
	// Tasks at the default altitude are left by name if it is above the ceiling.
	forTasks := s
	s.AltitudeM = min(s.AltitudeM, s.CeilingM)
	if err := cmp.Or(s.Check(), f.check()); err != nil {
		return sortie.Request{}, fmt.Errorf("%w: %w", errUsage, err)
	}
	home, err := f.home(path, job.Job, ground)
	if err != nil {
		return sortie.Request{}, err
	}
	r := sortie.Request{Zones: job.Zones, DatumAMSL: home.AMSL, Settings: s}
	for _, t := range job.Tasks {
		r.Targets = append(r.Targets, sortie.Targets(forTasks.Fitted(t, &home), forTasks)...)
	}
	rangeM := f.Range.AtSpeedM(f.Speed)
	air := airframe.Forecast(airframe.WindFrom(f.Wind.SpeedMPS, f.Wind.FromDeg), f.Airspeed, f.Speed)
	for i := range *cmp.Or(f.Vehicles, new(1)) {
		r.Vehicles = append(r.Vehicles, mission.Vehicle{
			ID: i + 1, Home: home.Position, HomeAMSL: home.AMSL, Layer: mission.NoLayer,
			SpeedMPS: f.Speed, Air: air, RangeM: rangeM, FullRangeM: rangeM, MaxItems: f.MaxItems - 1, ReturnsOnLayer: true,
		})
	}
	return r, nil
}

func (f fleetFlags) check() error {
	const mostVehicles, fewestItems, mostItems, fastestMPS = 250, 10, math.MaxUint16, 50
	switch {
	case f.Range == nil:
		return errors.New("give --range, the metres that a copter cruises on a full battery, such as --range 8000, or its flight time, such as --range 20min")
	case !(f.Range.AtSpeedM(1) > 0) || math.IsInf(f.Range.M, 0):
		return fmt.Errorf("--range is %g: it must be a number of metres above 0", f.Range.M)
	case f.Vehicles != nil && (*f.Vehicles < 1 || *f.Vehicles > mostVehicles):
		return fmt.Errorf("--vehicles is %d: it must be from 1 to %d", *f.Vehicles, mostVehicles)
	case !(f.Speed >= 0.5 && f.Speed <= fastestMPS):
		return fmt.Errorf("--speed is %g: it must be from 0.5 to %d m/s", f.Speed, fastestMPS)
	case f.MaxItems < fewestItems || f.MaxItems > mostItems:
		return fmt.Errorf("--max-items is %d: it must be from %d to %d", f.MaxItems, fewestItems, mostItems)
	}
	return airframe.CheckAirspeed(f.Airspeed)
}

// home returns the job's home, if it can be flown from. One with no height gets that of the ground,
// unless that is nil.
func (f fleetFlags) home(path string, job task.Job, ground *terrain.Map) (task.Home, error) {
	if job.Home == nil {
		middle, _ := task.Middle(job.Tasks)
		return task.Home{}, fmt.Errorf("%w: %s has no home: give --home LAT,LON; its tasks are around %s", errUsage, path, middle)
	}
	home := *job.Home
	if err := taskfile.CheckSwap(job.Tasks, home.Position); f.Home != nil && err != nil {
		return home, fmt.Errorf("%s: %w", path, err)
	}
	if ground != nil && !home.HasAMSL {
		// Where the ground has none, the plan leaves all work and says why.
		home.AMSL, _ = ground.Lookup(home.Position)
		home.HasAMSL = true
	}
	aboveSea := slices.IndexFunc(job.Tasks, func(t task.Task) bool { return t.Altitude.Datum == task.AboveSea })
	if aboveSea >= 0 && !home.HasAMSL {
		return home, fmt.Errorf("%s: the altitude of %q is above sea level, and home's is not known: give --home %s,ALT",
			path, job.Tasks[aboveSea].Name, home.Position)
	}
	return home, nil
}

// nameTasks gives each task a name of its own, for a plan to refer to it by.
func nameTasks(tasks []task.Task) {
	given, used, copies := map[string]bool{}, map[string]bool{}, map[string]int{}
	for _, t := range tasks {
		given[t.Name] = true
	}
	for i := range tasks {
		t := &tasks[i]
		base := cmp.Or(t.Name, fmt.Sprintf("%s %d", t.Kind, i+1))
		name := base
		for used[name] || name != t.Name && given[name] {
			copies[base]++
			name = fmt.Sprintf("%s (%d)", base, copies[base]+1)
		}
		t.Name, used[name] = name, true
	}
}
