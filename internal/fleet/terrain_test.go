package fleet_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func aboveTerrain(t task.Task) task.Task {
	t.Altitude = task.Altitude{M: 30, Datum: task.AboveTerrain}
	return t
}

// withTerrain puts the field at 400 m, and gives each copter in turn its terrain data.
func withTerrain(data ...func(geo.Position) bool) setUp {
	return func(_ *fleet.Config, specs []hil.CopterSpec) {
		for i := range specs {
			specs[i].HomeAltitudeM, specs[i].TerrainData = 400, data[i]
		}
	}
}

func anywhere(geo.Position) bool { return true }

// butBetween has data everywhere but in a band between two distances north of home.
func butBetween(fromM, toM float64) func(geo.Position) bool {
	return func(p geo.Position) bool {
		return p.LatDeg < fleettest.At(0, fromM).LatDeg || p.LatDeg > fleettest.At(0, toM).LatDeg
	}
}

func TestATaskAboveTerrainIsLeftUnlessACopterHasDataAllTheWay(t *testing.T) {
	for name, data := range map[string]func(geo.Position) bool{
		"no data": nil, "none at the task": butBetween(700, 5000), "none on the way": butBetween(300, 700),
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, withTerrain(data))
			plain, high := point(600, 0, 10), aboveTerrain(point(0, 1000, 10))
			r.Excuse(high)
			r.launch(plain)
			garble(r, func(m *common.MessageMissionItemInt) bool {
				if m.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT {
					t.Fatal("it holds an item in the terrain frame")
				}
				return true
			})
			r.must(r.Upload([]task.Task{plain, high}))
			r.finish()
			r.wantLeft(1, "no terrain data")
		})
	}
}

func TestATaskAboveTerrainGoesToTheCopterThatHasTheData(t *testing.T) {
	r := newRig(t, 2, withTerrain(butBetween(300, 700), anywhere))
	r.load(aboveTerrain(point(0, 1000, 10)), aboveTerrain(line(200, 800, 400, 900)))
	r.must(r.Start())
	if verdict := r.finish(); verdict.Flew != 1 || r.Heard("planned height") {
		t.Error(verdict)
	}
}

func TestATaskAboveTerrainIsPlannedWhenTheDataArrives(t *testing.T) {
	r := newRig(t, 1, withTerrain(nil))
	r.must(r.Upload([]task.Task{aboveTerrain(point(0, 500, 10))}))
	r.untilState(status.Finished)
	r.copter(1).SetTerrainData(anywhere)
	r.untilState(status.Ready)
	r.must(r.Start())
	r.Run(40 * time.Second)
	r.must(r.Hold())
	r.Run(20 * time.Second)
	r.must(r.Resume())
	r.finish()
}

func TestACopterThatLosesItsTerrainDataComesHomeWithoutIt(t *testing.T) {
	r := newRig(t, 1, withTerrain(anywhere))
	r.launch(aboveTerrain(point(0, 1500, 10)))
	r.Run(40 * time.Second)
	garble(r, func(m *common.MessageTerrainReport) bool {
		m.Spacing = 0
		return true
	})
	r.Run(10 * time.Second)
	k := r.copter(1)
	if rest := k.Mission()[k.State().Current:]; slices.ContainsFunc(rest, func(it mavlink.Item) bool { return it.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT }) {
		t.Errorf("it still flies %v", rest)
	}
	r.wantHomeInTime()
	r.wantHeard("no terrain data where it flies")
}

func TestACopterFarOffItsHeightRaisesAnAlarm(t *testing.T) {
	alarmed := func(r rig) bool {
		return slices.ContainsFunc(r.Status().Warnings, func(w string) bool { return strings.Contains(w, "Copter 1 is 12 m below its planned height") })
	}
	for name, to := range map[string]task.Task{"above home": point(0, 900, 10), "above terrain": aboveTerrain(point(0, 900, 10))} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, withTerrain(anywhere))
			r.launch(to)
			r.Run(10 * time.Second)
			if to.Altitude.Datum == task.AboveTerrain {
				garble(r, func(m *common.MessageTerrainReport) bool { m.CurrentHeight -= 12; return true })
			} else {
				garble(r, func(m *common.MessageGlobalPositionInt) bool { m.RelativeAlt -= 12000; return true })
			}
			if r.Run(5 * time.Second); !alarmed(r) || !r.Shown("below its planned height") {
				t.Errorf("the warnings are %q", r.Status().Warnings)
			}
			r.Garble = nil
			if r.Run(3 * time.Second); alarmed(r) {
				t.Error("the alarm outlasts its cause")
			}
		})
	}
}
