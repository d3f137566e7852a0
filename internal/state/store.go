package state

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	fileName = "state.json"
	fileMode = 0o640
	// staleMode marks a file that a failed save has left out of date. Changing a
	// mode needs no space on the disk.
	staleMode = 0o440
)

// Store is a state directory, locked against a second service.
type Store struct {
	dir  *os.File
	path string
}

// DamagedError says that the state file could not be used, and where it now is.
type DamagedError struct {
	KeptAs string
	Cause  error
}

func (e *DamagedError) Error() string {
	return fmt.Sprintf("The state file is damaged (%v): kept as %s. Upload the tasks again", e.Cause, e.KeptAs)
}

// Open makes the directory if need be, and locks it.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("cannot make the state directory: %w", err)
	}
	handle, err := os.Open(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot open the state directory: %w", err)
	}
	if err := lock(handle); err != nil {
		handle.Close()
		return nil, err
	}
	return &Store{dir: handle, path: filepath.Join(dir, fileName)}, nil
}

// Close lets go of the directory.
func (s *Store) Close() error { return s.dir.Close() }

// Load returns what was saved last, or an empty state when nothing was. A damaged
// file is moved aside, and reported as a *DamagedError. A newer one is not touched.
func (s *Store) Load() (State, error) {
	data, err := os.ReadFile(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return State{}, nil
	}
	if err != nil {
		return State{}, fmt.Errorf("cannot read the state file: %w", err)
	}
	loaded, err := Decode(data)
	switch {
	case errors.Is(err, ErrNewer):
		return State{}, fmt.Errorf("%s was %w: install that release again, or give another --state", s.path, err)
	case err != nil:
		return State{}, s.keepAside(err)
	}
	info, err := os.Stat(s.path)
	if err != nil {
		return State{}, fmt.Errorf("cannot read the state file: %w", err)
	}
	loaded.Stale = info.Mode().Perm() == staleMode
	return loaded, nil
}

// Read returns the state in a directory that a service may be using. It changes nothing.
func Read(dir string) (State, error) {
	path := filepath.Join(dir, fileName)
	info, err := os.Stat(path)
	if err != nil {
		return State{}, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return State{}, err
	}
	read, err := Decode(data)
	read.Stale = info.Mode().Perm() == staleMode
	return read, err
}

func (s *Store) keepAside(cause error) error {
	for n := 1; ; n++ {
		aside := fmt.Sprintf("%s.damaged-%d", s.path, n)
		if _, err := os.Lstat(aside); err == nil {
			continue
		}
		if err := os.Rename(s.path, aside); err != nil {
			return fmt.Errorf("the state file is damaged (%w) and cannot be moved aside: %w", cause, err)
		}
		return &DamagedError{KeptAs: aside, Cause: cause}
	}
}

// Save replaces the file, and returns when the new one is on the disk. After an
// error or a power cut, the file is the old one or the new one, whole.
//
// The temporary file has a fixed name so that power cuts leave no litter.
func (s *Store) Save(state State) error {
	err := s.replace(state)
	if err != nil {
		s.markStale()
	}
	return err
}

// markStale does what it can: the disk has just failed.
func (s *Store) markStale() {
	if file, err := os.Open(s.path); err == nil {
		_ = file.Chmod(staleMode)
		_ = file.Sync()
		file.Close()
	}
}

func (s *Store) replace(state State) error {
	data, err := Encode(state)
	if err != nil {
		return err
	}
	temporary := s.path + ".new"
	if err := writeSynced(temporary, data); err != nil {
		os.Remove(temporary)
		return err
	}
	if err := os.Rename(temporary, s.path); err != nil {
		return err
	}
	return s.dir.Sync()
}

func writeSynced(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, fileMode)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}
