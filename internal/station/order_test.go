package station_test

import (
	"encoding/json"
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

func TestEachActionsFileGivesEveryOrderWithHoldAndRecallFirst(t *testing.T) {
	for name, fileType := range map[string]string{"onboard-actions-qgc4.json": "CustomActions", "onboard-actions.json": "MavlinkActions"} {
		var file struct {
			Version  int
			FileType string
			Actions  []struct {
				Label, Description string
				MavCmd             uint16
				Param1             float32
			}
		}
		data, err := os.ReadFile("../../packaging/" + name)
		if err := errors.Join(err, json.Unmarshal(data, &file)); err != nil || file.Version != 1 || file.FileType != fileType {
			t.Fatalf("%s is %+v: %v", name, file, err)
		}
		d := newDesk(t)
		for _, a := range file.Actions {
			if got := d.command(common.MAV_CMD(a.MavCmd), a.Param1); got != common.MAV_RESULT_ACCEPTED || a.Label == "" || a.Description == "" {
				t.Errorf("%s: %+v is %v", name, a, got)
			}
		}
		want := []station.Verb{station.Hold, station.Recall, station.Resume, station.HandBack, station.Start}
		if fileType == "CustomActions" { // its row of three buttons stays where it was dragged to for the start
			want = append(want, station.Hold, station.Recall)
		}
		d.wantOrders(want...)
	}
}

func TestNoCommandButMissionStartLaunches(t *testing.T) {
	for _, s := range []status.Snapshot{ready, inFlight, held} {
		d := newDesk(t)
		d.status = s
		for command := range common.MAV_CMD(600) {
			for _, params := range [][]float32{{0}, {1}, {6}, {1, 3}, {1, 4}, {1, 4, 4}, {1, 2989}, {nan, nan, nan}} {
				if command != common.MAV_CMD_MISSION_START {
					d.command(command, params...)
				}
			}
		}
		d.send(&common.MessageSetMode{TargetSystem: 200, BaseMode: 129, CustomMode: 3})
		d.send(&common.MessageMissionSetCurrent{TargetSystem: 200, TargetComponent: 1})
		d.send(&common.MessageCommandLong{Command: common.MAV_CMD_MISSION_START}) // to all systems
		if slices.Contains(d.orders, station.Order{Verb: station.Start}) {
			t.Errorf("a fleet that is %s was started", s.State)
		}
	}
}

func TestWhatQGroundControlSendsOnConnectingIsAnsweredQuietly(t *testing.T) {
	d := newDesk(t)
	d.status = ready
	for _, id := range []float32{148, 300, 397, 395, 280, 259} {
		if got, known := d.command(common.MAV_CMD_REQUEST_MESSAGE, id), id == 148 || id == 300; (got == common.MAV_RESULT_ACCEPTED) != known {
			t.Errorf("a request for %g is %v", id, got)
		}
	}
	d.command(common.MAV_CMD_SET_MESSAGE_INTERVAL, 285, 1e6)
	d.send(&common.MessageParamRequestList{TargetSystem: 200})
	d.send(&common.MessageSystemTime{TimeUnixUsec: 1})
	if items := slices.Concat(d.download(mission), d.download(fence)); items != nil {
		t.Errorf("read %+v", items)
	}
	d.wantOrders()
	d.wantPopups()
}

func TestArmingAndTheMissionModeSayHowToStart(t *testing.T) {
	d := newDesk(t)
	d.status = ready
	results := []common.MAV_RESULT{
		d.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1), d.command(common.MAV_CMD_DO_SET_STANDARD_MODE, float32(common.MAV_STANDARD_MODE_MISSION)),
	}
	if slices.Contains(results, common.MAV_RESULT_ACCEPTED) {
		t.Error(results)
	}
	d.wantOrders()
	d.wantPopups("Fleet: START", "Fleet: START")
}

