package sortie

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// check refuses a request that no plan can be made for. A bad target is not
// refused here: it is left, and the rest are flown.
func (r Request) check() error {
	if err := r.Settings.Check(); err != nil {
		return err
	}
	if !finite(r.DatumAMSL) {
		return errors.New("the datum of the altitudes is not a number")
	}
	for i, v := range r.Vehicles {
		if slices.ContainsFunc(r.Vehicles[:i], func(o Vehicle) bool { return o.ID == v.ID }) {
			return fmt.Errorf("two copters have the id %d", v.ID)
		}
		if err := v.check(); err != nil {
			return err
		}
	}
	for _, z := range r.Zones {
		for _, at := range z.Path {
			if err := at.Check(); err != nil {
				return fmt.Errorf("%s: %w", zoneName(z), err)
			}
		}
		if !finite(z.RadiusM) || z.RadiusM < 0 {
			return fmt.Errorf("%s has a radius of %g m", zoneName(z), z.RadiusM)
		}
	}
	return nil
}

func (v Vehicle) check() error {
	if err := v.Home.Check(); err != nil {
		return fmt.Errorf("home of copter %d: %w", v.ID, err)
	}
	if err := v.At.Check(); err != nil {
		return fmt.Errorf("position of copter %d: %w", v.ID, err)
	}
	if math.IsNaN(v.RangeM+v.FullRangeM+v.LeastReservePercent) || !finite(v.HomeAMSL+v.AtAMSL+v.SpeedMPS) {
		return fmt.Errorf("the range, speed or altitude of copter %d is not a number", v.ID)
	}
	return nil
}
