package hil_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

type params = map[string]float32

// heard picks the messages of one type.
func heard[M message.Message](packets []mavlink.Packet) (found []M) {
	for _, p := range packets {
		if m, ok := p.Message.(M); ok {
			found = append(found, m)
		}
	}
	return found
}

// broken lists the rules that a flight with no tasks has broken.
func (s naive) broken(start time.Time) (rules []hil.Rule) {
	for _, v := range hil.Judge(hil.Job{Start: start}, s.Tracks()).Violations {
		rules = append(rules, v.Rule)
	}
	return rules
}

func TestEachFirmwareListsItsOwnNames(t *testing.T) {
	for firmware, want := range map[string]string{
		"4.3": "map[SYSID_ENFORCE:0 WPNAV_ACCEL:150]",
		"":    "map[MAV_OPTIONS:0 WPNAV_ACCEL:150]",
		"4.8": "map[MAV_OPTIONS:0 WP_ACC:1.5]",
	} {
		s := newNaive(t, 1, func(specs []hil.CopterSpec) {
			specs[0].Firmware, specs[0].Params, specs[0].Without = firmware, params{"WPNAV_ACCEL": 150}, []string{"RTL_ALT"}
		})
		for _, name := range []string{"SYSID_ENFORCE", "MAV_OPTIONS", "WPNAV_ACCEL", "WP_ACC", "RTL_ALT", "RTL_ALT_M"} {
			s.Send(1, &common.MessageParamRequestRead{ParamId: name, ParamIndex: -1})
		}
		got := params{}
		for _, m := range heard[*common.MessageParamValue](s.Step(time.Second)) {
			got[m.ParamId] = m.ParamValue
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%q answers %v, want %s", firmware, got, want)
		}
	}
}

func TestAParameterSetInFlightIsAnnouncedAndHoldsAtOnce(t *testing.T) {
	s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].Firmware = "4.8" })
	c := s.Copters[0]
	s.launch(1, takeoff(20), waypoint(0, 5000, 20), rtl)
	s.Step(time.Minute)
	if !c.SetParam("WPNAV_SPEED", 400) || c.SetParam("ARMING_CHECK", 0) {
		t.Error("SetParam is wrong about which parameters it has")
	}
	if news := heard[*common.MessageParamValue](s.Step(10 * time.Second)); len(news) != 1 || news[0].ParamId != "WP_SPD" || news[0].ParamValue != 4 {
		t.Errorf("it announced %+v", news)
	}
	from := c.State().Position
	s.Step(time.Second)
	if m := geo.DistanceM(from, c.State().Position); math.Abs(m-4) > 0.05 {
		t.Errorf("it flies at %.2f m/s, want 4", m)
	}
}

func TestAGPSErrorIsNotInTheTrack(t *testing.T) {
	s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].HomeAltitudeM, specs[0].GPSAltitudeErrorM = 100, -4 })
	item := waypoint(0, 50, 130)
	item.Frame = common.MAV_FRAME_GLOBAL
	s.launch(1, takeoff(10), item)
	s.Step(2 * time.Minute)
	if got := s.Copters[0].State().AltitudeM; math.Abs(got-134) > 0.01 {
		t.Errorf("it is at %.2f m, want 134", got)
	}
}

func TestAHillIsHitUnlessTheTerrainIsFollowed(t *testing.T) {
	hill := func(p geo.Position) float64 { return 200 + max(0, 60-math.Abs(plane.Project(p).Y-400)/3) }
	nearHome := func(p geo.Position) bool { return geo.DistanceM(p, field) < 100 }
	for name, c := range map[string]struct {
		frame common.MAV_FRAME
		data  func(geo.Position) bool
		want  []hil.Rule
	}{
		"above home":      {common.MAV_FRAME_GLOBAL_RELATIVE_ALT, everywhere, []hil.Rule{hil.RuleHome, hil.RuleGround}},
		"above terrain":   {common.MAV_FRAME_GLOBAL_TERRAIN_ALT, everywhere, nil},
		"beyond its data": {common.MAV_FRAME_GLOBAL_TERRAIN_ALT, nearHome, []hil.Rule{hil.RuleHome, hil.RuleGround}},
	} {
		spec := hil.CopterSpec{System: 1, Home: field, PowerOn: -time.Minute, TerrainData: everywhere}
		w, err := hil.NewWorld(hil.WorldOptions{Copters: []hil.CopterSpec{spec}, Ground: hill})
		if err != nil {
			t.Fatal(err)
		}
		s, start := naive{w}, w.Now()
		out, back := waypoint(0, 800, 25), waypoint(0, 0, 25)
		out.Frame, back.Frame = c.frame, c.frame
		s.launch(1, takeoff(25), out, back, rtl)
		w.Copters[0].SetTerrainData(c.data)
		s.Step(10 * time.Minute)
		if got := s.broken(start); !slices.Equal(got, c.want) {
			t.Errorf("%s: it broke %q, want %q", name, got, c.want)
		}
		if crashed := c.want != nil; w.Copters[0].PilotStart() == crashed {
			t.Errorf("%s: it must start again only if it has not crashed", name)
		}
	}
}

