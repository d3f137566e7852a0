package mission

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// homeDriftM is how far a home may have moved, as it does when a copter is armed,
// for a mission still to end there.
const homeDriftM = 3

// Copter is a Vehicle on a Site. Its CeilingM is the lower of its own and the site's,
// which over known ground holds only at its pad.
type Copter struct {
	Vehicle
	Site *Site
	// Pad is its home in the plane, and Start is where it is.
	Pad, Start r2.Vec
	// Airspace is where it may fly, and HasOwnFence is set if more zones bound that
	// than the site's.
	Airspace    geo.Airspace
	HasOwnFence bool
	// Held is the track of Current.
	Held Track
	// PlannedLayer is its layer in this plan, or NoLayer if it is not to fly.
	PlannedLayer int
	// Launches is set if it may take off, now or with a later battery.
	Launches bool
	// StopM is the range that it loses by stopping between two long legs.
	StopM float64

	// Unsurveyed says why the ground at its pad is not known, on a site that knows the ground.
	Unsurveyed error

	// leastUpM and mostUpM bound its altitude everywhere, and padFloor where it leaves or reaches its pad.
	leastUpM, mostUpM float64
	padFloor          task.Altitude
	// stayAboveM, unless it is 0, is its least altitude until it is back over its pad.
	stayAboveM float64
	// pads are those that it avoids. spaces run from the widest berth around them to Airspace alone.
	pads   []r2.Vec
	spaces []geo.Airspace
}

// NewCopter lays a vehicle out on its own Layer, in the site's airspace or a part of it.
func (s *Site) NewCopter(v Vehicle, space geo.Airspace) *Copter {
	v = v.withDefaults()
	c := &Copter{Vehicle: v, Site: s, Pad: s.Plane.Project(v.Home), PlannedLayer: max(v.Layer, NoLayer)}
	c.Airspace, c.spaces, c.HasOwnFence = space, []geo.Airspace{space}, space.Zones() > s.Airspace.Zones()
	c.Held, c.StopM = readTrack(s.Plane, v, v.Current), v.Limits.StopM(v.SpeedMPS)
	c.Start = c.Held.Points[0].At
	c.FloorM, c.CeilingM = centimetresUp(v.FloorM), s.CeilingM
	if v.CeilingM != 0 {
		c.CeilingM = min(s.CeilingM, math.Floor(v.CeilingM*100+1e-6)/100)
	}
	c.leastUpM, c.mostUpM, c.padFloor = max(c.FloorM, 0), c.CeilingM, aboveHome(CruiseFloorM)
	if g := s.Ground; g != nil {
		c.leastUpM, c.mostUpM = cmp.Or(c.FloorM, math.Inf(-1)), cmp.Or(math.Floor(v.CeilingM*100+1e-6)/100, math.Inf(1))
		c.ShunsTerrain, c.padFloor.M = false, c.BaseM()+g.ClearanceM
		var pad spot
		if pad, c.Unsurveyed = g.spotAt(c.Pad); c.Unsurveyed == nil {
			c.padFloor.M, _ = g.floorM(pad, math.Inf(1))
		}
	}
	if c.ShunsTerrain && c.InAir() && !c.AtHome(c.Start) {
		c.stayAboveM = max(0, centimetresUp(max(c.AtAMSL-c.HomeAMSL, c.Terrain.PeakM)))
	}
	return c
}

// AtHome reports whether a place counts as its pad.
func (c *Copter) AtHome(p r2.Vec) bool { return DistanceM(p, c.Pad) <= homeDriftM }

// Flying reports whether a sortie begins in the air.
func (c *Copter) Flying(sortie int) bool { return sortie == 0 && c.Role == Airborne }

// MayDo reports whether it may do a piece in a sortie, range and storage aside.
// One that may in sortie 0 may also in the later ones.
func (c *Copter) MayDo(p *Piece, sortie int) bool {
	return c.PlannedLayer != NoLayer && c.mayFlyAt(p, sortie) && c.WhyBarred(p.Target) == "" && !slices.Contains(p.FencedOut, c)
}

// mayFlyAt reports whether the heights of a piece are allowed on its layer. Over known ground
// that shows only once the piece has been draped.
func (c *Copter) mayFlyAt(p *Piece, sortie int) bool {
	lowM, highM := c.UpRangeM(p)
	switch within := lowM >= c.leastUpM && highM <= c.mostUpM; {
	case c.Site.Ground == nil:
		return within && lowM > 0 && (lowM >= c.stayAboveM || !c.Flying(sortie))
	case p.drape != nil:
		return within && p.extent.aboveGroundM+c.OffsetM() <= c.Site.CeilingM+2*StillM
	}
	return true
}

// WhyBarred is empty unless a target is ruled out wherever and however high it is.
func (c *Copter) WhyBarred(t *Target) string {
	if why, barred := c.Barred[t.ID]; barred {
		return cmp.Or(why, "is barred")
	}
	if c.Air.TooStrong() {
		return "is left, as the wind is too strong to fly in"
	}
	if c.ShunsTerrain && t.Altitude.Datum == task.AboveTerrain {
		return "needs terrain data"
	}
	return ""
}

// WorkItems is the storage that a mission from the ground has for its waypoints
// and photographs.
func (c *Copter) WorkItems() int {
	const takeoffAndEnding = 2
	items := c.MaxItems - openingItems - takeoffAndEnding
	if c.ForgetsSpeed {
		items--
	}
	if c.Camera.hasGimbal() {
		items -= gimbalItems
	}
	return items
}

// Names gives "copter 1" or "copters 1, 2 and 3", for one or more copters that may repeat.
func Names(copters []*Copter) string {
	var ids []string
	for _, c := range slices.Compact(slices.SortedFunc(slices.Values(copters), func(a, b *Copter) int { return a.ID - b.ID })) {
		ids = append(ids, strconv.Itoa(c.ID))
	}
	last := len(ids) - 1
	if last == 0 {
		return "copter " + ids[0]
	}
	return fmt.Sprintf("copters %s and %s", strings.Join(ids[:last], ", "), ids[last])
}
