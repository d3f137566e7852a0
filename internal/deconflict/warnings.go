package deconflict

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// warnings names whatever could still bring two copters close.
func (d *draft) warnings() (warnings []string) {
	const mostPairs = 5
	warn := func(copters Fleet, what string) {
		if len(copters) > 0 {
			warnings = append(warnings, mission.Names(copters)+" "+what)
		}
	}
	var pairs [][2]*mission.Copter
	var others Fleet
	for _, c := range d.conflicts {
		a, b := d.routes[c[0].route].Copter, d.routes[c[1].route].Copter
		switch {
		case slices.Contains(pairs, [2]*mission.Copter{a, b}) || slices.Contains(pairs, [2]*mission.Copter{b, a}):
		case len(pairs) == mostPairs:
			others = append(others, a, b)
		default:
			pairs = append(pairs, [2]*mission.Copter{a, b})
			warn(Fleet{a, b}, fmt.Sprintf("may come within %g m %s", apartM, d.where(c)))
		}
	}
	warn(others, fmt.Sprintf("may also come within %g m of another", apartM))
	warn(d.crowded(), "share a pad: set them down about 10 m apart")
	warn(d.mixingDatums(), "mix heights above terrain and above home: their layers hold only over level ground")
	return warnings
}

func (d *draft) where(c conflict) string {
	place := "on the way home"
	for _, side := range c {
		r := &d.routes[side.route]
		if side.column {
			place = fmt.Sprintf("over the pad of copter %d", r.Copter.ID)
			break
		}
		if side.visit < len(r.Visits) {
			place = "on the way to " + cmp.Or(r.Visits[side.visit].Piece.Target.Name, "a task")
		}
	}
	if sortie := d.routes[c[0].route].Sortie; sortie > 0 {
		return fmt.Sprintf("%s, in sortie %d", place, sortie+1)
	}
	return place
}

// crowded returns the copters that share a pad with one that flies.
func (d *draft) crowded() Fleet {
	var flying Fleet
	for i := range d.routes {
		if r := &d.routes[i]; (r.Flies() || r.Copter.Role == mission.Reserved) && !slices.Contains(flying, r.Copter) {
			flying = append(flying, r.Copter)
		}
	}
	return flying.Only(func(c *mission.Copter) bool {
		return slices.ContainsFunc(flying, func(o *mission.Copter) bool {
			return o != c && sharePad(c, o) && (c.Role != mission.Reserved || o.Role != mission.Reserved)
		})
	})
}

// mixingDatums returns the copters that have work, if there are several and only some
// of the work is above terrain.
func (d *draft) mixingDatums() Fleet {
	var working Fleet
	datums := map[task.Datum]bool{}
	for _, r := range d.routes {
		for _, v := range r.Visits {
			if datums[v.Piece.Height.Datum] = true; !slices.Contains(working, r.Copter) {
				working = append(working, r.Copter)
			}
		}
	}
	if len(datums) < 2 || len(working) < 2 {
		return nil
	}
	return working
}
