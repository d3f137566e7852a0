package hil_test

import (
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

var (
	field = geo.Position{LatDeg: 35.1545, LonDeg: 136.9661}
	plane = geo.NewPlane(field)
	rtl   = mavlink.Item{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT}
	home  = mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT}
)

func everywhere(geo.Position) bool { return true }

// at is a place east and north of the field's origin.
func at(x, y float64) geo.Position { return plane.Unproject(r2.Vec{X: x, Y: y}) }

func waypoint(x, y float64, altM float32) mavlink.Item {
	p := at(x, y)
	return mavlink.Item{
		Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT,
		LatDeg: p.LatDeg, LonDeg: p.LonDeg, AltM: altM,
	}
}

func takeoff(altM float32) mavlink.Item {
	return mavlink.Item{Command: common.MAV_CMD_NAV_TAKEOFF, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, AltM: altM}
}

func trigger(distanceM float32) mavlink.Item {
	return mavlink.Item{Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Params: [4]float32{distanceM}}
}

func command(c common.MAV_CMD, param1, param2 float32) *common.MessageCommandLong {
	return &common.MessageCommandLong{Command: c, Param1: param1, Param2: param2}
}

func modeCommand(mode hil.Mode) *common.MessageCommandLong {
	return command(common.MAV_CMD_DO_SET_MODE, 1, float32(mode))
}

// naive is a station that trusts its link.
type naive struct{ *hil.World }

// newNaive has n copters that are ready to arm, changed by edit unless it is nil.
func newNaive(tb testing.TB, n int, edit func([]hil.CopterSpec)) naive {
	tb.Helper()
	specs := hil.Row(n, field)
	for i := range specs {
		specs[i].PowerOn = -time.Minute
	}
	if edit != nil {
		edit(specs)
	}
	w, err := hil.NewWorld(hil.WorldOptions{Seed: 1, Copters: specs})
	if err != nil {
		tb.Fatal(err)
	}
	return naive{w}
}

// write announces count items, and sends the ones given.
func (s naive) write(system uint8, count int, items ...mavlink.Item) {
	s.Send(system, &common.MessageMissionCount{Count: uint16(count)})
	for i, item := range items {
		s.Send(system, item.Int(mavlink.Address{}, common.MAV_MISSION_TYPE_MISSION, i))
	}
	s.Step(50 * time.Millisecond)
}

func (s naive) launch(system uint8, items ...mavlink.Item) {
	s.write(system, len(items)+1, append([]mavlink.Item{home}, items...)...)
	s.Send(system, modeCommand(hil.Guided))
	s.Send(system, command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0))
	s.Send(system, command(common.MAV_CMD_MISSION_START, 0, 0))
	s.Step(50 * time.Millisecond)
}

// flyLong flies three copters with telemetry for ten minutes.
func flyLong(tb testing.TB, link hil.Link) (s naive, packets int) {
	s = newNaive(tb, 3, nil)
	for i, c := range s.Copters {
		s.Send(uint8(i+1), command(common.MAV_CMD_SET_MESSAGE_INTERVAL, 33, 250e3))
		s.Send(uint8(i+1), &common.MessageRequestDataStream{ReqStreamId: 2, ReqMessageRate: 1, StartStop: 1})
		alt := float32(20 + 5*i)
		items := []mavlink.Item{takeoff(alt)}
		for k := range 24 {
			items = append(items, waypoint(float64(10*i+k/2*30), float64(50+(k+1)/2%2*250), alt))
		}
		s.launch(uint8(i+1), append(items, rtl)...)
		c.Link = link
	}
	for range 10 * 60 * 20 {
		packets += len(s.Step(50 * time.Millisecond))
	}
	return s, packets
}

var poorLink = hil.Link{Loss: 0.2, Duplication: 0.05, Delay: 100 * time.Millisecond, Jitter: 80 * time.Millisecond, BytesPerS: 5760}

func BenchmarkTenMinutesOfThreeCopters(b *testing.B) {
	for b.Loop() {
		s, _ := flyLong(b, poorLink)
		hil.Judge(hil.Job{Lines: []hil.Line{{Path: []geo.Position{at(0, 50), at(0, 300)}}}}, s.Tracks())
	}
}

func TestTheSameSeedGivesTheSameFlight(t *testing.T) {
	a, heardA := flyLong(t, poorLink)
	b, heardB := flyLong(t, poorLink)
	if heardA != heardB || !reflect.DeepEqual(a.Tracks(), b.Tracks()) {
		t.Errorf("the flights differ, with %d and %d packets", heardA, heardB)
	}
}

func TestFlightIsContinuous(t *testing.T) {
	s := newNaive(t, 1, nil)
	faster := mavlink.Item{Command: common.MAV_CMD_DO_CHANGE_SPEED, Params: [4]float32{1, 12}}
	s.launch(1, takeoff(20), waypoint(0, 100, 20), faster, waypoint(5, 300, 40), waypoint(6, 300, 40), waypoint(6, 300, 40), waypoint(0, 0, 20), rtl)
	c := s.Copters[0]
	var topMS float64
	for was, i := c.State(), 0; c.State().Armed; i++ {
		if i == 350 || i == 600 {
			s.Send(1, command(common.MAV_CMD_DO_SET_MISSION_CURRENT, float32(c.State().Current), 0))
		}
		s.Step(100 * time.Millisecond)
		now := c.State()
		topMS = max(topMS, 10*math.Hypot(geo.DistanceM(was.Position, now.Position), now.AltitudeM-was.AltitudeM))
		was = now
	}
	if topMS < 11.9 || topMS > 12.3 {
		t.Errorf("the top speed was %.2f m/s, want 12", topMS)
	}
}

