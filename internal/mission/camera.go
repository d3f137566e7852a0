package mission

import "time"

// Camera is what a copter carries. The zero value is a camera on a gimbal.
type Camera struct {
	// Absent is set if there is none, and Fixed if it has no gimbal.
	Absent, Fixed bool
	// Interval is the least time between two photographs.
	Interval time.Duration
}
