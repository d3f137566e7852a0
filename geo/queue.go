package geo

// entry is a visit to settle or, with a beam, one to look from into a graph.
type entry struct {
	// boundM is the least that a path by way of it could come to, if the search has no
	// greed. It counts onM, the straight way on to the goal, so many times more.
	boundM, onM  float64
	visit, graph int32
	beam         *beam
}

// queue is a binary heap with the least bound first. container/heap would box each entry.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	h, i := *q, len(*q)-1
	for ; i > 0 && e.boundM < h[(i-1)/2].boundM; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

func (q *queue) pop() entry {
	h, n := *q, len(*q)-1
	first, last, i := h[0], h[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h[child+1].boundM < h[child].boundM {
			child++
		}
		if last.boundM <= h[child].boundM {
			break
		}
		h[i] = h[child]
	}
	h[i], *q = last, h[:n]
	return first
}
