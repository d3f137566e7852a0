package fleet

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
)

const (
	// A copter that is farOffM from its planned height for farOffFor raises an alarm.
	farOffM   = 8.0
	farOffFor = 2 * time.Second
)

// heightWatch holds a copter's height against the leg that it is flying.
type heightWatch struct {
	block *block
	step  int
	// lowM and highM are the heights between which the leg runs.
	lowM, highM float64
	// withinAt is its uptime when it was last near them.
	withinAt time.Duration
	alarm    string
}

// watchHeight raises an alarm while a copter is far off its planned height.
func (c *Coordinator) watchHeight(k *copter) {
	w, b := &k.heightWatch, k.active
	if k.phase != flying || b == nil || k.entering != nil || !k.mode.settled(modeAuto) || !isWaypoint(b.steps[b.cursor]) {
		*w = heightWatch{}
		return
	}
	to := b.steps[b.cursor]
	upM, known := c.heightAlong(k, to)
	if !known {
		return
	}
	if w.block != b || w.step != b.cursor {
		// A leg that it joined on the way, or that changes frame, begins where it is.
		fromM := upM
		if before := b.lastBefore(b.cursor, common.MAV_CMD_NAV_WAYPOINT); w.block == b && before >= 0 && onTerrain(b.steps[before]) == onTerrain(to) {
			fromM = float64(b.steps[before].Item.AltM)
		}
		if w.block == nil {
			w.withinAt = k.seen.fix.uptime
		}
		w.block, w.step, w.lowM, w.highM = b, b.cursor, min(fromM, float64(to.Item.AltM)), max(fromM, float64(to.Item.AltM))
	}
	offM := upM - min(max(upM, w.lowM), w.highM)
	switch {
	case math.Abs(offM) < farOffM/2, math.Abs(offM) < farOffM && w.alarm == "":
		w.withinAt, w.alarm = k.seen.fix.uptime, ""
	case w.alarm == "" && k.seen.fix.uptime-w.withinAt >= farOffFor:
		side := map[bool]string{true: "above", false: "below"}[offM > 0]
		w.alarm = fmt.Sprintf("Copter %d is %.0f m %s its planned height", k.id, math.Abs(offM), side)
		c.alarm(w.alarm)
	}
}

// heightAlong returns the copter's height in the frame of a step, if that is known.
func (c *Coordinator) heightAlong(k *copter, s mission.Step) (upM float64, known bool) {
	if onTerrain(s) {
		return k.terrainUse.aboveM, c.since(k.terrainUse.heardAt) < reachable
	}
	return k.seen.fix.aboveHomeM, true
}
