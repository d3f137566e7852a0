package taskfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	orbclip "github.com/paulmach/orb/clip"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/outline"
)

// seenFrom returns a zone as it binds copters at a site, which may be nil. They
// cannot cross a keep-out zone, so it is either a fence around the hole that they
// are in, or has no holes to them. ok is false if it does not bind them at all.
func (z zone) seenFrom(site *geo.Position) (_ zone, ok bool) {
	if z.fault != nil {
		return z, true
	}
	holes := z.holes
	z.holes = nil
	for _, hole := range holes {
		if hole = task.TidyRing(hole); len(hole) >= 3 {
			z.holes = append(z.holes, hole)
		}
	}
	if !z.KeepIn && len(z.holes) > 0 {
		i := slices.IndexFunc(z.holes, func(hole []geo.Position) bool {
			return site != nil && gapM(geo.NewPlane(*site), hole) == 0 || site == nil && len(z.holes) == 1 && spansTheGlobe(z.Path)
		})
		if i >= 0 {
			z.note("the job is in a hole of this keep-out zone, and is kept in that hole")
			z.Path, z.KeepIn, z.island, z.Name = z.holes[i], true, true, strings.TrimSpace("hole in "+cmp.Or(z.Name, z.place))
		} else {
			z.remarks = append(z.remarks, "the holes of a keep-out zone are kept out of too, as the job is in none")
		}
		z.holes = nil
	}
	if !spansTheGlobe(z.Path) {
		return z, true
	}
	if site != nil {
		if around := cutAround(z.Path, *site); len(around) >= 3 || !z.KeepIn {
			z.Path = around
			return z, len(around) >= 3
		}
	}
	z.Path, z.fault = nil, errors.New("it spans much of the globe, and no job is inside it")
	return z, true
}

// spansTheGlobe recognises an outline that is drawn on a world map, and has no
// like in a plane.
func spansTheGlobe(ring []geo.Position) bool {
	const tallestDeg = 60
	return slices.ContainsFunc(ring, func(at geo.Position) bool { return math.Abs(at.LatDeg-ring[0].LatDeg) > tallestDeg })
}

func cutAround(ring []geo.Position, site geo.Position) (cut []geo.Position) {
	const reachDeg = 5
	points := flatRing(append(slices.Clip(ring), ring[0]))
	for _, p := range orbclip.Ring(orb.Point{site.LonDeg, site.LatDeg}.Bound().Pad(reachDeg), points) {
		cut = append(cut, geo.Position{LatDeg: p.Lat(), LonDeg: p.Lon()})
	}
	return task.TidyRing(cut)
}

// plainZones returns zones with no holes, that do not cross themselves. The keep-in
// zones of one feature become one, and with join so do all of them.
func plainZones(zones []zone, site *geo.Position, join bool) ([]task.Zone, error) {
	type key struct {
		file    *reader
		feature int
	}
	keyOf := func(z zone) key {
		if join && !z.island {
			return key{}
		}
		return key{z.file, z.feature}
	}
	parts := map[key][]zone{}
	for _, z := range zones {
		if z.KeepIn {
			parts[keyOf(z)] = append(parts[keyOf(z)], z)
		}
	}
	var plain []task.Zone
	var fences []zone
	for _, z := range zones {
		if !z.KeepIn {
			if _, crosses := outline.Find(z.Path); crosses {
				z.note("its outline crosses itself; all that it encloses is kept out of")
			}
			plain = append(plain, z.Untangled()...)
			continue
		}
		whole := parts[keyOf(z)]
		if delete(parts, keyOf(z)); whole == nil {
			continue
		}
		fence, err := joined(whole, site)
		if err != nil {
			return nil, z.file.named(fmt.Errorf("%s: %w", z, err))
		}
		plain = append(plain, fence.Zone)
		for _, hole := range fence.holes {
			plain = append(plain, task.Zone{Name: fence.Name, Path: hole}.Untangled()...)
		}
		if !z.island {
			fences = append(fences, z)
		}
	}
	if n := len(fences); n > 1 {
		fences[n-1].file.notes.Add("", fmt.Sprintf("only the overlap of the %d keep-in zones may be flown; --join-fences joins them into one", n))
	}
	return plain, nil
}

// joined returns the union of keep-in zones, or that piece of it which is nearest to
// the site.
func joined(parts []zone, site *geo.Position) (zone, error) {
	fence := parts[0]
	if _, crosses := outline.Find(fence.Path); len(parts) == 1 && !crosses {
		return fence, nil
	}
	var polygons []outline.Polygon
	var names []string
	for _, z := range parts {
		if z.RadiusM > 0 {
			z.Path = inscribed(z.Path[0], z.RadiusM)
		} else if crossing, crosses := outline.Find(z.Path); crosses {
			z.note("its outline crosses itself: " + crossing.Error())
		}
		polygons, names = append(polygons, append(outline.Polygon{z.Path}, z.holes...)), append(names, z.Name)
	}
	pieces, err := outline.Union(polygons)
	pieces = slices.DeleteFunc(pieces, func(p outline.Polygon) bool { return len(task.TidyRing(p[0])) < 3 })
	switch {
	case err != nil:
		return fence, fmt.Errorf("the keep-in zones cannot be joined, so draw them as one: %w", err)
	case len(pieces) == 0:
		return fence, errors.New("the keep-in zone encloses nothing")
	case len(pieces) > 1 && site == nil:
		return fence, fmt.Errorf("the keep-in zone is in %d separate pieces, and there is no job to choose one by", len(pieces))
	case len(pieces) > 1:
		fence.note(fmt.Sprintf("the keep-in zone is in %d separate pieces, and no copter can pass between them; only that at %s is used", len(pieces), site))
		plane := geo.NewPlane(*site)
		away := func(p outline.Polygon) float64 {
			if slices.ContainsFunc(p[1:], func(hole []geo.Position) bool { return gapM(plane, hole) == 0 }) {
				return math.Inf(1)
			}
			return gapM(plane, p[0])
		}
		pieces[0] = slices.MinFunc(pieces, func(a, b outline.Polygon) int { return cmp.Compare(away(a), away(b)) })
	}
	fence.Name = cleanName(strings.Join(slices.Compact(slices.DeleteFunc(names, isBlank)), " + "))
	fence.Path, fence.RadiusM, fence.holes = task.TidyRing(pieces[0][0]), 0, nil
	for _, hole := range pieces[0][1:] {
		if hole = task.TidyRing(hole); len(hole) >= 3 {
			fence.holes = append(fence.holes, hole)
		}
	}
	return fence, nil
}

// inscribed returns a polygon just inside a circle.
func inscribed(centre geo.Position, radiusM float64) []geo.Position {
	const sides = 72
	plane, ring := geo.NewPlane(centre), make([]geo.Position, sides)
	for i := range ring {
		ring[i] = plane.Unproject(r2.Rotate(r2.Vec{X: radiusM}, 2*math.Pi*float64(i)/sides, r2.Vec{}))
	}
	return ring
}
