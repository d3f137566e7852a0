package campaign

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// sometimes is chance for something that is counted.
func (f *flight) sometimes(p float64, what string) bool {
	happens := f.chance(p)
	if happens {
		f.happened[what]++
	}
	return happens
}

// drawFleet sets up the copters, their links and the planner.
func (f *flight) drawFleet(seed uint64) {
	speedMPS := 10.0
	if f.sometimes(0.5, "another speed") {
		speedMPS = f.between(3, 20)
	}
	// A slow fleet gets a smaller field and longer batteries.
	f.fieldM = 700 * min(1, 0.3+speedMPS/14)
	enduranceS := f.between(350, 700) * max(1, f.fieldM/70/speedMPS)
	config := fleettest.Config(enduranceS * speedMPS)
	config.Airframe.SpeedMPS, config.Settings.Seed, config.Copters = speedMPS, seed, map[int]fleet.Airframe{}
	ownSpeed := speedMPS < 10 && f.sometimes(0.3, "speed left to the copters")
	if ownSpeed {
		config.Airframe = fleet.Airframe{RangeM: enduranceS * 10}
	}
	config.WriteFence = f.sometimes(0.1, "fence written")
	if f.chance(0.7) {
		config.Settings.Objective = sortie.Makespan
	}
	f.specs = fleettest.Copters(2 + f.random.IntN(mostCopters-1))
	hilly := f.sometimes(*campaignHills, "hills")
	sloping, gpsErrors, fences := !hilly && f.sometimes(0.3, "pads at different heights"), f.chance(0.5), f.chance(0.2)
	f.terrain = !sloping && f.sometimes(0.15, "tasks above terrain")
	for i := range f.specs {
		s := &f.specs[i]
		s.RangeM, s.HomeAltitudeM, s.Params = enduranceS*10, 400, map[string]float32{}
		if sloping {
			heightM := float64(f.random.IntN(3) * f.random.IntN(4))
			s.HomeAltitudeM, config.Copters[i+1] = 400+heightM, fleet.Airframe{PadHeightM: &heightM}
		}
		if gpsErrors && f.sometimes(0.8, "GPS height error") {
			s.GPSAltitudeErrorM = f.between(-4, 4)
		}
		if fences && f.sometimes(0.7, "own fence") {
			f.drawFence(i)
		}
		if ownSpeed {
			s.Params["WPNAV_SPEED"] = float32(100 * speedMPS)
		}
		if f.terrain && f.sometimes(0.6, "terrain data") {
			s.TerrainData = func(geo.Position) bool { return true }
		}
		f.drawAutopilot(i)
	}
	if f.sometimes(*campaignWind, "wind") {
		f.drawWind(&config, speedMPS)
	}
	f.drawCameras(seed, &config)
	world := hil.WorldOptions{Seed: seed, Copters: f.specs, SharedLink: f.chance(0.5)}
	if hilly {
		world.Ground = f.drawHills(&config)
	}
	f.drawPlanners(&world)
	f.drawRadio(&world)
	f.drawSurvey(seed, &config)
	var err error
	f.Rig, err = fleettest.New(config, world)
	f.must(err)
	f.Ground = world.Ground
	for _, k := range f.World.Copters {
		if f.sometimes(0.1, "second link that lags") {
			k.Backup = &hil.Link{Loss: f.between(0, 0.1), Delay: f.lasting(0.2, 10), Jitter: f.lasting(0, 0.08)}
		}
	}
}

