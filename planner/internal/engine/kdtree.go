package engine

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// site is an end of a line, or both ends of a point.
type site struct {
	at        r2.Vec
	end       int32
	both, byY bool
}

type match struct {
	distance2 float64
	site      int32
}

// kdTree keeps each subtree in a slice with its root in the middle. Unlike
// gonum's it can be stopped while it is built, and breaks ties the same way in
// every run.
type kdTree struct {
	sites []site
	// The search under way: room counts the ends that are still wanted.
	from  r2.Vec
	skip  int32
	room  int
	found []match
}

const leafSize = 8

func (t *kdTree) build(sites []site, c *Clock) bool {
	if len(sites) <= leafSize {
		return true
	}
	if c.Spend(len(sites) / 4) {
		return false
	}
	low, high := sites[0].at, sites[0].at
	for _, s := range sites {
		low, high = r2.Vec{X: min(low.X, s.at.X), Y: min(low.Y, s.at.Y)}, r2.Vec{X: max(high.X, s.at.X), Y: max(high.Y, s.at.Y)}
	}
	byY, middle := high.Y-low.Y > high.X-low.X, len(sites)/2
	selectNth(sites, middle, byY)
	sites[middle].byY = byY
	return t.build(sites[:middle], c) && t.build(sites[middle+1:], c)
}

func along(p r2.Vec, byY bool) float64 {
	if byY {
		return p.Y
	}
	return p.X
}

// selectNth puts the site of rank n at n, and the lesser ones before it.
func selectNth(sites []site, n int, byY bool) {
	for low, high := 0, len(sites)-1; low < high; {
		pivot, i, j := along(sites[n].at, byY), low, high
		for i <= j {
			for along(sites[i].at, byY) < pivot {
				i++
			}
			for along(sites[j].at, byY) > pivot {
				j--
			}
			if i <= j {
				sites[i], sites[j] = sites[j], sites[i]
				i, j = i+1, j-1
			}
		}
		if j < n {
			low = i
		}
		if n < i {
			high = j
		}
	}
}

// nearest returns the fewest nearest sites that hold count ends of jobs other
// than skip, in order, reusing buffer.
func (t *kdTree) nearest(from r2.Vec, skip int32, count int, buffer []match) []match {
	t.from, t.skip, t.room, t.found = from, skip, count, slices.Grow(buffer[:0], count+1)
	if count > 0 {
		t.visit(0, len(t.sites))
	}
	return t.found
}

func (t *kdTree) wants(distance2 float64) bool {
	return t.room > 0 || distance2 < t.found[len(t.found)-1].distance2
}

func (t *kdTree) visit(low, high int) {
	if high-low <= leafSize {
		for i := low; i < high; i++ {
			t.offer(i)
		}
		return
	}
	middle := low + (high-low)/2
	root := &t.sites[middle]
	offset := along(t.from, root.byY) - along(root.at, root.byY)
	near, far := [2]int{low, middle}, [2]int{middle + 1, high}
	if offset > 0 {
		near, far = far, near
	}
	t.visit(near[0], near[1])
	if t.wants(offset * offset) {
		t.offer(middle)
		t.visit(far[0], far[1])
	}
}

func (t *kdTree) offer(i int) {
	m := match{Distance2(t.from, t.sites[i].at), int32(i)}
	if !t.wants(m.distance2) || t.sites[i].end>>1 == t.skip {
		return
	}
	found := t.found[:len(t.found)+1]
	at := len(found) - 1
	for ; at > 0 && found[at-1].distance2 > m.distance2; at-- {
		found[at] = found[at-1]
	}
	found[at] = m
	t.room -= t.sites[i].size()
	for last := len(found) - 1; t.room+t.sites[found[last].site].size() <= 0; last-- {
		t.room += t.sites[found[last].site].size()
		found = found[:last]
	}
	t.found = found
}

func (s *site) size() int {
	if s.both {
		return 2
	}
	return 1
}
