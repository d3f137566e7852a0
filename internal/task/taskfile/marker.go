package taskfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// marker is what a point marks that is no task.
type marker int

const (
	marksNothing marker = iota
	marksHome
	marksTakeoff
	marksLanding
)

var markerName = regexp.MustCompile(`^ (?:planned |vtol )?(?:(home)|(launch|take ?off)(?: (?:and )?(?:land|landing|recovery))?|(land|landing|lz|rtl|rth|return to (?:launch|home))) ` +
	`(?:(?:point|pad|site|position|location|zone|spot) )?$`)

// markerNamed takes a name as spoken returns it.
func markerNamed(words string) marker {
	match := markerName.FindStringSubmatch(words)
	if match == nil {
		return marksNothing
	}
	return marker(1 + slices.IndexFunc(match[1:], func(word string) bool { return word != "" }))
}

// markerOf returns what a feature's format, name or type says that it marks.
func (r *reader) markerOf(f feature, name string) marker {
	marks := cmp.Or(f.marks, r.wording(name).marks)
	for _, p := range f.properties {
		if p.means == meansClass {
			marks = cmp.Or(marks, r.wording(p.value).marks)
		}
	}
	return marks
}

// takeMarkers leaves out the markers, and the picture of a route from home through
// the file's points. A list such as "Home 1", "Home 2" is of tasks.
func (r *reader) takeMarkers() {
	counts, points := map[marker]int{}, map[geo.Position]bool{}
	for _, t := range r.found {
		if t.Kind == task.Point {
			counts[t.marks]++
			points[t.Path[0]] = true
		}
	}
	var home, takeoff *task.Home
	r.found = slices.DeleteFunc(r.found, func(t found) bool {
		if t.Kind != task.Point || t.marks == marksNothing || counts[t.marks] > 1 && !t.drawnHeight || len(points) == len(r.found) && counts[marksNothing] == 0 {
			return false
		}
		ground := task.NewHome(t.Path[0], 0)
		if t.Altitude.Datum == task.AboveSea && t.Altitude != r.Defaults.Altitude && t.marks != marksTakeoff {
			ground = task.NewHome(t.Path[0], t.Altitude.M)
			r.ground = cmp.Or(r.ground, ground)
		}
		switch t.marks {
		case marksHome:
			home = cmp.Or(home, ground)
		case marksTakeoff:
			takeoff = cmp.Or(takeoff, ground)
		}
		r.notes.Add(t.place, "marks home, a takeoff or a landing, and is no task; left out (rename it to fly it)")
		return true
	})
	if home = cmp.Or(home, takeoff); home == nil {
		return
	}
	r.job.Home = cmp.Or(r.job.Home, home)
	r.found = slices.DeleteFunc(r.found, func(t found) bool {
		// A climb on the spot has a vertex a few centimetres from the one before.
		path := slices.CompactFunc(slices.Clone(t.Path), func(a, b geo.Position) bool { return geo.DistanceM(a, b) < 0.1 })
		route := t.Kind == task.Line && len(path) > 2 && path[0] == home.Position && !slices.ContainsFunc(path, func(at geo.Position) bool { return !points[at] })
		if route {
			r.notes.Add(t.place, "a route from home through the file's points is no task; left out")
		}
		return route
	})
}

// liftOffTheGround gives the default altitude to the tasks that are drawn at the
// level of the ground, or as low volumes, unless --datum asks for third coordinates
// to be flown. A sloping line that begins, ends or bottoms out there is made level.
func (r *reader) liftOffTheGround() {
	const lowVolumeM = 20
	if r.job.Home != nil && r.job.Home.HasAMSL {
		r.ground = r.job.Home
	}
	for i := range r.found {
		t, lowM := &r.found[i], float64(task.LowM)
		if t.solid {
			lowM = lowVolumeM
		}
		onTheGround := func(a task.Altitude) bool {
			m, known := a.AboveGroundM(r.ground)
			return t.drawnHeight && known && r.Datum == "" && m < lowM && (a.Datum != task.AboveSea || m > -task.LowM)
		}
		switch {
		case onTheGround(t.Altitude):
			t.Altitude, t.HeightsM = r.Defaults.Altitude, nil
			r.notes.Add(t.place, fmt.Sprintf("drawn under %g m above the ground, which is taken to be for display; "+
				"flown at the default altitude (--datum flies it as drawn)", lowM))
		case t.HeightsM != nil && (onTheGround(t.AltitudeAt(0)) || onTheGround(t.AltitudeAt(len(t.Path)-1)) || onTheGround(t.Lowest())):
			t.HeightsM = nil
			r.notes.Add(t.place, "touches the ground, as the track of a flight or a walk does; flown level at its highest (--datum flies it as drawn)")
		}
	}
}
