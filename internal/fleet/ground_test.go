package fleet_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/internal/terrain/terraintest"
	"github.com/onboard/onboard/mavlink"
)

// dataErrorM is how far the sea level of the planner's elevation data is from the true one.
const dataErrorM = -35

var eastRidge = terraintest.Ridge(400, 400, 300, 100)

// newRigOver is a rig whose planner has elevation data, and whose judge holds it to the clearance.
func newRigOver(t *testing.T, shape terraintest.Shape, copters int, changes ...setUp) rig {
	t.Helper()
	data := terraintest.Shape(func(at r2.Vec) float64 { return shape(at) + dataErrorM }).Map(fleettest.Home)
	ground := func(at geo.Position) float64 {
		heightM, _ := data.Lookup(at)
		return heightM - dataErrorM
	}
	r := newRigOn(t, ground, copters, append(changes, func(c *fleet.Config, specs []hil.CopterSpec) {
		c.Settings.Terrain = data
		for i := range specs {
			specs[i].GPSAltitudeErrorM = float64(12 * (1 - i))
		}
	})...)
	r.Ground, r.ClearanceM, r.CeilingM = ground, 20, 120
	return r
}

func (r rig) untilEast(eastM float64) {
	r.t.Helper()
	r.until("it is so far east", func() bool { return r.copter(1).State().Position.LonDeg > fleettest.At(eastM, 0).LonDeg })
}

func TestCoptersWithNoDataOfTheirOwnFlyOverARidge(t *testing.T) {
	r := newRigOver(t, eastRidge, 2)
	garble(r, func(m *common.MessageMissionItemInt) bool {
		if m.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT {
			t.Fatal("it holds an item in the terrain frame")
		}
		return true
	})
	r.launch(aboveTerrain(line(100, 100, 800, 100)), aboveTerrain(line(100, -100, 800, -100)))
	r.finish()
	r.wantHeard("could fly copters 1 and 2 into the ground: set the RTL altitude to 120 m")
}

func TestARecallFromBehindARidgeComesBackOverIt(t *testing.T) {
	for name, link := range map[string]hil.Link{"at once": {}, "by a link that lags": {Delay: 3 * time.Second}} {
		t.Run(name, func(t *testing.T) {
			r := newRigOver(t, eastRidge, 1)
			far := point(1500, 0, 10)
			r.Excuse(far)
			r.launch(far)
			r.copter(1).Link = link
			r.untilEast(900)
			if err := r.Recall(); link.Delay == 0 { // or it stands until the straight way is clear
				r.must(err)
			}
			r.until("it is down", func() bool { return !r.anyArmed() })
			if v := r.Judge(); !v.Passed() || link.Delay == 0 && v.FlownM > 2100 {
				t.Error(v)
			}
		})
	}
}

func TestAHoldInAClimbKeepsTheClearanceAndItsRefugeLeadsHome(t *testing.T) {
	for name, accel := range map[string]float32{"stock": 250, "weak brakes": 100} {
		for _, eastM := range []float64{120, 180, 240, 700} {
			t.Run(name, func(t *testing.T) {
				r := newRigOver(t, eastRidge, 1, func(_ *fleet.Config, specs []hil.CopterSpec) {
					specs[0].Params = map[string]float32{"WPNAV_ACCEL": accel}
				})
				far := point(1000, 0, 10)
				r.Excuse(far)
				r.launch(far)
				r.untilEast(eastM)
				r.must(r.Hold())
				r.Run(30 * time.Second)
				r.Kill()
				r.until("it is down", func() bool { return !r.anyArmed() })
				if v := r.Judge(); !v.Passed() {
					t.Error(eastM, v)
				}
			})
		}
	}
}

func TestWorkBelowHomeIsFlownHeldAndCredited(t *testing.T) {
	r := newRigOver(t, terraintest.Ridge(400, 400, 300, -80), 1)
	pit := line(400, -200, 400, 200)
	pit.Altitude = task.Altitude{M: -40, Datum: task.AboveHome}
	r.launch(pit)
	r.until("it is on the line", func() bool { return r.copter(1).State().Trigger == hil.TriggerOn })
	r.must(r.Hold())
	r.Run(20 * time.Second)
	if s := r.copter(1).State(); math.Abs(s.AltitudeM-r.Ground(fleettest.Home)+40) > 2 || !s.Airborne {
		t.Errorf("it is held at %.1f m", s.AltitudeM)
	}
	r.must(r.Resume())
	r.finish()
}

