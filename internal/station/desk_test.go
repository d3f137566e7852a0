package station_test

import (
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

const (
	step    = 50 * time.Millisecond
	mission = common.MAV_MISSION_TYPE_MISSION
	fence   = common.MAV_MISSION_TYPE_FENCE

	accepted = common.MAV_MISSION_ACCEPTED
	invalid  = common.MAV_MISSION_INVALID
)

var (
	planner = mavlink.Address{System: 200, Component: 1}
	qgc     = mavlink.Address{System: 255, Component: 190}
	nan     = float32(math.NaN())
)

// desk is a station and the vehicle, on virtual time. The fleet behind the vehicle takes
// 100 ms to save an upload, and notes its orders.
type desk struct {
	*testing.T
	vehicle *station.Vehicle
	now     time.Time
	// from is the station that speaks, and sequence its frame counter.
	from     mavlink.Address
	sequence uint8
	// out is all that the vehicle has sent, and served how much of it the station has answered.
	out    []message.Message
	served int
	// lists are what the station is uploading.
	lists map[common.MAV_MISSION_TYPE][]mavlink.Item

	status status.Snapshot
	tasks  []task.Task
	zones  []task.Zone
	orders []station.Order
	// answer is the fleet's to an order, and diskFault its refusal of the next upload.
	answer    error
	diskFault string
	saving    *station.Upload
	savedAt   time.Time
	saves     int
}

func newDesk(t *testing.T) *desk {
	d := &desk{
		T: t, now: time.Unix(1_700_000_000, 0), from: qgc,
		lists: map[common.MAV_MISSION_TYPE][]mavlink.Item{}, status: status.Snapshot{State: status.Idle},
	}
	d.vehicle = station.New(station.Config{
		Self: planner, Now: func() time.Time { return d.now }, Log: slog.New(slog.DiscardHandler),
		Send: func(_ uint8, m message.Message) { d.out = append(d.out, m) },
	}, station.Fleet{
		Status:   func() status.Snapshot { return d.status },
		Home:     func() (float64, float64, float64, bool) { return 47.4, 8.5, 480, len(d.status.Copters) > 0 },
		Job:      func() ([]task.Task, []task.Zone) { return d.tasks, d.zones },
		SurveyAs: func() task.Reading { return task.Ask },
		Take: func(u *station.Upload) {
			if d.saving != nil {
				t.Error("the fleet was given two uploads at once")
			}
			d.saving, d.savedAt = u, d.now.Add(100*time.Millisecond)
		},
		Obey: func(o station.Order) error {
			d.orders = append(d.orders, o)
			return d.answer
		},
	})
	return d
}

func (d *desk) send(m message.Message) {
	d.sequence++
	d.vehicle.Handle(mavlink.Packet{From: d.from, Sequence: d.sequence, Channel: 1, Message: m})
}

// wait lets time pass, in which the station sends each item that it has and is asked for.
func (d *desk) wait(span time.Duration) {
	for range span / step {
		d.now = d.now.Add(step)
		d.endSave()
		d.vehicle.Tick()
		asked := only[*common.MessageMissionRequest](d.out[d.served:])
		d.served = len(d.out)
		for _, r := range asked {
			if items := d.lists[r.MissionType]; int(r.Seq) < len(items) {
				d.send(items[r.Seq].Int(planner, r.MissionType, int(r.Seq)))
			}
		}
	}
}

func (d *desk) endSave() {
	u := d.saving
	if u == nil || d.now.Before(d.savedAt) {
		return
	}
	d.saving = nil
	d.saves++
	switch {
	case d.diskFault != "":
		u.Refuse(d.diskFault)
		d.diskFault = ""
		return
	case u.IsFence:
		d.zones = u.Zones
	default:
		d.tasks = u.Tasks
	}
	u.Accept()
}

// offer begins an upload.
func (d *desk) offer(kind common.MAV_MISSION_TYPE, items []mavlink.Item) {
	d.lists[kind] = items
	d.send(&common.MessageMissionCount{TargetSystem: 200, TargetComponent: 1, MissionType: kind, Count: uint16(len(items))})
}

// verdict waits for the first ACK of a kind that the vehicle has sent since it had sent so much.
func (d *desk) verdict(kind common.MAV_MISSION_TYPE, since int) common.MAV_MISSION_RESULT {
	d.Helper()
	for range time.Minute / step {
		for _, ack := range only[*common.MessageMissionAck](d.out[since:]) {
			if ack.MissionType == kind {
				return ack.Type
			}
		}
		d.wait(step)
	}
	d.Fatalf("no ACK of %v", kind)
	return 0
}

// upload sends a list, and fails unless it gets the verdict that is wanted.
func (d *desk) upload(kind common.MAV_MISSION_TYPE, items []mavlink.Item, want common.MAV_MISSION_RESULT) {
	d.Helper()
	since := len(d.out)
	d.offer(kind, items)
	if got := d.verdict(kind, since); got != want {
		d.Fatalf("%v: %v, want %v; said %q", kind, got, want, d.said(common.MAV_SEVERITY_DEBUG))
	}
}

// download reads a list.
func (d *desk) download(kind common.MAV_MISSION_TYPE) (items []mavlink.Item) {
	d.send(&common.MessageMissionRequestList{TargetSystem: 200, TargetComponent: 1, MissionType: kind})
	for seq := range last[*common.MessageMissionCount](d).Count {
		d.send(&common.MessageMissionRequestInt{TargetSystem: 200, TargetComponent: 1, MissionType: kind, Seq: seq})
		items = append(items, mavlink.ItemFromInt(last[*common.MessageMissionItemInt](d)))
	}
	return items
}

func long(command common.MAV_CMD, params ...float32) *common.MessageCommandLong {
	var p [3]float32
	copy(p[:], params)
	return &common.MessageCommandLong{TargetSystem: 200, TargetComponent: 1, Command: command, Param1: p[0], Param2: p[1], Param3: p[2], Param7: nan}
}

// command sends one, and returns its acknowledgement.
func (d *desk) command(command common.MAV_CMD, params ...float32) common.MAV_RESULT {
	d.Helper()
	since := len(d.out)
	d.send(long(command, params...))
	acks := only[*common.MessageCommandAck](d.out[since:])
	if len(acks) != 1 || acks[0].Command != command {
		d.Fatalf("%v was acknowledged by %+v", command, acks)
	}
	return acks[0].Result
}

// said returns the texts of a severity or worse, once all have gone out.
func (d *desk) said(severity common.MAV_SEVERITY) (said []string) {
	d.wait(3 * time.Second)
	var texts mavlink.Texts
	for _, m := range d.out {
		for _, text := range texts.Add(d.now, mavlink.Packet{From: planner, Message: m}) {
			if text.Severity <= severity {
				said = append(said, text.Text)
			}
		}
	}
	return said
}

// wantPopups fails unless QGroundControl has popped up just one text for each of some words.
func (d *desk) wantPopups(words ...string) {
	d.Helper()
	if popups := d.said(common.MAV_SEVERITY_ERROR); !slices.EqualFunc(popups, words, strings.Contains) {
		d.Errorf("popped up %q, want %q", popups, words)
	}
}

func (d *desk) wantOrders(verbs ...station.Verb) {
	d.Helper()
	if !slices.EqualFunc(d.orders, verbs, func(o station.Order, verb station.Verb) bool { return o.Verb == verb }) {
		d.Errorf("orders %v, want %v", d.orders, verbs)
	}
}

func only[M message.Message](messages []message.Message) (found []M) {
	for _, m := range messages {
		if m, ok := m.(M); ok {
			found = append(found, m)
		}
	}
	return found
}

func last[M message.Message](d *desk) M {
	d.Helper()
	found := only[M](d.out)
	if len(found) == 0 {
		d.Fatalf("no %T was sent", *new(M))
	}
	return found[len(found)-1]
}

// fleetIn is a fleet of two in a state, with 2 of 5 tasks done.
func fleetIn(state status.State, copters status.CopterState, altitudeM float64) status.Snapshot {
	return status.Snapshot{State: state, Counts: status.Counts{Total: 5, Done: 2}, Copters: []status.Copter{
		{ID: 1, State: status.CopterIdle, BatteryPercent: new(90)},
		{ID: 2, State: copters, BatteryPercent: new(64), Armed: altitudeM > 0, AltitudeM: altitudeM},
	}}
}

var (
	ready    = fleetIn(status.Ready, status.CopterReady, 0)
	inFlight = fleetIn(status.Flying, status.CopterFlying, 30)
	held     = fleetIn(status.Holding, status.CopterHolding, 30)
)
