package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
)

// Directory reads a state directory. It takes no lock and writes nothing, so a service may be using that.
func Directory(dir string) (Source, error) {
	if _, err := os.ReadDir(dir); errors.Is(err, fs.ErrPermission) {
		return Source{}, fmt.Errorf("%w: run this as the service's user, or with sudo", err)
	} else if err != nil {
		return Source{}, fmt.Errorf("%w: give the directory that `onboard run --state` has", err)
	}
	// The state is read first, so that it is not ahead of the record.
	saved, err := state.Read(dir)
	s := Source{Name: dir, Record: record.Read(dir)}
	switch {
	case saved.Stale && len(s.Record.Entries) > 0:
		s.Fault = "a later save of it failed"
	case err == nil:
		s.Present = ListOf(saved)
	case len(s.Record.Entries) > 0:
		s.Fault = err.Error()
	case errors.Is(err, fs.ErrNotExist):
		return s, fmt.Errorf("%s holds no state and no record: give the directory that `onboard run --state` has", dir)
	default:
		return s, fmt.Errorf("the state in %s cannot be used, and it has no record: %w", dir, err)
	}
	return s, nil
}

// ListOf returns a state's list, which lacks the reasons that only a plan gives.
func ListOf(s state.State) *record.List {
	ledger := progress.NewLedger(s.Tasks, sortie.DefaultSettings())
	ledger.Resume(s.Progress)
	return new(ledger.Standing(s.Zones, nil))
}
