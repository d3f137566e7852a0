package ground_test

import (
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/internal/ground/groundtest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var (
	tasks = []task.Task{
		{Kind: task.Point, Path: []geo.Position{{LatDeg: 47.001, LonDeg: 8}}, RadiusM: 15},
		{Kind: task.Line, Path: []geo.Position{{LatDeg: 47, LonDeg: 8.001}, {LatDeg: 47, LonDeg: 8.002}}},
	}
	zones = []task.Zone{{Path: []geo.Position{{LatDeg: 47.01, LonDeg: 8}}, RadiusM: 50}}
)

func dial(t *testing.T, v *mavlink.Vehicle, snapshots ...status.Snapshot) *ground.Client {
	t.Helper()
	t.Parallel()
	link := groundtest.Serve(t, v, nil, func() status.Snapshot {
		s := snapshots[0]
		if len(snapshots) > 1 {
			snapshots = snapshots[1:]
		}
		return s
	})
	client, err := ground.Dial(t.Context(), ground.Config{Links: []mavlink.Link{link}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func TestTheFenceGoesFirstAndThePlanIsAwaited(t *testing.T) {
	uploads := make(chan *mavlink.Incoming, 9)
	v := &mavlink.Vehicle{OnUpload: func(u *mavlink.Incoming) {
		uploads <- u
		u.Accept()
	}}
	client := dial(t, v, status.Snapshot{Busy: true, Summary: "old"}, status.Snapshot{Summary: "new"})
	sent := map[string]int{}
	if err := client.Send(t.Context(), tasks, zones, func(what string, n, _ int) { sent[what] = n }); err != nil {
		t.Fatal(err)
	}
	first, second := <-uploads, <-uploads
	job, err := task.FromItems(second.Items, task.Ask)
	if first.Kind != common.MAV_MISSION_TYPE_FENCE || err != nil || len(job.Tasks) != 2 || job.Tasks[1].Key() != tasks[1].Key() {
		t.Errorf("got %v, then %+v, %v", first.Kind, job, err)
	}
	if sent["fence"] != len(first.Items) || sent["tasks"] != len(second.Items) {
		t.Errorf("progress ended at %v", sent)
	}
	if plan, err := client.AwaitPlan(t.Context(), time.Minute, func(string) {}); err != nil || plan.Summary != "new" {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestTheWaitForMissionsShowsProgressAndHasALimit(t *testing.T) {
	client := dial(t, &mavlink.Vehicle{}, status.Snapshot{Busy: true, Copters: []status.Copter{
		{ID: 1, State: status.CopterLoading}, {ID: 2, State: status.CopterReady}, {ID: 3, State: status.CopterLoading},
	}})
	const want = "writing to copter 1, copter 3"
	told := ""
	_, err := client.AwaitPlan(t.Context(), time.Nanosecond, func(what string) { told = what })
	if err == nil || !strings.Contains(err.Error(), "still "+want) || told != want {
		t.Errorf("got %v after %q", err, told)
	}
}

func TestAFenceAloneLeavesTheTasks(t *testing.T) {
	client := dial(t, &mavlink.Vehicle{OnUpload: func(u *mavlink.Incoming) {
		if u.Kind != common.MAV_MISSION_TYPE_FENCE {
			t.Errorf("got %v", u.Kind)
		}
		u.Accept()
	}})
	if err := client.Send(t.Context(), nil, zones, nil); err != nil {
		t.Error(err)
	}
}

func TestARefusedFenceStopsTheTasksAndSaysWhy(t *testing.T) {
	const why = "item 0: this circle lies over the home of copter 2, which could then never take off"
	client := dial(t, &mavlink.Vehicle{OnUpload: func(u *mavlink.Incoming) {
		if u.Kind != common.MAV_MISSION_TYPE_FENCE {
			t.Error("the tasks came without their fence")
		}
		u.Refuse(why)
	}})
	if err := client.Send(t.Context(), tasks, zones, nil); !errors.Is(err, mavlink.ErrRefused) || err.Error() != "fence refused: "+why {
		t.Errorf("got %v", err)
	}
}

func TestAStartIsFollowedToItsEnd(t *testing.T) {
	events := []status.Event{{Number: 1, Text: "old news"}, {Number: 2, Text: "Copter 1 is taking off"}, {Number: 3, Text: "Copter 1 has landed"}}
	v := &mavlink.Vehicle{}
	v.OnCommand = func(mavlink.Address, common.MAV_CMD, [7]float32) common.MAV_RESULT {
		v.Say(common.MAV_SEVERITY_INFO, "Start")
		return common.MAV_RESULT_ACCEPTED
	}
	client := dial(t, v,
		status.Snapshot{State: status.Ready, Events: events[:1]},
		status.Snapshot{State: status.Starting, Waiting: "no GPS", Events: events[:1]},
		status.Snapshot{State: status.Flying, Events: events[:2], Counts: status.Counts{Total: 2, Done: 1}},
		status.Snapshot{State: status.Finished, Events: events, Counts: status.Counts{Total: 2, Done: 2}},
	)
	var lines []string
	end, err := client.StartAndFollow(t.Context(), func(line string) { lines = append(lines, line) })
	want := []string{"waiting: no GPS", "Copter 1 is taking off", "1 of 2 tasks done", "Copter 1 has landed", "2 of 2 tasks done"}
	if err != nil || end.State != status.Finished || !slices.Equal(lines, want) {
		t.Errorf("%v, %v after %q", end.State, err, lines)
	}
}

func TestAnAutopilotIsNotTakenForThePlanner(t *testing.T) {
	t.Parallel()
	sim, err := hil.NewSim(hil.SimOptions{Copters: hil.Row(1, geo.Position{LatDeg: 47, LonDeg: 8}), Speedup: 20})
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() { sim.Run(t.Context()) })
	t.Cleanup(running.Wait)
	link, err := mavlink.ParseLink(sim.Ports()[0].First)
	if err != nil {
		t.Fatal(err)
	}
	_, err = ground.Dial(t.Context(), ground.Config{Links: []mavlink.Link{link}, System: 1})
	if err == nil || !strings.Contains(err.Error(), "is an autopilot") {
		t.Errorf("got %v", err)
	}
}

func TestALinkThatReachesOnlyAStandbyIsNamed(t *testing.T) {
	t.Parallel()
	node, err := mavlink.Open(t.Context(), mavlink.Config{
		Self: mavlink.Address{System: 200, Component: 1}, Links: []mavlink.Link{{Kind: mavlink.TCPIn, Address: "127.0.0.1:0"}},
	})
	beacon := &common.MessageV2Extension{MessageType: 42_210}
	if err == nil {
		_, err = binary.Encode(beacon.Payload[:], binary.LittleEndian, election.Beacon{ID: 7, Role: election.Standby})
	}
	if err != nil {
		t.Fatal(err)
	}
	var answering sync.WaitGroup
	answering.Go(func() {
		for range node.Packets() {
			node.BroadcastAs(election.Component, beacon)
		}
	})
	defer answering.Wait()
	defer node.Close()
	link := mavlink.Link{Kind: mavlink.TCP, Address: node.Links()[0].Bound}
	_, err = ground.Dial(t.Context(), ground.Config{Links: []mavlink.Link{link}, Timeout: 3 * time.Second})
	if err == nil || !strings.Contains(err.Error(), "only a standby is heard") {
		t.Errorf("got %v", err)
	}
}

func TestTheStatusReadsAsATable(t *testing.T) {
	battery := 81
	var out strings.Builder
	ground.WriteStatus(&out, status.Snapshot{
		State: status.Flying, Summary: "3 points; 2 copters, 1.2 km", Counts: status.Counts{Total: 3, Done: 1, Planned: 1, Unflyable: 1},
		Copters: []status.Copter{
			{ID: 1, State: status.CopterFlying, Mode: "AUTO", Armed: true, AltitudeM: 30.2, BatteryPercent: &battery, RangeM: 4900, TasksLeft: 1, FinishS: 95},
			{ID: 2, State: status.CopterSilent, Mode: "RTL", SilentS: 42},
		},
		Warnings: []string{"mast: needs a range of 58 km"},
	})
	const want = `flying: 1 of 3 tasks done, 1 planned, 1 cannot be flown
plan: 3 points; 2 copters, 1.2 km
copter  state   mode  altitude  battery  range   tasks  to go  note
1       flying  AUTO  30 m      81%      4.9 km  1      1m35s  -
2       silent  RTL   -         -        0.0 km  0      -      (last heard 42 s ago)
warning: mast: needs a range of 58 km
`
	if out.String() != want {
		t.Errorf("got\n%s", &out)
	}
}
