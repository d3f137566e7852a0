package engine

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/socp"
)

// Polished returns tours, which it may change, with their best touch points. It
// may also replace the worker's solution.
func (w *Worker) Polished(tours Tours) Tours {
	if w.Priced {
		return w.polishPriced(tours)
	}
	polish(w.Model, tours, &w.Clock)
	return tours
}

// polish is the representative point selection: it moves the touch points of
// each tour to the best ones for its order. No tour gets longer.
func polish(m *Model, tours Tours, c *Clock) {
	const tolerance, iterations = 1e-9, 4000
	var (
		solver socp.Solver
		disks  []socp.Disk
		points []r2.Vec
	)
	add := func(disk socp.Disk, point r2.Vec) { disks, points = append(disks, disk), append(points, point) }
	isDisk := func(stop Stop) bool { return m.Jobs[stop.Job].RadiusM > 0 }
	for r, tour := range tours {
		// Fixed points cut a tour into runs of disks that do not affect each other.
		from := m.Slots[r].Start
		for len(tour) > 0 && !c.Spend(1) {
			if !isDisk(tour[0]) {
				_, from, _ = m.Jobs[tour[0].Job].Flown(tour[0].Reversed, tour[0].Touch)
				tour = tour[1:]
				continue
			}
			run, to := tour, m.Slots[r].End
			if end := slices.IndexFunc(tour, func(stop Stop) bool { return !isDisk(stop) }); end >= 0 {
				run = tour[:end]
				to, _, _ = m.Jobs[tour[end].Job].Flown(tour[end].Reversed, tour[end].Touch)
			}
			disks, points = disks[:0], points[:0]
			add(socp.Disk{Centre: from}, from)
			for _, stop := range run {
				add(socp.Disk{Centre: m.Jobs[stop.Job].A, Radius: m.Jobs[stop.Job].RadiusM}, stop.Touch)
			}
			add(socp.Disk{Centre: to}, to)
			was := PathLength(points)
			options := socp.Options{Warm: true, Tolerance: tolerance, Iterations: iterations}
			if got, err := solver.Solve(asContext{c.Ctx, c}, disks, points, options); err == nil && got.Length < was {
				for i := range run {
					run[i].Touch = points[i+1]
				}
			}
			tour = tour[len(run):]
		}
	}
}

// PathLength is the length of the straight legs through points.
func PathLength(points []r2.Vec) float64 {
	sum := 0.0
	for i := 1; i < len(points); i++ {
		sum += Distance(points[i-1], points[i])
	}
	return sum
}