func TestTheStationAnswersForBreachesOfTheFence(t *testing.T) {
	for name, c := range map[string]struct {
		params params
		mode   hil.Mode
		broken bool
	}{
		"disabled":          {nil, hil.Auto, false},
		"enabled":           {params{"FENCE_ENABLE": 1}, hil.RTL, true},
		"enabled by arming": {params{"FENCE_AUTOENABLE": 3}, hil.RTL, true},
		"without polygons":  {params{"FENCE_ENABLE": 1, "FENCE_TYPE": 3}, hil.Auto, false},
		"landing":           {params{"FENCE_ENABLE": 1, "FENCE_ACTION": 2}, hil.Land, true},
		"only reported":     {params{"FENCE_ENABLE": 1, "FENCE_ACTION": 0}, hil.Auto, true},
		"a floor":           {params{"FENCE_ENABLE": 1, "FENCE_TYPE": 8, "FENCE_ALT_MIN": 15}, hil.RTL, true},
		"a lower floor":     {params{"FENCE_ENABLE": 1, "FENCE_TYPE": 8, "FENCE_ALT_MIN": 5}, hil.Auto, false},
	} {
		s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].Params, specs[0].Fence = c.params, keepInSquare(100) })
		start := s.Now()
		s.launch(1, takeoff(20), waypoint(0, 200, 10), rtl)
		s.Step(5 * time.Minute)
		if mode, rules := s.Copters[0].State().Mode, s.broken(start); mode != c.mode || slices.Contains(rules, hil.RuleFence) != c.broken {
			t.Errorf("%s: it ended in %v and broke %q", name, mode, rules)
		}
	}
}

func TestAPauseIsATakeoverOnceItCouldBeKnown(t *testing.T) {
	for name, c := range map[string]struct {
		firmware string
		// It is paused for so long before the station jumps.
		paused     time.Duration
		handedBack bool
		broken     bool
	}{
		"at once":                      {"", 0, false, false},
		"once it was reported":         {"", 2 * time.Second, false, true},
		"after a hand-back":            {"", 2 * time.Second, true, false},
		"unreported, and just at rest": {"4.4", 9 * time.Second, false, false},
		"unreported, and long at rest": {"4.4", 12 * time.Second, false, true},
	} {
		s := newNaive(t, 1, func(specs []hil.CopterSpec) { specs[0].Firmware = c.firmware })
		copter, start := s.Copters[0], s.Now()
		s.Send(1, &common.MessageRequestDataStream{ReqMessageRate: 2, StartStop: 1})
		s.launch(1, takeoff(20), waypoint(0, 1000, 20), rtl)
		s.Step(time.Minute)
		if !copter.PilotPause(true) || copter.State().Ours {
			t.Fatalf("%s: the pause left it %+v", name, copter.State())
		}
		if s.Step(c.paused); c.handedBack {
			copter.HandBack()
		}
		s.Send(1, command(jump, 2, 0))
		s.Step(10 * time.Minute)
		if rules := s.broken(start); slices.Contains(rules, hil.RulePilot) != c.broken || copter.State().Ours == c.broken {
			t.Errorf("%s: it broke %q and ended %+v", name, rules, copter.State())
		}
	}
}

func TestABackupLinkCarriesCopies(t *testing.T) {
	s := newNaive(t, 2, nil)
	s.Copters[1].Backup = &hil.Link{Delay: 6 * time.Second}
	// answers counts, by channel, what answers one request.
	answers := func(send func(message.Message)) string {
		send(&common.MessageMissionRequestList{})
		counts := map[int]int{}
		for _, p := range s.Step(20 * time.Second) {
			if _, ok := p.Message.(*common.MessageMissionCount); ok && p.Channel == p.Link+1 {
				counts[p.Channel]++
			}
		}
		return fmt.Sprint(counts)
	}
	onBoth := func(m message.Message) { s.Send(2, m) }
	on := func(channel int) func(message.Message) { return func(m message.Message) { s.SendOn(channel, 0, m) } }
	got := []string{answers(onBoth), answers(on(4)), answers(on(1))}
	s.Copters[1].Link.Cut = true
	got = append(got, answers(onBoth), answers(on(2)))
	if want := []string{"map[2:2 4:2]", "map[2:1 4:1]", "map[1:1]", "map[4:1]", "map[]"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFlightStaysContinuousWhateverIsOrdered(t *testing.T) {
	const step = 50 * time.Millisecond
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		between := func(least, most float64) float32 { return float32(least + (most-least)*random.Float64()) }
		s := newNaive(t, 1, func(specs []hil.CopterSpec) {
			specs[0].Params = params{"WPNAV_ACCEL": between(100, 500), "WPNAV_JERK": between(1, 5), "WPNAV_RADIUS": between(50, 1000)}
		})
		items := []mavlink.Item{takeoff(40)}
		for range 12 {
			items = append(items, waypoint(float64(between(-200, 200)), float64(between(-200, 200)), between(35, 60)))
		}
		s.launch(1, append(items, rtl)...)
		s.Step(30 * time.Second)
		c := s.Copters[0]
		for range 30 {
			s.Send(1, []*common.MessageCommandLong{
				command(jump, between(2, 14), 0), command(changeSpeed, 1, between(3, 20)), command(changeSpeed, 1, between(3, 20)),
				command(pauseContinue, 0, 0), command(pauseContinue, 1, 0), modeCommand(hil.Guided), modeCommand(hil.Auto), modeCommand(hil.Auto),
			}[random.IntN(8)])
			for range random.IntN(200) {
				was := c.State()
				s.Step(step)
				now := c.State()
				if ms := math.Hypot(geo.DistanceM(was.Position, now.Position), now.AltitudeM-was.AltitudeM) / step.Seconds(); !(ms < 23) || now.Crashed {
					t.Fatalf("seed %d: it moved at %.1f m/s to %+v", seed, ms, now)
				}
			}
		}
		s.Send(1, modeCommand(hil.Auto))
		s.Send(1, command(pauseContinue, 1, 0))
		if s.Step(30 * time.Minute); c.State().Armed || geo.DistanceM(c.State().Position, field) > 0.1 {
			t.Errorf("seed %d: it ended %+v", seed, c.State())
		}
	}
}
