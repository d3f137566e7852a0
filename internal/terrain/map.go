// Package terrain knows the height of the ground from elevation files, and finds
// the heights at which a leg can be flown over it. Ground that the files lack is
// never given a height.
package terrain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/terrain/dem"
)

const (
	// cachedBlocks bounds the heights that are kept, to 24 MB, and asideBlocks those of an Aside.
	cachedBlocks, asideBlocks = 192, 96
	cachedCells               = 2048
)

// Map is the ground as some elevation files have it. Where they overlap the finest
// counts, and of equally fine ones the highest. It reads them as it is asked, keeps
// the latest parts, and is safe for concurrent use.
//
// Its heights are above whatever the files take for sea level, so only their
// differences should be flown by.
type Map struct {
	sheets     []*sheet // the finest first
	unreadable []error
	cells      *lru.Cache[cell, []placement]
	blocks     *lru.Cache[blockKey, *block]
	// main is the map that it is an Aside of, or nil.
	main *Map
	// reading is held by the goroutine that reads a block for Glance.
	reading sync.Mutex
}

// Open returns the map of some files and folders, or nil if there are none. It fails
// if a path leads to no elevation file, or if none at all can be read.
func Open(paths ...string) (*Map, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	var rasters []*dem.Raster
	var unreadable []error
	for _, path := range paths {
		found, bad, err := dem.Find(path)
		if err != nil {
			return nil, fmt.Errorf("terrain: %w", err)
		}
		rasters, unreadable = append(rasters, found...), append(unreadable, bad...)
	}
	if len(rasters) == 0 {
		return nil, fmt.Errorf("terrain: %w", errors.Join(unreadable...))
	}
	m := New(rasters...)
	m.unreadable = unreadable
	return m, nil
}

// New returns the map of some rasters.
func New(rasters ...*dem.Raster) *Map {
	m := &Map{}
	m.cells, _ = lru.New[cell, []placement](cachedCells) // only a size below 1 fails
	m.blocks, _ = lru.New[blockKey, *block](cachedBlocks)
	for _, r := range rasters {
		s := newSheet(r)
		s.step = sync.OnceValue(func() step { return m.compare(s) })
		m.sheets = append(m.sheets, s)
	}
	slices.SortStableFunc(m.sheets, func(a, b *sheet) int { return cmp.Compare(a.pixelM, b.pixelM) })
	return m
}

// Aside returns the same ground for drawing pictures, which may be of anywhere. What it reads
// displaces nothing that m has kept for a flight.
func (m *Map) Aside() *Map {
	aside := &Map{sheets: m.sheets, unreadable: m.unreadable, cells: m.cells, main: m}
	aside.blocks, _ = lru.New[blockKey, *block](asideBlocks) // only a size below 1 fails
	return aside
}

// Height returns the height of the ground at a place. The error says which file or
// tile lacks it.
func (m *Map) Height(at geo.Position) (float64, error) {
	r := m.NewReader()
	if heightM, known := r.Height(at); known {
		return heightM, nil
	}
	return 0, r.whyUnknown()
}

// Lookup is Height without the cause.
func (m *Map) Lookup(at geo.Position) (heightM float64, known bool) { return m.NewReader().Height(at) }

// Glance is Lookup for a caller that must not wait, and will ask again. Ground that has yet to be
// unpacked is not known to it, and is read in the background.
func (m *Map) Glance(at geo.Position) (heightM float64, known bool) {
	r := m.NewReader()
	r.hasty = true
	heightM, known = r.Height(at)
	return heightM, known && !r.missed
}
