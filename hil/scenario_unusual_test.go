package hil_test

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

var (
	fenced   = hil.CopterSpec{Params: params{"FENCE_ENABLE": 1}}
	sluggish = hil.CopterSpec{Params: params{"WPNAV_SPEED_UP": 100, "WPNAV_SPEED_DN": 80, "LAND_SPEED": 30, "WPNAV_RADIUS": 1000}}
)

// unusualScenarios have copters that are not stock, or do to them what a stock job does not.
var unusualScenarios = []scenario{
	{name: "terrain without data", fly: flyUnknownTerrain, copters: []hil.CopterSpec{{HomeAltitudeM: fieldAltitudeM}}},
	ridgeScenario,
	surveyScenario,
	{name: "a GPS 4 m high", fly: flyLayers, copters: []hil.CopterSpec{{}, {GPSAltitudeErrorM: 4}, {}}},
	{name: "a GPS 4 m low", fly: flyLayers, copters: []hil.CopterSpec{{}, {GPSAltitudeErrorM: -4}, {}}},
	{name: "a recall with weak brakes", fly: recallBeforeZone(45), copters: []hil.CopterSpec{{Params: params{"WPNAV_ACCEL": 100}}}},
	{
		name: "a recall at speed", fly: recallBeforeZone(65), flags: []string{"--speed", "16"},
		copters: []hil.CopterSpec{{Params: params{"ANGLE_MAX": 5000, "WPNAV_ACCEL": 150}}},
	},
	{name: "a fence of their own", fly: flyOwnFence, copters: []hil.CopterSpec{fenced, fenced}},
	{name: "a hold and no planner", fly: flyAbandonedHold, flags: []string{"--range", "3000"}, copters: []hil.CopterSpec{{RangeM: 3000}}},
	{name: "a pilot's pause", fly: flyPilotPause, copters: []hil.CopterSpec{{}, {}}},
	{
		name: "system-id enforcement", fly: flyDeafCopter,
		copters: []hil.CopterSpec{{Params: params{"MAV_OPTIONS": 1, "MAV_GCS_SYSID": float32(observer.System)}}},
	},
	{
		name: "a rally point", fly: flyFewPoints,
		copters: []hil.CopterSpec{{Params: params{"RALLY_INCL_HOME": 0}, Rally: []mavlink.Item{rallyPoint(150, 30)}}},
	},
	{name: "slow climbs and wide corners", fly: flyPointsAndLines, copters: []hil.CopterSpec{sluggish, {}, sluggish}},
	{name: "the fence written to the copters", fly: flyWrittenFence, flags: []string{"--write-fence"}, copters: []hil.CopterSpec{fenced}},
	{name: "the speed on Copter 4.4", fly: flySlowly, flags: []string{"--speed", "6"}, copters: []hil.CopterSpec{{Firmware: "4.4"}}},
	{name: "a pause on Copter 4.4", fly: flyUnreportedPause, copters: []hil.CopterSpec{{Firmware: "4.4"}, {Firmware: "4.4"}}},
}

func flyFewPoints(f *flight) {
	f.addPoints(3, 100)
	f.sendAndStart()
	f.finish()
}

func flyUnknownTerrain(f *flight) {
	f.addPoints(3, 200)
	f.sendAndStart()
	f.untilUnderWay()
	f.slowDown()
	f.job.Disks = append(f.job.Disks, hil.Disk{Name: "hill", Centre: f.place(500, 70), RadiusM: 10, Optional: true})
	f.properties = map[string]string{"hill": `"alt_agl":30`}
	f.begin("send", f.writeTasks())
	c := f.copters[0]
	f.aloft("the new task", func() bool { return f.status.Counts.Total == len(f.job.Disks) })
	f.pace(simSpeedup)
	// SITL's copter may skid along the ground without ever calling it a crash.
	f.until("it to land", func() bool {
		if now := c.latest(); c.underWay() && now.AltitudeM < fieldAltitudeM+10 {
			f.Fatalf("it has sunk to %.0f m above the ground", now.AltitudeM-fieldAltitudeM)
		}
		return f.landed()
	})
	f.finish("terrain")
}

