package ardupilot

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var (
	field = task.Zone{KeepIn: true, Path: []geo.Position{{LatDeg: 46.99, LonDeg: 7.99}, {LatDeg: 47.01, LonDeg: 7.99}, {LatDeg: 47, LonDeg: 8.02}}}
	mast  = task.Zone{Path: []geo.Position{{LatDeg: 47.001, LonDeg: 8}}, RadiusM: 20}

	rallyPoint = []mavlink.Item{{Command: common.MAV_CMD_NAV_RALLY_POINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: 47.0013, LonDeg: 8, AltM: 30}}
)

// radii tell zones apart. A polygon's is 0.
func radii(zones []task.Zone) []float64 {
	var all []float64
	for _, zone := range zones {
		all = append(all, zone.RadiusM)
	}
	return all
}

func TestTheFenceIsWhatItEnforcesOrWill(t *testing.T) {
	pad := task.Zone{KeepIn: true, Path: []geo.Position{home}, RadiusM: 40}
	elsewhere := task.Zone{KeepIn: true, Path: []geo.Position{{LatDeg: 48, LonDeg: 8}}, RadiusM: 5000}
	items := task.ZonesToItems([]task.Zone{pad, field, mast, elsewhere})
	type params = map[string]float32
	for _, c := range []struct {
		params           params
		radii            []float64
		ceilingM, floorM float64
	}{
		{nil, nil, 0, 0},
		{params{"FENCE_ENABLE": 1}, []float64{40, 0, 20, 5000, 300}, 98, 0},
		{params{"FENCE_AUTOENABLE": 3, "FENCE_TYPE": 11, "FENCE_MARGIN": 5, "FENCE_ALT_MIN": 10}, []float64{300}, 95, 15},
		{params{"FENCE_ENABLE": 1, "FENCE_TYPE": 9, "FENCE_MARGIN": 1}, nil, 98, -8},
		{params{"FENCE_ENABLE": 1, "FENCE_TYPE": 3, "FENCE_RADIUS": 0, "FENCE_ALT_MAX": 2}, []float64{leastFenceM}, leastFenceM, 0},
		{params{"FENCE_ENABLE": 1, "FENCE_TYPE": 4, "FENCE_OPTIONS": 2}, []float64{0, 20}, 0, 0},
	} {
		setup := newRig(t, 1, hil.CopterSpec{Params: c.params, Fence: items}).read()
		got := setup.Fence(home, 0)
		if !slices.Equal(radii(got.Zones), c.radii) || got.CeilingM != c.ceilingM || got.FloorM != c.floorM {
			t.Errorf("%v gave %+v", c.params, got)
		}
		if len(setup.HeldZones) != 4 || setup.HeldZones[0].Name != "" {
			t.Errorf("%v: it holds %+v", c.params, setup.HeldZones)
		}
	}
}

func TestHeightsAboveSeaLevelAreCountedFromHome(t *testing.T) {
	setup := readWith(t, map[string]float32{
		"FENCE_ENABLE": 1, "FENCE_TYPE": 9, "FENCE_ALT_MAX": 650, "FENCE_ALT_MAX_TP": 0, "FENCE_ALT_MIN": 590, "FENCE_ALT_MIN_TP": 0,
	}).Setup()
	for homeAMSL, want := range map[float64][2]float64{584: {64, 8}, 592: {56, 0.01}, 600: {48, -8}, 648: {leastFenceM, -56}} {
		if got := setup.Fence(home, homeAMSL); [2]float64{got.CeilingM, got.FloorM} != want {
			t.Errorf("from %g m: %+v", homeAMSL, got)
		}
	}
}

func TestAFenceThatIsSwitchedByHandIsFollowedWithoutFlicker(t *testing.T) {
	r := readWith(t, nil)
	zonesAfter := func(enabled common.MAV_SYS_STATUS_SENSOR) int {
		r.Handle(r.world.Now(), mavlink.Packet{From: remote, Message: &common.MessageSysStatus{OnboardControlSensorsEnabled: enabled}})
		r.step()
		return len(r.Setup().Fence(home, 0).Zones)
	}
	if zonesAfter(common.MAV_SYS_STATUS_GEOFENCE) != 1 || zonesAfter(0) != 1 {
		t.Error("it must come on at once, and outlast a stale report")
	}
	if r.run(11 * time.Second); zonesAfter(0) != 0 {
		t.Error("it must go off")
	}
}

// upload writes a list as a station on another link would, or as we do if it is overheard.
func (r *rig) upload(kind common.MAV_MISSION_TYPE, items []mavlink.Item, overheard bool) {
	r.t.Helper()
	exchange := (&mavlink.Peer{Self: self, Remote: remote, Send: r.world.Send}).WriteMission(kind, items)
	for done, err := exchange.Result(); !done || err != nil; done, err = exchange.Result() {
		if err != nil {
			r.t.Fatal(err)
		}
		exchange.Tick(r.world.Now())
		for _, p := range r.world.Step(step) {
			if exchange.Handle(r.world.Now(), p); overheard {
				r.Handle(r.world.Now(), p)
			}
		}
		if overheard {
			r.Tick(r.world.Now())
		}
	}
}

func TestANewFenceIsNoticed(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{})
	r.read()
	wider := mast
	wider.RadiusM = 30
	for _, c := range []struct {
		zones     []task.Zone
		overheard bool
		within    time.Duration
	}{
		{[]task.Zone{field, mast}, true, time.Second},
		{[]task.Zone{mast}, false, countEvery + time.Second},
		{[]task.Zone{wider}, false, rereadEvery + countEvery},
		{nil, true, time.Second},
	} {
		r.upload(common.MAV_MISSION_TYPE_FENCE, task.ZonesToItems(c.zones), c.overheard)
		r.until(c.within, "the new fence", func() bool { return slices.Equal(radii(r.Setup().HeldZones), radii(c.zones)) })
	}
}

func TestARallyPointWithoutHomeEndsMissionsInLand(t *testing.T) {
	r := readWith(t, nil)
	r.upload(common.MAV_MISSION_TYPE_RALLY, rallyPoint, false)
	r.until(countEvery+time.Second, "advice", func() bool {
		return strings.HasPrefix(r.findings(usualFlight), "advice: an RTL lands at a rally point")
	})
	if r.Setup().LandsInPlace {
		t.Error("above home, home is the nearest")
	}
	r.announce(map[string]float32{"RALLY_INCL_HOME": 0})
	if got := r.findings(usualFlight); !r.Setup().LandsInPlace || !strings.HasPrefix(got, "problem: RALLY_INCL_HOME is 0") {
		t.Errorf("%+v\n%s", r.Setup(), got)
	}
}
