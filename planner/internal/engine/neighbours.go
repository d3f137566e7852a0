package engine

import "gonum.org/v1/gonum/spatial/r2"

// Neighbours lists for each job the nearest ends of other jobs, nearest first.
// End A of job v is 2v and end B is 2v+1; a point has both. Threads share it.
type Neighbours struct {
	ends  []int32
	Width int
}

// Of returns the ends nearest to job v.
func (nb *Neighbours) Of(v int32) []int32 {
	return nb.ends[int(v)*nb.Width:][:nb.Width]
}

// NeighbourWidth is how many ends to list for each job: fewer where finding them
// would take long beside the steps that there is time for.
func (m *Model) NeighbourWidth() int {
	if len(m.Jobs) > 2000 || m.Pricers != nil && len(m.Jobs) > 200 {
		return ruinWidth / 2
	}
	return ruinWidth
}

// FindNeighbours reports false when the clock stopped it.
func FindNeighbours(jobs []Job, width int, c *Clock) (Neighbours, bool) {
	width = max(0, min(width, 2*len(jobs)-2))
	nb := Neighbours{ends: make([]int32, 0, width*len(jobs)), Width: width}
	sites := make([]site, 0, 2*len(jobs))
	for v := range jobs {
		if j := &jobs[v]; j.A == j.B {
			sites = append(sites, site{at: j.A, end: int32(2 * v), both: true})
		} else {
			sites = append(sites, site{at: j.A, end: int32(2 * v)}, site{at: j.B, end: int32(2*v + 1)})
		}
	}
	tree := kdTree{sites: sites}
	if !tree.build(sites, c) {
		return nb, false
	}
	nb.ends = nb.ends[:cap(nb.ends)]
	listed := make([]int32, len(sites)) // one more than the job whose list has it
	var found [2][]match
	for _, own := range sites {
		if own.end&1 == 1 {
			continue
		}
		if c.Spend(4 * width) {
			return nb, false
		}
		v := own.end >> 1
		found[0], found[1] = tree.nearest(own.at, v, width, found[0]), found[1][:0]
		if !own.both {
			found[1] = tree.nearest(jobs[v].B, v, width, found[1])
		}
		list, a, b := nb.Of(v)[:0], found[0], found[1]
		for len(list) < width {
			if len(a) == 0 || len(b) > 0 && b[0].distance2 < a[0].distance2 {
				a, b = b, a
			}
			i := a[0].site
			if a = a[1:]; listed[i] == v+1 {
				continue
			}
			listed[i], list = v+1, append(list, sites[i].end)
			if sites[i].both && len(list) < width {
				list = append(list, sites[i].end+1)
			}
		}
	}
	return nb, true
}

// EndAt is where an end of a job lies.
func (m *Model) EndAt(end int32) r2.Vec {
	if end&1 == 0 {
		return m.Jobs[end>>1].A
	}
	return m.Jobs[end>>1].B
}
