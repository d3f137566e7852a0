package replica

import (
	"time"

	"github.com/onboard/onboard/internal/state"
)

// clock is the fleet's time: the latest that a copter's GPS, another planner or the state
// file has shown, counted on. So it may be behind, and it owes nothing to the wall clock.
type clock struct {
	bootAt time.Time
	// epochMS is the fleet's time at bootAt.
	epochMS int64
}

func (c clock) uptimeMS(now time.Time) int64 { return now.Sub(c.bootAt).Milliseconds() }

// advance takes in that the fleet's time is at least so much.
func (c *clock) advance(now time.Time, fleetMS int64) {
	c.epochMS = max(c.epochMS, fleetMS-c.uptimeMS(now))
}

func (c clock) timeOf(e state.Edit) int64 {
	if e.Timed {
		return c.epochMS + e.AtMS
	}
	return e.AtMS
}

// imported returns another planner's edit on our uptime, which leads theirs by some time.
func imported(e state.Edit, leadMS int64) state.Edit {
	if e.Timed {
		e.AtMS += leadMS
	}
	return e
}
