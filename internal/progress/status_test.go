package progress

import (
	"testing"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
)

func TestAReasonSaysWhenItHoldsForOnlyAPartOfItsTask(t *testing.T) {
	const why = "is inside a keep-out zone"
	r := newTrial()
	part := mission.Work{Target: r.line.Target, Span: mission.Span{FromM: 50, ToM: 80}}
	for left, want := range map[mission.Work]string{part: "a part is left: " + why, r.line: why} {
		if got := r.ledger.Status(nil, []sortie.Unassigned{{Work: left, Cause: sortie.InZone, Reason: why}})[0].Reason; got != want {
			t.Errorf("with %v left the reason is %q", left.Span, got)
		}
	}
}
