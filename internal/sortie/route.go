package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
)

// route is the work of one sortie, in order.
type route struct {
	copter *copter
	sortie int
	visits []visit
	// homeward is the cruise of the last transit.
	homeward cruise
	// intact is set while the visits are those of a Current that is still good.
	intact bool

	// What measure found. costM is +Inf if the fence leaves no way.
	costM, distanceM float64
	items            int
}

// kept reports whether the copter goes on with the steps that it has.
func (r *route) kept() bool { return r.intact && r.copter.layer == r.copter.Layer }

// flies reports whether the route is a mission at all.
func (r *route) flies() bool { return len(r.visits) > 0 || r.copter.flying(r.sortie) }

func (r *route) start() r2.Vec {
	if r.copter.flying(r.sortie) {
		return r.copter.at
	}
	return r.copter.home
}

// gap returns the ends of the transit that leads to visit i, or home after the last.
func (r *route) gap(i int) (from, to r2.Vec) {
	from, to = r.start(), r.copter.home
	if i > 0 {
		from = r.visits[i-1].out
	}
	if i < len(r.visits) {
		to = r.visits[i].in
	}
	return from, to
}

// with returns the same sortie with other visits, measured. The visits of a
// route are never changed in place, so a copy of a route is a snapshot.
func (r *route) with(visits []visit) route {
	changed := route{copter: r.copter, sortie: r.sortie, visits: visits, homeward: r.homeward}
	changed.measure()
	return changed
}

func (r *route) inserted(i int, v visit) route {
	return r.with(slices.Concat(r.visits[:i], []visit{v}, r.visits[i:]))
}

func (r *route) removed(i int) route { return r.with(slices.Concat(r.visits[:i], r.visits[i+1:])) }

func (r *route) measure() {
	r.costM, r.distanceM, r.items = 0, 0, 0
	if !r.flies() {
		return
	}
	t, ok := r.track(false)
	r.costM, r.distanceM, r.items = t.Seconds(&r.copter.Limits, r.copter.SpeedMPS)*r.copter.SpeedMPS, t.DistanceM(), t.Items()
	if r.kept() {
		r.items = len(r.copter.Current)
	}
	if !ok {
		r.costM = math.Inf(1)
	}
}

func (r *route) slackM() float64 { return r.copter.limitM(r.sortie) - r.costM }

// fits reports whether a measured route can be flown. The bare way home must be.
func (r *route) fits() bool {
	return len(r.visits) == 0 || r.kept() || r.slackM() >= 0 && r.items <= r.copter.MaxItems && r.permitted()
}

func (r *route) seconds() float64 { return r.costM / r.copter.SpeedMPS }

func (r *route) mission() Mission {
	c := r.copter
	t, _ := r.track(true)
	m := Mission{Vehicle: c.ID, Sortie: r.sortie, Layer: c.layer, Steps: c.Current, Kept: r.kept(), DistanceM: t.DistanceM()}
	if !m.Kept {
		m.Steps = t.Steps(c.field.plane, &c.Vehicle)
		m.Kept = r.sortie == 0 && c.layer == c.Layer && slices.EqualFunc(m.Steps, c.Current, func(a, b mission.Step) bool {
			return a.Item == b.Item && slices.Equal(a.Work, b.Work)
		})
	}
	v := c.Vehicle
	if r.sortie > 0 {
		v.Role = mission.Ready
	}
	m.CostM, m.Duration = mission.Cost(v, m.Steps)
	return m
}

// savedM is how much longer the same order would be through the centres of its
// disks, by straight lines.
func (r *route) savedM() float64 {
	savedM, touched, centred := 0.0, r.start(), r.start()
	for _, v := range r.visits {
		c := v
		if v.job.isPoint() {
			c = v.loose()
		}
		savedM += distanceM(centred, c.in) - distanceM(touched, v.in)
		touched, centred = v.out, c.out
	}
	return max(0, savedM+distanceM(centred, r.copter.home)-distanceM(touched, r.copter.home))
}
