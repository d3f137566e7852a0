package fleet_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var onCopterOne = []hil.ComputerSpec{{Host: 1}}

// newRigIn has read the copters of a world, which are put in a row.
func newRigIn(t *testing.T, copters int, world hil.WorldOptions) rig {
	t.Helper()
	config := fleettest.Config(20000)
	config.Settings.Objective, world.Seed, world.Copters = sortie.Makespan, 1, fleettest.Copters(copters)
	made, err := fleettest.New(config, world)
	r := rig{Rig: made, t: t}
	r.must(err)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("\n" + made.Transcript())
		}
	})
	r.until("the copters are read", func() bool {
		if r.Elapsed()%time.Second != 0 {
			return false
		}
		all := r.Status().Copters
		return len(all) == copters && !slices.ContainsFunc(all, func(k status.Copter) bool { return k.State != status.CopterIdle })
	})
	return r
}

// positionsPerS is how often a copter's position arrives.
func (r rig) positionsPerS(id uint8) float64 {
	count := 0
	r.Garble = func(p mavlink.Packet) bool {
		if _, is := p.Message.(*common.MessageGlobalPositionInt); is && p.From.System == id {
			count++
		}
		return true
	}
	r.Run(time.Minute)
	return float64(count) / 60
}

func TestStreamsScaleWithTheChannelAndTheFleet(t *testing.T) {
	const full, slowest = 4, 1 / 0.6
	for _, c := range []struct {
		name    string
		copters int
		world   hil.WorldOptions
		id      uint8
		want    float64
	}{
		{"ten on a network", 10, hil.WorldOptions{SharedLink: true}, 2, full},
		{"five on a radio", 5, hil.WorldOptions{Radio: &hil.Radio{}, Computers: onCopterOne}, 2, full},
		{"ten on a radio", 10, hil.WorldOptions{Radio: &hil.Radio{}, Computers: onCopterOne}, 2, slowest},
		{"their host", 10, hil.WorldOptions{Radio: &hil.Radio{}, Computers: onCopterOne}, 1, full},
		{"five on a slow radio, behind an autopilot", 5, hil.WorldOptions{Radio: &hil.Radio{BytesPerS: 1500}, Computers: onCopterOne}, 2, slowest},
		{"four on a slow radio that reports", 4, hil.WorldOptions{Radio: &hil.Radio{BytesPerS: 1500}}, 2, slowest},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRigIn(t, c.copters, c.world)
			r.Run(30 * time.Second)
			overflowed := r.World.RadioUse().Overflowed
			if got := r.positionsPerS(c.id); math.Abs(got-c.want) > c.want/4 || r.World.RadioUse().Overflowed > overflowed {
				t.Errorf("%.1f positions a second, want %.1f; %+v", got, c.want, r.World.RadioUse())
			}
		})
	}
}

func TestACopterThatWasLeftAtAnotherRateIsAskedAgain(t *testing.T) {
	r := newRigIn(t, 1, hil.WorldOptions{})
	r.Kill()
	r.World.Send(1, &common.MessageCommandLong{Command: common.MAV_CMD_SET_MESSAGE_INTERVAL, Param1: 33, Param2: 600e3})
	r.Run(time.Second)
	lost := 0
	r.Tap = func(_ uint8, m message.Message) bool {
		if c, is := m.(*common.MessageCommandLong); is && c.Command == common.MAV_CMD_SET_MESSAGE_INTERVAL && c.Param1 == 33 {
			lost++
			return lost > 2
		}
		return true
	}
	r.must(r.Boot())
	if got := r.positionsPerS(1); got < 3.7 {
		t.Errorf("%.1f positions a second, after %d requests", got, lost)
	}
}

func TestOnARadioMissionsAreWrittenInTheOrderOfTheLaunch(t *testing.T) {
	r := newRigIn(t, 6, hil.WorldOptions{Radio: &hil.Radio{}})
	var written []uint8
	r.Tap = func(system uint8, m message.Message) bool {
		if count, is := m.(*common.MessageMissionCount); is && count.Count > 1 && !slices.Contains(written, system) {
			written = append(written, system)
		}
		return true
	}
	r.load(job(40, 0)...)
	var layersM []float32
	for _, id := range written {
		layersM = append(layersM, -r.copter(int(id)).Mission()[1].AltM)
	}
	if len(written) != 6 || !slices.IsSorted(layersM) || slices.IsSorted(written) {
		t.Errorf("they were written in the order %v, whose layers are %v", written, layersM)
	}
}

