package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/alecthomas/kong"

	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/service"
	"github.com/onboard/onboard/internal/settings"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/planner"
)

type runCommand struct {
	linkFlags

	Config      string        `help:"Read settings from this TOML file. Flags override ONBOARD_* variables, and both override the file." placeholder:"FILE"`
	State       string        `help:"Keep the tasks, their progress and the traffic log in this directory." placeholder:"DIR"`
	Web         string        `help:"Serve a read-only live map at this address, such as 0.0.0.0:8080." placeholder:"ADDR"`
	System      uint8         `help:"The planner's own MAVLink system id." default:"200"`
	SilentAfter time.Duration `help:"How long a copter may go unheard before its tasks go to the others." default:"20s"`
	TlogSize    int64         `help:"The most megabytes of traffic log to keep; 0 for none." default:"64" placeholder:"MB"`

	Range    settings.Range `help:"Metres of level cruise in a full battery, or its flight time, such as 20min. Nothing flies until it is set." placeholder:"M|TIME"`
	Speed    float64        `help:"Cruise speed, in metres a second. Without it, 10, or a copter's own if that is lower." placeholder:"M/S"`
	Wind     settings.Wind  `help:"A forecast, such as 8,270: metres a second, and the degrees that it blows from. It holds until the copters have measured the wind." placeholder:"SPEED,FROM"`
	Airspeed float64        `help:"The most airspeed that a copter holds, until that is measured. Without it, 10, or --speed if that is more." placeholder:"M/S"`
	Reserve  float64        `help:"Percent of a full battery that is never planned with." default:"20"`
	MaxItems int            `help:"Mission items that an autopilot is taken to store, until it shows that it cannot." default:"650"`

	Copter []settings.Copter `help:"One copter's own range, speed, airspeed or pad_height, such as 2:range=6000,speed=8. Repeat it for more." placeholder:"ID:KEY=VALUE" sep:"none"`

	Radius   float64 `help:"Radius, in metres, of a point that has none." default:"10"`
	Altitude float64 `help:"Altitude, in metres above home or the ground of --terrain, of a task that has none." default:"30"`
	Spacing  float64 `help:"Metres between the sweeps of an area that has none." default:"20"`
	Trigger  float64 `help:"Metres between photographs on a line that has none." default:"10"`
	SurveyAs string  `help:"How to read an uploaded survey with no trigger-on item: ${enum}." enum:"refuse,points,path" default:"refuse"`

	Photos sortie.Photos `help:"Photograph points straight down, with the gimbal aimed at them, or nothing at all: ${enum}." enum:"down,aim,none" default:"down"`

	opticsFlags

	LayerGap float64 `help:"Metres of height between two copters' layers." default:"5"`
	Layers   string  `help:"Where copters fly on their layers: ${enum}. With transit, work is flown at the height that it asks for." enum:"always,transit" default:"always"`
	Ceiling  float64 `help:"The most metres that a copter may be above its home, or with --terrain above the ground." default:"120"`
	Margin   float64 `help:"Metres that routes keep from a fence." default:"5"`

	terrainFlags

	WriteFence bool `help:"Also store the job's zones in the copters' own fences, so that their RTL can know them."`

	Objective string        `help:"What a plan makes small: ${enum}." enum:"distance,makespan,time" default:"distance"`
	Search    string        `help:"The tuned search, or the published one: ${enum}." enum:"default,paper" default:"default"`
	Budget    time.Duration `help:"Time for each plan." default:"1s" aliases:"time"`
	Threads   int           `help:"Cores that the search uses; 0 for all." default:"0"`
	Seed      uint64        `help:"Seed of the search." default:"1"`
	NoSplit   bool          `help:"Keep each line to one copter and one sortie."`

	// shared are the settings that every planner of a fleet should have alike.
	shared map[string]string
}

// ownSettings may differ from one planner of a fleet to the next.
var ownSettings = []string{"config", "state", "web", "tlog_size", "threads", "link", "signed", "sign_key", "sign_passphrase"}