func flyLayers(f *flight) {
	const leastGapM = 4.4
	f.addPoints(6, 220)
	f.sendAndStart()
	f.finish()
	var cruiseM []float64
	for _, c := range f.copters {
		topM := math.Inf(-1)
		for _, s := range f.observed(c).Samples {
			if s.Airborne {
				topM = max(topM, s.AltitudeM)
			}
		}
		cruiseM = append(cruiseM, topM)
	}
	slices.Sort(cruiseM)
	f.Logf("true cruise altitudes: %.1f m", cruiseM)
	for i := range cruiseM[1:] {
		if cruiseM[i+1]-cruiseM[i] < leastGapM {
			f.Errorf("two copters cruised %.1f m apart in height", cruiseM[i+1]-cruiseM[i])
		}
	}
}

func recallBeforeZone(beforeM float64) func(*flight) {
	return func(f *flight) { flyRecallBesideZone(f, beforeM) }
}

// flyRecallBesideZone recalls a copter that has a clear way home from where it
// is, and a zone in the way from where it can stop.
func flyRecallBesideZone(f *flight, beforeM float64) {
	f.job.Lines = []hil.Line{{Path: []geo.Position{at(-250, 200), at(1000, 200)}, Optional: true}}
	f.job.Zones = []hil.Zone{{Path: []geo.Position{at(0, 190), at(200, 190), at(200, 60), at(0, 60)}}}
	f.sendAndStart("--one-way")
	c, operator := f.copters[0], dial(f.T, f.ground[1])
	passes := func(eastM float64) func() bool {
		return func() bool {
			here := plane.Project(c.latest().Position)
			return here.Y > 195 && here.X > eastM
		}
	}
	f.untilUnderWay()
	f.aloft("the line", passes(-260))
	f.pace(eventSpeedup)
	f.aloft("the zone", passes(-beforeM))
	// The command line would take too long to find the planner.
	recall := command(common.MAV_CMD_NAV_RETURN_TO_LAUNCH, 0, 0)
	recall.TargetSystem, recall.TargetComponent = 200, 1
	if _, err := operator.Write((&mavlink.Encoder{From: stations[1]}).Encode(recall)); err != nil {
		f.Fatal(err)
	}
	f.untilFlown(c, 100)
	f.pace(simSpeedup)
	f.until("it to land", f.landed)
	if f.status.Counts.Done != 0 {
		f.Error("it flew on to the end of the line")
	}
	f.judge()
}

func flyOwnFence(f *flight) {
	f.addPoints(6, 190)
	f.job.Disks = append(f.job.Disks, hil.Disk{Centre: f.place(420, 45), RadiusM: 10, Optional: true})
	f.sendAndStart()
	f.finish("fence")
}

func flyAbandonedHold(f *flight) {
	// The reading is in whole percent, rounded down.
	const mostUsed = 0.81
	f.job.Disks = []hil.Disk{{Centre: f.place(600, 0), RadiusM: 10, Optional: true}}
	f.sendAndStart()
	c := f.copters[0]
	f.untilUnderWay()
	f.slowDown()
	f.do("hold")
	f.aloft("it to stop", c.atRest)
	held := c.latest()
	f.aloft("it to wait in a mission", func() bool {
		return c.latest().Mode == hil.Auto && !f.status.Busy || c.latest().BatteryUsed > held.BatteryUsed+0.3
	})
	f.kill()
	f.pace(simSpeedup)
	f.until("it to leave", func() bool { return geo.DistanceM(c.latest().Position, held.Position) > 5 })
	left := c.latest()
	f.until("it to land", f.landed)
	f.Logf("battery used: %.0f%% when held, %.0f%% on leaving, %.0f%% on landing", 100*held.BatteryUsed, 100*left.BatteryUsed, 100*c.latest().BatteryUsed)
	if left.BatteryUsed < held.BatteryUsed+0.1 || c.latest().BatteryUsed > mostUsed {
		f.Error("it did not wait, or did not keep its reserve")
	}
	f.judge()
}

func flyPilotPause(f *flight) {
	f.launchAndPause()
	f.addTasksBesidePause()
}

// flyUnreportedPause gives the service time to see that a copter stands still.
func flyUnreportedPause(f *flight) {
	f.launchAndPause()
	f.aloft("the service to give the copter up", func() bool { return f.status.Copters[1].State == status.CopterTaken })
	f.addTasksBesidePause()
}

