package geo

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/survey"
)

// Sweeps returns parallel segments, at most spacingM apart, such that every
// point of a polygon is within spacingM/2 of one. rings are its outline and then
// its holes, wound either way. Of the directions tried it takes the one that is
// quickest to fly. It returns at least one segment, even for a polygon with no
// area, and fails if it would take more than limit.
//
// A sweep runs as far as the polygon does anywhere in its strip, so beside a
// slanting edge it overshoots the outline, staying within spacingM/2 of it.
func Sweeps(rings [][]r2.Vec, spacingM float64, limit int) ([]Segment, error) {
	sweeps, err := survey.Pattern{SpacingM: spacingM, Limit: limit, Uncut: true}.Area(rings)
	var segments []Segment
	for _, s := range sweeps {
		segments = append(segments, Segment{A: s.Path[0], B: s.Path[1]})
	}
	return segments, err
}