// AfterApply is kong's hook for when the command line has been read.
func (r *runCommand) AfterApply(parsed *kong.Context) error {
	err := settings.Load(parsed, os.Environ())
	r.shared = settings.Values(parsed)
	for _, key := range ownSettings {
		delete(r.shared, key)
	}
	r.shared["terrain"], r.shared["the release"] = "", cmp.Or(version, release)
	for _, path := range r.Terrain {
		r.shared["terrain"] += filepath.Base(path) + " "
	}
	return err
}

func (r *runCommand) fleet() fleet.Config {
	config := fleet.DefaultConfig()
	config.System, config.Slots, config.SilentAfter, config.WriteFence = r.System, r.MaxItems, r.SilentAfter, r.WriteFence
	rangeM := func(given settings.Range, ownSpeedMPS float64) float64 {
		return given.AtSpeedM(cmp.Or(ownSpeedMPS, r.Speed, mission.DefaultSpeedMPS))
	}
	config.Airframe = fleet.Airframe{RangeM: rangeM(r.Range, 0), SpeedMPS: r.Speed, AirspeedMPS: r.Airspeed}
	config.WindMPS, config.WindFromDeg = r.Wind.SpeedMPS, r.Wind.FromDeg
	config.Copters = map[int]fleet.Airframe{}
	ranges := map[int]settings.Range{}
	for _, c := range r.Copter {
		own := config.Copters[c.ID].With(fleet.Airframe{SpeedMPS: c.SpeedMPS, AirspeedMPS: c.AirspeedMPS, PadHeightM: c.PadHeightM})
		if ranges[c.ID] = cmp.Or(c.Range, ranges[c.ID]); ranges[c.ID] == (settings.Range{}) && own.SpeedMPS != 0 {
			ranges[c.ID] = settings.Range{Time: r.Range.Time} // the fleet's time, at its own speed
		}
		own.RangeM = rangeM(ranges[c.ID], own.SpeedMPS)
		config.Copters[c.ID] = own
	}
	config.SurveyAs = map[string]task.Reading{"refuse": task.Ask, "points": task.AsPoints, "path": task.AsPath}[r.SurveyAs]
	s := &config.Settings
	s.Objective, s.Budget, s.Threads, s.Seed = sortie.Objective(r.Objective), r.Budget, r.Threads, r.Seed
	s.Search = planner.Search(r.Search)
	s.ReservePercent, s.RadiusM, s.AltitudeM, s.SpacingM, s.TriggerM = r.Reserve, r.Radius, r.Altitude, r.Spacing, r.Trigger
	s.LayerGapM, s.CeilingM, s.MarginM, s.WholeLines = r.LayerGap, r.Ceiling, r.Margin, r.NoSplit
	s.ClearanceM, s.Photos, s.TransitLayers = r.Clearance, r.Photos, r.Layers == "transit"
	s.Optics, s.ShotInterval, s.AltitudeM = r.optics(), time.Duration(r.ShotInterval), cmp.Or(r.gsdHeightM(), s.AltitudeM)
	return config
}

func (r *runCommand) Run(ctx context.Context, con console) error {
	links, err := r.links()
	if err != nil {
		return err
	}
	config := service.Config{Fleet: r.fleet(), Links: links, Settings: r.shared, StateDir: r.State, TlogMaxBytes: r.TlogSize << 20}
	if config.Fleet.Settings.Terrain, err = openTerrain(ctx, con, r.Terrain); err != nil {
		return err
	}
	switch err := cmp.Or(r.checkOptics(r.Altitude != sortie.DefaultSettings().AltitudeM, r.Ceiling), config.Fleet.Check()); {
	case err != nil:
		return fmt.Errorf("%w: %w", errUsage, err)
	case len(links) == 0:
		return fmt.Errorf("%w: give at least one --link, such as --link /dev/serial0,921600", errUsage)
	case r.TlogSize < 0 || r.TlogSize > 1<<20:
		return fmt.Errorf("%w: tlog size %d MB is not between 0 and %d", errUsage, r.TlogSize, 1<<20)
	}
	log, endLog := service.NewLog(con.log)
	defer endLog()
	config.Log = log
	if r.Web != "" {
		if config.Web, err = net.Listen("tcp", r.Web); err != nil {
			return fmt.Errorf("cannot serve the map: %w", err)
		}
		log.Info(fmt.Sprintf("The map is at http://%s/", config.Web.Addr()))
	}
	return service.Run(ctx, config)
}
