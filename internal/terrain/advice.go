package terrain

import (
	"fmt"
	"math"
	"slices"
)

// Warnings names the files that cannot be read, and those that disagree with a coarser
// one by more than trees and buildings explain. Only rasters that are pooled are
// compared, and only the first few, since each must be read for it.
func (m *Map) Warnings() (warnings []string) {
	const mostListed, mostCompared, notableM = 5, 4, 15
	for i, err := range m.unreadable {
		if i == mostListed {
			warnings = append(warnings, fmt.Sprintf("%d more elevation files cannot be read", len(m.unreadable)-i))
			break
		}
		warnings = append(warnings, err.Error())
	}
	for _, s := range m.sheets[:min(len(m.sheets), mostCompared)] {
		if !s.pooled() {
			break
		}
		if riseM, other := m.compare(s); math.Abs(riseM) > notableM {
			warnings = append(warnings, fmt.Sprintf("%s lies %+.0f m from %s: if they count from different sea levels, the ground has a false step between them",
				s.Name, riseM, other))
		}
	}
	return warnings
}

// compare returns the median height of a sheet above the coarser ones at the same
// places, and the name of one of those. It is 0 if there are none.
func (m *Map) compare(s *sheet) (riseM float64, other string) {
	const side = 5
	r := m.NewReader()
	var rises []float64
	for i := range side * side {
		x, y := s.posts.X*(2*(i%side)+1)/(2*side), s.posts.Y*(2*(i/side)+1)/(2*side)
		at, err := s.position(float64(x), float64(y))
		if err != nil {
			continue
		}
		northDeg, eastDeg := r.enter(at)
		for _, p := range r.placed {
			if p.pixelM <= equallyFine*s.pixelM {
				continue
			}
			u, v := p.toPosts.Apply(northDeg, eastDeg)
			theirs, _ := r.post(p.sheet, nearest(u), nearest(v))
			if own, _ := r.post(s, x, y); !math.IsNaN(float64(own - theirs)) {
				rises, other = append(rises, float64(own-theirs)), p.Name
				break
			}
		}
	}
	if len(rises) == 0 {
		return 0, ""
	}
	slices.Sort(rises)
	return rises[len(rises)/2], other
}
