package ardupilot

import "time"

const (
	versionRetry = 300 * time.Millisecond
	// mostVersionTries counts only those made while the copter answers other things.
	mostVersionTries = 25
	// versionRetryLater is the pace for a copter that has not told its version.
	versionRetryLater = 30 * time.Second
)

// versionReader decides when to ask for the firmware's version.
type versionReader struct {
	version Version
	wanted  bool
	tries   int
	dueAt   time.Time
}

func (v *versionReader) read() { v.wanted, v.tries, v.dueAt = true, 0, time.Time{} }

// takeRequest says whether to ask now, and counts the try.
func (v *versionReader) takeRequest(now time.Time, link *hearing) bool {
	if !v.wanted && v.version != (Version{}) || now.Before(v.dueAt) || v.tries > 0 && !link.answering(now) {
		return false
	}
	v.dueAt = now.Add(link.pace.spread(versionRetry))
	if v.tries++; v.tries > mostVersionTries || !v.wanted {
		v.wanted, v.dueAt = false, now.Add(versionRetryLater)
	}
	return true
}
