package mission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Route is the work of one sortie, in order. Its visits are never changed in place,
// so a copy of a route is a snapshot. The methods that return one have measured it.
type Route struct {
	Copter *Copter
	// Sortie is 0 for the one on the present battery.
	Sortie int
	Visits []Visit

	// These are what Measure found. CostM is the range that it uses, and +Inf if the
	// fence leaves no way.
	CostM, DistanceM, Seconds float64
	Track                     Track
	Items                     int

	homeward cruise // of the last transit
	intact   bool   // its visits are those of a Current that is still good
}

// Kept reports whether the copter goes on with the steps that it has.
func (r *Route) Kept() bool { return r.intact && r.Copter.PlannedLayer == r.Copter.Layer }

// Flies reports whether the route is a mission at all.
func (r *Route) Flies() bool { return len(r.Visits) > 0 || r.Copter.Flying(r.Sortie) }

// Start is where it begins.
func (r *Route) Start() r2.Vec {
	if r.Copter.Flying(r.Sortie) {
		return r.Copter.Start
	}
	return r.Copter.Pad
}

// With returns the same sortie with other visits. It is traced anew, so is not kept.
func (r *Route) With(visits []Visit) Route {
	changed := Route{Copter: r.Copter, Sortie: r.Sortie, Visits: visits, homeward: r.homeward}
	changed.Measure()
	return changed
}

// Replaced returns r with others in place of its visits from i up to end.
func (r *Route) Replaced(i, end int, others ...Visit) Route {
	return r.With(slices.Concat(r.Visits[:i], others, r.Visits[end:]))
}

// WithCruise returns r with transit i flown level, at a height on layer 0, as far as the ground allows.
func (r *Route) WithCruise(i int, heightM float64) Route {
	return r.withTransit(i, cruise{m: heightM, set: true})
}

// WithLift returns r with transit i flown so much higher than known ground calls for.
func (r *Route) WithLift(i int, liftM float64) Route { return r.withTransit(i, cruise{liftM: liftM}) }

func (r *Route) withTransit(i int, at cruise) Route {
	changed := *r
	if i == len(r.Visits) {
		changed.homeward = at
		return changed.With(r.Visits)
	}
	v := r.Visits[i]
	v.cruise = at
	return r.Replaced(i, i+1, v)
}

// Measure traces the route and times it. It must be called again after a change of
// layers or pads.
func (r *Route) Measure() {
	r.Track, r.CostM, r.DistanceM, r.Seconds, r.Items = Track{}, 0, 0, 0, 0
	if !r.Flies() {
		return
	}
	c := r.Copter
	t, ok := r.trace()
	r.CostM, r.Seconds = c.cost(t)
	r.Track, r.DistanceM, r.Items = t, t.groundM(), t.items()
	if r.Kept() {
		r.Items = len(c.Current)
	}
	if !ok {
		r.CostM = math.Inf(1)
	}
}

// CutOff reports whether the fence or the ground leaves no way for some transit, which is then
// flown straight.
func (r *Route) CutOff() bool { return math.IsInf(r.CostM, 1) }

// SlackM is the range that it leaves unused.
func (r *Route) SlackM() float64 { return r.Copter.LimitM(r.Sortie) - r.CostM }

// permitted reports whether its copter may do every visit.
func (r *Route) permitted() bool {
	return !slices.ContainsFunc(r.Visits, func(v Visit) bool { return !r.Copter.MayDo(v.Piece, r.Sortie) })
}

// Fits reports whether it can be flown. The bare way home always can.
func (r *Route) Fits() bool {
	return len(r.Visits) == 0 || r.Kept() || r.SlackM() >= 0 && r.Items <= r.Copter.MaxItems && r.permitted()
}

// Steps returns the mission for a measured route that flies, and whether the copter already holds it.
func (r *Route) Steps() (steps []Step, held bool) {
	c := r.Copter
	if r.Kept() {
		return c.Current, true
	}
	steps = r.Track.steps(c.Site.Plane, &c.Vehicle)
	return steps, r.Sortie == 0 && c.PlannedLayer == c.Layer && slices.EqualFunc(steps, c.Current, func(a, b Step) bool {
		return a.Item == b.Item && slices.Equal(a.Work, b.Work)
	})
}

// Tally counts each copter's routes that fly.
func Tally(routes []Route) map[*Copter]int {
	flown := map[*Copter]int{}
	for i := range routes {
		if routes[i].Flies() {
			flown[routes[i].Copter]++
		}
	}
	return flown
}