func (f *flight) drawAutopilot(i int) {
	s := &f.specs[i]
	if f.chance(0.7) {
		s.Link = hil.Link{
			Loss: f.between(0, 0.2), Duplication: f.between(0, 0.05), BytesPerS: 5760,
			Delay: f.lasting(0, 0.1), Jitter: f.lasting(0, 0.08),
		}
	}
	if f.sometimes(0.4, "another acceleration") {
		s.Params["WPNAV_ACCEL"] = float32(f.between(100, 450))
	}
	if f.sometimes(0.15, "other vertical speeds") {
		s.Params["WPNAV_SPEED_UP"], s.Params["WPNAV_SPEED_DN"] = float32(f.between(150, 400)), float32(f.between(100, 250))
	}
	if f.sometimes(0.05, "wide corners") {
		s.Params["WPNAV_RADIUS"] = float32(f.between(250, 600))
	}
	if f.sometimes(0.15, "other firmware") {
		s.Firmware = []string{"4.3", "4.4", "4.8"}[f.random.IntN(3)]
	}
	if f.sometimes(0.05, "rally point") {
		at := fleettest.At(60*float64(i), -150)
		s.Params["RALLY_INCL_HOME"] = 0
		s.Rally = []mavlink.Item{{Command: common.MAV_CMD_NAV_RALLY_POINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: at.LatDeg, LonDeg: at.LonDeg, AltM: 30}}
	}
	if f.sometimes(0.15, "small storage") {
		s.Storage = 25 + f.random.IntN(30)
	}
	if f.sometimes(0.1, "no battery reading") {
		s.Params["BATT_MONITOR"], f.unmonitored[i] = 0, true
	}
	if i > 0 && f.sometimes(0.15, "joins late") {
		s.PowerOn = f.lasting(0, 120)
	}
}

func (f *flight) drawFence(i int) {
	s := &f.specs[i]
	radiusM := f.between(0.3, 0.8) * f.fieldM
	s.Params["FENCE_ENABLE"], s.Params["FENCE_RADIUS"], s.Params["FENCE_ALT_MAX"] = 1, float32(radiusM), float32(f.between(80, 120))
	f.fences[i] = []task.Zone{{KeepIn: true, Path: []geo.Position{s.Home}, RadiusM: radiusM}}
	if f.chance(0.4) {
		east, north := f.between(-0.2, 0.1)*f.fieldM, -f.between(70, 120)
		f.fences[i] = append(f.fences[i], task.Zone{Path: fleettest.Line(east, north, east+50, north, east+50, north-40, east, north-40).Path})
		s.Fence = task.ZonesToItems(f.fences[i][1:])
	}
}

// excuseImpossible tells the judge of the tasks that no copter can plainly fly whole,
// within its own fence and with its terrain data.
func (f *flight) excuseImpossible(tasks []task.Task) {
	for _, t := range tasks {
		possible := false
		for i, s := range f.specs {
			possible = possible || (s.TerrainData != nil || f.Ground != nil || t.Altitude.Datum != task.AboveTerrain) &&
				!slices.ContainsFunc(f.fences[i], func(z task.Zone) bool { return touches(t, z) })
		}
		if !possible || f.tooHigh(t) {
			f.Excuse(t)
		}
	}
}

// touches reports whether a task is too near the edge of a zone, or its wrong side,
// to be flown whole. A polygon counts as a circle around it.
func touches(t task.Task, zone task.Zone) bool {
	const berthM, polygonM = 25, 65
	if len(zone.Path) > 1 {
		zone.RadiusM = polygonM
	}
	if t.Kind == task.Area && !zone.KeepIn && zone.RadiusM > 0 {
		zone.RadiusM += 60 // the zone may lie inside it
	}
	for i, b := range t.Path {
		a := t.Path[max(0, i-1)]
		for s := 0.0; s <= 1 && zone.RadiusM > 0; s += 0.02 {
			awayM := geo.DistanceM(geo.Position{LatDeg: a.LatDeg + s*(b.LatDeg-a.LatDeg), LonDeg: a.LonDeg + s*(b.LonDeg-a.LonDeg)}, zone.Path[0])
			if zone.KeepIn && awayM > zone.RadiusM-2*berthM || !zone.KeepIn && awayM < zone.RadiusM+berthM {
				return true
			}
		}
	}
	return false
}
