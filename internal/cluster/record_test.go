package cluster_test

import (
	"testing"
	"time"

	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/report"
)

// unrecorded returns the number of tasks that some planners' one job has done with no record of it.
func (f field) unrecorded(planners ...*fleettest.Planner) (n int) {
	f.t.Helper()
	var sources []report.Source
	for _, p := range planners {
		sources = append(sources, report.Source{Record: record.Record{Entries: p.Recorded}, Present: report.ListOf(p.Held())})
	}
	r, err := report.Of(0, sources...)
	f.must(err)
	if s := r.Summary(); len(r.Jobs) != 1 || s.Done != s.Tasks || len(r.Flights) != len(f.World.Copters) {
		f.t.Errorf("%+v, with %d flights", r.Jobs, len(r.Flights))
	}
	for _, t := range r.Tasks {
		if t.Unrecorded > 0 {
			n++
		}
	}
	return n
}

func TestTheRecordsOfTwoLeadersInTurnMakeOneReport(t *testing.T) {
	for name, end := range map[string]func(*fleettest.Planner){"killed": (*fleettest.Planner).Kill, "stopped": (*fleettest.Planner).Stop} {
		t.Run(name, func(t *testing.T) {
			f := newField(t, 2, 2)
			f.launch(job(12, 3))
			f.within(5*time.Minute, "some are done", func() bool { return f.Status().Counts.Done >= 5 })
			first, second := f.pair()
			end(first)
			f.Run(20 * time.Second)
			f.must(first.Boot())
			f.finish()
			f.Run(time.Minute)
			if alone, other, united := f.unrecorded(first), f.unrecorded(second), f.unrecorded(first, second); alone < 5 || other < 3 || united > 0 {
				t.Errorf("%d and %d tasks have no record, and %d when both are united", alone, other, united)
			}
		})
	}
}
