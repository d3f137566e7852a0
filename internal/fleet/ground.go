package fleet

import (
	"fmt"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/terrain"
)

// With elevation data of our own, plans keep the clearance and no copter needs any. What is
// left to check here is each straight way that no plan has seen: that of a jump, or of a return.

// ground is nil where it is taken to be flat.
func (j *job) ground() *terrain.Map { return j.config.Settings.Terrain }

// groundM is how high the data has the ground at a place above the copter's pad, if it has both.
func (k *copter) groundM(at geo.Position) (riseM float64, known bool) {
	if k.job.ground() == nil {
		return 0, false
	}
	use := &k.terrainUse
	if use.reader == nil || use.tiedTo != k.Home {
		use.reader, use.tiedTo = k.job.ground().NewReader(k.Home), k.Home
	}
	homeM, hasHome := use.reader.Height(k.Home)
	groundM, known := use.reader.Height(at)
	return groundM - homeM, known && hasHome
}

// keepsHeight reports whether the copter would keep the clearance and the ceiling on some steps,
// if it began them at a place and a height above its pad.
func (k *copter) keepsHeight(from geo.Position, upM float64, steps ...mission.Step) bool {
	return k.job.ground() == nil || k.job.airspaceOf(func(other *copter, v *mission.Vehicle) bool {
		v.At, v.AtAMSL, v.Current = from, k.pad.amsl+upM, steps
		return other == k
	}).KeepsHeight(k.ID)
}

// clearOfGround reports whether the copter can brake, and then fly straight to a waypoint.
func (k *copter) clearOfGround(to mission.Step) bool {
	return k.keepsHeight(k.Fix.At, k.Fix.AboveHomeM, to) && k.keepsHeight(k.RestingPlace(), k.RestingUpM(), to)
}

// mayBrakeOnTheWay reports whether a straight climb to a waypoint keeps the clearance also if a write or
// a stop cuts it short. The copter then brakes level, and comes to lie under the line by what that rises meanwhile.
func (k *copter) mayBrakeOnTheWay(to mission.Step) bool {
	riseM := float64(to.Item.AltM) - k.Fix.AboveHomeM
	if k.job.ground() == nil || riseM <= 0 || to.OnTerrain() {
		return true
	}
	underM := riseM * min(1, k.Limits().StoppingM(k.airframe().SpeedMPS)/geo.DistanceM(k.Fix.At, to.Place()))
	to.Item.AltM -= float32(underM)
	return k.keepsHeight(k.Fix.At, k.Fix.AboveHomeM-underM, to)
}

// climbsOffGround reports whether the copter is in a climb on the spot, over known ground, and is
// not yet as high as a forecast has it.
func (k *copter) climbsOffGround(f forecast) bool {
	const nearM, shortM = 5, 0.5
	to := k.Active().Step()
	return k.job.ground() != nil && f.vehicle.InAir() && to.IsWaypoint() && geo.DistanceM(k.Fix.At, to.Place()) < nearM &&
		k.amslM() < min(f.vehicle.AtAMSL, k.pad.amsl+float64(to.Item.AltM))-shortM
}

// mayReturn reports whether the autopilot's own return is not expected to meet the ground, from where
// the copter was last seen. If it is, the copter is better left hovering for its pilot, and that is an alarm.
func (k *copter) mayReturn() bool {
	if !k.lacksData() && !k.fenceAlone().ReturnMeetsGround(k.ID) {
		return true
	}
	if !k.terrainUse.marooned && (k.Fixes > 0 || k.Unfixed()) { // after a restart its height is not known at once
		k.terrainUse.marooned = true
		k.job.alarm(fmt.Sprintf("Copter %d must be flown home by hand: it has no mission, and its RTL could hit the ground", k.ID))
	}
	return false
}

// lacksData reports whether the copter was launched with elevation data that a restart has left us
// without. Any mission that we gave it would be for flat ground.
func (k *copter) lacksData() bool { return k.terrainUse.Draped && k.job.ground() == nil }

// watchData notes that a flight depends on our data, and leaves one to its mission if we lack that.
func (k *copter) watchData() {
	switch {
	case k.custody != flying:
	case k.lacksData():
		k.relinquish("launched with --terrain, which the planner now lacks")
	case k.job.ground() != nil && !k.terrainUse.Draped:
		k.terrainUse.Draped = true
		k.job.saveSoon()
	}
}

// groundFindings says what is wrong with the elevation files, and where a pad seems to lie so far
// under them that the tie to home would bring all the ground nearer.
func (j *job) groundFindings() (found []finding) {
	const notableM = 15
	if j.ground() == nil {
		return nil
	}
	for _, text := range j.ground().Warnings() {
		found = append(found, finding{true, text})
	}
	for _, k := range j.copters {
		if !k.usable {
			continue
		}
		if groundM, known := j.ground().Lookup(k.Home); known && groundM-k.HomeAMSL > notableM {
			return append(found, finding{false, fmt.Sprintf(
				"GPS puts a pad over %d m below the elevation data; if it is among trees or in a gully, add its depth to the clearance", notableM)})
		}
	}
	return found
}
