package mission

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain"
)

const (
	// pricingStationM is the distance between the stations of a transit that is only priced.
	pricingStationM = 4 * terrain.StationM
	// keptStations bounds the profiles that are remembered, to 2 MB.
	keptStations = 80_000
	// waivedM is how much of its allowance low work does without, to stay near its height.
	waivedM = 4
	// trackingM is how far a copter that holds a height may be from it.
	trackingM = 0.5
)

// Ground is what elevation data says of a site, in heights above the datum.
//
// A copter keeps the clearance above the highest ground near it, and an allowance more where
// that is uneven: it cuts inside a crest, and when a climb is cut short it brakes level.
type Ground struct {
	ClearanceM float64

	reader *terrain.Reader
	plane  geo.Plane
	// tieM is what makes a height of the data into one above the datum.
	tieM float64
	// brakingM is the furthest that a copter goes when it is stopped, and sagM the most
	// that it then is below its leg.
	brakingM, sagM float64
	// leastClearanceM is that of the lowest work.
	leastClearanceM float64
	profiles        map[profileKey]*profile
	stations        int
}

// LayGround has the site's missions keep a clearance above the ground of a map. The data is
// tied to the homes of some vehicles, so that neither its own sea level nor their GPS
// matters. Where the homes disagree on that, the ground is taken at its highest.
func (s *Site) LayGround(m *terrain.Map, clearanceM float64, vehicles []Vehicle) {
	homes := make([]geo.Position, len(vehicles))
	for i, v := range vehicles {
		homes[i] = v.Home
	}
	g := &Ground{
		ClearanceM: clearanceM, reader: m.NewReader(homes...), plane: s.Plane, tieM: math.Inf(-1),
		sagM: AllowedCutM, leastClearanceM: clearanceM, profiles: map[profileKey]*profile{},
	}
	for _, v := range vehicles {
		v = v.withDefaults()
		if homeM, known := g.reader.Height(v.Home); known {
			g.tieM = max(g.tieM, v.HomeAMSL-s.DatumAMSL-homeM)
		}
		g.brakingM, g.sagM = max(g.brakingM, v.Limits.StoppingM(v.SpeedMPS)), max(g.sagM, v.Limits.SagM(v.SpeedMPS))
	}
	if math.IsInf(g.tieM, -1) {
		g.tieM = -s.DatumAMSL // none may take off, and one in the air has only its GPS to go by
	}
	s.Ground = g
}

// allowFor notes that some work has an altitude.
func (g *Ground) allowFor(a task.Altitude) {
	if m, stated := statedHeightM(a); stated {
		g.leastClearanceM = min(g.leastClearanceM, max(m, 1))
	} else if a.Datum != "" {
		g.leastClearanceM = 1
	}
}

// spot is the ground at one place. Its heights are NaN if it is not known.
type spot struct{ groundM, topM, allowanceM float64 }

// floorM is the least height over it, on layer 0, for work that has a height of its own above
// the ground, or else +Inf. Without the allowance that is leastM.
func (g *Ground) floorM(s spot, ownM float64) (floorM, leastM float64) {
	clearanceM := min(g.ClearanceM, ownM)
	return s.topM + clearanceM + s.allowanceM - clamp(clearanceM+s.allowanceM-ownM-1, 0, waivedM), s.topM + clearanceM
}

// spotAt finds the allowance in all directions. The error says why the ground is not known.
func (g *Ground) spotAt(at r2.Vec) (spot, error) {
	const directions = 8
	here, err := g.reader.Spot(g.plane.Unproject(at))
	if err != nil {
		return spot{math.NaN(), math.NaN(), 0}, err
	}
	s := spot{here.GroundM + g.tieM, here.TopM + g.tieM, 0}
	for i := 0; i < directions && s.allowanceM < g.sagM; i++ {
		if there, err := g.reader.Spot(g.plane.Unproject(r2.Rotate(r2.Add(at, r2.Vec{X: g.brakingM}), 2*math.Pi*float64(i)/directions, at))); err == nil {
			s.allowanceM = min(max(s.allowanceM, math.Abs(there.TopM-here.TopM)), g.sagM)
		}
	}
	return s, nil
}

// profile is the ground along a leg, at stations that divide it evenly.
type profile struct {
	lengthM float64
	spots   []spot
	// highestM is the highest of the tops that are known, and gap says why some are not.
	highestM float64
	gap      error
}

type profileKey struct {
	leg      geo.Segment
	stationM float64
}

func (p *profile) share(station int) float64 { return float64(station) / float64(len(p.spots)-1) }

