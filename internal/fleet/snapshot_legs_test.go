package fleet_test

import (
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

func TestTheStatusGivesEachLegsHeightAndWork(t *testing.T) {
	rig, err := fleettest.New(fleettest.Config(5000), hil.WorldOptions{Copters: fleettest.Copters(1)})
	if err != nil {
		t.Fatal(err)
	}
	mast := fleettest.Point(200, 0, 10)
	mast.Altitude = task.Altitude{M: 55, Datum: task.AboveHome}
	if err := rig.Upload([]task.Task{mast, fleettest.Line(0, 100, 0, 200)}); err != nil || !rig.UntilState(time.Minute, status.Ready) {
		t.Fatal(err, rig.Transcript())
	}
	c := rig.Status().Copters[0]
	has := func(work string, altitudeM float64) bool {
		return slices.ContainsFunc(c.Legs, func(l status.Leg) bool { return l.Work == work && l.AltitudeM == altitudeM })
	}
	if len(c.Legs) != len(c.Planned)-1 || c.Legs[0].TakeoffM < 30 || c.Legs[1].TakeoffM != 0 || !has("point", 55) || !has("line", 30) {
		t.Errorf("%d positions, with the legs %+v", len(c.Planned), c.Legs)
	}
}
