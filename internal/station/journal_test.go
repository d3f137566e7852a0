package station_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/status"
)

func TestUnflownTasksPopUpTogetherAndOnceForAList(t *testing.T) {
	d := newDesk(t)
	tasks := []status.Task{
		{Name: "point 2", State: status.TaskUnflyable, Reason: "in a zone"},
		{Name: "point 3", State: status.TaskPlanned},
		{Name: "point 4", State: status.TaskUnflyable, Reason: "in a zone"},
		{Name: "line 5", State: status.TaskPlanned, Reason: "40 m are out of reach"},
	}
	const first = "Of 4 tasks, 2 cannot be flown, 1 only in part. point 2, point 4: in a zone. line 5: "
	d.vehicle.WarnOfUnflown(tasks)
	tasks[3].Reason = "45 m are out of reach"
	d.vehicle.WarnOfUnflown(tasks)
	d.wantPopups(first + "40 m")
	d.upload(mission, twoPoints, accepted)
	d.vehicle.WarnOfUnflown(tasks)
	tasks[1].State, tasks[1].Reason = status.TaskUnflyable, "too far"
	d.vehicle.WarnOfUnflown(tasks)
	d.wantPopups(first+"40 m", first+"45 m", "3 cannot be flown, 1 only in part. point 3: too far")
}

func TestAProblemOfTheSetUpPopsUpAtTheFirstUploadOnly(t *testing.T) {
	d := newDesk(t)
	d.vehicle.WarnOfSetup([]string{"no failsafe"})
	d.wantPopups()
	for range 2 {
		d.upload(mission, twoPoints, accepted)
		d.vehicle.WarnOfSetup([]string{"no failsafe"})
	}
	d.wantPopups("no failsafe")
	if said := d.said(common.MAV_SEVERITY_WARNING); len(said) != 3 {
		t.Errorf("said %q", said)
	}
}

func TestALongListOfWarningsIsCutShort(t *testing.T) {
	d := newDesk(t)
	var texts []string
	for i := range 8 {
		texts = append(texts, fmt.Sprint("fault ", i))
	}
	d.vehicle.WarnOfAll(nil)
	d.vehicle.WarnOfAll(texts)
	d.wantPopups("fault 4. And 3 more")
}

func TestTheStatusRepeatsTheWarningsThatStand(t *testing.T) {
	d := newDesk(t)
	d.status = held
	d.status.Warnings = []string{"point 2: in a zone"}
	d.command(common.MAV_CMD_USER_2)
	want := []string{"holding: 2 of 5 tasks done", "Copter 1 idle: 0 tasks, 0 m spare", "Copter 2 holding: 0 tasks, 0 m spare", "point 2: in a zone"}
	if said := d.said(common.MAV_SEVERITY_DEBUG); !slices.Equal(said, want) {
		t.Errorf("said %q", said)
	}
	d.wantPopups()
}