func TestTerrainRequestsAreAnsweredWithinTheRadiosBudget(t *testing.T) {
	shape := terraintest.Shape(func(at r2.Vec) float64 {
		if at.Y > 700 {
			return math.NaN()
		}
		return 400 + at.X/10 - at.Y/20
	})
	r := newRigOver(t, shape, 2)
	var sentAt []time.Duration
	r.Tap = func(_ uint8, m message.Message) bool {
		if _, ok := m.(*common.MessageTerrainData); ok {
			sentAt = append(sentAt, r.Elapsed())
		}
		return true
	}
	r.Run(time.Minute)
	for i := 1; i < len(sentAt); i++ {
		if sentAt[i]-sentAt[i-1] < 100*time.Millisecond {
			t.Fatalf("two grids go at %v and %v", sentAt[i-1], sentAt[i])
		}
	}
	for id := range uint8(2) {
		for _, at := range []r2.Vec{{X: 50, Y: -130}, {X: -220, Y: 10}, {Y: 800}} {
			place := fleettest.At(at.X, at.Y)
			var report *common.MessageTerrainReport
			r.Garble = func(p mavlink.Packet) bool {
				if m, ok := p.Message.(*common.MessageTerrainReport); ok {
					report = m
				}
				return true
			}
			for range 2 { // the first may only make it want the block
				r.Run(30 * time.Second)
				r.World.Send(id+1, &common.MessageTerrainCheck{Lat: int32(place.LatDeg * 1e7), Lon: int32(place.LonDeg * 1e7)})
				r.Run(time.Second)
			}
			if wantM := shape(at) + dataErrorM; math.IsNaN(wantM) != (report.Spacing == 0) || math.Abs(float64(report.TerrainHeight)-wantM) > 0.6 {
				t.Errorf("copter %d has %+v at %v, where the ground is %.1f m high", id+1, report, at, wantM)
			}
		}
	}
}

func TestAHoldInAClimbOnTheSpotIsNotTakenForBeingAtHeight(t *testing.T) {
	r := newRig(t, 1, withTerrain(anywhere))
	low, high := point(0, 300, 2), point(0, 303, 2)
	low.Altitude, high.Altitude = task.Altitude{M: 15, Datum: task.AboveTerrain}, task.Altitude{M: 90, Datum: task.AboveTerrain}
	low.Priority, low.Hover = 1, 2*time.Second
	r.Excuse(high)
	r.launch(low)
	r.until("it is at the low point", func() bool { return geo.DistanceM(r.copter(1).State().Position, low.Path[0]) < 60 })
	r.must(r.Upload([]task.Task{low, high}))
	r.until("it climbs", func() bool { return r.copter(1).State().AltitudeM > 430 })
	r.must(r.Hold())
	r.Run(20 * time.Second)
	held := r.copter(1).State()
	r.must(r.Recall())
	r.until("it leaves", func() bool { return geo.DistanceM(r.copter(1).State().Position, held.Position) > 10 })
	if s := r.copter(1).State(); held.AltitudeM > 450 || s.AltitudeM < 485 {
		t.Errorf("it is held at %.0f m, and leaves at %.0f m, through the layers up to 490 m", held.AltitudeM, s.AltitudeM)
	}
	r.untilState(status.Ready)
}

func TestACopterWithNoMissionHoversRatherThanReturnIntoAHill(t *testing.T) {
	const alarm = "must be flown home by hand"
	leaveIt := map[string]func(rig){
		"left on its guard to a link that lags": func(r rig) {
			r.must(r.Upload(pointsBehindTheRidge(-300)))
			r.until("it is on its guard", func() bool { s := r.copter(1).State(); return s.Mode == hil.Guided && s.Current == 1 })
			r.Run(time.Second / 2)
			r.copter(1).Link.Cut = true
		},
		"given another mission while it is stopped": func(r rig) {
			r.must(r.Hold())
			r.until("it is stopped", func() bool { return r.copter(1).State().Mode == hil.Guided })
			r.must(r.copter(1).Overwrite(r.copter(1).Mission()[:3], true))
		},
	}
	for name, leave := range leaveIt {
		for returnCM, hovers := range map[float32]bool{1500: true, 13000: false} {
			t.Run(fmt.Sprint(name, " with an RTL at ", returnCM/100, " m"), func(t *testing.T) {
				r := newRigOver(t, eastRidge, 1, func(_ *fleet.Config, specs []hil.CopterSpec) {
					specs[0].Storage, specs[0].Params = 28, map[string]float32{"RTL_ALT": returnCM}
				})
				r.copter(1).Backup = &hil.Link{Delay: 5 * time.Second}
				r.Run(15 * time.Second)
				r.launch(pointsBehindTheRidge(300)...)
				r.until("it is low behind the ridge", func() bool {
					s := r.copter(1).State()
					return s.Position.LonDeg > fleettest.At(800, 0).LonDeg && s.AltitudeM < 450
				})
				leave(r)
				r.Run(5 * time.Minute)
				s := r.copter(1).State()
				atHome := geo.DistanceM(s.Position, fleettest.Home) < 20
				if r.Heard(alarm) != hovers || atHome == hovers || hovers && (s.Mode != hil.Guided || !s.Airborne) {
					t.Errorf("it ends as %+v; the alarm was given: %t", s, r.Heard(alarm))
				}
			})
		}
	}
}

func pointsBehindTheRidge(northM float64) (tasks []task.Task) {
	for i := range 14 {
		tasks = append(tasks, point(900+60*float64(i), northM+float64(i%2*50), 3))
	}
	return tasks
}

