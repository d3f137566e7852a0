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

// Copter is a Vehicle on a Site. Its CeilingM is the lower of its own and the site's.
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
	upM := c.UpM(p.Height)
	return c.PlannedLayer != NoLayer && upM > 0 && upM >= c.FloorM && upM <= c.CeilingM &&
		(upM >= c.stayAboveM || !c.Flying(sortie)) && c.WhyBarred(p.Target) == "" && !slices.Contains(p.FencedOut, c)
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
// and triggers.
func (c *Copter) WorkItems() int {
	if c.ForgetsSpeed {
		return c.MaxItems - fixedItems - 1
	}
	return c.MaxItems - fixedItems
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
