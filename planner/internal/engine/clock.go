package engine

import (
	"context"
	"time"
)

// Budget bounds a search. A zero field is no bound, but one must be set.
type Budget struct {
	Deadline time.Time
	// Iterations is for each thread.
	Iterations int
}

// PollEffort is how much work, counted roughly in nodes looked at, passes
// between two looks at the time and the context: some tens of microseconds.
const PollEffort = 2000

// Clock tells one thread when to stop.
type Clock struct {
	Ctx context.Context
	Budget
	Steps  int
	effort int
	now    time.Time
	Born   Lap
	// Expired is set once the deadline has passed or the context has ended.
	Expired bool
}

// NewClock returns a clock that starts now.
func NewClock(ctx context.Context, budget Budget) Clock {
	c := Clock{Ctx: ctx, Budget: budget}
	c.Born = c.Lap()
	return c
}

// Spend counts effort, and reports whether the search must stop at once.
func (c *Clock) Spend(effort int) bool {
	if c.effort += effort; c.effort >= PollEffort {
		c.Poll()
	}
	return c.Expired
}

// Poll looks at the time and the context.
func (c *Clock) Poll() {
	c.effort, c.now = 0, time.Now()
	c.Expired = c.endedAt(c.now)
}

// ended is like expired after a poll, but leaves the clock alone.
func (c *Clock) ended() bool { return c.endedAt(time.Now()) }

func (c *Clock) endedAt(now time.Time) bool {
	return c.Ctx.Err() != nil || !c.Deadline.IsZero() && !now.Before(c.Deadline)
}

// asContext is the clock as a context. Unlike one with a deadline, it needs no
// timer, which could not fire in time while the search holds the only core.
type asContext struct {
	context.Context
	clock *Clock
}

func (c asContext) Err() error {
	if c.clock.Poll(); c.clock.Expired {
		return context.DeadlineExceeded
	}
	return nil
}

// Spent reports whether no further iteration may begin.
func (c *Clock) Spent() bool {
	return c.Expired || c.Iterations > 0 && c.Steps >= c.Iterations
}

// Lap is a moment of a search.
type Lap struct {
	Steps int
	at    time.Time
}

// Lap returns the present moment.
func (c *Clock) Lap() Lap {
	c.Poll()
	return Lap{c.Steps, c.now}
}

// Used is the share of what was left of the budget at a lap that has gone since.
// Beside an iteration budget the time counts only once half of it has gone, so
// that it does not disturb a search which its iterations will end.
func (c *Clock) Used(since Lap) float64 {
	if c.Spent() {
		return 1
	}
	share := 0.0
	if !c.Deadline.IsZero() {
		share = float64(c.now.Sub(since.at)) / float64(c.Deadline.Sub(since.at))
	}
	if c.Iterations > 0 {
		share = max(2*share-1, float64(c.Steps-since.Steps)/float64(c.Iterations-since.Steps))
	}
	return share
}
