package mavlink_test

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
)

func TestAnUploadThatIsClosedLetsAReaderInAtOnce(t *testing.T) {
	const mission = common.MAV_MISSION_TYPE_MISSION
	f := newField(t, 1, hil.Link{})
	held := f.load(route(20, 0))
	if err := f.runUntil(f.peer.WriteBlock(held, 10, route(8, 1)), func() bool { return f.itemsSent() >= 3 }); err != nil {
		t.Fatal(err)
	}
	f.must(f.peer.CloseUpload(mission))
	if took := f.must(f.peer.VerifyBlock(1, held[1:10])); took > time.Second || len(f.copter.Mission()) != len(held) {
		t.Errorf("reading took %v, and %d of %d items are left", took, len(f.copter.Mission()), len(held))
	}
	sent := len(f.sent)
	if f.must(f.peer.CloseUpload(mission)); len(f.sent) > sent {
		t.Error("an upload was closed twice")
	}
}
