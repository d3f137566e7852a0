package mavlink

import (
	"reflect"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Autopilots pass on all that is meant for everyone, and ground stations show every copy
// of a text. So a text goes to each station by one channel only.

// stationLife is how long a channel counts as a way to a station after its heartbeat.
const stationLife = 2500 * time.Millisecond

// audience is who is at the far end of a channel.
type audience struct {
	stations recent[Address, listener]
	// relayed is set once an autopilot has been heard on the channel.
	relayed bool
}

// listener is when a station's heartbeat last came by a channel, and when it last
// spoke to this node by it.
type listener struct{ beatAt, spokeAt time.Time }

func (a *audience) note(now time.Time, self Address, p Packet) {
	l, known := a.stations.get(p.From)
	beat, isBeat := p.Message.(*common.MessageHeartbeat)
	switch {
	case isBeat && beat.Type == common.MAV_TYPE_GCS:
		l.beatAt = now
		a.stations.put(p.From, l)
	case isBeat && beat.Autopilot != common.MAV_AUTOPILOT_INVALID:
		a.relayed = true
	case known:
		if to := reflect.Indirect(reflect.ValueOf(p.Message)).FieldByName("TargetSystem"); to.IsValid() && to.Uint() == uint64(self.System) {
			l.spokeAt = now
			a.stations.put(p.From, l)
		}
	}
}

// wayTo returns the channel by which a station last spoke to the node, among those on
// which it is still heard, or nil if there are none.
func (n *Node) wayTo(now time.Time, station Address) (way *channel) {
	var spokeAt time.Time
	for _, c := range n.channels {
		if l, ok := c.audience.stations.get(station); ok && now.Sub(l.beatAt) <= stationLife && (way == nil || l.spokeAt.After(spokeAt)) {
			way, spokeAt = c, l.spokeAt
		}
	}
	return way
}

// wouldRepeat reports whether stations are heard on a channel, and each gets its texts by
// another. One address on two channels with no autopilot is two stations left at their defaults.
func (n *Node) wouldRepeat(now time.Time, c *channel) bool {
	heard := slices.DeleteFunc(slices.Clone(c.audience.stations), func(e recentEntry[Address, listener]) bool {
		return now.Sub(e.value.beatAt) > stationLife
	})
	return len(heard) > 0 && !slices.ContainsFunc(heard, func(e recentEntry[Address, listener]) bool {
		way := n.wayTo(now, e.key)
		return way == c || !way.audience.relayed && !c.audience.relayed
	})
}
