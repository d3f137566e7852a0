package station_test

import (
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

// display is what a station shows of the vehicle.
type display struct {
	armed, flying, ready bool
	mode                 string
	mission              common.MISSION_STATE
}

// readModes asks for one mode after another, as version 5 of QGroundControl does.
func (d *desk) readModes() map[uint32]*common.MessageAvailableModes {
	modes := map[uint32]*common.MessageAvailableModes{}
	for index := uint8(1); d.command(common.MAV_CMD_REQUEST_MESSAGE, 435, float32(index)) == common.MAV_RESULT_ACCEPTED; index++ {
		m := last[*common.MessageAvailableModes](d)
		if m.ModeIndex != index || modes[m.CustomMode] != nil {
			d.Fatalf("mode %d is %+v", index, m)
		}
		modes[m.CustomMode] = m
	}
	return modes
}

func TestTheVehicleShowsWhatTheFleetDoes(t *testing.T) {
	d := newDesk(t)
	modes := d.readModes()
	for _, c := range []struct {
		fleet status.Snapshot
		want  display
	}{
		{ready, display{false, false, true, "Standby", common.MISSION_STATE_PAUSED}},
		{status.Snapshot{State: status.Idle}, display{false, false, false, "Standby", common.MISSION_STATE_NO_MISSION}},
		{status.Snapshot{State: status.Planning, Counts: status.Counts{Total: 5}}, display{false, false, false, "Standby", common.MISSION_STATE_NOT_STARTED}},
		{fleetIn(status.Starting, status.CopterLaunching, 0.1), display{true, false, true, "Starting", common.MISSION_STATE_PAUSED}},
		{inFlight, display{true, true, true, "Mission", common.MISSION_STATE_ACTIVE}},
		{held, display{true, true, true, "Hold", common.MISSION_STATE_PAUSED}},
		{fleetIn(status.Returning, status.CopterReturning, 30), display{true, true, true, "Recall", common.MISSION_STATE_PAUSED}},
		{fleetIn(status.Blocked, status.CopterTaken, 30), display{true, true, false, "Standby", common.MISSION_STATE_PAUSED}},
		{fleetIn(status.Finished, status.CopterIdle, 0), display{false, false, false, "Standby", common.MISSION_STATE_COMPLETE}},
	} {
		d.status = c.fleet
		d.wait(time.Second)
		beat, current := last[*common.MessageHeartbeat](d), last[*common.MessageCurrentMode](d)
		got := display{
			armed:   beat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0,
			flying:  last[*common.MessageExtendedSysState](d).LandedState == common.MAV_LANDED_STATE_IN_AIR,
			ready:   last[*common.MessageSysStatus](d).OnboardControlSensorsHealth&common.MAV_SYS_STATUS_PREARM_CHECK != 0,
			mode:    modes[beat.CustomMode].ModeName,
			mission: last[*common.MessageMissionCurrent](d).MissionState,
		}
		if got != c.want || current.CustomMode != beat.CustomMode || current.StandardMode != modes[beat.CustomMode].StandardMode {
			t.Errorf("%s: shows %+v and %+v, want %+v", c.fleet.State, got, current, c.want)
		}
		// With no custom mode QGroundControl would take it for a copter on a mission, and
		// offer to erase the job at its landing.
		if beat.BaseMode&common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED == 0 || !station.IsPlanner(mavlink.Packet{From: planner, Message: beat}) {
			t.Errorf("%s: the heartbeat is %+v", c.fleet.State, beat)
		}
	}
}

func TestAllModesAreSentForIndexZeroAndThreeCanBeChosen(t *testing.T) {
	d := newDesk(t)
	d.command(common.MAV_CMD_REQUEST_MESSAGE, 435, 0)
	var selectable []string
	all := only[*common.MessageAvailableModes](d.out)
	for _, m := range all {
		if m.Properties&common.MAV_MODE_PROPERTY_NOT_USER_SELECTABLE == 0 {
			selectable = append(selectable, m.ModeName)
		}
	}
	if len(all) != int(all[0].NumberModes) || !slices.Equal(selectable, []string{"Mission", "Hold", "Recall"}) {
		t.Errorf("%d modes, of which %q can be chosen", len(all), selectable)
	}
}

func TestAStationThatAsksForNothingGetsHomeProgressAndTheWeakestBattery(t *testing.T) {
	d := newDesk(t)
	d.wait(5 * time.Second)
	if sent := only[*common.MessageGlobalPositionInt](d.out); sent != nil || last[*common.MessageBatteryStatus](d).BatteryRemaining != -1 {
		t.Errorf("with no copter: at %+v, battery %+v", sent, last[*common.MessageBatteryStatus](d))
	}
	d.status = inFlight
	d.status.Copters = append(slices.Clip(inFlight.Copters), status.Copter{State: status.CopterSilent, BatteryPercent: new(9)}, status.Copter{})
	d.wait(time.Second)
	d.out, d.served = nil, 0 // the station connects only now
	d.wait(3 * time.Second)
	at, home, progress := last[*common.MessageGlobalPositionInt](d), last[*common.MessageHomePosition](d), last[*common.MessageMissionCurrent](d)
	if at.Lat != 474000000 || at.Lon != 85000000 || at.Alt != 480000 || at.RelativeAlt != 0 || home.Latitude != at.Lat || home.Altitude != at.Alt {
		t.Errorf("at %+v, home %+v", at, home)
	}
	if last[*common.MessageSysStatus](d).OnboardControlSensorsHealth&common.MAV_SYS_STATUS_GEOFENCE == 0 {
		t.Error("MAVProxy would announce a fence breach")
	}
	if progress.Seq != 2 || progress.Total != 5 {
		t.Errorf("progress %+v", progress)
	}
	if a, b := last[*common.MessageBatteryStatus](d).BatteryRemaining, last[*common.MessageSysStatus](d).BatteryRemaining; a != 64 || b != 64 {
		t.Errorf("battery %d%% and %d%%", a, b)
	}
}

func TestTelemetryTakesUnderTwoPercentOfASlowRadio(t *testing.T) {
	d := newDesk(t)
	d.status = inFlight
	d.wait(time.Minute)
	bytes, encoder := 0, mavlink.Encoder{From: planner}
	for _, m := range d.out {
		bytes += len(encoder.Encode(m))
	}
	if t.Logf("%d bytes a second", bytes/60); bytes/60 > 5760*2/100 {
		t.Fail()
	}
}
