// Package task is what the operator asks for, read from mission items or files.
package task

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
)

// Kind is the shape of a task.
type Kind string

// The shapes.
const (
	Point Kind = "point"
	Line  Kind = "line"
	Area  Kind = "area"
)

// Datum is what an altitude is measured from.
type Datum string

// The datums. An altitude with none stands for the default altitude.
const (
	AboveHome    Datum = "home"
	AboveSea     Datum = "sea"
	AboveTerrain Datum = "terrain"
)

// Altitude is a height and its datum. The zero value means the default.
type Altitude struct {
	M     float64
	Datum Datum
}

// OnTerrain reports whether it rises and falls with the ground.
func (a Altitude) OnTerrain() bool { return a.Datum == AboveTerrain }

// AboveGroundM returns its height over ground that is level with home, if that is
// known. home may be nil.
func (a Altitude) AboveGroundM(home *Home) (m float64, known bool) {
	if a.Datum != AboveSea {
		return a.M, a.Datum != ""
	}
	if home == nil || !home.HasAMSL {
		return 0, false
	}
	return a.M - home.AMSL, true
}

// Task is one thing that must be seen. A zero field means the default.
type Task struct {
	Name string
	Kind Kind
	// Path is a point's centre, a line's vertices, or an area's outline without
	// its first vertex repeated.
	Path []geo.Position
	// Holes are the parts of an area that need not be seen.
	Holes    [][]geo.Position
	Altitude Altitude
	// HeightsM, unless nil, has a height above that datum for each vertex of a line. They are not
	// all alike, and Altitude is the highest.
	HeightsM []float64
	// Priority decides what is flown when not everything fits: higher first.
	Priority int
	// RadiusM is how far from a point it can be seen from.
	RadiusM float64
	// Hover is how long to stay at a point.
	Hover time.Duration
	// OneWay is set on a line that may only be flown from its first vertex.
	OneWay bool
	// TriggerM is the distance between photographs on a line or in an area.
	TriggerM float64
	// PitchesDeg are those of the gimbal, up from level. A point gets a photograph at each, and a line or an area has only one.
	PitchesDeg []float64
	// SpacingM is the distance between the passes over an area or along a corridor.
	SpacingM float64
	Survey   Survey
}

// Survey is how an area or a line is covered. The zero value leaves an area to the planner,
// and flies a line as it is.
type Survey struct {
	// BearingDeg is that of an area's sweeps, over 0 and up to 180: see Bearing.
	BearingDeg float64
	// CrossHatch sweeps an area again at right angles.
	CrossHatch bool
	// WidthM makes a line the middle of a corridor.
	WidthM float64
	// ShotInterval is the least time between two photographs, for which the copter slows down.
	ShotInterval time.Duration
	// Uncut is set on an area that an earlier release swept, all in one direction.
	Uncut bool
}

// Bearing returns degrees from north, either way along, as a Survey has them. North is 180.
func Bearing(deg float64) float64 { return 180 - math.Mod(math.Mod(-deg, 180)+180, 180) }

// IsSwept reports whether t is flown in passes, SpacingM apart.
func (t Task) IsSwept() bool { return t.Kind == Area || t.Kind == Line && t.Survey.WidthM > 0 }

// Key identifies a task by its geometry, to the 1e-7° that MAVLink carries.
// State files hold keys, so the way they are made must never change.
func (t Task) Key() string {
	data := []byte(t.Kind)
	for _, ring := range append([][]geo.Position{t.Path}, t.Holes...) {
		for _, p := range ring {
			data = binary.BigEndian.AppendUint32(data, uint32(int32(math.Round(p.LatDeg*1e7))))
			data = binary.BigEndian.AppendUint32(data, uint32(int32(math.Round(p.LonDeg*1e7))))
		}
		data = append(data, ';')
	}
	sum := fnv.New64a()
	sum.Write(data)
	return fmt.Sprintf("%016x", sum.Sum64())
}

// Zone is one shape of a fence: a polygon, or a circle when RadiusM is set.
type Zone struct {
	Name string
	// KeepIn is set when copters must stay inside it, and clear when outside.
	KeepIn bool
	// Path is a polygon's outline without its first vertex repeated, or a
	// circle's centre.
	Path    []geo.Position
	RadiusM float64
}

// In lays the zone out in a plane, with a margin.
func (z Zone) In(plane geo.Plane, marginM float64) geo.Zone {
	laid := geo.Zone{RadiusM: z.RadiusM, KeepIn: z.KeepIn, MarginM: marginM}
	for _, at := range z.Path {
		laid.Outline = append(laid.Outline, plane.Project(at))
	}
	return laid
}

// Fills reports whether the zone keeps copters out of a hole and no more, to the metre that a station may move a vertex.
func (z Zone) Fills(hole []geo.Position) bool {
	return !z.KeepIn && slices.EqualFunc(z.Path, hole, func(a, b geo.Position) bool { return geo.DistanceM(a, b) <= 1 })
}

// SameShape reports whether two zones bound a flight alike, whatever they are called.
func (z Zone) SameShape(other Zone) bool {
	return z.KeepIn == other.KeepIn && z.RadiusM == other.RadiusM && slices.Equal(z.Path, other.Path)
}
