package fleet

import (
	"cmp"
	"time"
)

const (
	// Progress alone is saved this rarely, to spare the SD card. What a power cut
	// loses of it is credited again from the autopilots' cursors.
	progressEvery = 30 * time.Second
	// longestSave is how long a command waits for the disk.
	longestSave = 500 * time.Millisecond
	// saveAgain is the pause after a failed save.
	saveAgain = 5 * time.Second
)

// saver decides when the state is saved.
type saver struct {
	// begin begins a save, with an upload in it if that is not nil.
	begin func(*upload)
	// decision and progress say what has changed since the last save began. decidedAt is
	// when the oldest decision that is not yet on the disk was made.
	decision, progress bool
	decidedAt          time.Time
	// upload waits to be saved, or is being saved if it is also inSave.
	upload, inSave *upload
	busy           bool
	beganAt        time.Time
	failure        string
}

func (s *saver) decide(now time.Time) { s.decision, s.decidedAt = true, cmp.Or(s.decidedAt, now) }

// flush begins a save if one is due.
func (s *saver) flush(now time.Time) {
	waited := now.Sub(s.beganAt)
	due := s.decision || s.progress && waited >= progressEvery
	if s.busy || !due || s.failure != "" && s.upload == nil && waited < saveAgain {
		return
	}
	s.busy, s.inSave, s.beganAt, s.decision, s.progress = true, s.upload, now, false, false
	s.begin(s.upload)
}

// ready reports whether every decision is on the disk. One that is slow or full never
// stops the flight.
func (s *saver) ready(now time.Time) bool {
	return s.decidedAt.IsZero() || s.failure != "" || now.Sub(s.decidedAt) > longestSave
}

// end ends the save, with why it failed or "". It returns the upload that was in it, if any.
func (s *saver) end(failure string) *upload {
	saved := s.inSave
	if saved != nil {
		s.upload = nil
	}
	s.busy, s.inSave, s.failure, s.decision = false, nil, failure, s.decision || failure != ""
	if !s.decision {
		s.decidedAt = time.Time{}
	}
	return saved
}
