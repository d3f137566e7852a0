package task

import (
	"fmt"
	"strings"

	"github.com/onboard/onboard/geo"
)

// MaxItems is the most items that one upload may have.
const MaxItems = 20000

// Reading says how to read a survey that never turns the camera trigger on.
// Its values are those of the MAVLink parameter SURVEY_AS.
type Reading int

// The readings.
const (
	// Ask refuses such a survey, and names the way out.
	Ask Reading = iota
	// AsPoints makes each waypoint a point.
	AsPoints
	// AsPath joins the waypoints into one line.
	AsPath
)

// Job is what one upload or file holds.
type Job struct {
	// Tasks have distinct keys.
	Tasks []Task
	Zones []Zone
	// Home is nil when none was given.
	Home *Home
	// Notes say what was left out, and warn of what may not be as meant.
	Notes []string
	// Warnings are those of an upload's Notes that the operator must act on.
	Warnings []string
}

// Home is the launch site that a mission was drawn for.
type Home struct {
	Position geo.Position
	// AMSL is its height above sea level in metres, when HasAMSL is set.
	AMSL    float64
	HasAMSL bool
}

// NewHome returns the home at a position, or nil for the 0,0 that stations
// write when they have none. They also write 0, or noise, for a height that
// they do not know.
func NewHome(at geo.Position, amsl float64) *Home {
	const deadSeaM, everestM = -450, 8900
	if at == (geo.Position{}) || at.Check() != nil {
		return nil
	}
	if amsl != 0 && amsl > deadSeaM && amsl < everestM {
		return &Home{Position: at, AMSL: amsl, HasAMSL: true}
	}
	return &Home{Position: at}
}

// Describe counts tasks in words: "12 points, 3 lines, 1 area".
func Describe(tasks []Task) string {
	counts := map[Kind]int{}
	for _, t := range tasks {
		counts[t.Kind]++
	}
	var parts []string
	for _, kind := range []Kind{Point, Line, Area} {
		if counts[kind] > 0 {
			parts = append(parts, Count(counts[kind], string(kind)))
		}
	}
	if parts == nil {
		return "no tasks"
	}
	return strings.Join(parts, ", ")
}

// Count gives "1 line" or "3 lines".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
