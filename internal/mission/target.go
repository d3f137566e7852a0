package mission

import (
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// Target is one thing to fly: a point, a line, or one sweep of an area, with
// the defaults filled in.
type Target struct {
	// ID depends only on the geometry, so it is the same in every plan.
	ID string
	// Name is what the operator knows its task by.
	Name string
	// Path is one position for a point, and two or more for a line.
	Path     []geo.Position
	Altitude task.Altitude
	// HeightsM, unless nil, has a height for each vertex of a line. Altitude is then the highest.
	HeightsM []float64
	Priority int
	RadiusM  float64
	Hover    time.Duration
	OneWay   bool
	View     View
	TriggerM float64
	// ShotInterval is the least time between two photographs on a line, or 0.
	ShotInterval time.Duration
	// Holes are those of the area that it sweeps.
	Holes [][]geo.Position
	// Flown are the parts of a line that need no more flying.
	Flown Spans
	// Refusal, when set, says why the task could not be made into anything to
	// fly. The target then only stands for it, and every plan leaves it.
	Refusal string
}

// LengthM is the length of a line, and 0 for a point.
func (t Target) LengthM() float64 {
	lengthM := 0.0
	for i := 1; i < len(t.Path); i++ {
		lengthM += geo.DistanceM(t.Path[i-1], t.Path[i])
	}
	return lengthM
}

// Work is a point, or one straight stretch of a line.
type Work struct {
	// Target is a Target's ID.
	Target string
	// Span is zero for a point. For a line it is in the direction flown, so
	// FromM may be the greater.
	Span Span
}

// IsStretch reports whether w is part of a line, and not a point.
func (w Work) IsStretch() bool { return w.Span != Span{} }
