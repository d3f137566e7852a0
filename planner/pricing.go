package planner

import (
	"cmp"
	"reflect"
	"slices"
	"sync"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// mostDetours bounds the remembered detours of all vehicles, to some 15 MB.
const mostDetours = 50_000

// priced reports whether a problem has a cost model, or is all straight lines.
func (p *Problem) priced() bool {
	return p.Allowed != nil || slices.ContainsFunc(p.Tasks, func(t Task) bool { return t.Hover > 0 }) ||
		slices.ContainsFunc(p.Vehicles, func(v Vehicle) bool { return v.Airspace != nil || v.Airframe != nil })
}

// findPricers returns the pricer of each vehicle, and makes one for each that flies
// unlike those before it.
func (s *solver) findPricers() []*engine.Pricer {
	of, lock := make([]*engine.Pricer, len(s.Vehicles)), new(sync.Mutex)
	if !s.priced() {
		return of
	}
	for i, v := range s.Vehicles {
		if like := slices.IndexFunc(s.Vehicles[:i], v.fliesLike); like >= 0 {
			of[i] = of[like]
			continue
		}
		speedMPS := cmp.Or(v.SpeedMPS, 1)
		p := &engine.Pricer{Index: len(s.pricers), SpeedMPS: speedMPS, Airframe: steady(speedMPS), Lock: lock}
		if own := (airframe{v.Airframe, speedMPS}); v.Airframe != nil {
			if p.Airframe = own; v.Downwind != (r2.Vec{}) {
				p.Airframe = inWind(own, v.Downwind)
			}
		}
		if v.Airspace != nil {
			p.Ask = func(from, to engine.Place) engine.Transit {
				t := v.Airspace.Transit(Place(from), Place(to))
				return engine.Transit{Via: t.Via, RiseM: t.RiseM, ExtraM: t.ExtraM, Demand: t.Demand}
			}
		}
		of[i], s.pricers = p, append(s.pricers, p)
	}
	for _, p := range s.pricers {
		p.MostDetours = mostDetours / len(s.pricers)
	}
	return of
}

func (v *Vehicle) fliesLike(other Vehicle) bool {
	return v.SpeedMPS == other.SpeedMPS && v.Downwind == other.Downwind &&
		same(v.Airspace, other.Airspace) && same(v.Airframe, other.Airframe)
}

// same is ==, but false where that would panic.
func same[T comparable](a, b T) bool {
	value := reflect.ValueOf(a)
	return (!value.IsValid() || value.Comparable()) && a == b
}

// barred returns the tasks that a vehicle may not do in its first route or its
// later ones, or nil if there are none.
func (s *solver) barred(vehicle int, first bool) *engine.TaskSet {
	if s.Allowed == nil {
		return nil
	}
	var set *engine.TaskSet
	for task := range s.Tasks {
		if !s.Allowed(vehicle, task, first) {
			if set == nil {
				set = new(make(engine.TaskSet, len(s.Tasks)/8+1))
			}
			(*set)[task/8] |= 1 << (task % 8)
		}
	}
	return set
}

// course returns what pricing needs to know of a piece. One between trial cuts is
// mostly flown along with its neighbours, so it is priced as part of their legs.
func (s *solver) course(p piece, trial bool) engine.Course {
	task := &s.Tasks[p.task]
	c := engine.Course{Task: p.task, Path: task.Path}
	if len(task.Path) == 1 {
		c.HoverS = task.Hover.Seconds()
	}
	switch {
	case p == s.whole(p.task) || s.pricers == nil:
	case !trial:
		c.Path = s.appendPath(nil, p)
	default:
		first, end := s.innerRange(p)
		c.Path, c.MidSegment = task.Path[first-1:min(end+1, len(task.Path))], s.facts[p.task].alongM[first-1] != p.fromM
	}
	return c
}

// airframe puts an Airframe in the engine's terms.
type airframe struct {
	of       Airframe
	speedMPS float64
}

func (a airframe) Leg(lengthM float64, direction r3.Vector) engine.Leg {
	const leastShare = 1e-3 // of the speed, which keeps every sum finite
	leg := a.of.Leg(lengthM, direction)
	if !(leg.TopMPS > leastShare*a.speedMPS) {
		leg.TopMPS = leastShare * a.speedMPS
	}
	return engine.Leg(leg)
}

func (a airframe) CornerS(in, out engine.Leg) float64 { return a.of.CornerS(Leg(in), Leg(out)) }

// steady is the airframe that always flies at one speed, in metres a second.
type steady float64

func (s steady) Leg(_ float64, direction r3.Vector) engine.Leg {
	return engine.Leg{Direction: direction, TopMPS: float64(s)}
}

func (steady) CornerS(_, _ engine.Leg) float64 { return 0 }
