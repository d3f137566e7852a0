package fleet

import (
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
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
	// amsl is what is believed, whatever the copter's own GPS says.
	amsl  float64
	level mission.Level
}

// amslM is how high the copter is, going by the believed height of its pad.
func (k *copter) amslM() float64 { return k.pad.amsl + k.Fix.AboveHomeM }

// moveHome takes a place for its home, and plans again if that is news.
func (k *copter) moveHome(at geo.Position, amslM float64) {
	const movedM, roseM = 2.0, 1.5
	moved := geo.DistanceM(at, k.Home) > movedM || math.Abs(amslM-k.HomeAMSL) > roseM && k.custody.onGround()
	if moved || !k.usable && !k.airborne() {
		if !k.HasHome() {
			k.pad.amsl = amslM
		}
		k.Home, k.HomeAMSL = at, amslM
	}
	if moved && k.airborne() {
		k.outdateBlocks()
	}
	if moved && k.usable {
		k.replan()
	}
}

// levelPads settles the heights of the pads, and the datum that layers count from:
// the highest pad, so that no copter flies lower than asked. Neither moves under a
// copter that may be on a layer. joining, if not nil, is about to be usable.
func (j *job) levelPads(joining *copter) {
	var loose []*copter
	for _, told := range [...]bool{false, true} {
		for _, k := range j.copters {
			if !k.custody.commanded() && k.HasHome() && (k.usable || k == joining || k.airborne() && !k.silent()) && told == (k.airframe().PadHeightM != nil) {
				loose = append(loose, k)
			}
		}
	}
	if len(loose) == 0 {
		return
	}
	settled := slices.DeleteFunc(slices.Clone(j.copters), func(k *copter) bool {
		// The state file may tell of a flight that ended long ago, at another field.
		elsewhere := k.silent() && k.BeatAt.IsZero() && geo.DistanceM(k.Home, loose[0].Home) > fieldM
		return !k.custody.commanded() || elsewhere
	})
	onLayers := len(settled) > 0
	for _, k := range loose {
		k.pad.level.ID = -1
	}
	for len(loose) > 0 {
		settled, loose = tiePads(settled, loose)
		if len(loose) > 0 {
			settled, loose = foundLevel(settled, loose)
		}
	}
	if !onLayers {
		j.datumAMSL = math.Inf(-1)
		for _, k := range settled {
			j.datumAMSL = max(j.datumAMSL, k.pad.amsl)
		}
	}
}

// tiePads moves to the settled pads every loose one whose height above them is known.
func tiePads(settled, loose []*copter) (_, rest []*copter) {
	for i := 0; i < len(settled); i++ {
		base := settled[i]
		loose = slices.DeleteFunc(loose, func(k *copter) bool {
			riseM, known := k.riseFrom(base)
			if known {
				k.pad.amsl, k.pad.level = base.pad.amsl+riseM, base.pad.level
				settled = append(settled, k)
			}
			return known
		})
	}
	return settled, loose
}

// foundLevel begins a level with the first loose pad, at the height that the GPS
// receivers on it give on average.
func foundLevel(settled, loose []*copter) (_, rest []*copter) {
	first := loose[0]
	first.pad = pad{amsl: first.HomeAMSL, level: mission.Level{DoubtM: gpsDoubtM}}
	for _, k := range settled {
		first.pad.level.ID = max(first.pad.level.ID, k.pad.level.ID+1)
		if geo.DistanceM(k.Home, first.Home) <= nearPadsM { // it may be level after all
			first.pad.level.DoubtM = max(first.pad.level.DoubtM, math.Ceil(math.Abs(k.pad.amsl-first.pad.amsl)))
		}
	}
	level, rest := tiePads([]*copter{first}, loose[1:])
	shiftM := 0.0
	for _, k := range level {
		shiftM += (k.HomeAMSL - k.pad.amsl) / float64(len(level))
	}
	for _, k := range level {
		k.pad.amsl += shiftM
	}
	return append(settled, level...), rest
}

// riseFrom is how high the pad of k is above that of base: by the operator's word, or by
// our elevation data or the copter's, or because they are near.
func (k *copter) riseFrom(base *copter) (riseM float64, known bool) {
	near := geo.DistanceM(base.Home, k.Home) <= nearPadsM
	from, to := base.airframe().PadHeightM, k.airframe().PadHeightM
	switch {
	case to != nil && from != nil:
		return *to - *from, true
	case to != nil:
		return *to, true
	case from != nil:
		return -*from, near
	}
	if riseM, known := base.groundM(k.Home); known {
		return riseM, true
	}
	if toM, own := k.Terrain.At(k.Home); own != ardupilot.Uncovered {
		fromM, other := k.Terrain.At(base.Home)
		both := max(own, other)
		k.terrainUse.levelling = k.terrainUse.levelling || both == ardupilot.Unknown
		if both == ardupilot.Covered && (!near || math.Abs(toM-fromM) >= leastSlopeM) {
			return toM - fromM, true
		}
	}
	return 0, near && math.Abs(k.HomeAMSL-base.HomeAMSL) <= gpsDoubtM
}

// padFindings says where the heights of the pads are in doubt.
func (j *job) padFindings() []finding {
	const (
		fix        = "set pad_height for the copters that stand higher or lower"
		notableM   = 3
		mostListed = 3
	)
	var found []finding
	usable := slices.DeleteFunc(slices.Clone(j.copters), func(k *copter) bool { return !k.usable })
	low, high := (*copter)(nil), (*copter)(nil)
	for i, k := range usable {
		first := usable[0]
		founder := slices.IndexFunc(usable, func(other *copter) bool { return other.pad.level.ID == k.pad.level.ID }) == i
		if doubtM := first.pad.level.DoubtToM(k.pad.level); doubtM > 0 && founder && len(found) < mostListed {
			found = append(found, finding{true, fmt.Sprintf("Copters %d, %d: how high one pad is above the other is not known, so their gap is widened by %.0f m; %s",
				first.ID, k.ID, doubtM, fix)})
		}
		if k.pad.level.ID != first.pad.level.ID || k.pad.amsl != first.pad.amsl {
			continue
		}
		if low == nil || k.HomeAMSL < low.HomeAMSL {
			low = k
		}
		if high == nil || k.HomeAMSL > high.HomeAMSL {
			high = k
		}
	}
	if low != nil && high.HomeAMSL-low.HomeAMSL >= notableM {
		found = append(found, finding{false, "The pads are taken to be level, though their GPS heights differ; if they are not, " + fix})
	}
	return found
}
