package hil_test

import (
	"bytes"
	"context"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/hil/internal/outlet"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

var standbyScenarios = []scenario{
	{name: "the leader is killed with its copter taken", fly: flyKilledLeader, hub: true},
	{name: "the leader is stopped", fly: flyStoppedLeader, hub: true},
}

// openHub returns the link to a UDP hub, which passes all that it gets to all others, and to the
// copters that it is for.
func openHub(t *testing.T, copters []*aircraft) string {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	var mu sync.Mutex
	peers := map[netip.AddrPort]bool{}
	spread := func(from netip.AddrPort, data []byte) {
		mu.Lock()
		defer mu.Unlock()
		if from.IsValid() {
			peers[from] = true
		}
		for peer := range peers {
			if peer != from {
				_, _ = conn.WriteToUDPAddrPort(data, peer) // it may have gone
			}
		}
	}
	for _, c := range copters {
		var framer outlet.Framer
		c.locked(func() { c.toHub = func(p mavlink.Packet) { spread(netip.AddrPort{}, framer.Frame(p)) } })
	}
	background(t, func(ctx context.Context) {
		defer context.AfterFunc(ctx, func() { conn.Close() })()
		for buffer := make([]byte, 2048); ctx.Err() == nil; {
			n, from, err := conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				continue
			}
			spread(from, buffer[:n])
			outlet.Read(bytes.NewReader(buffer[:n]), func(p mavlink.Packet) {
				target := reflect.ValueOf(p.Message).Elem().FieldByName("TargetSystem")
				for _, c := range copters {
					if !target.IsValid() || target.IsZero() || target.Uint() == uint64(c.peer.Remote.System) {
						c.fromService(p)
					}
				}
			})
		}
	})
	return "udpout:" + conn.LocalAddr().String()
}

// addStandby starts a second service on the hub, and waits until it is up to date.
func (f *flight) addStandby() *flight {
	f.Helper()
	f.untilReady()
	standby := &flight{T: f.T, site: f.site, onboard: f.onboard, flags: f.flags, dir: f.TempDir(), ground: f.ground, hub: true}
	standby.logOnFailure()
	standby.serve()
	f.until("the standby", func() bool {
		return slices.ContainsFunc(f.status.Planners, func(p status.Planner) bool { return p.Role == status.Standby && p.UpToDate })
	})
	return standby
}

// follow has the operator watch the standby's page, and returns when it leads.
func (f *flight) follow(standby *flight) {
	f.Helper()
	began := time.Now()
	f.web, f.status = standby.web, status.Snapshot{}
	f.until("the standby to lead", func() bool { return len(f.status.Planners) > 0 && f.status.Planners[0].Role == status.Leader })
	f.Logf("it led after %v", time.Since(began))
}

// addFarPoints gives each copter work that outlasts a takeover at SITL's pace.
func (f *flight) addFarPoints() { f.addPoints(15, 620) }

func flyKilledLeader(f *flight) {
	standby := f.addStandby()
	f.addFarPoints()
	f.launch()
	f.untilUnderWay()
	f.slowDown()
	f.taken, f.takenAt = f.copters[0], time.Now()
	f.kill()
	f.taken.order(f.T, common.MAV_CMD_DO_SET_MODE, 1, float32(hil.RTL))
	f.follow(standby)
	f.aloft("ten seconds to pass", func() bool { return time.Since(f.takenAt) >= 10*time.Second })
	f.addPoints(4, 350)
	f.do("send", f.writeTasks())
	f.finish()
}

func flyStoppedLeader(f *flight) {
	standby := f.addStandby()
	f.launch()
	f.untilUnderWay()
	f.slowDown()
	f.interrupt()
	f.follow(standby)
	f.aloft("the hand-over to be told", func() bool {
		return slices.ContainsFunc(f.status.Events, func(e status.Event) bool { return strings.HasSuffix(e.Text, "now leads") })
	})
	f.addPoints(4, 350)
	f.do("send", f.writeTasks())
	f.finish()
}
