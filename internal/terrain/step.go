package terrain

import (
	"fmt"
	"math"
	"slices"
)

// Files may count from different sea levels: a survey by a drone is often tens of metres from
// the tile around it. Tying the data to home then mends only the file that home is in.

// step is how far a sheet lies above the coarser ones, where that is more than trees and
// buildings usually explain. Otherwise it is zero.
type step struct {
	riseM float64
	// over is one of those.
	over *sheet
}

// compare returns the median step of a sheet. Those as coarse as the world's tiles have none.
func (m *Map) compare(s *sheet) (found step) {
	const side, tilesM, notableM = 5, 20, 15
	r := m.NewReader()
	var rises []float64
	for i := 0; i < side*side && s.pixelM < tilesM; i++ {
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
				rises, found.over = append(rises, float64(own-theirs)+p.step().riseM), p.sheet
				break
			}
		}
	}
	if slices.Sort(rises); len(rises) == 0 || math.Abs(rises[len(rises)/2]) <= notableM {
		return step{}
	}
	return step{rises[len(rises)/2], found.over}
}

// liftM is how much too low a sheet is, from the worst of the sheets under some homes, if their
// steps come of their sea levels. None is ever lowered, since a step may also be a forest.
func liftM(s *sheet, homes [][]*sheet) (m float64) {
	for _, sheets := range homes {
		for _, under := range sheets {
			if !slices.Contains(sheets, s) {
				m = max(m, under.step().riseM-s.step().riseM)
			}
		}
	}
	return m
}

// Warnings names the files that cannot be read, and those that lie far from a coarser one. Only
// the finest few are compared, since each must be read for it.
func (m *Map) Warnings() (warnings []string) {
	const mostListed, mostCompared = 5, 4
	for i, err := range m.unreadable {
		if i == mostListed {
			warnings = append(warnings, fmt.Sprintf("%d more elevation files cannot be read", len(m.unreadable)-i))
			break
		}
		warnings = append(warnings, err.Error())
	}
	for _, s := range m.sheets[:min(len(m.sheets), mostCompared)] {
		if step := s.step(); step.over != nil {
			warnings = append(warnings, fmt.Sprintf("%s lies %+.0f m from %s, so copters may fly that much higher over one; if they count from different sea levels, gdal_translate -a_offset %.0f mends it",
				s.Name, step.riseM, step.over.Name, -step.riseM))
		}
	}
	return warnings
}
