package fleet

import (
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
)

// A copter holds its height above its own pad, by its barometer. Layers are apart
// only if it is known how high the pads are above one another, and GPS does not tell:
// two receivers side by side differ by metres.
const (
	// nearPadsM is how close two pads must be to be taken as level.
	nearPadsM = 50
	// gpsDoubtM is by how much the heights from two receivers may be wrong between them.
	gpsDoubtM = 10
	// leastSlopeM is the least that elevation data must put between near pads.
	leastSlopeM = 1
	// fieldM is how far apart two homes can be and still be of one day's flying.
	fieldM = 1000
)

// pad is how high a copter's home is.
type pad struct {
	// gpsAMSL is what the copter says, and amsl what is believed.
	gpsAMSL, amsl float64
	// Pads of one level have known heights above one another. Towards those of other
	// levels they may be wrong by doubtM.
	level  int
	doubtM float64
}

// amslM is how high the copter is, going by the believed height of its pad.
func (k *copter) amslM() float64 { return k.pad.amsl + k.seen.fix.aboveHomeM }

// heightDoubtM is how wrong the height of one copter above another may be.
func heightDoubtM(a, b *copter) float64 {
	if a.pad.level == b.pad.level {
		return 0
	}
	return max(a.pad.doubtM, b.pad.doubtM)
}

// levelPads settles the heights of the pads, and the datum that layers count from:
// the highest pad, so that no copter flies lower than asked. Neither moves under a
// copter that may be on a layer. joining, if not nil, is about to be usable.
func (c *Coordinator) levelPads(joining *copter) {
	var loose []*copter
	for _, told := range [...]bool{false, true} {
		for _, k := range c.copters {
			fixed := k.phase == flying || k.phase == launching
			if !fixed && k.hasHome() && (k.usable || k == joining || k.airborne() && !k.silent) && told == (c.config.airframe(k.id).PadHeightM != nil) {
				loose = append(loose, k)
			}
		}
	}
	if len(loose) == 0 {
		return
	}
	settled := slices.DeleteFunc(slices.Clone(c.copters), func(k *copter) bool {
		// The state file may tell of a flight that ended long ago, at another field.
		elsewhere := k.silent && k.seen.beatAt.IsZero() && geo.DistanceM(k.home, loose[0].home) > fieldM
		return k.phase != flying && k.phase != launching || elsewhere
	})
	onLayers := len(settled) > 0
	for _, k := range loose {
		k.pad.level = -1
	}
	for len(loose) > 0 {
		settled, loose = c.tiePads(settled, loose)
		if len(loose) > 0 {
			settled, loose = c.foundLevel(settled, loose)
		}
	}
	if !onLayers {
		c.datumAMSL = math.Inf(-1)
		for _, k := range settled {
			c.datumAMSL = max(c.datumAMSL, k.pad.amsl)
		}
	}
}

// tiePads moves to the settled pads every loose one whose height above them is known.
func (c *Coordinator) tiePads(settled, loose []*copter) (_, rest []*copter) {
	for i := 0; i < len(settled); i++ {
		base := settled[i]
		loose = slices.DeleteFunc(loose, func(k *copter) bool {
			riseM, known := c.rise(base, k)
			if known {
				k.pad.amsl, k.pad.level, k.pad.doubtM = base.pad.amsl+riseM, base.pad.level, base.pad.doubtM
				settled = append(settled, k)
			}
			return known
		})
	}
	return settled, loose
}

// foundLevel begins a level with the first loose pad, at the height that the GPS
// receivers on it give on average.
func (c *Coordinator) foundLevel(settled, loose []*copter) (_, rest []*copter) {
	first := loose[0]
	first.pad = pad{gpsAMSL: first.pad.gpsAMSL, amsl: first.pad.gpsAMSL, doubtM: gpsDoubtM}
	for _, k := range settled {
		first.pad.level = max(first.pad.level, k.pad.level+1)
		if geo.DistanceM(k.home, first.home) <= nearPadsM { // it may be level after all
			first.pad.doubtM = max(first.pad.doubtM, math.Ceil(math.Abs(k.pad.amsl-first.pad.amsl)))
		}
	}
	level, rest := c.tiePads([]*copter{first}, loose[1:])
	shiftM := 0.0
	for _, k := range level {
		shiftM += (k.pad.gpsAMSL - k.pad.amsl) / float64(len(level))
	}
	for _, k := range level {
		k.pad.amsl += shiftM
	}
	return append(settled, level...), rest
}

// rise is how high the pad of k is above that of base: by the operator's word, or by
// the copter's elevation data, or because they are near.
func (c *Coordinator) rise(base, k *copter) (riseM float64, known bool) {
	near := geo.DistanceM(base.home, k.home) <= nearPadsM
	from, to := c.config.airframe(base.id).PadHeightM, c.config.airframe(k.id).PadHeightM
	switch {
	case to != nil && from != nil:
		return *to - *from, true
	case to != nil:
		return *to, true
	case from != nil:
		return -*from, near
	}
	if toM, own := k.terrain.At(k.home); own != ardupilot.Uncovered {
		fromM, other := k.terrain.At(base.home)
		both := max(own, other)
		k.terrainUse.levelling = k.terrainUse.levelling || both == ardupilot.Unknown
		if both == ardupilot.Covered && (!near || math.Abs(toM-fromM) >= leastSlopeM) {
			return toM - fromM, true
		}
	}
	return 0, near && math.Abs(k.pad.gpsAMSL-base.pad.gpsAMSL) <= gpsDoubtM
}

// padFindings says where the heights of the pads are in doubt.
func (c *Coordinator) padFindings() []finding {
	const (
		fix        = "set pad_height for the copters that stand higher or lower"
		notableM   = 3
		mostListed = 3
	)
	var found []finding
	usable := slices.DeleteFunc(slices.Clone(c.copters), func(k *copter) bool { return !k.usable })
	low, high := (*copter)(nil), (*copter)(nil)
	for i, k := range usable {
		first := usable[0]
		founder := slices.IndexFunc(usable, func(other *copter) bool { return other.pad.level == k.pad.level }) == i
		if doubtM := heightDoubtM(first, k); doubtM > 0 && founder && len(found) < mostListed {
			found = append(found, finding{true, fmt.Sprintf("Copters %d, %d: how high one pad is above the other is not known, so their gap is widened by %.0f m; %s",
				first.id, k.id, doubtM, fix)})
		}
		if k.pad.level != first.pad.level || k.pad.amsl != first.pad.amsl {
			continue
		}
		if low == nil || k.pad.gpsAMSL < low.pad.gpsAMSL {
			low = k
		}
		if high == nil || k.pad.gpsAMSL > high.pad.gpsAMSL {
			high = k
		}
	}
	if low != nil && high.pad.gpsAMSL-low.pad.gpsAMSL >= notableM {
		found = append(found, finding{false, "The pads are taken to be level, though their GPS heights differ; if they are not, " + fix})
	}
	return found
}
