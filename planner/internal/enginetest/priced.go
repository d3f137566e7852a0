package enginetest

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// sluggish is an airframe of this speed that climbs slower than it descends, never
// reaches its speed on a short leg, and loses time by the angle of a turn.
type sluggish float64

func (s sluggish) Leg(lengthM float64, direction r3.Vector) engine.Leg {
	topMPS := min(float64(s), math.Sqrt(lengthM)/8) / (1 + max(2*direction.Z, -direction.Z))
	return engine.Leg{Direction: direction, TopMPS: topMPS, RampS: 20 * topMPS}
}

func (sluggish) CornerS(in, out engine.Leg) float64 {
	return 1 + (in.RampS+out.RampS)*(1-in.Direction.Dot(out.Direction))/5
}

// aroundWall leads a transit that crosses x = 510 around the wall's end, and puts
// every fourth task higher.
func aroundWall(endY float64) func(from, to engine.Place) engine.Transit {
	heightM := func(p engine.Place) float64 { return 30 * float64(engine.OneIf(p.Task%4 == 3)) }
	return func(from, to engine.Place) engine.Transit {
		t := engine.Transit{RiseM: heightM(to) - heightM(from)}
		if (from.At.X < 510) != (to.At.X < 510) {
			t.Via, t.Demand = []r3.Vector{{X: 510 + math.Copysign(9, from.At.X-510), Y: endY}, {X: 510, Y: endY, Z: t.RiseM}}, 0.25
		}
		if from.Task%7 == 0 {
			t.Via = append([]r3.Vector{{X: from.At.X, Y: from.At.Y, Z: 8}}, t.Via...)
		}
		if from.Task < 0 {
			t.ExtraM = heightM(to) + float64(from.Vehicle-from.Task)
		}
		return t
	}
}

// WithCosts gives a random model hovers, barred tasks, and two or three pricers.
func WithCosts(m *engine.Model, seed uint64) *engine.Model {
	random, lock := rand.New(rand.NewPCG(seed, 6)), new(sync.Mutex)
	m.Time = !m.Makespan && random.IntN(2) == 0
	for v := range m.Jobs {
		job, course := &m.Jobs[v], engine.Course{Task: v}
		switch {
		case job.Joins:
			course.Task = m.Courses[v-1].Task
		case !job.Line && random.IntN(4) == 0:
			course.HoverS = 5
		}
		if job.Line {
			course.Path = []r2.Vec{job.A, r2.Add(job.A, r2.Vec{X: 20, Y: 5}), job.B}
			job.LengthM = engine.PathLength(course.Path)
		}
		m.Courses = append(m.Courses, course)
	}
	if seed%2 == 1 {
		m.SpeedsMPS[2] = m.SpeedsMPS[1]
	}
	barred := &engine.TaskSet{0b10010, 0b100, 0, 1, 0, 0}
	for r := range m.Slots {
		slot := &m.Slots[r]
		if speed := m.SpeedsMPS[slot.Vehicle]; r == 0 || speed != m.Slots[r-1].Pricer.SpeedMPS {
			m.Pricers = append(m.Pricers, &engine.Pricer{
				Index: len(m.Pricers), SpeedMPS: speed, Airframe: sluggish(speed), Ask: aroundWall(400 + 20*speed), Lock: lock, MostDetours: 50,
			})
		}
		slot.Pricer, slot.First, slot.RangeM = m.Pricers[len(m.Pricers)-1], r%3 == 0, 6000
		if slot.StepM = 15 * float64(min(r%3, 1)); slot.Vehicle == 1 {
			slot.Barred = barred
		}
	}
	return m.WithInteriors()
}

// EachModel runs a test on random models of straight lines, and on the same under a cost model.
func EachModel(jobs int, disks func(seed uint64) bool, test func(m *engine.Model, seed uint64)) {
	for seed := range Seeds() {
		test(RandomModel(seed, jobs, disks(seed)), seed)
		test(WithCosts(RandomModel(seed, jobs, disks(seed)), seed), seed)
	}
}

// Always gives every model disks.
func Always(uint64) bool { return true }

// Never gives no model disks.
func Never(uint64) bool { return false }
