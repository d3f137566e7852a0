package sortie

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

const mostDoubtM = 1000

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
		if slices.ContainsFunc(r.Vehicles[:i], func(o mission.Vehicle) bool { return o.ID == v.ID }) {
			return fmt.Errorf("two copters have the id %d", v.ID)
		}
		if err := checkVehicle(v); err != nil {
			return err
		}
	}
	return checkZones(r.Zones)
}

func checkZones(zones []task.Zone) error {
	for _, z := range zones {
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

func checkVehicle(v mission.Vehicle) error {
	if err := v.Home.Check(); err != nil {
		return fmt.Errorf("home of copter %d: %w", v.ID, err)
	}
	if err := v.At.Check(); err != nil {
		return fmt.Errorf("position of copter %d: %w", v.ID, err)
	}
	if math.IsNaN(v.RangeM+v.FullRangeM+v.LeastReservePercent+v.CeilingM) || !finite(v.HomeAMSL+v.AtAMSL+v.SpeedMPS+v.FloorM+v.Air.AirspeedMPS+v.Air.WindMPS.X+v.Air.WindMPS.Y+v.ReadsHighM) {
		return fmt.Errorf("the range, speed or altitude of copter %d is not a number", v.ID)
	}
	if !(v.Level.DoubtM >= 0 && v.Level.DoubtM <= mostDoubtM) {
		return fmt.Errorf("the height of copter %d is in doubt by %g m: it must be from 0 to %d m", v.ID, v.Level.DoubtM, mostDoubtM)
	}
	if err := checkZones(v.Fence); err != nil {
		return fmt.Errorf("fence of copter %d: %w", v.ID, err)
	}
	return nil
}
