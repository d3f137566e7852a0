package taskfile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// Disk is a piece of the ground.
type Disk struct {
	Centre  geo.Position
	RadiusM float64
}

// tasksIn returns the points in it, the areas that reach into it, and the stretches
// of lines that do.
func (d Disk) tasksIn(tasks []task.Task) []task.Task {
	plane, radiusM := geo.NewPlane(d.Centre), d.RadiusM
	var near []task.Task
	for _, t := range tasks {
		if t.Kind != task.Line {
			if gapM(plane, t.Path) <= radiusM {
				near = append(near, t)
			}
			continue
		}
		for _, stretch := range stretchesWithin(plane, t, radiusM) {
			if stretch = stretch.Tidied(); len(stretch.Path) > 1 {
				near = append(near, stretch)
			}
		}
	}
	return task.Distinct(near, func(int) string { return "" }, new(task.Notebook))
}

// stretchesWithin cuts a line to the disk around the plane's origin.
func stretchesWithin(plane geo.Plane, line task.Task, radiusM float64) (stretches []task.Task) {
	path, inside := line.Path, false
	for i := range len(path) - 1 {
		from := plane.Project(path[i])
		leg := r2.Sub(plane.Project(path[i+1]), from)
		nearest := -r2.Dot(from, leg) / r2.Norm2(leg)
		half := math.Sqrt(nearest*nearest - (r2.Norm2(from)-radiusM*radiusM)/r2.Norm2(leg))
		enter, leave := nearest-half, nearest+half
		if !(enter < 1 && leave > 0) { // also when half is NaN: the leg passes by
			inside = false
			continue
		}
		first, last := path[i], path[i+1]
		if enter > 0 {
			first = plane.Unproject(r2.Add(from, r2.Scale(enter, leg)))
		}
		if leave < 1 {
			last = plane.Unproject(r2.Add(from, r2.Scale(leave, leg)))
		}
		heightM := func(share float64) float64 {
			if share == 1 {
				return line.AltitudeAt(i + 1).M
			}
			return line.AltitudeAt(i).M + share*(line.AltitudeAt(i+1).M-line.AltitudeAt(i).M)
		}
		if !inside {
			stretches = append(stretches, line)
		}
		s := &stretches[len(stretches)-1]
		if !inside {
			s.Path, s.HeightsM = []geo.Position{first}, []float64{heightM(max(enter, 0))}
		}
		s.Path, s.HeightsM, inside = append(s.Path, last), append(s.HeightsM, heightM(min(leave, 1))), leave >= 1
	}
	return stretches
}

// zonesNear drops the file's keep-out zones that are over withinM from a circle
// around the job's tasks and home. It refuses a file of which none is near, when
// that is because its latitudes and longitudes are swapped.
func (r *reader) zonesNear(job task.Job, zones []zone, withinM float64) ([]zone, error) {
	const widestUnreadM = 100_000 // what a zone of unknown size is taken to reach
	if len(job.Tasks) == 0 {
		return zones, nil
	}
	middle, _ := task.Middle(job.Tasks)
	reachM := 0.0
	for _, t := range job.Tasks {
		for _, at := range t.Path {
			reachM = max(reachM, geo.DistanceM(middle, at))
		}
	}
	if job.Home != nil {
		reachM = max(reachM, geo.DistanceM(middle, job.Home.Position))
	}
	plane := geo.NewPlane(middle)
	far := func(z zone) bool {
		if z.fault != nil {
			z.RadiusM = widestUnreadM
		}
		return len(z.Path) > 0 && gapM(plane, z.Path)-z.RadiusM > min(reachM, task.PlaneRadiusM)+withinM
	}
	looksSwapped := func(z zone) bool { return z.file == r && far(z) && onlyNearSwapped(z.Path[0], middle) }
	if !slices.ContainsFunc(zones, func(z zone) bool { return z.file == r && !far(z) }) && slices.ContainsFunc(zones, looksSwapped) {
		return nil, errors.New("latitude and longitude are swapped in either the zones or the tasks; " +
			"convert the file that is wrong with onboard tasks --swap")
	}
	for _, z := range zones {
		if looksSwapped(z) {
			z.note("warning: far from the job, but near it if latitude and longitude are swapped")
		}
	}
	zones = leaveOut(zones, func(z zone) bool { return z.file == r && z.fault != nil && !z.KeepIn && far(z) },
		"cannot be read as a zone, but is over 100 km from the job; left out")
	before := len(zones)
	if zones = slices.DeleteFunc(zones, func(z zone) bool { return z.file == r && !z.KeepIn && far(z) }); len(zones) < before {
		r.notes.Add("", fmt.Sprintf("%d of %s left out: over %g m from the job (--zones-within)",
			before-len(zones), task.Count(len(r.zones), "zone"), withinM))
	}
	return zones, nil
}

// gapM is the distance from the plane's origin to a polygon or a point: 0 when
// the polygon is around it.
func gapM(plane geo.Plane, ring []geo.Position) float64 {
	gap, inside := math.Inf(1), false
	from := plane.Project(ring[len(ring)-1])
	for _, at := range ring {
		to := plane.Project(at)
		leg, nearest := r2.Sub(to, from), to
		if along := -r2.Dot(from, leg) / r2.Norm2(leg); along > 0 && along < 1 {
			nearest = r2.Add(from, r2.Scale(along, leg))
		}
		gap = min(gap, r2.Norm(nearest))
		if (from.Y > 0) != (to.Y > 0) && from.X-from.Y*leg.X/leg.Y > 0 {
			inside = !inside
		}
		from = to
	}
	if inside {
		return 0
	}
	return gap
}