func TestNothingStopsTheMotorsOfAFleetThatHasAny(t *testing.T) {
	launching := fleetIn(status.Starting, status.CopterLaunching, 0)
	piloted := fleetIn(status.Blocked, status.CopterTaken, 20)
	for _, s := range []status.Snapshot{launching, inFlight, piloted} {
		d := newDesk(t)
		d.status = s
		results := []common.MAV_RESULT{
			d.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 0), d.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 0, 21196),
			d.command(common.MAV_CMD_DO_FLIGHTTERMINATION, 1),
		}
		if slices.Contains(results, common.MAV_RESULT_ACCEPTED) {
			t.Errorf("%s: %v", s.State, results)
		}
		d.wantOrders()
		d.wantPopups("stops no motors", "stops no motors", "stops no motors")
	}
}

func TestADisarmCancelsAStartThatIsWaiting(t *testing.T) {
	d := newDesk(t)
	for _, d.status = range []status.Snapshot{ready, fleetIn(status.Starting, status.CopterLoading, 0)} {
		if got := d.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 0); got != common.MAV_RESULT_ACCEPTED {
			t.Errorf("%s: %v", d.status.State, got)
		}
	}
	d.wantOrders(station.Hold)
}

func TestEachWayToSetAModeHoldsResumesAndRecalls(t *testing.T) {
	for name, c := range map[string]struct {
		command              common.MAV_CMD
		hold, resume, recall []float32
	}{
		"standard modes":          {common.MAV_CMD_DO_SET_STANDARD_MODE, []float32{1}, []float32{6}, []float32{5}},
		"as for ArduCopter":       {common.MAV_CMD_DO_SET_MODE, []float32{1, 5}, []float32{1, 3}, []float32{1, 6}},
		"as MAVSDK does, for PX4": {common.MAV_CMD_DO_SET_MODE, []float32{129, 4, 3}, []float32{129, 4, 4}, []float32{129, 4, 5}},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.status = inFlight
			for _, params := range [][]float32{c.hold, c.resume, c.recall} {
				d.command(c.command, params...)
			}
			if got := d.command(c.command, 9, 9); got != common.MAV_RESULT_FAILED {
				t.Errorf("a mode that it does not have is %v", got)
			}
			d.wantOrders(station.Hold, station.Resume, station.Recall)
		})
	}
}

func TestSetModeActsOnceAndOnlyWhenItIsOurs(t *testing.T) {
	d := newDesk(t)
	d.status = inFlight
	d.send(&common.MessageSetMode{TargetSystem: 1, BaseMode: 1, CustomMode: 6})
	d.send(&common.MessageSetMode{TargetSystem: 200, BaseMode: 1, CustomMode: 5})
	d.status = held
	d.send(&common.MessageSetMode{TargetSystem: 200, BaseMode: 1, CustomMode: 5})
	d.wantOrders(station.Hold)
}

func TestTheReasonForARefusedOrderPopsUp(t *testing.T) {
	d := newDesk(t)
	d.answer = errors.New("there are no tasks")
	refused := d.command(common.MAV_CMD_MISSION_START)
	d.answer = station.ErrUnreached
	if failed := d.command(common.MAV_CMD_NAV_RETURN_TO_LAUNCH); refused != common.MAV_RESULT_DENIED || failed != common.MAV_RESULT_FAILED {
		t.Errorf("%v and %v", refused, failed)
	}
	d.wantPopups("Refused: there are no tasks")
}

func TestALateCopyOfAStartDoesNotUndoAHold(t *testing.T) {
	d := newDesk(t)
	d.command(common.MAV_CMD_MISSION_START)
	byAnAutopilot := mavlink.Packet{From: qgc, Sequence: d.sequence, Channel: 2, Message: long(common.MAV_CMD_MISSION_START)}
	d.command(common.MAV_CMD_DO_PAUSE_CONTINUE, 0)
	d.wait(5 * time.Second)
	d.vehicle.Handle(byAnAutopilot)
	d.wantOrders(station.Start, station.Hold)
	byAnAutopilot.Sequence += 9
	d.vehicle.Handle(byAnAutopilot)
	d.wantOrders(station.Start, station.Hold, station.Start)
}
