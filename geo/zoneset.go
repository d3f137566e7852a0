package geo

import "sync"

// zoneSet is some zones, with indexes that are built when they are first needed.
// Airspaces share it.
type zoneSet struct {
	shapes   []*shape
	vertices int
	index    func() *zoneIndex
	graph    func() *graph
	// answers are those of the airspaces that end with this set, which are all alike.
	answers answers
}

// zoneIndex finds the shapes of a set by place. It holds their positions in the set.
type zoneIndex struct {
	keepIns  []int
	keepOuts boxTree[int]
}

// newZoneSet returns nil for no shapes.
func newZoneSet(shapes []*shape) *zoneSet {
	if len(shapes) == 0 {
		return nil
	}
	set := &zoneSet{shapes: shapes}
	for _, s := range shapes {
		set.vertices += len(s.Outline)
	}
	set.graph = sync.OnceValue(func() *graph { return newGraph(shapes, set.vertices) })
	set.index = sync.OnceValue(func() *zoneIndex {
		index, boxes := &zoneIndex{}, make([]boxed[int], 0, len(shapes))
		for i, s := range shapes {
			if s.KeepIn {
				index.keepIns = append(index.keepIns, i)
			} else {
				boxes = append(boxes, boxed[int]{grown(s.box, s.MarginM), i})
			}
		}
		index.keepOuts = newBoxTree(boxes)
		return index
	})
	return set
}

// near yields, with their numbers, all zones but those that are sure to allow a leg
// with withinM to spare, until yield returns false. It reports whether it came to the end.
func (a Airspace) near(leg Segment, withinM float64, yield func(int, *shape) bool) bool {
	first := 0
	for _, set := range a.sets {
		if set == nil {
			break
		}
		index := set.index()
		for _, i := range index.keepIns {
			if !yield(first+i, set.shapes[i]) {
				return false
			}
		}
		if !index.keepOuts.along(leg, withinM, func(i *int) bool { return yield(first+*i, set.shapes[*i]) }) {
			return false
		}
		first += len(set.shapes)
	}
	return true
}
