package progress

import (
	"slices"

	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

// Standing returns the list as a record keeps it, given the fence and what the last plan left unassigned.
func (l Ledger) Standing(zones []task.Zone, unassigned []sortie.Unassigned) (list record.List) {
	for i, s := range l.Status(nil, unassigned) {
		e := l.entries[i]
		kept := record.Task{Key: e.Key(), Name: s.Name, Kind: s.Kind, Path: s.Path, Holes: s.Holes, RadiusM: s.RadiusM}
		if s.Reason != "" {
			kept.Reason = record.Reason{Text: s.Reason, State: s.State}
		}
		for _, t := range e.targets {
			target := record.Target{Progress: record.Progress{Done: t.confirmed.done}}
			if t.ID != kept.Key {
				target.ID = t.ID
			}
			if !slices.Equal(t.Path, kept.Path) {
				target.Path = t.Path
			}
			for _, span := range t.confirmed.flown {
				target.Flown = append(target.Flown, record.SpanOf(span))
			}
			kept.Targets = append(kept.Targets, target)
		}
		list.Tasks = append(list.Tasks, kept)
	}
	for _, z := range zones {
		list.Zones = append(list.Zones, record.Zone(z))
	}
	return list
}
