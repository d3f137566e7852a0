package planner

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// maxVehicles and maxThreads keep a slip of the finger from eating the memory.
	maxVehicles = 1000
	maxThreads  = 256
	// maxCoordinateM is far beyond any map, and leaves float64 micrometres.
	maxCoordinateM = 1e9
	// maxAmount bounds every other figure, so that sums stay finite.
	maxAmount = 1e15
)

// ErrTooManyTasks is returned, wrapped, for a problem of over MaxTasks tasks.
var ErrTooManyTasks = errors.New("too many tasks")

func (p *Problem) validate() error {
	if len(p.Tasks) > MaxTasks {
		return fmt.Errorf("%w: %d, and the limit is %d; plan the job in parts", ErrTooManyTasks, len(p.Tasks), MaxTasks)
	}
	if len(p.Vehicles) > maxVehicles {
		return fmt.Errorf("too many vehicles: %d, and the limit is %d; use sorties for repeated flights", len(p.Vehicles), maxVehicles)
	}
	seen := make(map[string]struct{}, max(len(p.Tasks), len(p.Vehicles)))
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		if err := named("vehicle", i, v.ID, seen, v.validate()); err != nil {
			return err
		}
	}
	clear(seen)
	for i := range p.Tasks {
		t := &p.Tasks[i]
		if err := named("task", i, t.ID, seen, t.validate()); err != nil {
			return err
		}
	}
	return nil
}

// named checks the id of a task or vehicle, and puts it in front of its fault.
func named(kind string, index int, id string, seen map[string]struct{}, fault error) error {
	if id == "" {
		return fmt.Errorf("%s number %d has no id", kind, index+1)
	}
	before := len(seen)
	if seen[id] = struct{}{}; len(seen) == before {
		return fmt.Errorf("two %ss have the id %q; each needs its own", kind, id)
	}
	if fault != nil {
		return fmt.Errorf("%s %q: %w", kind, id, fault)
	}
	return nil
}

func (v *Vehicle) validate() error {
	switch {
	case v.Sorties < 0:
		return fmt.Errorf("sorties is %d; it must be 1 or more", v.Sorties)
	case math.IsNaN(v.RangeM.most) || math.IsNaN(v.FullRangeM.most):
		return errors.New("its range is not a number")
	case math.IsNaN(v.Capacity.most):
		return errors.New("its capacity is not a number")
	}
	return errors.Join(position("start", v.Start), position("end", v.end()), position("downwind", v.Downwind),
		amount("speed", v.SpeedMPS), amount("overhead", v.OverheadM), amount("full overhead", v.FullOverheadM),
		amount("launch price", v.LaunchM), amount("relaunch price", v.RelaunchM), amount("relaunch step", v.RelaunchStepM))
}

func (t *Task) validate() error {
	if len(t.Path) == 0 {
		return errors.New("it has no position; give a point or a line")
	}
	for _, p := range t.Path {
		if err := position("position", p); err != nil {
			return err
		}
	}
	return errors.Join(amount("radius", t.RadiusM), amount("demand", t.Demand), amount("dwell", t.DwellM),
		amount("vertex demand", t.VertexDemand), amount("vertex dwell", t.VertexDwellM), amount("hover", t.Hover.Seconds()))
}

func position(name string, p r2.Vec) error {
	if math.Abs(p.X) <= maxCoordinateM && math.Abs(p.Y) <= maxCoordinateM {
		return nil
	}
	return fmt.Errorf("%s (%g, %g) must be within %g m of the origin", name, p.X, p.Y, maxCoordinateM)
}

func amount(name string, x float64) error {
	if x >= 0 && x <= maxAmount {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be from 0 to %g", name, x, maxAmount)
}

func (o *Options) validate() error {
	switch {
	case o.Budget < 0:
		return fmt.Errorf("the time budget is %v; it must not be negative", o.Budget)
	case o.Iterations < 0:
		return fmt.Errorf("iterations is %d; it must not be negative", o.Iterations)
	case o.Threads < 0 || o.Threads > maxThreads:
		return fmt.Errorf("threads is %d; it must be from 0 to %d", o.Threads, maxThreads)
	case o.Objective != "" && o.Objective != Distance && o.Objective != Makespan && o.Objective != Time:
		return fmt.Errorf("unknown objective %q; use %s, %s or %s", o.Objective, Distance, Makespan, Time)
	case o.Search != "" && o.Search != Tuned && o.Search != Paper:
		return fmt.Errorf("unknown search %q; use %s or %s", o.Search, Tuned, Paper)
	}
	return nil
}
