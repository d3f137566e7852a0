package fleet

import (
	"fmt"
	"math"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

const (
	// A copter that is farOffM from its planned height for farOffFor raises an alarm.
	farOffM   = 8.0
	farOffFor = 2 * time.Second
)

// heightWatch holds a copter's height against the leg that it is flying.
type heightWatch struct {
	block *ardupilot.Block
	step  int
	// lowM and highM are the heights between which the leg runs.
	lowM, highM float64
	// withinAt is its uptime when it was last near them.
	withinAt time.Duration
	alarm    string
}

// watchHeight raises an alarm while the copter is far off its planned height.
func (k *copter) watchHeight() {
	w, b := &k.heightWatch, k.Active()
	if k.custody != flying || b == nil || k.Entering() != nil || !k.Control.Settled(ardupilot.MissionMode) || !b.Step().IsWaypoint() {
		*w = heightWatch{}
		return
	}
	to := b.Step()
	upM, known := k.heightAlong(to)
	if !known {
		return
	}
	if w.block != b || w.step != b.Cursor {
		// A leg that it joined on the way, or that changes frame, begins where it is.
		fromM := upM
		if before := b.WaypointBefore(b.Cursor); w.block == b && before >= 0 && b.Steps[before].OnTerrain() == to.OnTerrain() {
			fromM = float64(b.Steps[before].Item.AltM)
		}
		if w.block == nil {
			w.withinAt = k.Fix.Uptime
		}
		w.block, w.step, w.lowM, w.highM = b, b.Cursor, min(fromM, float64(to.Item.AltM)), max(fromM, float64(to.Item.AltM))
	}
	offM := upM - min(max(upM, w.lowM), w.highM)
	switch {
	case math.Abs(offM) < farOffM/2, math.Abs(offM) < farOffM && w.alarm == "":
		w.withinAt, w.alarm = k.Fix.Uptime, ""
	case w.alarm == "" && k.Fix.Uptime-w.withinAt >= farOffFor:
		side := map[bool]string{true: "above", false: "below"}[offM > 0]
		w.alarm = fmt.Sprintf("Copter %d is %.0f m %s its planned height", k.ID, math.Abs(offM), side)
		k.job.alarm(w.alarm)
	}
}

// heightAlong returns the copter's height in the frame of a step, if that is known.
func (k *copter) heightAlong(s mission.Step) (upM float64, known bool) {
	if s.OnTerrain() {
		return k.terrainUse.aboveM, k.job.since(k.terrainUse.heardAt) < ardupilot.Reachable
	}
	return k.Fix.AboveHomeM, true
}