func TestTheOperatorHearsWhatIsWrongWithTheTieToHome(t *testing.T) {
	plain := func(m float64) terraintest.Shape { return func(r2.Vec) float64 { return m } }
	for name, c := range map[string]struct {
		data  *terrain.Map
		words string
	}{
		"a pad among trees": {plain(425).Map(fleettest.Home), "below the elevation data"},
		"files that disagree": {
			terrain.New(plain(400).Raster("tile", fleettest.Home, 3000, 30), plain(360).Raster("dsm.tif", fleettest.Home, 100, 4)), "dsm.tif lies -40 m from tile",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRigOn(t, func(geo.Position) float64 { return 400 }, 1, func(config *fleet.Config, _ []hil.CopterSpec) { config.Settings.Terrain = c.data })
			r.load(point(200, 0, 5))
			r.Run(10 * time.Second)
			r.wantHeard(c.words)
		})
	}
}

func TestARestartWithLessDataSendsNoCopterIntoTheRidge(t *testing.T) {
	ridge := terraintest.Ridge(400, 400, 300, 200)
	nearHome := ridge.Raster("pad.tif", fleettest.Home, 90, 30)
	for name, data := range map[string]*terrain.Map{"none": nil, "only that of home": terrain.New(nearHome)} {
		t.Run(name, func(t *testing.T) {
			r := newRigOver(t, ridge, 1)
			far := point(1500, 0, 10)
			r.Excuse(far)
			r.launch(far)
			r.untilEast(1200)
			r.Config.Settings.Terrain = data
			r.must(r.Boot())
			r.Run(3 * time.Second)
			if data == nil && r.HandBack(1) == nil {
				t.Error("it is handed back to a planner that takes the ground to be flat")
			}
			_ = r.Recall() // it is refused if no copter is ours
			r.until("it is down", func() bool { return !r.anyArmed() })
			r.CeilingM = 0 // unknown ground is crossed high
			if v := r.Judge(); !v.Passed() || r.Heard("which the planner now lacks") != (data == nil) {
				t.Error(v)
			}
		})
	}
}

func TestACopterThatARestartWithNoDataFindsStoppedIsNotSentAnRTL(t *testing.T) {
	r := newRigOver(t, eastRidge, 1)
	r.launch(point(1500, 0, 10))
	r.untilEast(1200)
	r.must(r.Hold())
	r.until("it is stopped", func() bool { return r.copter(1).State().Mode == hil.Guided })
	r.Config.Settings.Terrain = nil
	r.must(r.Boot())
	r.Run(30 * time.Second)
	if r.wantHeard("must be flown home by hand"); r.copter(1).State().Mode != hil.Guided {
		t.Errorf("it is in %v", r.copter(1).State().Mode)
	}
}

func TestANewMissionWaitsForTheClimbOfACopterThatWasHeldInItsTakeoff(t *testing.T) {
	for _, northM := range []float64{45, 65} {
		r := newRigOver(t, terraintest.Ridge(400, 0, 1, 0), 1)
		r.load(point(-600, 0, 3))
		r.must(r.Start())
		r.until("it is off the ground", func() bool { return r.copter(1).State().AltitudeM > 403 })
		r.must(r.Hold())
		r.Run(20 * time.Second)
		// With a long mission and a slow link, the next plan expects the climb to be over.
		r.copter(1).Link.Delay = 100 * time.Millisecond
		var many []task.Task
		for i := range 30 {
			many = append(many, point(-600-20*float64(i), float64(i%2)*30, 3))
		}
		r.must(r.Upload(many))
		r.Run(time.Minute)
		r.must(r.Resume())
		r.until("it climbs", func() bool { return r.copter(1).State().AltitudeM > 407 })
		r.must(r.Upload([]task.Task{point(0, northM, 3)}))
		r.ClearanceM = 19
		r.finish()
	}
}

func TestTheWayHomeOutOfAValleyAllowsForAWrite(t *testing.T) {
	valley := func(at r2.Vec) float64 { return 400 - min(max((at.X-60)*0.28, 0), 50) }
	for delay := 17 * time.Second; delay <= 21*time.Second; delay += time.Second {
		r := newRigOver(t, valley, 1, func(c *fleet.Config, specs []hil.CopterSpec) {
			c.Airframe.SpeedMPS, specs[0].Params = 14, map[string]float32{"WPNAV_ACCEL": 130}
		})
		r.copter(1).Link.Delay, r.ClearanceM = 50*time.Millisecond, 19
		stay := aboveTerrain(point(240, 0, 3))
		stay.Hover = 40 * time.Second
		r.launch(stay, aboveTerrain(line(300, 0, 300, 300, 400, 300, 400, 0)))
		r.untilEast(230)
		r.until("it stands", func() bool { return geo.DistanceM(r.copter(1).State().Position, stay.Path[0]) < 3 })
		r.Run(5 * time.Second)
		r.must(r.Recall())
		r.Run(delay)
		r.must(r.Resume())
		r.Run(time.Minute)
		if lowestM := r.Judge().LowestM; lowestM < r.ClearanceM {
			t.Errorf("resumed after %v, it came within %.1f m of the ground", delay, lowestM)
		}
	}
}
