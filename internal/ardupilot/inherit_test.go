package ardupilot

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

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
