package fleet_test

import (
	"testing"
	"time"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

func TestAnAreaFlownAroundAZoneIsDone(t *testing.T) {
	r := newRig(t, 1)
	r.must(r.Fence(keepOut(0, 200, 25)))
	field := line(-80, 150, 80, 150, 80, 250, -80, 250)
	field.Kind = task.Area
	r.Excuse(field)
	r.launch(field)
	r.untilLanded()
	if got := r.Status().Tasks[0]; got.State != status.TaskDone || got.Reason == "" || got.Progress > 0.95 {
		t.Errorf("it is %s at %.2f, for %q", got.State, got.Progress, got.Reason)
	}
	r.Run(5 * time.Second)
	r.wantHeard("1 of 1 task done, 1 but for a zone")
}
