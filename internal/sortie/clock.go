package sortie

import (
	"context"
	"errors"
	"time"
)

// clock shares the budget out. With Iterations it stays zero, and nothing is late.
type clock struct {
	// searchEnd and end are when the search and the whole plan must be done.
	searchEnd, end time.Time
	// solvedAt is when the planner last answered, and lag the longest
	// that it has taken from then until its routes fitted.
	solvedAt time.Time
	lag      time.Duration
}

// setClock keeps back from the search the time that the steps after it take.
func (p *planning) setClock(began time.Time, jobs int) {
	if p.Iterations > 0 {
		return
	}
	p.end = began.Add(p.Budget)
	if deadline, ok := p.ctx.Deadline(); ok && deadline.Before(p.end) {
		p.end = deadline
	}
	left := time.Until(p.end)
	finishing := min(left/4, 4*time.Millisecond+time.Duration(jobs)*20*time.Microsecond)
	p.end = p.end.Add(-finishing)
	p.searchEnd = p.end.Add(-min(left/8, finishing+12*time.Millisecond))
	if p.site.HighM > p.site.LowM && len(p.copters) > 1 {
		p.searchEnd = p.searchEnd.Add(-min(left/5, 10*finishing))
	}
}

// after returns the time when a share of what the search has left will be gone.
func (p *planning) after(share float64) time.Time {
	if p.searchEnd.IsZero() {
		return time.Time{}
	}
	return time.Now().Add(time.Duration(share * float64(time.Until(p.searchEnd))))
}

// mendBy is when local moves on the planner's routes must stop. A round early in
// the search shows how long they take, and allowForLag saves that for the last.
func (p *planning) mendBy() time.Time {
	if p.searchEnd.IsZero() {
		return time.Time{}
	}
	by := time.Now().Add(p.Budget / 16)
	if by.After(p.end) {
		return p.end
	}
	return by
}

// past reports whether work that only improves the plan must stop.
func (p *planning) past(deadline time.Time) bool {
	return p.ctx.Err() != nil || p.err != nil || !deadline.IsZero() && time.Now().After(deadline)
}

// cancelled reports whether nobody waits for the plan any more.
func (p *planning) cancelled() bool { return errors.Is(p.ctx.Err(), context.Canceled) }

// allowForLag ends the search early enough for what follows it, however slow the
// computer has shown itself to be. It is called when a round's routes fit.
func (p *planning) allowForLag() {
	if p.solvedAt.IsZero() {
		return
	}
	if lag := time.Since(p.solvedAt); lag > p.lag {
		p.searchEnd, p.lag = p.searchEnd.Add(p.lag-lag), lag
	}
}
