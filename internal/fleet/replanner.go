package fleet

import (
	"context"
	"time"

	"github.com/onboard/onboard/internal/sortie"
)

const (
	// Events that come within burst of each other make one plan, which waits no
	// longer than longestBurst for them to stop.
	burst        = 50 * time.Millisecond
	longestBurst = time.Second
	// A plan waits this long for copters to finish changing missions, since it would
	// throw away what has been sent to them.
	longestChange = 45 * time.Second
	// mostRestarts keeps a stream of events from starving the fleet of plans.
	mostRestarts = 2
)

// planState is how planning stands.
type planState int

const (
	planned   planState = iota // the last plan holds
	due                        // something has happened since
	running                    // a plan is being made
	overtaken                  // the same, and it will be used, but another is due
	cancelled                  // the same, but it will be thrown away
)

// planEvent is something that moves planning on.
type planEvent int

const (
	planWanted planEvent = iota
	planWantedNow
	planBegun
	planAnswered
)

// replanner decides when a plan is made, and keeps what came of the last.
type replanner struct {
	state planState
	// firstAt and latestAt are of the events that made a plan due, and urgent is set if
	// one of them was a change to the job.
	firstAt, latestAt time.Time
	urgent            bool
	// restarts counts the plans in a row that were cancelled.
	restarts int
	cancel   context.CancelFunc

	// bases is what the plan being made takes each copter to be, by id. standby is set
	// if it holds some copter back for want of a start.
	bases   map[int]basis
	standby bool
	last    sortie.Result
	// unannounced is set from a plan until the operator has been told of it.
	unannounced bool
	failure     string
}

// apply is the one place where the state changes.
func (r *replanner) apply(event planEvent, now time.Time) {
	switch event {
	case planWanted, planWantedNow:
		if r.state == planned || r.state == running {
			r.firstAt = now
		}
		r.latestAt, r.urgent = now, r.urgent || event == planWantedNow
		switch {
		case r.state <= due:
			r.state = due
		case r.restarts < mostRestarts || r.urgent:
			r.state = cancelled
			r.cancel()
		default:
			r.state = overtaken
		}
	case planBegun:
		r.state, r.urgent = running, false
	case planAnswered:
		r.cancel()
		switch r.state {
		case cancelled:
			r.state, r.restarts = due, r.restarts+1
		case overtaken:
			r.state, r.restarts = due, 0
		default:
			r.state, r.restarts = planned, 0
		}
	}
}

func (r *replanner) pending() bool { return r.state != planned }

// ripe reports whether a plan should begin now, given whether some copter is changing missions.
func (r *replanner) ripe(now time.Time, changing bool) bool {
	waited := now.Sub(r.firstAt)
	calm := r.urgent || now.Sub(r.latestAt) >= burst || waited >= longestBurst
	return r.state == due && calm && (!changing || waited >= longestChange)
}

// begin returns the context of a plan that begins now.
func (r *replanner) begin(now time.Time) (ctx context.Context) {
	ctx, r.cancel = context.WithCancel(context.Background())
	r.bases, r.standby = map[int]basis{}, false
	r.apply(planBegun, now)
	return ctx
}