// along returns the profile of a leg, which must not be changed.
func (g *Ground) along(leg geo.Segment, stationM float64) *profile {
	key := profileKey{leg, stationM}
	if p := g.profiles[key]; p != nil {
		return p
	}
	data := g.reader.Profile(g.plane.Unproject(leg.A), g.plane.Unproject(leg.B), stationM)
	p := &profile{lengthM: leg.LengthM(), spots: make([]spot, len(data.Spots)), highestM: math.Inf(-1), gap: data.Gap}
	reach, last := int(math.Ceil(g.brakingM/max(data.StepM(), 1))), len(data.Spots)-1
	for i, here := range data.Spots {
		s := spot{here.GroundM + g.tieM, here.TopM + g.tieM, 0}
		for _, k := range [...]int{max(i-reach, 0), min(i+reach, last)} {
			if riseM := math.Abs(data.Spots[k].TopM - here.TopM); riseM > s.allowanceM {
				s.allowanceM = min(riseM, g.sagM)
			}
		}
		if p.spots[i] = s; s.topM > p.highestM {
			p.highestM = s.topM
		}
	}
	if g.stations += len(p.spots); g.stations > keptStations {
		clear(g.profiles)
		g.stations = len(p.spots)
	}
	g.profiles[key] = p
	return p
}

// trustedM is the greatest height above the datum at which an airborne copter has flown, or was
// to fly. That is all that tells of hills which the data lacks.
func (c *Copter) trustedM() float64 {
	upM := c.Terrain.PeakM
	for _, w := range c.Held.Points { // of which the first is where it is
		upM = max(upM, w.Up.M)
	}
	return c.BaseM() + upM
}

// KeepsHeight reports whether the mission that it holds keeps the clearance and the ceiling,
// with none of the allowance. Lines and hops need only the clearance of the site's lowest work.
// A copter that is too high already may go a short way like that, and on those so may one that is too low.
func (c *Copter) KeepsHeight() bool {
	g, t := c.Site.Ground, c.Held
	for i := 1; g != nil && i < len(t.Points); i++ {
		from, to := &t.Points[i-1], &t.Points[i]
		if to.Up.OnTerrain() {
			return false
		}
		if DistanceM(from.At, to.At) < StillM || i == 1 && c.AtHome(from.At) && c.AtHome(to.At) {
			continue
		}
		p, clearanceM := g.along(geo.Segment{A: from.At, B: to.At}, terrain.StationM), g.ClearanceM
		mayBeLow := p.lengthM <= hopM || len(to.Work) > 0 && to.Work[0].IsStretch()
		if mayBeLow {
			clearanceM = g.leastClearanceM
		}
		for k, s := range p.spots {
			heightM := c.BaseM() + from.Up.M + p.share(k)*(to.Up.M-from.Up.M)
			lowM, highM := s.topM+clearanceM, max(s.groundM+c.Site.CeilingM, s.topM+g.ClearanceM+1)
			if first := p.spots[0]; p.share(k)*p.lengthM <= hopM && DistanceM(from.At, t.Points[0].At) <= hopM {
				if highM = max(highM, s.groundM+c.BaseM()+from.Up.M-first.groundM); mayBeLow {
					lowM = min(lowM, s.topM+c.BaseM()+from.Up.M-first.topM)
				}
			}
			if !(heightM >= lowM-trackingM && heightM <= highM+trackingM) {
				return false
			}
		}
	}
	return true
}

// ReturnFrom reports whether the autopilot's own return to launch, from a place and an altitude,
// would come within a few metres of known ground. It also returns the altitude at which that
// would keep the clearance.
func (c *Copter) ReturnFrom(at r2.Vec, upM float64) (needsM float64, meets bool) {
	const nearM = 5
	g := c.Site.Ground
	if g == nil || c.ReturnsAboveGround {
		return 0, false
	}
	groundM := g.along(geo.Segment{A: at, B: c.Pad}, pricingStationM).highestM - c.BaseM()
	// It climbs no higher than its own fence.
	return groundM + g.ClearanceM, max(upM, min(c.ReturnM, c.mostUpM)) < groundM+min(nearM, g.leastClearanceM)
}

// ReturnNeedsM returns the greatest altitude that ReturnFrom asks for where it meets the ground,
// from about so many places on a measured route. It is 0 if it never does.
func (r *Route) ReturnNeedsM(places int) (needsM float64) {
	const leastPitchM = 40
	points, pitchM, nextM := r.Track.Points, max(leastPitchM, r.DistanceM/float64(places)), 0.0
	for i := 1; i < len(points) && r.Copter.Site.Ground != nil; i++ {
		from, to := &points[i-1], &points[i]
		leg := geo.Segment{A: from.At, B: to.At}
		for ; nextM < leg.LengthM(); nextM += pitchM {
			share := nextM / leg.LengthM()
			if m, meets := r.Copter.ReturnFrom(leg.At(share), from.Up.M+share*(to.Up.M-from.Up.M)); meets {
				needsM = max(needsM, m)
			}
		}
		nextM -= leg.LengthM()
	}
	return needsM
}
