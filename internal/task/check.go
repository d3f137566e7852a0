package task

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
)

// Bounds beyond which a value can only be a mistake.
const (
	maxLengthM   = 100_000
	maxAltitudeM = 10_000
	maxPriority  = 1_000_000
	// An ArduPilot waypoint stores its hold in 16 bits.
	maxHover = math.MaxUint16 * time.Second
)

// Check says which of t's values is impossible, or returns nil. It does not
// count vertices.
func (t Task) Check() error {
	for _, ring := range append([][]geo.Position{t.Path}, t.Holes...) {
		for _, p := range ring {
			if err := p.Check(); err != nil {
				return err
			}
		}
	}
	for _, m := range [...]float64{t.Altitude.M, t.Lowest().M} {
		if !(math.Abs(m) <= maxAltitudeM) {
			return fmt.Errorf("altitude %g is not between -%d and %[2]d m", m, maxAltitudeM)
		}
	}
	if _, err := ShotIntervalOf(t.Survey.ShotInterval.Seconds()); err != nil {
		return err
	}
	for _, deg := range t.PitchesDeg {
		if err := CheckPitch(deg); err != nil {
			return err
		}
	}
	if t.Priority < -maxPriority || t.Priority > maxPriority {
		return fmt.Errorf("priority %d is not between -%d and %[2]d", t.Priority, maxPriority)
	}
	if _, err := HoverFor(t.Hover.Seconds()); err != nil {
		return err
	}
	if err := checkLength("radius", t.RadiusM); err != nil {
		return err
	}
	if err := checkLength("spacing", t.SpacingM); err != nil {
		return err
	}
	if err := checkLength("width", t.Survey.WidthM); err != nil {
		return err
	}
	if !(t.Survey.BearingDeg >= 0 && t.Survey.BearingDeg <= 180) {
		return errors.New("the sweep direction is not a number of degrees")
	}
	return checkLength("trigger distance", t.TriggerM)
}

// LowM is the height under which a task may not be meant as it is given.
const LowM = 5

// WarnOfLow notes each of a job's tasks that is under LowM. place names the task
// at an index.
func WarnOfLow(job Job, place func(int) string, notes *Notebook) {
	for i, t := range job.Tasks {
		m, known := t.Lowest().AboveGroundM(job.Home)
		if known && m < LowM || !known && t.Altitude.Datum == AboveSea && t.Lowest().M < LowM {
			notes.Add(place(i), fmt.Sprintf("warning: under %d m up; check the altitude", LowM))
		}
	}
}

// HoverFor returns a hover time to the millisecond, or why it cannot be one.
func HoverFor(seconds float64) (time.Duration, error) {
	if !(seconds >= 0 && seconds <= maxHover.Seconds()) {
		return 0, fmt.Errorf("hover time %g is not between 0 and %g s", seconds, maxHover.Seconds())
	}
	return time.Duration(math.Round(seconds*1000)) * time.Millisecond, nil
}

// ShotIntervalOf returns a shot interval to the millisecond, or why it cannot be one.
func ShotIntervalOf(seconds float64) (time.Duration, error) {
	const mostS = 60
	if !(seconds >= 0 && seconds <= mostS) {
		return 0, fmt.Errorf("shot interval %g is not between 0 and %d s", seconds, mostS)
	}
	return HoverFor(seconds)
}

// PriorityOf returns a number as a priority, or why it cannot be one.
func PriorityOf(v float64) (int, error) {
	if v != math.Trunc(v) || math.Abs(v) > maxPriority {
		return 0, fmt.Errorf("priority %g is not a whole number between -%d and %[2]d", v, maxPriority)
	}
	return int(v), nil
}

func checkLength(what string, m float64) error {
	if m < 0 {
		return fmt.Errorf("%s %g is negative; give metres, or 0 for the default", what, m)
	}
	if !(m <= maxLengthM) {
		return fmt.Errorf("%s %g is not between 0 and %d m", what, m, maxLengthM)
	}
	return nil
}

// TidyLine returns a path without the vertices that repeat the one before.
func TidyLine(path []geo.Position) []geo.Position {
	return slices.CompactFunc(slices.Clone(path), samePlace)
}

// TidyRing is TidyLine for an outline: it also drops a closing vertex.
func TidyRing(ring []geo.Position) []geo.Position {
	ring = TidyLine(ring)
	if n := len(ring); n > 1 && samePlace(ring[0], ring[n-1]) {
		return ring[:n-1]
	}
	return ring
}

// samePlace reports whether MAVLink would carry a and b as one position.
func samePlace(a, b geo.Position) bool {
	return math.Round(a.LatDeg*1e7) == math.Round(b.LatDeg*1e7) &&
		math.Round(a.LonDeg*1e7) == math.Round(b.LonDeg*1e7)
}
