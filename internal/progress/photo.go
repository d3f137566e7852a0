package progress

import "github.com/onboard/onboard/internal/ardupilot"

// Photo is a photograph, and what it served. Its pitch and yaw are those that the gimbal was told, if any.
type Photo struct {
	ardupilot.Shot
	// Targets are IDs. A photograph that no mission of ours asked for has none.
	Targets []string
	// Unreported is set when only the counter shows it. Its place is then where it was due, if that is known.
	Unreported bool
}
