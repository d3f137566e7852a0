package fleet_test

import (
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/task"
)

func TestTheJobsFenceIsWrittenBesideTheCoptersOwnOnlyIfAsked(t *testing.T) {
	own, first, second := keepOut(-150, 0, 20), keepOut(0, 150, 30.5), keepOut(0, -150, 40)
	for _, asked := range []bool{false, true} {
		r := newRig(t, 1, withParams(parameters{"FENCE_ENABLE": 1, "FENCE_TYPE": 4}), func(c *fleet.Config, specs []hil.CopterSpec) {
			c.WriteFence, specs[0].Fence = asked, task.ZonesToItems(own)
		})
		var stored []float32
		garble(r, func(m *common.MessageMissionCount) bool {
			if m.MissionType == common.MAV_MISSION_TYPE_FENCE {
				stored = append(stored, make([]float32, m.Count)...)[:m.Count]
			}
			return true
		})
		garble(r, func(m *common.MessageMissionItemInt) bool {
			if m.MissionType == common.MAV_MISSION_TYPE_FENCE {
				stored[m.Seq] = m.Param1
			}
			return true
		})
		want := func(radii ...float32) {
			t.Helper()
			if !asked {
				radii = radii[:1]
			}
			if r.Run(20 * time.Second); !slices.Equal(slices.Compact(slices.Clone(stored)), radii) {
				t.Errorf("asked %t: it stores circles of %v m, not %v", asked, stored, radii)
			}
		}
		r.must(r.Fence(first))
		r.launch(point(0, 900, 10))
		want(20, 31)
		r.Kill()
		r.must(r.Boot())
		r.must(r.Fence(second))
		want(20, 40)
		r.finish()
		r.must(r.Fence(nil))
		want(20)
	}
}

func writingFences(c *fleet.Config, _ []hil.CopterSpec) { c.WriteFence = true }

func TestAFenceThatCannotBeReadIsNotOverwritten(t *testing.T) {
	r := newRig(t, 1, writingFences)
	r.Kill()
	r.Tap = func(_ uint8, m message.Message) bool {
		if count, ok := m.(*common.MessageMissionCount); ok && count.MissionType == common.MAV_MISSION_TYPE_FENCE {
			t.Fatal("its fence was written")
		}
		list, ok := m.(*common.MessageMissionRequestList)
		return !ok || list.MissionType != common.MAV_MISSION_TYPE_FENCE
	}
	r.must(r.Boot())
	r.must(r.Fence(keepOut(0, 300, 30)))
	r.Run(time.Minute)
	r.launch(point(300, 0, 10))
	r.wantHeard("does not take the fence")
}

func TestAZoneThatWasWrittenAndMovedKeepsNoCopterOnTheGround(t *testing.T) {
	r := newRig(t, 1, writingFences, withParams(parameters{"FENCE_ENABLE": 1, "FENCE_RADIUS": 5000}), func(_ *fleet.Config, specs []hil.CopterSpec) {
		specs[0].Link.Delay = 100 * time.Millisecond
	})
	r.must(r.Fence(keepOut(0, 300, 60)))
	r.Run(30 * time.Second)
	r.must(r.Fence(keepOut(300, 0, 60)))
	r.must(r.Upload([]task.Task{point(0, 300, 10)}))
	r.must(r.Start())
	r.until("launched", r.anyArmed)
	r.finish()
}