// wayAhead is the waypoints that a copter has left before it lands.
func wayAhead(k *hil.Copter) (way []geo.Position) {
	for _, item := range k.Mission()[k.State().Current:] {
		if item.Command == common.MAV_CMD_NAV_RETURN_TO_LAUNCH {
			break
		}
		if item.Command == common.MAV_CMD_NAV_WAYPOINT {
			way = append(way, geo.Position{LatDeg: item.LatDeg, LonDeg: item.LonDeg})
		}
	}
	return way
}

// headsOverAPad reports whether a copter's way passes over the pad of one that flies higher.
func (r rig) headsOverAPad() bool {
	plane, specs := geo.NewPlane(fleettest.Home), fleettest.Copters(len(r.World.Copters))
	for _, k := range r.World.Copters {
		from := k.State().Position
		for _, to := range wayAhead(k) {
			leg := geo.Segment{A: plane.Project(from), B: plane.Project(to)}
			for i, other := range r.World.Copters {
				if other.State().AltitudeM > k.State().AltitudeM+2 && leg.DistanceM(plane.Project(specs[i].Home)) < 4 {
					return true
				}
			}
			from = to
		}
	}
	return false
}

func TestOnACrowdedRadioARecalledCopterTurnsFirstAndThenAvoidsThePads(t *testing.T) {
	for name, meanwhile := range map[string]func(rig){
		"plainly":          func(rig) {},
		"across a restart": func(r rig) { r.must(r.Boot()) },
		"resumed with no work for it": func(r rig) {
			r.must(r.Upload([]task.Task{point(0, 900, 5)}))
			r.must(r.Resume())
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRigIn(t, 4, hil.WorldOptions{Radio: &hil.Radio{}})
			// Work on both sides, along the row of pads, puts some pad in a way home.
			r.load(line(-500, 0, -1500, 0), line(-500, 40, -1500, 40), line(500, 0, 1500, 0), line(500, 40, 1500, 40))
			r.must(r.Start())
			r.Run(130 * time.Second)
			r.Tap = func(_ uint8, m message.Message) bool {
				_, isItem := m.(*common.MessageMissionItemInt)
				return !isItem
			}
			r.must(r.Recall())
			r.Run(2 * time.Second)
			for i, k := range r.World.Copters {
				if way := wayAhead(k); len(way) != 1 {
					t.Fatalf("with no write, copter %d has %d waypoints ahead", i+1, len(way))
				}
			}
			if !r.headsOverAPad() {
				t.Fatal("no pad is in a way home")
			}
			meanwhile(r)
			r.Tap = nil
			if r.Run(35 * time.Second); r.headsOverAPad() {
				t.Error("a copter was not given a way around the pads")
			}
		})
	}
}

func TestARecallInAWriteWaitsNeitherForTheAutopilotNorForItsCursor(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(0, 900, 10))
	r.Run(40 * time.Second)
	items, jumps, closed := 0, 0, false
	r.Tap = func(_ uint8, m message.Message) bool {
		switch m := m.(type) {
		case *common.MessageMissionItemInt:
			items++
		case *common.MessageMissionCount:
			closed = closed || m.Count == math.MaxUint16
		case *common.MessageCommandLong:
			if m.Command == common.MAV_CMD_DO_SET_MISSION_CURRENT {
				jumps++
				return jumps > 2
			}
		}
		return true
	}
	r.must(r.Upload(job(30, 0)))
	r.until("a write is under way", func() bool { return items == 3 })
	r.must(r.Recall())
	r.Run(time.Second)
	if way := wayAhead(r.copter(1)); !closed || jumps != 3 || len(way) != 1 || geo.DistanceM(way[0], fleettest.Home) > 1 {
		t.Errorf("upload closed: %t; after %d jumps, of which two were lost, its way is %v", closed, jumps, way)
	}
}
