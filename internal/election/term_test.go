package election

import (
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

func TestANewTermIsHigherAndNeverLooksProvisionalOnAMission(t *testing.T) {
	for _, c := range [][2]Term{{0, 107}, {99, 107}, {199, 207}, {99_950, 100_107}} {
		if got := c[0].after(7, 100_000); got != c[1] {
			t.Errorf("after %d comes %d", c[0], got)
		}
	}
}

func TestAStampIsReadAsTheNearestTerm(t *testing.T) {
	for _, c := range [][3]Term{{307, 412, 412}, {307, 112, 112}, {99_907, 112, 100_112}, {100_107, 99_912, 99_912}, {107, 99_912, 0}} {
		if got := c[0].nearest(c[1], 100_000); got != c[2] {
			t.Errorf("in term %d the stamp %d is %d", c[0], c[1], got)
		}
	}
}

func TestOnlyAnAnswerToAClaimIsAnEcho(t *testing.T) {
	claim := echo{term: 1<<termBits - 1, system: 201, tag: 77, sentMS: 1<<timeBits - 1}
	if got, ok := echoOf(&common.MessageTimesync{Tc1: 5, Ts1: claim.stamp()}); !ok || got != claim {
		t.Errorf("got %+v", got)
	}
	for _, m := range []*common.MessageTimesync{{Ts1: claim.stamp()}, {Tc1: 5, Ts1: 1.8e18}, {Tc1: 5, Ts1: -1}} {
		if _, ok := echoOf(m); ok {
			t.Errorf("%+v is an echo", m)
		}
	}
}
