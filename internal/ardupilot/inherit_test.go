package ardupilot

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

func TestAnInheritedBlockIsStoredAgainAsItWas(t *testing.T) {
	for cm := int32(-20_000); cm < 20_000; cm++ {
		read := mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, AltM: float32(cm) * 0.01}
		if sent := blockAround([]mavlink.Item{{}, read, returnToLaunch}, 1).Steps[0].Item; int32(sent.AltM*100) != cm {
			t.Fatalf("%d cm become %v m", cm, sent.AltM)
		}
	}
}

func TestAnInheritedBlockRunsFromOneEndingToTheNext(t *testing.T) {
	speed := func(throttle float32) mavlink.Item {
		return mavlink.Item{Command: common.MAV_CMD_DO_CHANGE_SPEED, Params: [4]float32{1, 10, throttle}}
	}
	to := mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT}
	items := []mavlink.Item{to, returnToLaunch, speed(-13702), to, to, returnToLaunch, speed(-25001), to}
	for slot, want := range map[int]struct {
		start, steps int
		stamp        Stamp
	}{1: {1, 1, Stamp{250, 1}}, 4: {2, 4, Stamp{137, 2}}} {
		b := blockAround(items, slot)
		if stamp, _ := stampAmong(items, b); b.Start != want.start || len(b.Steps) != want.steps || b.Start+b.Cursor != slot || stamp != want.stamp {
			t.Errorf("around slot %d: %+v, %+v", slot, b, stamp)
		}
	}
	if _, stamped := stampAmong([]mavlink.Item{to, speed(-1), speed(50)}, nil); stamped || blockAround(items, 7) != nil {
		t.Error("a stranger's mission has a stamp, or one with no ending is a block")
	}
}

func TestOverheardFixesOfAnEarlierBootAreNoTrail(t *testing.T) {
	var packets []mavlink.Packet
	for _, uptimeS := range []uint32{900, 901, 3, 60, 62, 61, 63} {
		packets = append(packets, mavlink.Packet{Message: &common.MessageGlobalPositionInt{TimeBootMs: 1000 * uptimeS, Lat: 47e7, Lon: 8e7}})
	}
	var a Autopilot
	a.Fix.Uptime = time.Minute
	if trail := a.Overhear(packets); len(trail) != 2 || trail[0].Uptime != 62*time.Second || trail[1].Uptime != 63*time.Second {
		t.Errorf("%+v", trail)
	}
}

func TestACursorBehindAGuardIsNoTouchdownOfAnInheritedCopter(t *testing.T) {
	now := time.Unix(1e9, 0)
	a := (&Station{Now: func() time.Time { return now }}).NewAutopilot(1, 50, Events{})
	a.Restore(&Block{Start: 1, Steps: []mission.Step{{Item: returnToLaunch}}}, nil, true)
	a.Inherit()
	a.Armed, a.Mode, a.slot, a.FixAt, a.Fix.AboveHomeM = true, MissionMode, 11, now, 30
	if where := a.Follow(); where != Elsewhere {
		t.Errorf("it is taken to be at %v", where)
	}
}
