package fleet

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain"
)

// Without elevation data of our own, work above terrain is flown by the copter's.
// No leg is written or entered in the terrain frame until the copter has shown that
// it has data all along it. Work that this rules out is barred to that copter.

// terrainUse is how far a copter may follow the terrain.
type terrainUse struct {
	mission.TerrainFlight
	// barred gives, by target, why it cannot fly the way to it, or along it.
	barred map[string]string
	// shunned is set when it has none where it is, or on its way home.
	shunned bool
	// reader reads our own data, for a home at tiedTo.
	reader *terrain.Reader
	tiedTo geo.Position
	// marooned is set once it has been said that its return would meet the ground.
	marooned bool
	// levelling is set while the heights of the pads wait for its answers.
	levelling bool
	// aboveM is its height above the terrain, as of heardAt. lacks counts the
	// reports in a row that had no data for the place where it was.
	aboveM             float64
	heardAt, checkedAt time.Time
	lacks              int
}

// followsTerrain reports whether the leg that a copter is flying does.
func (k *copter) followsTerrain() bool {
	return k.Active() != nil && k.Mode == ardupilot.MissionMode && k.Active().Step().OnTerrain()
}

// goesByTerrain reports whether it follows the terrain, or did when it was stopped.
func (k *copter) goesByTerrain() bool {
	return k.custody == flying && (k.followsTerrain() || k.stopped() && k.terrainUse.AboveM > 0)
}

// stoppedAboveM is the height above the terrain at which it was stopped, or 0. That may be far
// from the height of its leg, if it was climbing to it.
func (k *copter) stoppedAboveM() float64 {
	if !k.stopped() || !k.goesByTerrain() || k.job.since(k.terrainUse.heardAt) > ardupilot.Reachable {
		return 0
	}
	return k.terrainUse.aboveM
}

// barredTargets gives, for each target that a copter must not be given, why.
func (k *copter) barredTargets(targets []mission.Target) map[string]string {
	var barred map[string]string
	for _, t := range targets {
		if t.Altitude.Datum != task.AboveTerrain || k.job.ground() != nil {
			continue
		}
		why := k.terrainUse.barred[t.ID]
		if _, home := k.Terrain.At(k.Home); home == ardupilot.Uncovered || k.terrainUse.shunned {
			why = k.lacksTerrain()
		}
		if why != "" {
			if barred == nil {
				barred = map[string]string{}
			}
			barred[t.ID] = why
		}
	}
	return barred
}

func (k *copter) lacksTerrain() string {
	return fmt.Sprintf("is above terrain, and copter %d has no terrain data there or on the way", k.ID)
}

// checkTerrain reports whether the copter has data for some steps, flown from where it
// is, and stays under its own ceiling by that. If it is known not to, it is reassigned.
func (k *copter) checkTerrain(steps []mission.Step) bool {
	if !slices.ContainsFunc(steps, mission.Step.OnTerrain) {
		return true
	}
	homeM, home := k.Terrain.At(k.Home)
	all, at, ceilingM := home, k.Fix.At, k.vehicle().CeilingM
	for i, s := range steps {
		if !s.IsWaypoint() {
			continue
		}
		if s.OnTerrain() {
			groundM, leg := k.Terrain.Along(at, s.Place())
			topM := groundM - homeM + float64(s.Item.AltM)
			switch {
			case max(leg, home) == ardupilot.Uncovered:
				if !k.barLeg(steps, i, k.lacksTerrain()) {
					k.terrainUse.shunned = true
				}
			case max(leg, home) == ardupilot.Covered && ceilingM > 0 && topM > ceilingM:
				// The way home is flown all the same: a breach only sends it home too.
				if k.barLeg(steps, i, fmt.Sprintf("is above terrain, which takes copter %d to %.0f m, above its own ceiling", k.ID, topM)) {
					leg = ardupilot.Uncovered
				}
			}
			all = max(all, leg)
		}
		at = s.Place()
	}
	if all == ardupilot.Uncovered {
		k.reassign()
	}
	return all == ardupilot.Covered
}

// barLeg keeps the leg to a step from being planned again, by barring the work above
// terrain that it leads to, or else comes from. It fails for a bare way home.
func (k *copter) barLeg(steps []mission.Step, step int, why string) bool {
	working := func(s mission.Step) bool { return s.OnTerrain() && k.job.ledger.Owes(s) }
	i := step + slices.IndexFunc(steps[step:], working)
	if i < step {
		for i = step; i >= 0 && !working(steps[i]); {
			i--
		}
	}
	if i < 0 {
		return false
	}
	if k.terrainUse.barred == nil {
		k.terrainUse.barred = map[string]string{}
	}
	for _, w := range steps[i].Work {
		k.terrainUse.barred[w.Target] = why
	}
	return true
}

// noteTerrainFlight keeps what the way home must know of a flight above terrain.
func (k *copter) noteTerrainFlight() {
	flight, b := &k.terrainUse.TerrainFlight, k.Active()
	flight.PeakM = max(flight.PeakM, k.Fix.AboveHomeM)
	if k.custody != flying || b == nil || k.Mode != ardupilot.MissionMode || k.Waiting() || !b.Step().IsWaypoint() {
		return
	}
	aboveM := 0.0
	if k.followsTerrain() {
		aboveM = float64(b.Step().Item.AltM)
	}
	if (aboveM > 0) != (flight.AboveM > 0) {
		k.job.saveSoon()
	}
	flight.AboveM = aboveM
}

// watchTerrain asks the copter's questions, and while it follows the terrain, each
// second for the ground beneath it.
func (k *copter) watchTerrain() {
	k.watchData()
	if k.job.since(k.HeardAt) > ardupilot.Reachable || k.Contact == ardupilot.Deaf {
		return
	}
	k.AskTerrain()
	if k.airborne() {
		k.noteTerrainFlight()
	}
	if use := &k.terrainUse; k.goesByTerrain() && k.job.since(use.checkedAt).Seconds()*k.ClockRate >= 1 {
		use.checkedAt = k.job.now
		k.Terrain.Check(k.Fix.At)
	}
}

func (k *copter) onTerrainReport(m *common.MessageTerrainReport) {
	const mostLacks, nearbyM = 2, 100
	use := &k.terrainUse
	if news := k.Terrain.Handle(m); news && k.job.ledger.AnyOpen() {
		use.barred, use.shunned = nil, use.shunned && k.airborne()
		k.job.replan()
	}
	if use.levelling && m.Spacing > 0 {
		use.levelling = false
		k.job.replan()
	}
	at, _ := ardupilot.PositionOf(m.Lat, m.Lon)
	if !k.goesByTerrain() || geo.DistanceM(at, k.Fix.At) > nearbyM {
		return
	}
	if m.Spacing > 0 {
		use.aboveM, use.heardAt, use.lacks = float64(m.CurrentHeight), k.job.now, 0
	} else if use.lacks++; use.lacks >= mostLacks && !use.shunned {
		k.job.warn("Copter %d has no terrain data where it flies: sending it home", k.ID)
		use.shunned = true
		k.outdateBlocks()
		k.sendHome()
		k.job.replan()
	}
}
