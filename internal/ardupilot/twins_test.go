package ardupilot

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

func TestTwoCoptersAreToldFromOneThatIsHeardLate(t *testing.T) {
	const second = 1000
	// Each stream gives the uptime in ms and the metres north that it reports at a time in ms.
	type stream func(ms int) (uptime, northM int)
	steady := func(ms int) (int, int) { return 500*second + ms, 0 }
	rebooting := func(ms int) (int, int) {
		if ms < 20*second {
			return steady(ms)
		}
		return ms - 19*second, 0
	}
	leaving := func(ms int) (int, int) { return 500*second + ms, max(0, 2*(ms/second-15)) }
	late := func(s stream) stream { return func(ms int) (int, int) { return s(ms - 8*second) } }
	for _, c := range []struct {
		name  string
		a, b  stream
		twins bool
	}{
		{"one copter on two links", steady, late(steady), false},
		{"the same, and it reboots", rebooting, late(rebooting), false},
		{"one that sets off low", leaving, late(leaving), false},
		{"a second copter on the next pad", steady, func(ms int) (int, int) { return 500*second + ms, 10 }, true},
		{"a second copter that has just booted", steady, func(ms int) (int, int) { return ms - 15*second, 0 }, true},
	} {
		var twins Twins
		found := false
		for ms := 10 * second; ms < 30*second; ms += second / 4 {
			now := time.UnixMilli(int64(ms))
			for _, s := range []stream{c.a, c.b} {
				if uptime, northM := s(ms); uptime > 0 {
					_, nextM := s(ms + second)
					twins.Handle(now, mavlink.Packet{Message: &common.MessageGlobalPositionInt{
						TimeBootMs: uint32(uptime), Lat: 47e7 + 90*int32(northM), Lon: 8e7, Vx: int16(100 * (nextM - northM)),
					}})
				}
			}
			found = found || twins.Found(now)
		}
		if found != c.twins {
			t.Errorf("%s: twins is %t", c.name, found)
		}
	}
}

func TestACopterThatHoversBelowHomeMayHaveComeFar(t *testing.T) {
	before := Fix{At: home, AboveHomeM: -30, Uptime: time.Minute}
	after := before
	after.At.LatDeg, after.Uptime = home.LatDeg+0.0003, before.Uptime+10*time.Second
	if !oneAircraft(before, after) {
		t.Error("it is taken for two on the ground")
	}
}
