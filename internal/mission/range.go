package mission

// A new route leaves this much of its range unused, for the rounding of its
// positions and the scale of the plane.
const (
	SpareShare  = 0.002
	spareRangeM = 2
)

func (c *Copter) reservePercent() float64 {
	const mostPercent = 99 // so that some range is always enough
	return clamp(c.LeastReservePercent, c.Site.ReservePercent, mostPercent)
}

// UsableM is the range of a sortie's battery, less the reserve.
func (c *Copter) UsableM(sortie int) float64 {
	reserveM := c.FullRangeM * c.reservePercent() / 100
	if sortie == 0 {
		return c.RangeM - reserveM
	}
	return c.FullRangeM - reserveM
}

// LimitM is the most that a new route may cost.
func (c *Copter) LimitM(sortie int) float64 {
	limitM := c.UsableM(sortie)*(1-SpareShare) - spareRangeM
	if c.Flying(sortie) {
		limitM -= c.StopM // it may be heading the other way
	}
	return limitM
}

// RangeFor is the full range with which LimitM would be costM.
func (c *Copter) RangeFor(costM float64) float64 {
	return (costM + spareRangeM) / (1 - SpareShare) / (1 - c.reservePercent()/100)
}
