package hil_test

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/status"
)

const roadsFile = "../../shared/files/nagoya-roads.geojson"

// scenario is a flight of the real program.
type scenario struct {
	name string
	fly  func(*flight)
	// home is the field unless it is set.
	home geo.Position
	// ground is flat unless it is set. SITL takes its own from the terrain data that it is sent.
	ground func(geo.Position) float64
	// copters are three stock ones unless they are set. Their ids and homes are filled in.
	copters []hil.CopterSpec
	flags   []string
	// hub puts the service, the operator and the copters on one UDP hub.
	hub bool
}

func (s scenario) specs() []hil.CopterSpec {
	specs := hil.Row(cmp.Or(len(s.copters), fleetSize), cmp.Or(s.home, field))
	for i, spec := range s.copters {
		spec.System, spec.Home = specs[i].System, specs[i].Home
		specs[i] = spec
	}
	return specs
}

var stockScenarios = []scenario{
	{name: "points and lines", fly: flyPointsAndLines},
	{name: "tasks added in flight", fly: flyAddedTasks},
	{name: "a pilot's RTL", fly: flyPilotReturn},
	{name: "a link cut in an upload", fly: flyCutUpload},
	{name: "kill -9", fly: flyKilledService},
	{name: "a serial link unplugged", fly: flyUnplugged},
	{name: "a street network", fly: flyRoads, home: roadsHome},
}

var roadsHome = geo.Position{LatDeg: 35.1755, LonDeg: 136.9015}

// TestScenarios flies the real program through each scenario at each kind of site.
func TestScenarios(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: the scenarios run in real time")
	}
	onboard := buildOnboard(t)
	for _, kind := range []struct {
		name string
		open func(*testing.T, scenario) *site
		// together is how many scenarios may run at once.
		together int
	}{{"sim", simSite, 4}, {"sitl", sitlSite, 1}, {"bench", benchSite, 1}} {
		t.Run(kind.name, func(t *testing.T) {
			var running sync.WaitGroup
			slots := make(chan struct{}, kind.together)
			for _, s := range slices.Concat(stockScenarios, standbyScenarios, cameraScenarios, unusualScenarios) {
				slots <- struct{}{}
				running.Go(func() {
					defer func() { <-slots }()
					t.Run(s.name, func(t *testing.T) { s.fly(newFlight(t, onboard, kind.open(t, s), s)) })
				})
			}
			running.Wait()
		})
	}
}

// place is a distance from home, at a bearing in degrees.
func (f *flight) place(distanceM, bearingDeg float64) geo.Position {
	east, north := math.Sincos(bearingDeg * math.Pi / 180)
	return geo.NewPlane(f.home).Unproject(r2.Vec{X: distanceM * east, Y: distanceM * north})
}

// addPoints adds n disks of several sizes, spread on a ring around home.
func (f *flight) addPoints(n int, distanceM float64) {
	for i := range n {
		centre := f.place(distanceM+float64(i%3)*40, 10+360*float64(i)/float64(n))
		f.job.Disks = append(f.job.Disks, hil.Disk{Centre: centre, RadiusM: float64(5 + i%4*10)})
	}
}

func (f *flight) addLine(path ...geo.Position) {
	f.job.Lines = append(f.job.Lines, hil.Line{Path: path, Trigger: true})
}

// draw adds twelve points and four bent lines.
func (f *flight) draw() {
	f.addPoints(12, 220)
	for bearing := 0.0; bearing < 360; bearing += 90 {
		f.addLine(f.place(150, bearing), f.place(180, bearing+30), f.place(140, bearing+55))
	}
}

func (f *flight) launch() {
	f.Helper()
	f.draw()
	f.sendAndStart()
}

func (f *flight) sendAndStart(flags ...string) {
	f.Helper()
	f.untilReady()
	f.do(append([]string{"send", f.writeTasks()}, flags...)...)
	f.start()
}

func flyPointsAndLines(f *flight) {
	f.launch()
	f.finish()
}

func flyAddedTasks(f *flight) {
	f.launch()
	f.untilUnderWay()
	f.slowDown()
	f.addPoints(5, 350)
	f.addLine(f.place(330, 100), f.place(330, 130))
	f.do("send", f.writeTasks())
	f.finish()
}

func flyPilotReturn(f *flight) {
	f.launch()
	f.untilUnderWay()
	f.slowDown()
	f.taken, f.takenAt = f.copters[len(f.copters)-1], time.Now()
	f.taken.order(f.T, common.MAV_CMD_DO_SET_MODE, 1, float32(hil.RTL))
	f.aloft("the service to give the copter up", func() bool {
		c := f.status.Copters[len(f.copters)-1]
		return c.State == status.CopterTaken && c.TasksLeft == 0 && !f.status.Busy
	})
	if len(f.copters) == 1 {
		f.until("the only copter to land", f.landed)
		f.givenBackAt = time.Now()
		f.do("handback")
		f.start()
		f.untilUnderWay()
	}
	f.finish()
}

func flyCutUpload(f *flight) {
	f.launch()
	f.untilUnderWay()
	f.slowDown()
	for _, c := range f.copters {
		c.locked(func() { c.itemsToCut = 2 })
	}
	f.addPoints(9, 350)
	// The command waits for the missions, so it runs beside the cut.
	sent := f.begin("send", f.writeTasks())
	var cut *aircraft
	f.aloft("an upload to be cut", func() bool {
		for _, c := range f.copters {
			c.locked(func() {
				if c.cut {
					cut = c
				}
			})
		}
		return cut != nil
	})
	// That outlasts the 8 s after which a real autopilot abandons the upload.
	f.untilFlown(cut, 120)
	for _, c := range f.copters {
		c.locked(func() { c.cut, c.itemsToCut = false, 0 })
	}
	sent()
	f.finish()
}

func flyKilledService(f *flight) {
	f.launch()
	f.untilUnderWay()
	f.aloft("a task to be done", func() bool { return f.status.Counts.Done > 0 })
	f.kill()
	f.untilFlown(f.copters[0], 100)
	f.pace(eventSpeedup)
	f.serve()
	f.aloft("the service to find its flight", func() bool { return f.status.State == status.Flying && !f.status.Busy })
	f.addPoints(3, 350)
	f.do("send", f.writeTasks())
	f.finish()
}

func flyUnplugged(f *flight) {
	f.launch()
	f.untilUnderWay()
	f.slowDown()
	c := f.copters[0]
	c.unplug()
	f.untilFlown(c, 50)
	c.plugIn()
	replugged := time.Now()
	f.aloft("the copter to be heard again", func() bool {
		return time.Duration(f.status.Copters[0].SilentS*float64(time.Second)) < time.Since(replugged)
	})
	if !c.latest().Airborne {
		f.Error("it was heard again only after it had landed")
	}
	f.finish()
}

func flyRoads(f *flight) {
	data, err := os.ReadFile(roadsFile)
	if err != nil {
		f.Skipf("skipped: %v", err)
	}
	if geo.DistanceM(f.home, roadsHome) > 1000 {
		f.Skipf("skipped: this site is not near %v", roadsHome)
	}
	var roads struct {
		Features []struct {
			Geometry struct{ Coordinates [][2]float64 }
		}
	}
	if err := json.Unmarshal(data, &roads); err != nil {
		f.Fatal(err)
	}
	for _, road := range roads.Features {
		var path []geo.Position
		for _, p := range road.Geometry.Coordinates {
			path = append(path, geo.Position{LonDeg: p[0], LatDeg: p[1]})
		}
		f.addLine(path...)
	}
	f.untilReady()
	f.do("send", roadsFile)
	f.start()
	f.finish()
}
