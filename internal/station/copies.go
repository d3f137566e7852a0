package station

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

const (
	// copyLife is the most by which one way from a station is taken to lag another.
	copyLife     = 20 * time.Second
	mostOriginal = 256
)

// copies remembers the latest frames that begin something. Several autopilots may pass
// one on, and a late copy of a start must not undo the hold that followed it.
type copies []original

type original struct {
	from     mavlink.Address
	sequence uint8
	content  string
	channel  int
	at       time.Time
}

// isCopy reports whether the same frame has come by another channel.
func (c *copies) isCopy(now time.Time, p mavlink.Packet) bool {
	switch p.Message.(type) {
	case *common.MessageCommandLong, *common.MessageCommandInt, *common.MessageSetMode,
		*common.MessageMissionCount, *common.MessageMissionClearAll:
	default:
		return false
	}
	// Stations leave NaN in unused parameters, which is equal to itself only as text.
	frame := original{p.From, p.Sequence, fmt.Sprintf("%#v", p.Message), p.Channel, now}
	if slices.ContainsFunc(*c, func(o original) bool {
		return o.from == frame.from && o.sequence == frame.sequence && o.content == frame.content &&
			o.channel != frame.channel && now.Sub(o.at) < copyLife
	}) {
		return true
	}
	*c = append((*c)[max(0, len(*c)-mostOriginal+1):], frame)
	return false
}
