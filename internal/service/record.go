package service

import (
	"context"
	"fmt"
	"time"

	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/report"
)

// archive is the record, and what waits to be written to it.
type archive struct {
	store *record.Store
	// added holds a signal while entries wait, and reading one while a report is made.
	added, reading chan struct{}
}

func newArchive(dir string) archive {
	return archive{record.NewStore(dir), make(chan struct{}, 1), make(chan struct{}, 1)}
}

func (a archive) add(entries []record.Entry) {
	a.store.Add(entries)
	select {
	case a.added <- struct{}{}:
	default:
	}
}

// keepRecord writes the record beside the coordinator and apart from the state, so that
// neither waits for it or fails with it.
func (s *Service) keepRecord() {
	warn := func(text string) { s.answer(func(time.Time) { s.member.Warn(text) }) }
	for failing := false; ; {
		select {
		case <-s.stopped:
			return
		case <-s.archive.added:
		}
		dropped, err := s.archive.store.Sync()
		if dropped {
			s.config.Log.Info(fmt.Sprintf("The record has reached %d MB: its oldest part is dropped", record.LimitBytes>>20))
		}
		if err != nil && !failing {
			warn(fmt.Sprintf("Cannot save the record: %v. Take a report over a link before switching off", err))
		}
		failing = err != nil
	}
}

// closeRecord writes what is left, once the coordinator has stopped.
func (s *Service) closeRecord() {
	s.member.Standing(time.Now())
	if _, err := s.archive.store.Sync(); err != nil {
		s.config.Log.Error("Cannot save the record", "error", err)
	}
}

// Report returns the report of a job by its number, or with 0 of the latest that was flown.
// One is made at a time.
func (s *Service) Report(ctx context.Context, job uint16) (report.Report, error) {
	select {
	case s.archive.reading <- struct{}{}:
		defer func() { <-s.archive.reading }()
	case <-ctx.Done():
		return report.Report{}, ctx.Err()
	}
	taken := make(chan *record.List, 1)
	err := s.call(ctx, func(now time.Time) {
		if s.member.Leads() {
			taken <- s.member.Standing(now)
		} else {
			taken <- report.ListOf(s.member.State(now))
		}
	})
	if err != nil {
		return report.Report{}, err
	}
	return report.Of(int(job), report.Source{Name: "the planner", Present: <-taken, Record: s.archive.store.Read()})
}

// packReport makes a report for a link, beside the feed.
func (s *Service) packReport(ctx context.Context, job uint16) <-chan []byte {
	const patience = 5 * time.Minute
	made := make(chan []byte, 1)
	s.workers.Go(func() {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		made <- report.Pack(s.Report(ctx, job))
	})
	return made
}
