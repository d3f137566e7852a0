package ardupilot

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// A mission shows who wrote it. Each DO_CHANGE_SPEED has a throttle, which ArduCopter stores
// and never uses. That is the planner's term and then two digits of the layer, made negative:
// -13702 is term 137 and layer 2. A float32 holds seven digits exactly.
const (
	// StampTerms is how many terms a stamp tells apart. It holds the remainder.
	StampTerms  = 100_000
	stampLayers = 100
	throttle    = 2 // the place among the item's parameters
)

// Stamp is what a mission says of its writer.
type Stamp struct {
	Term  uint32
	Layer int
}

// stamp puts our term on a block that is about to be written, and returns its items.
func (a *Autopilot) stamp(b *Block) []mavlink.Item {
	b.Steps = slices.Clone(b.Steps) // a plan or a save may share them
	for i, s := range b.Steps {
		if s.Item.Command == common.MAV_CMD_DO_CHANGE_SPEED && a.station.Term != 0 {
			b.Steps[i].Item.Params[throttle] = -float32(int(a.station.Term%StampTerms)*stampLayers + min(max(b.Layer, 0), stampLayers-1))
		}
	}
	return mission.ItemsOf(b.Steps)
}

func stampOf(item mavlink.Item) (Stamp, bool) {
	digits := -item.Params[throttle]
	if item.Command != common.MAV_CMD_DO_CHANGE_SPEED || !(digits >= stampLayers && digits < StampTerms*stampLayers) {
		return Stamp{}, false
	}
	return Stamp{Term: uint32(digits) / stampLayers, Layer: int(digits) % stampLayers}, true
}
