// Package outline finds where the outlines of areas and zones cross themselves,
// and makes plain ones of those that cross, overlap or have holes. A ring is a
// list of corners, with or without the first repeated last.
package outline

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"
	"github.com/peterstace/simplefeatures/rtree"

	"github.com/onboard/onboard/geo"
)

// roundingM is more than MAVLink rounds a position by.
const roundingM = 0.02

// Crossing is two edges of a ring that cross, each as the indices of its corners.
type Crossing struct {
	First, Second [2]int
	// Slight is set when the loop that they cut off is under a hundredth of the rest,
	// as a slip of the hand leaves it.
	Slight bool
}

func (c Crossing) Error() string {
	return fmt.Sprintf("edge %d-%d crosses edge %d-%d; put the corners in order around the outline",
		c.First[0]+1, c.First[1]+1, c.Second[0]+1, c.Second[1]+1)
}

// Find returns where a ring crosses itself, and whether it does. It returns a slight
// crossing only if there are few, and no other. Edges may touch.
func Find(ring []geo.Position) (found Crossing, crosses bool) {
	const mostSlight = 100
	if len(ring) < 4 {
		return found, false
	}
	corners, count := newSheet(ring[0]).project(ring), 0
	next := func(i int) int { return (i + 1) % len(corners) }
	for i, j := range neighbours(corners) {
		a, b, c, d := corners[i], corners[next(i)], corners[j], corners[next(j)]
		if !straddles(a, b, c, d) || !straddles(c, d, a, b) {
			continue
		}
		at := a.Add(b.Sub(a).Scale(c.Sub(a).Cross(d.Sub(c)) / b.Sub(a).Cross(d.Sub(c))))
		loop, rest := fanArea(at, corners[i+1:j+1]), fanArea(at, slices.Concat(corners[j+1:], corners[:i+1]))
		count++
		if found = (Crossing{[2]int{i, next(i)}, [2]int{j, next(j)}, 100*min(loop, rest) < max(loop, rest) && count <= mostSlight}); !found.Slight {
			break
		}
	}
	return found, count > 0
}

// Check returns a Crossing of a ring that is not slight, or nil.
func Check(ring []geo.Position) error {
	if crossing, crosses := Find(ring); crosses && !crossing.Slight {
		return crossing
	}
	return nil
}

// fanArea is twice the area of the ring from apex through corners.
func fanArea(apex geom.XY, corners []geom.XY) (area float64) {
	for i := 1; i < len(corners); i++ {
		area += corners[i-1].Sub(apex).Cross(corners[i].Sub(apex))
	}
	return math.Abs(area)
}

// straddles reports whether c and d are on either side of the line through a and
// b, by more than rounding.
func straddles(a, b, c, d geom.XY) bool {
	along := b.Sub(a)
	sideC, sideD, least := along.Cross(c.Sub(a)), along.Cross(d.Sub(a)), roundingM*along.Length()
	return min(sideC, sideD) < -least && max(sideC, sideD) > least
}

// neighbours yields each pair of edges whose bounding boxes meet, by their first corners.
func neighbours(corners []geom.XY) iter.Seq2[int, int] {
	edges := make([]rtree.BulkItem, len(corners))
	for i, from := range corners {
		edges[i] = rtree.BulkItem{Box: boxOf(from, corners[(i+1)%len(corners)], 0), RecordID: i}
	}
	index := rtree.BulkLoad(slices.Clone(edges))
	return func(yield func(int, int) bool) {
		for i, edge := range edges {
			for _, j := range within(index, edge.Box) {
				if j > i && !yield(i, j) {
					return
				}
			}
		}
	}
}

func boxOf(a, b geom.XY, spareM float64) rtree.Box {
	return rtree.Box{MinX: min(a.X, b.X) - spareM, MinY: min(a.Y, b.Y) - spareM, MaxX: max(a.X, b.X) + spareM, MaxY: max(a.Y, b.Y) + spareM}
}

func within(index *rtree.RTree, box rtree.Box) (ids []int) {
	_ = index.RangeSearch(box, func(id int) error { // only this function could fail it
		ids = append(ids, id)
		return nil
	})
	slices.Sort(ids)
	return ids
}
