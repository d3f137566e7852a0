package fleet

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

// No leg is written or entered in the terrain frame until the copter has shown that
// it has data all along it. Work that this rules out is barred to that copter.

// terrainUse is how far a copter may follow the terrain.
type terrainUse struct {
	// barred lists the targets on the way to which, or along which, it has no data.
	barred []string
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

func onTerrain(s sortie.Step) bool {
	return s.Item.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT
}

// followsTerrain reports whether the leg that a copter is flying does.
func (k *copter) followsTerrain() bool {
	return k.active != nil && k.seen.mode == modeAuto && onTerrain(k.active.steps[k.active.cursor])
}

// barredTargets gives, for each target that a copter must not be given, why.
func (c *Coordinator) barredTargets(k *copter, targets []sortie.Target) map[string]string {
	var barred map[string]string
	for _, t := range targets {
		if t.Altitude.Datum != task.AboveTerrain {
			continue
		}
		if _, home := k.terrain.At(k.home); home == ardupilot.Uncovered || k.terrainUse.shunned || slices.Contains(k.terrainUse.barred, t.ID) {
			if barred == nil {
				barred = map[string]string{}
			}
			barred[t.ID] = fmt.Sprintf("is above terrain, and copter %d has no terrain data there or on the way", k.id)
		}
	}
	return barred
}

// terrainShown reports whether a copter has data for all of a block from a step on,
// flown from where it is. If it has not, the block is given up.
func (c *Coordinator) terrainShown(k *copter, b *block, step int) bool {
	steps := b.steps[step:]
	if !slices.ContainsFunc(steps, onTerrain) {
		return true
	}
	all, at, was := ardupilot.Covered, k.seen.fix.at, k.followsTerrain()
	for i, s := range steps {
		if !isWaypoint(s) {
			continue
		}
		if onTerrain(s) || was {
			leg := k.terrain.Along(at, place(s))
			if all = max(all, leg); leg == ardupilot.Uncovered {
				k.barLeg(c.job, steps, i)
			}
		}
		at, was = place(s), onTerrain(s)
	}
	if all == ardupilot.Uncovered {
		k.dropBlocks()
		c.replan()
	}
	return all == ardupilot.Covered
}

// barLeg keeps the leg to a step from being planned again, by barring the work above
// terrain that it leads to, or else comes from. With none, it is the way home.
func (k *copter) barLeg(job ledger, steps []sortie.Step, step int) {
	use := &k.terrainUse
	working := func(s sortie.Step) bool { return onTerrain(s) && hasWork(s) }
	i := step + slices.IndexFunc(steps[step:], working)
	if i < step {
		for i = step; i >= 0 && !working(steps[i]); {
			i--
		}
	}
	if i < 0 || !job.owes(steps[i]) {
		use.shunned = true
		return
	}
	for _, w := range steps[i].Work {
		if !slices.Contains(use.barred, w.Target) {
			use.barred = append(use.barred, w.Target)
		}
	}
}

// watchTerrain asks the copter's questions, and while it follows the terrain, each
// second for the ground beneath it.
func (c *Coordinator) watchTerrain(k *copter) {
	if c.since(k.seen.heardAt) > reachable || k.deaf {
		return
	}
	k.terrain.Tick(c.now)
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