// heartbeats counts those of system 1 that arrive in a time.
func (s naive) heartbeats(d time.Duration) (n int) {
	for _, p := range s.Step(d) {
		if _, ok := p.Message.(*common.MessageHeartbeat); ok && p.From.System == 1 {
			n++
		}
	}
	return n
}

func TestLinksMisbehaveAsTold(t *testing.T) {
	for name, c := range map[string]struct {
		link        hil.Link
		least, most int
	}{
		"perfect":     {hil.Link{}, 1000, 1001},
		"lossy":       {hil.Link{Loss: 0.3}, 650, 750},
		"duplicating": {hil.Link{Duplication: 0.5}, 1450, 1550},
		"late":        {hil.Link{Delay: 100 * time.Second}, 900, 901},
		"slow":        {hil.Link{BytesPerS: 7}, 330, 335},
		"cut":         {hil.Link{Cut: true}, 0, 0},
	} {
		s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].Link = c.link })
		if n := s.heartbeats(1000 * time.Second); n < c.least || n > c.most {
			t.Errorf("%s: %d heartbeats in 1000 s, want %d to %d", name, n, c.least, c.most)
		}
	}
}

func TestJitterReorders(t *testing.T) {
	s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].Link.Jitter = 3 * time.Second })
	packets, reordered := s.Step(100*time.Second), 0
	for i := 1; i < len(packets); i++ {
		if packets[i].Sequence < packets[i-1].Sequence {
			reordered++
		}
	}
	if reordered == 0 {
		t.Errorf("all %d packets came in order", len(packets))
	}
}

func TestACopterPoweredOnLateIsSilentUntilThen(t *testing.T) {
	s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].PowerOn = time.Minute })
	if before, after := s.heartbeats(59*time.Second), s.heartbeats(10*time.Second); before != 0 || after < 9 {
		t.Errorf("%d heartbeats before power, %d after", before, after)
	}
	if s.Copters[0].PilotStart() {
		t.Error("it armed 9 s after boot")
	}
}

func TestTwinsBothObeyAndHaveTheirOwnUID(t *testing.T) {
	s := newNaive(t, 2, func(specs []hil.CopterSpec) { specs[1].System = 1 })
	s.Send(1, command(common.MAV_CMD_REQUEST_MESSAGE, 148, 0))
	uids := map[[18]uint8]bool{}
	for _, p := range s.Step(time.Second) {
		if m, ok := p.Message.(*common.MessageAutopilotVersion); ok && p.From.System == 1 {
			uids[m.Uid2] = true
		}
	}
	if len(uids) != 2 {
		t.Errorf("got the uids %v, want two", uids)
	}
}

func TestTheBatteryFailsafeReturnsAndAFreshBatteryClearsIt(t *testing.T) {
	s := newNaive(t, 1, func(specs []hil.CopterSpec) {
		specs[0].RangeM = 4000
		specs[0].Params = map[string]float32{"BATT_LOW_MAH": 1650, "BATT_FS_LOW_ACT": 2}
	})
	c := s.Copters[0]
	c.SetDrain(2)
	s.launch(1, takeoff(20), waypoint(0, 5000, 20), rtl)
	s.Step(99 * time.Second)
	if c.State().Mode != hil.Auto || c.SwapBattery(false) {
		t.Fatalf("at half its endurance: %+v", c.State())
	}
	s.Step(5 * time.Second)
	if now := c.State(); now.Mode != hil.RTL || now.ModeSetBy != hil.Failsafe || now.Ours {
		t.Fatalf("past half its endurance: %+v", now)
	}
	s.Step(5 * time.Minute)
	if c.PilotStart() {
		t.Error("it armed on an empty battery")
	}
	c.SwapBattery(true)
	s.Step(time.Minute)
	if !c.PilotStart() || len(c.Mission()) != 4 {
		t.Errorf("after a fresh battery it holds %v, and did not start", c.Mission())
	}
}

func TestAltitudeFramesOverRaisedGround(t *testing.T) {
	for frame, wantM := range map[common.MAV_FRAME]float64{0: 130, 3: 230, 10: 230} {
		s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].HomeAltitudeM, specs[0].TerrainData = 100, everywhere })
		item := waypoint(0, 50, 130)
		item.Frame = frame
		s.launch(1, takeoff(10), item)
		s.Step(2 * time.Minute)
		if got := s.Copters[0].State().AltitudeM; math.Abs(got-wantM) > 0.01 {
			t.Errorf("frame %d: %.2f m above sea level, want %g", frame, got, wantM)
		}
	}
}

func TestBadSpecsAreRefused(t *testing.T) {
	for name, spec := range map[string]hil.CopterSpec{
		"no id":     {},
		"home":      {System: 1, Home: geo.Position{LatDeg: 91}},
		"range":     {System: 1, RangeM: math.NaN()},
		"firmware":  {System: 1, Firmware: "3.6"},
		"GPS error": {System: 1, GPSAltitudeErrorM: math.Inf(1)},
		"without":   {System: 1, Without: []string{"WPNAV_SPED"}},
		"fence":     {System: 1, Fence: keepInSquare(50)[:3]},
		"rally":     {System: 1, Rally: keepInSquare(50)},
		"parameter": {System: 1, Params: map[string]float32{"WPNAV_SPED": 1}},
	} {
		if _, err := hil.NewWorld(hil.WorldOptions{Copters: []hil.CopterSpec{spec}}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
