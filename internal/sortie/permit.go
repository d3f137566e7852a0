package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// mayDo reports whether a copter may do a job in a sortie, range and storage
// aside. One that may in sortie 0 may also in the later ones.
func (c *copter) mayDo(j *job, sortie int) bool {
	upM := c.upM(j.height)
	return c.layer != mission.NoLayer && upM > 0 && upM >= c.FloorM && upM <= c.ceilingM &&
		(upM >= c.stayAboveM || !c.flying(sortie)) && c.whyBarred(j.target) == "" && !slices.Contains(j.fencedOut, c)
}

func (r *route) mayDo(v visit) bool { return r.copter.mayDo(v.job, r.sortie) }

// permitted reports whether its copter may do every visit.
func (r *route) permitted() bool {
	return !slices.ContainsFunc(r.visits, func(v visit) bool { return !r.mayDo(v) })
}

// able returns the workers that may do a job in some sortie.
func (p *planning) able(j *job) []*copter {
	return slices.DeleteFunc(slices.Clone(p.workers), func(c *copter) bool { return !c.mayDo(j, 1) })
}

// whyBarred is empty unless a target is ruled out wherever and however high it is.
func (c *copter) whyBarred(t *mission.Target) string {
	if why, barred := c.Barred[t.ID]; barred {
		return cmp.Or(why, "is barred")
	}
	if c.ShunsTerrain && t.Altitude.Datum == task.AboveTerrain {
		return "needs terrain data"
	}
	return ""
}

// restricted reports whether anything but its layer may keep it from a job.
func (c *copter) restricted() bool {
	return len(c.Barred) > 0 || c.ShunsTerrain || c.hasOwnFence() || c.FloorM > 0 || c.ceilingM < c.field.CeilingM
}

// refusal says why no part of a target can be flown, wherever it is.
func (p *planning) refusal(t *mission.Target) string {
	j := job{target: t, height: p.heightOf(t)}
	switch {
	case t.Refusal != "":
		return t.Refusal
	case len(t.Path) == 0 || slices.ContainsFunc(t.Path, func(at geo.Position) bool { return at.Check() != nil }):
		return "is not a place on Earth"
	case !finite(j.height.m+t.RadiusM+t.TriggerM) || t.Hover.Seconds() > longestHoldS:
		return "has an altitude, radius or hover that cannot be flown"
	case slices.ContainsFunc(p.workers, func(c *copter) bool { return c.mayDo(&j, 1) }):
		return ""
	}
	lowestM, highestM := math.Inf(1), math.Inf(-1)
	var capped, floored []*copter
	for _, c := range p.copters {
		switch why := c.whyBarred(t); {
		case c.Role == mission.Reserved:
			continue
		case why != "":
			return why
		case c.upM(j.height) > c.ceilingM && c.ceilingM < p.CeilingM:
			capped = append(capped, c)
		case c.upM(j.height) < c.FloorM && c.FloorM > 0:
			floored = append(floored, c)
		}
		lowestM, highestM = min(lowestM, c.lowestUpM(j.height)), max(highestM, c.lowestUpM(j.height))
	}
	switch {
	case lowestM > p.CeilingM:
		return fmt.Sprintf("is %.0f m up, above the ceiling of %g m", math.Ceil(lowestM), p.CeilingM)
	case highestM <= 0:
		return fmt.Sprintf("is %.0f m below home: check its altitude and home's", math.Abs(highestM))
	case len(capped) > 0:
		return fmt.Sprintf("is %.0f m up, above %s", math.Ceil(capped[0].upM(j.height)), own(capped, "ceiling"))
	case len(floored) > 0:
		return fmt.Sprintf("is %.0f m up, below %s", math.Floor(floored[0].upM(j.height)), own(floored, "floor"))
	case len(p.workers) == 0:
		return "has no copter that may take off"
	}
	return fmt.Sprintf("has no layer under the ceiling of %g m", p.CeilingM)
}
