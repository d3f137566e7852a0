package geo

import "gonum.org/v1/gonum/spatial/r2"

// boxTree is a bounding volume hierarchy over items that do not change. Its nodes are in
// depth-first order, so a walk needs no stack. gonum's trees hold only points, and an
// R-tree's query by box would visit everything beside a long slanting leg.
type boxTree[T any] struct {
	nodes []boxNode
	items []boxed[T]
}

type boxed[T any] struct {
	box  r2.Box
	item T
}

// boxNode is the box around some items. A leaf has those from first up to end, and
// any other node has none of its own. skip is the node that follows its subtree.
type boxNode struct {
	box              r2.Box
	first, end, skip int32
}

// newBoxTree reorders and keeps items.
func newBoxTree[T any](items []boxed[T]) boxTree[T] {
	t := boxTree[T]{items: items}
	if len(items) > 0 {
		t.add(0, len(items))
	}
	return t
}

// add appends the subtree of some items, and returns its box.
func (t *boxTree[T]) add(first, end int) r2.Box {
	const leafItems = 4
	at, items := len(t.nodes), t.items[first:end]
	t.nodes = append(t.nodes, boxNode{})
	node := boxNode{box: items[0].box}
	if len(items) <= leafItems {
		for i := range items {
			node.box = union(node.box, items[i].box)
		}
		node.first, node.end = int32(first), int32(end)
	} else {
		middle := first + halve(items)
		node.box = union(t.add(first, middle), t.add(middle, end))
	}
	node.skip = int32(len(t.nodes))
	t.nodes[at] = node
	return node.box
}

// halve parts items across the middle of their longer side, and returns how many come first.
func halve[T any](items []boxed[T]) (n int) {
	centres := pointBox(items[0].box.Center())
	for i := range items {
		centres = union(centres, pointBox(items[i].box.Center()))
	}
	size, middle := centres.Size(), centres.Center()
	for i := range items {
		if c := items[i].box.Center(); size.X >= size.Y && c.X < middle.X || size.X < size.Y && c.Y < middle.Y {
			items[i], items[n] = items[n], items[i]
			n++
		}
	}
	if n == 0 || n == len(items) {
		return len(items) / 2
	}
	return n
}

// walk yields the items whose boxes are wanted, until yield returns false. It reports
// whether it came to the end. A box that holds a wanted one must be wanted too.
func (t *boxTree[T]) walk(wanted func(*r2.Box) bool, yield func(*T) bool) bool {
	for i := 0; i < len(t.nodes); {
		node := &t.nodes[i]
		if !wanted(&node.box) {
			i = int(node.skip)
			continue
		}
		for k := node.first; k < node.end; k++ {
			if it := &t.items[k]; wanted(&it.box) && !yield(&it.item) {
				return false
			}
		}
		i++
	}
	return true
}

// along is walk for the items that may be within withinM of a leg.
func (t *boxTree[T]) along(leg Segment, withinM float64, yield func(*T) bool) bool {
	return t.walk(func(b *r2.Box) bool { return leg.mayPass(*b, withinM) }, yield)
}

func pointBox(p r2.Vec) r2.Box { return r2.Box{Min: p, Max: p} }

// union differs from r2.Box.Union in that a box with no area counts.
func union(a, b r2.Box) r2.Box {
	return r2.Box{
		Min: r2.Vec{X: min(a.Min.X, b.Min.X), Y: min(a.Min.Y, b.Min.Y)},
		Max: r2.Vec{X: max(a.Max.X, b.Max.X), Y: max(a.Max.Y, b.Max.Y)},
	}
}

func grown(b r2.Box, byM float64) r2.Box {
	by := r2.Vec{X: byM, Y: byM}
	return r2.Box{Min: r2.Sub(b.Min, by), Max: r2.Add(b.Max, by)}
}

func bounds(points ...r2.Vec) r2.Box {
	b := pointBox(points[0])
	for _, p := range points[1:] {
		b = union(b, pointBox(p))
	}
	return b
}
