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
)

// No leg is written or entered in the terrain frame until the copter has shown that
// it has data all along it. Work that this rules out is barred to that copter.

// terrainUse is how far a copter may follow the terrain.
type terrainUse struct {
	mission.TerrainFlight
	// barred gives, by target, why it cannot fly the way to it, or along it.
	barred map[string]string
	// shunned is set when it has none where it is, or on its way home.
	shunned bool
	// levelling is set while the heights of the pads wait for its answers.
	levelling bool
	// aboveM is its height above the terrain, as of heardAt. lacks counts the
	// reports in a row that had no data for the place where it was.
	aboveM             float64
	heardAt, checkedAt time.Time
	lacks              int
}

func onTerrain(s mission.Step) bool {
	return s.Item.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT
}

// followsTerrain reports whether the leg that a copter is flying does.
func (k *copter) followsTerrain() bool {
	return k.active != nil && k.seen.mode == modeAuto && onTerrain(k.active.steps[k.active.cursor])
}

// barredTargets gives, for each target that a copter must not be given, why.
func (c *Coordinator) barredTargets(k *copter, targets []mission.Target) map[string]string {
	var barred map[string]string
	for _, t := range targets {
		if t.Altitude.Datum != task.AboveTerrain {
			continue
		}
		why := k.terrainUse.barred[t.ID]
		if _, home := k.terrain.At(k.home); home == ardupilot.Uncovered || k.terrainUse.shunned {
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
	return fmt.Sprintf("is above terrain, and copter %d has no terrain data there or on the way", k.id)
}

// terrainShown reports whether a copter has data for all of a block from a step on,
// flown from where it is, and stays under its own ceiling by that. If not, the block is
// given up.
func (c *Coordinator) terrainShown(k *copter, b *block, step int) bool {
	steps := b.steps[step:]
	if !slices.ContainsFunc(steps, onTerrain) {
		return true
	}
	homeM, home := k.terrain.At(k.home)
	all, at, ceilingM := home, k.seen.fix.at, c.describe(k).CeilingM
	for i, s := range steps {
		if !isWaypoint(s) {
			continue
		}
		if onTerrain(s) {
			groundM, leg := k.terrain.Along(at, place(s))
			topM := groundM - homeM + float64(s.Item.AltM)
			switch {
			case max(leg, home) == ardupilot.Uncovered:
				if !k.barLeg(c.job, steps, i, k.lacksTerrain()) {
					k.terrainUse.shunned = true
				}
			case max(leg, home) == ardupilot.Covered && ceilingM > 0 && topM > ceilingM:
				// The way home is flown all the same: a breach only sends it home too.
				if k.barLeg(c.job, steps, i, fmt.Sprintf("is above terrain, which takes copter %d to %.0f m, above its own ceiling", k.id, topM)) {
					leg = ardupilot.Uncovered
				}
			}
			all = max(all, leg)
		}
		at = place(s)
	}
	if all == ardupilot.Uncovered {
		k.dropBlocks()
		c.replan()
	}
	return all == ardupilot.Covered
}

// barLeg keeps the leg to a step from being planned again, by barring the work above
// terrain that it leads to, or else comes from. It fails for a bare way home.
func (k *copter) barLeg(job ledger, steps []mission.Step, step int, why string) bool {
	working := func(s mission.Step) bool { return onTerrain(s) && job.owes(s) }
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
func (c *Coordinator) noteTerrainFlight(k *copter) {
	flight, b := &k.terrainUse.TerrainFlight, k.active
	flight.PeakM = max(flight.PeakM, k.seen.fix.aboveHomeM)
	if k.phase != flying || b == nil || k.seen.mode != modeAuto || k.waiting() || !isWaypoint(b.steps[b.cursor]) {
		return
	}
	aboveM := 0.0
	if k.followsTerrain() {
		aboveM = float64(b.steps[b.cursor].Item.AltM)
	}
	if (aboveM > 0) != (flight.AboveM > 0) {
		c.saveSoon()
	}
	flight.AboveM = aboveM
}

// watchTerrain asks the copter's questions, and while it follows the terrain, each
// second for the ground beneath it.
func (c *Coordinator) watchTerrain(k *copter) {
	if c.since(k.seen.heardAt) > reachable || k.deaf {
		return
	}
	k.terrain.Tick(c.now)
	if k.airborne() {
		c.noteTerrainFlight(k)
	}
	if use := &k.terrainUse; k.phase == flying && k.followsTerrain() && c.since(use.checkedAt).Seconds()*k.seen.clockRate >= 1 {
		use.checkedAt = c.now
		k.terrain.Check(k.seen.fix.at)
	}
}

func (c *Coordinator) observeTerrain(k *copter, m *common.MessageTerrainReport) {
	const mostLacks, nearbyM = 2, 100
	use := &k.terrainUse
	if news := k.terrain.Handle(m); news && c.job.anyOpen() {
		use.barred, use.shunned = nil, use.shunned && k.airborne()
		c.replan()
	}
	if use.levelling && m.Spacing > 0 {
		use.levelling = false
		c.replan()
	}
	at, _ := fromE7(m.Lat, m.Lon)
	if k.phase != flying || !k.followsTerrain() || geo.DistanceM(at, k.seen.fix.at) > nearbyM {
		return
	}
	if m.Spacing > 0 {
		use.aboveM, use.heardAt, use.lacks = float64(m.CurrentHeight), c.now, 0
	} else if use.lacks++; use.lacks >= mostLacks && !use.shunned {
		c.warn("Copter %d has no terrain data where it flies: sending it home", k.id)
		use.shunned = true
		k.outdateBlocks()
		c.sendHome(k)
		c.replan()
	}
}
