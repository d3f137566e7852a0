package mission

import (
	"cmp"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// Site is what the copters of one plan share. Neither it nor they are safe for
// concurrent use.
type Site struct {
	Plane geo.Plane
	// Airspace is what the zones that bind every copter leave.
	Airspace geo.Airspace
	// Ground is nil where the ground is taken to be flat.
	Ground *Ground
	// DatumAMSL is the height above sea level that layers are counted from.
	DatumAMSL float64
	// AltitudeM serves targets that give none.
	AltitudeM, LayerGapM, CeilingM float64
	ReservePercent                 float64
	// TransitLayers is set if work may be lowered to the height that it asks for.
	TransitLayers bool
	// Roaming is set if some copter may be where no route shows. No mission with lowered work is then kept.
	Roaming bool
	// LowM and HighM are the band of heights that are flown on layer 0. Over known
	// ground that is only so at the pads.
	LowM, HighM float64
}

// aboveHome returns an altitude above a copter's home or, for a height on layer 0, above the datum.
func aboveHome(m float64) task.Altitude { return task.Altitude{M: m, Datum: task.AboveHome} }

// HeightOf returns the height on layer 0 at which a target is flown: above the terrain, or above
// home, which stands for the datum. Over known ground it is only that at which a copter leaves its
// pad for the target, and comes back.
func (s *Site) HeightOf(t *Target) task.Altitude {
	h := s.askedHeight(t)
	if s.Ground == nil {
		return h
	}
	if h.M > s.CeilingM {
		h.M = 0
	}
	return aboveHome(max(h.M, s.Ground.ClearanceM))
}

func (s *Site) askedHeight(t *Target) task.Altitude {
	switch t.Altitude.Datum {
	case task.AboveHome, task.AboveTerrain:
		return t.Altitude
	case task.AboveSea:
		return aboveHome(t.Altitude.M - s.DatumAMSL)
	}
	return aboveHome(s.AltitudeM)
}

// FitBand sets the band to the heights in use: those of the targets, and those of
// the work and the way home in the missions being flown.
func (s *Site) FitBand(copters []*Copter, targets []Target) {
	s.LowM, s.HighM = math.Inf(1), math.Inf(-1)
	include := func(m float64) { s.LowM, s.HighM = min(s.LowM, m), max(s.HighM, m) }
	for i := range targets {
		t := &targets[i]
		h := s.HeightOf(t)
		if s.Ground != nil {
			s.Ground.allowFor(t.Lowest())
		} else if lowM := max(h.M-t.Altitude.M+t.Lowest().M, leastSlopeM); t.HeightsM != nil && lowM < min(h.M, s.CeilingM) {
			include(lowM)
			include(min(h.M, s.CeilingM))
		}
		if slices.ContainsFunc(copters, func(c *Copter) bool { return c.LowestUpM(h) > 0 && c.LowestUpM(h) <= c.CeilingM }) {
			include(h.M)
		}
	}
	for _, c := range copters {
		if c.OnGround() || c.PlannedLayer == NoLayer {
			continue
		}
		for i, step := range c.Current {
			last := !slices.ContainsFunc(c.Current[i+1:], Step.IsWaypoint) && c.Current[len(c.Current)-1].EndsMission()
			// A way home at a bound of its own says nothing of where the layers are.
			upM := cmp.Or(step.LayerM, float64(step.Item.AltM))
			last = last && !c.ShunsTerrain && upM > c.FloorM+StillM && (!c.HasOwnCeiling() || upM < c.CeilingM-StillM)
			if step.IsWaypoint() && (last || step.HasWork() && s.Ground == nil) {
				include(math.Round((upM-c.LowestUpM(task.Altitude{Datum: step.Altitude().Datum})-c.OffsetM())*10) / 10)
			}
		}
	}
	if s.LowM > s.HighM {
		include(s.AltitudeM)
	}
}

// GuessBand takes an airborne copter to be on its layer when nothing tells how high
// the tasks are, so that it does not sink to the default altitude. It does not if that
// copter is still low, or any of copters is flying by that default.
func (s *Site) GuessBand(copters []*Copter, c *Copter) {
	byDefault := func(c *Copter) bool { return c.Role == Airborne && math.Abs(c.heightM()-s.AltitudeM) <= offLayerM }
	if s.Ground == nil && c.heightM() >= CruiseFloorM && !slices.ContainsFunc(copters, byDefault) {
		s.LowM, s.HighM = c.heightM(), c.heightM()
	}
}