func (f *flight) launchAndPause() {
	f.addPoints(6, 220)
	f.sendAndStart()
	f.untilUnderWay()
	f.slowDown()
	f.taken, f.takenAt = f.copters[1], time.Now()
	f.taken.order(f.T, pauseContinue, 0)
	f.aloft("it to stop", f.taken.atRest)
}

func (f *flight) addTasksBesidePause() {
	paused := f.taken.latest()
	f.addPoints(4, 330)
	f.do("send", f.writeTasks())
	f.untilFlown(f.copters[0], 150)
	if now := f.taken.latest(); geo.DistanceM(now.Position, paused.Position) > 2 || f.status.Copters[1].State != status.CopterTaken {
		f.Fatalf("the paused copter is %s, %.0f m from where it stopped", f.status.Copters[1].State, geo.DistanceM(now.Position, paused.Position))
	}
	f.taken.order(f.T, common.MAV_CMD_DO_SET_MODE, 1, float32(hil.RTL))
	f.finish()
}

func flyDeafCopter(f *flight) {
	f.until("word that it does not hear the service", func() bool {
		return len(f.status.Copters) == 1 && strings.Contains(f.status.Copters[0].Note, "does not hear")
	})
	if said := f.said(); !strings.Contains(said, "MAV_OPTIONS") {
		f.Errorf("the likely cause is not named: %s", said)
	}
	c := f.copters[0]
	c.watching.Lock()
	c.peer.Send(1, &common.MessageParamSet{TargetSystem: 1, TargetComponent: 1, ParamId: "MAV_OPTIONS"})
	c.watching.Unlock()
	flyFewPoints(f)
}

// said is all that the status tells the operator in words.
func (f *flight) said() string {
	texts := slices.Clone(f.status.Warnings)
	for _, c := range f.status.Copters {
		texts = append(texts, c.Note)
	}
	for _, e := range f.status.Events {
		texts = append(texts, e.Text)
	}
	return strings.Join(texts, "\n")
}

func flyWrittenFence(f *flight) {
	circle := hil.Zone{Path: []geo.Position{at(10, 90)}, RadiusM: 30}
	square := hil.Zone{KeepIn: true, Path: []geo.Position{at(280, 280), at(280, -280), at(-280, -280), at(-280, 280)}}
	f.addPoints(3, 170)
	f.untilReady()
	// ArduCopter erases a lone circle that replaces a larger fence.
	for _, f.job.Zones = range [][]hil.Zone{{square, circle}, {circle}} {
		f.do("send", f.writeTasks())
		f.until("the zones in its fence", f.holdsZones)
	}
	f.start()
	f.finish()
	if !f.holdsZones() {
		f.Error("its fence has lost the zones")
	}
}

// holdsZones says whether the first copter's fence is the job's zones.
func (f *flight) holdsZones() bool {
	var wanted []mavlink.Item
	for _, zone := range f.job.Zones {
		item := mavlink.Item{Command: common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, Params: [4]float32{float32(zone.RadiusM)}}
		if zone.KeepIn {
			item = mavlink.Item{Command: common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, Params: [4]float32{float32(len(zone.Path))}}
		}
		for _, p := range zone.Path {
			item.LatDeg, item.LonDeg = p.LatDeg, p.LonDeg
			wanted = append(wanted, item)
		}
	}
	among := func(some, all []mavlink.Item) bool {
		return !slices.ContainsFunc(some, func(a mavlink.Item) bool {
			return !slices.ContainsFunc(all, func(b mavlink.Item) bool {
				return a.Command == b.Command && a.Params == b.Params && math.Hypot(a.LatDeg-b.LatDeg, a.LonDeg-b.LonDeg) < 1e-6
			})
		})
	}
	held := ask(f.T, f.copters[0], "its fence", func(p *mavlink.Peer) *mavlink.Download { return p.ReadMission(fenceList) }).Items()
	return among(wanted, held) && among(held, wanted)
}

func flySlowly(f *flight) {
	const samplesPerS = 5
	flyFewPoints(f)
	var topMS float64
	samples := f.copters[0].track().Samples
	for i := range len(samples) - 4*samplesPerS {
		if samples[i].Airborne {
			topMS = max(topMS, flownM(samples[i:i+4*samplesPerS+1])/4)
		}
	}
	f.Logf("its top speed: %.1f m/s", topMS)
	if topMS < 5.5 || topMS > 7.5 {
		f.Error("that is not the 6 m/s that was set")
	}
}
