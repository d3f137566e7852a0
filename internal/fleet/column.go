package fleet

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

// A copter that climbs to its layer crosses the others. Routes are planned around
// the pads, but a line may run over one, a copter may join under routes made before,
// and a pilot flies where they like. So each climb also waits for clear air.
const (
	// columnM is how far from a climb others must stay, and headroomM how far above
	// or below it.
	columnM, headroomM = 5.0, 4.0
	// pilotM is the berth given to a copter whose path is not known.
	pilotM = 20.0
	// leadUpM is how high the copter before must be for the next to follow it.
	leadUpM = 15.0
	// A climb is taken to last this long, and a second more for each climbMPS of it.
	climbBeginsS, climbMPS = 15.0, 1.5
)

// column is the air that a climb or descent passes through.
type column struct {
	at          geo.Position
	lowM, highM float64 // above sea level
	durationS   float64
	// groundM is the height of the ground under it: NaN unless it stands on a pad.
	groundM float64
}

// columnBlocker returns a copter that is in the way of k going from its present
// height to that of a block, at a place, or nil.
func (k *copter) columnBlocker(at geo.Position, b *ardupilot.Block) *copter {
	col, toM := column{at: at, groundM: math.NaN()}, k.amslM()
	if geo.DistanceM(at, k.Home) < ardupilot.PadM {
		col.groundM = k.pad.amsl
	}
	if i := slices.IndexFunc(b.Rest(), func(s mission.Step) bool { return s.IsWaypoint() || s.IsTakeoff() }); i >= 0 {
		toM = k.amslOver(col, b.Rest()[i])
	}
	col.lowM, col.highM = min(k.amslM(), toM)-headroomM, max(k.amslM(), toM)+headroomM
	climbM := col.highM - col.lowM
	if math.IsNaN(climbM) {
		climbM = k.job.config.Settings.AltitudeM
	}
	if k.airborne() && climbM < 2*headroomM+1 {
		return nil // it is on its layer already
	}
	col.durationS = climbBeginsS + climbM/min(climbMPS, k.Limits().ClimbMPS, k.Limits().DescentMPS)
	for _, other := range k.job.copters {
		if other != k && other.airborne() && k.blockedBy(other, col) {
			return other
		}
	}
	return nil
}

// amslOver is how high a copter would be over a column at the height of a step. It
// is NaN if that is above terrain whose height is not known.
func (k *copter) amslOver(col column, s mission.Step) float64 {
	if s.OnTerrain() {
		return col.groundM + float64(s.Item.AltM)
	}
	return k.pad.amsl + float64(s.Item.AltM)
}

// spans reports whether a column may reach between two heights. One that is NaN may
// be any.
func (col column) spans(aM, bM float64) bool {
	return !(min(aM, bM) >= col.highM || max(aM, bM) <= col.lowM)
}

func (k *copter) blockedBy(other *copter, col column) bool {
	at, b := other.Fix, other.Active()
	apartM, doubtM := geo.DistanceM(at.At, col.at), k.pad.level.DoubtToM(other.pad.level)
	col.lowM, col.highM = col.lowM-doubtM, col.highM+doubtM
	switch {
	case other.custody.foreign() || b == nil || b.IsGuard() && other.Entering() == nil:
		return !other.silent() && apartM < pilotM && (other.custody.foreign() || apartM < columnM)
	case other.silent():
		return false // its layer is reserved, and its route was made around this pad
	case b.TakingOff() && !k.airborne():
		return at.AboveHomeM < leadUpM || other.layer < k.layer
	case b.Landing():
		return apartM < columnM
	case other.Waiting() && other.Entering() == nil:
		return apartM < columnM && col.spans(other.amslM(), other.amslM())
	}
	aheadM := (col.durationS + k.job.since(other.FixAt).Seconds()) * other.airframe().SpeedMPS
	return other.crosses(b, col, aheadM) || other.Entering() != nil && other.crosses(other.Entering(), col, aheadM)
}

// crosses reports whether the copter comes through a column within some distance
// along a block.
func (k *copter) crosses(b *ardupilot.Block, col column, aheadM float64) bool {
	at, amslM := k.Fix.At, k.amslM()
	for i, s := range b.Rest() {
		to, toAMSL := at, k.pad.amsl
		switch {
		case s.IsWaypoint():
			to, toAMSL = s.Place(), k.amslOver(col, s)
		case b.Cursor+i < len(b.Steps)-1:
			continue
		}
		l := mission.NewLeg(at, to)
		alongM, offM := l.Nearest(col.at)
		if alongM <= aheadM && offM < columnM && col.spans(amslM, toAMSL) {
			return true
		}
		if at, amslM, aheadM = to, toAMSL, aheadM-l.LengthM; aheadM < 0 {
			break
		}
	}
	return false
}
