package sortie_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

// check judges a result by its mission items alone, with geometry of its own.
func check(r sortie.Request, result sortie.Result) error {
	for _, m := range result.Missions {
		v := vehicleOf(r, m)
		if err := cmp.Or(checkShape(r, v, m), checkWork(r, v, m), checkCamera(r, v, m), checkHeights(r, v, m), checkZones(r, v, m, len(result.Warnings) > 0)); err != nil {
			return fmt.Errorf("copter %d, sortie %d: %w", m.Vehicle, m.Sortie, err)
		}
	}
	return cmp.Or(checkCover(r, result), checkFleet(r, result), checkApart(r, result), checkEscapes(r, result))
}

// vehicleOf returns the vehicle as it is when a mission begins.
func vehicleOf(r sortie.Request, m sortie.Mission) mission.Vehicle {
	v := r.Vehicles[slices.IndexFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.ID == m.Vehicle })]
	if m.Sortie > 0 {
		v.Role, v.RangeM = mission.Ready, v.FullRangeM
	}
	return v
}

func hasWork(m sortie.Mission) bool { return slices.ContainsFunc(m.Steps, mission.Step.HasWork) }

func checkShape(r sortie.Request, v mission.Vehicle, m sortie.Mission) error {
	costM, _ := mission.Cost(v, m.Steps)
	n, first := len(m.Steps), common.MAV_CMD_NAV_TAKEOFF
	if v.Role == mission.Airborne {
		first = common.MAV_CMD_DO_SET_CAM_TRIGG_DIST
	}
	speed, last := 1, common.MAV_CMD_NAV_RETURN_TO_LAUNCH
	if v.ForgetsSpeed && v.Role != mission.Airborne {
		speed = 3
	}
	if v.LandsInPlace {
		last = common.MAV_CMD_NAV_LAND
	}
	switch usableM := v.RangeM - v.FullRangeM*max(r.Settings.ReservePercent, v.LeastReservePercent)/100; {
	case v.Role == mission.Reserved || v.Role != mission.Airborne && !hasWork(m):
		return errors.New("should not fly")
	case costM != m.CostM || hasWork(m) && costM > usableM:
		return fmt.Errorf("costs %.1f m, said to be %.1f, of %.1f", costM, m.CostM, usableM)
	case n > v.MaxItems && hasWork(m):
		return fmt.Errorf("has %d items", n)
	case m.Steps[n-1].Item.Command != last || m.Steps[n-1].Place() != geo.Position{}:
		return fmt.Errorf("ends with %v", m.Steps[n-1])
	case m.Kept && !slices.EqualFunc(m.Steps, v.Current, func(a, b mission.Step) bool { return a.Item == b.Item }):
		return errors.New("is not what it is said to keep")
	case m.Kept:
		return nil
	case m.Steps[0].Item.Command != first || m.Steps[speed].Item.Params[1] != float32(v.SpeedMPS):
		return fmt.Errorf("begins with %v", m.Steps[:3])
	case len(waypoints(m)) == 0 || geo.DistanceM(waypoints(m)[len(waypoints(m))-1].Place(), v.Home) > 0.1:
		return errors.New("has no waypoint above home")
	}
	return nil
}

func checkHeights(r sortie.Request, v mission.Vehicle, m sortie.Mission) error {
	if r.Settings.Terrain != nil {
		return checkGround(r, v, m)
	}
	leastM, mostM := v.FloorM, min(r.Settings.CeilingM, cmp.Or(v.CeilingM, math.Inf(1)))
	if v.ShunsTerrain && v.Role == mission.Airborne && geo.DistanceM(v.At, v.Home) > 3 {
		upM := v.AtAMSL - v.HomeAMSL
		if mostM = max(mostM, upM+0.01); m.Kept {
			upM -= 2.25
		}
		leastM = max(leastM, upM)
	}
	for i, s := range m.Steps {
		switch upM := float64(s.Item.AltM); {
		case !s.IsWaypoint() && s.Item.Command != common.MAV_CMD_NAV_TAKEOFF:
		case upM > mostM+1e-4 || upM < leastM-1e-4:
			return fmt.Errorf("step %d is %g m up, not from %g to %g", i, upM, leastM, mostM)
		case v.ShunsTerrain && s.OnTerrain():
			return fmt.Errorf("step %d follows the terrain", i)
		}
	}
	return nil
}

func targetOf(r sortie.Request, id string) (mission.Target, bool) {
	i := slices.IndexFunc(r.Targets, func(t mission.Target) bool { return t.ID == id })
	if i < 0 {
		return mission.Target{}, false
	}
	return r.Targets[i], true
}

// along returns the point of a line that is m metres from its first vertex.
func along(t mission.Target, m float64) r2.Vec {
	for i, to := range t.Path[1:] {
		stepM := geo.DistanceM(t.Path[i], to)
		if m <= stepM && stepM > 0 {
			return geo.Segment{A: plane.Project(t.Path[i]), B: plane.Project(to)}.At(m / stepM)
		}
		m -= stepM
	}
	return plane.Project(t.Path[len(t.Path)-1])
}

func checkWork(r sortie.Request, v mission.Vehicle, m sortie.Mission) error {
	var last *mission.Step
	triggerM, triggerKnown, speedMPS := float32(0), !m.Kept, float32(0)
	for i, s := range m.Steps {
		if s.Item.Command == common.MAV_CMD_DO_CHANGE_SPEED {
			speedMPS = s.Item.Params[1]
		}
		if wantMPS := float32(cmp.Or(s.SpeedMPS, v.SpeedMPS)); s.IsWaypoint() && speedMPS != 0 && speedMPS != wantMPS {
			return fmt.Errorf("step %d is flown at %g m/s, and priced at %g", i, speedMPS, wantMPS)
		}
		if s.Item.Command == common.MAV_CMD_DO_SET_CAM_TRIGG_DIST {
			triggerM, triggerKnown = s.Item.Params[0], true
		}
		wantTriggerM := float32(0)
		for _, w := range s.Work {
			if _, barred := v.Barred[w.Target]; barred {
				return fmt.Errorf("step %d is barred", i)
			}
			t, ok := targetOf(r, w.Target)
			if !ok && m.Kept && last == nil {
				triggerKnown = false
				continue
			}
			if err := checkOneWork(r, v, m.Layer, t, w, last, s); !ok || err != nil {
				return fmt.Errorf("step %d, %q (known: %t): %w", i, t.Name, ok, err)
			}
			if w.IsStretch() && cmp.Or(s.SpeedMPS, v.SpeedMPS)*t.ShotInterval.Seconds() > t.TriggerM {
				return fmt.Errorf("step %d is too fast for the camera", i)
			}
			wantTriggerM = max(wantTriggerM, float32(t.TriggerM))
		}
		if s.IsWaypoint() {
			if last = &m.Steps[i]; triggerKnown && triggerM != wantTriggerM {
				return fmt.Errorf("step %d has the trigger at %g, not %g", i, triggerM, wantTriggerM)
			}
		}
	}
	return nil
}

func checkOneWork(r sortie.Request, v mission.Vehicle, layer int, t mission.Target, w mission.Work, last *mission.Step, s mission.Step) error {
	if len(t.Path) == 0 {
		return errors.New("is no target")
	}
	upM, frame := t.Altitude.M+float64(layer)*r.Settings.LayerGapM, common.MAV_FRAME_GLOBAL_RELATIVE_ALT
	switch t.Altitude.Datum {
	case task.AboveHome:
		upM += r.DatumAMSL - v.HomeAMSL
	case task.AboveSea:
		upM -= v.HomeAMSL
	case task.AboveTerrain:
		frame = common.MAV_FRAME_GLOBAL_TERRAIN_ALT
	}
	if isLowered(s) {
		upM -= float64(layer) * r.Settings.LayerGapM
	}
	level := func(s mission.Step, alongM float64) bool {
		overM := float64(s.Item.AltM) - upM - (askedM(t, alongM) - t.Altitude.M)
		if t.HeightsM != nil && math.Abs(overM) <= 1.5 {
			overM = 0 // it may have been simplified
		}
		return r.Settings.Terrain != nil || overM > -1e-4 && overM < 0.02 && s.Item.Frame == frame
	}
	here := plane.Project(s.Place())
	if !level(s, w.Span.ToM) {
		return fmt.Errorf("is flown at %g m, not %g", s.Item.AltM, upM)
	}
	if len(t.Path) == 1 {
		insideM, holdS := t.RadiusM-mission.DistanceM(here, plane.Project(t.Path[0])), float64(s.Item.Params[0])
		if insideM < 2.85 && (holdS < 1 || insideM < min(t.RadiusM, 1)-0.15) || holdS < t.Hover.Seconds() {
			return fmt.Errorf("is %.2f m inside its disk for %g s", insideM, holdS)
		}
		return nil
	}
	slackM := 0.0
	if len(t.Path) > 2 {
		slackM = 1 // it may have been simplified
	}
	switch {
	case t.OneWay && w.Span.FromM > w.Span.ToM:
		return errors.New("is flown backwards")
	case mission.DistanceM(here, along(t, w.Span.ToM)) > 0.1+slackM:
		return errors.New("ends off the line")
	case last == nil:
	case mission.DistanceM(plane.Project(last.Place()), along(t, w.Span.FromM)) > 0.4+slackM || !level(*last, w.Span.FromM):
		return errors.New("begins off the line")
	case mission.DistanceM(along(t, w.Span.FromM), here) < math.Abs(w.Span.ToM-w.Span.FromM)*0.999-0.1-slackM:
		return errors.New("skips a vertex")
	}
	return nil
}

// checkCover wants each unflown part of each target done or left exactly once.
func checkCover(r sortie.Request, result sortie.Result) error {
	if !slices.ContainsFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.Role != mission.Reserved }) {
		return nil // the work waits for a copter
	}
	spans := map[string][]mission.Span{}
	for _, m := range result.Missions {
		for _, s := range m.Steps {
			for _, w := range s.Work {
				spans[w.Target] = append(spans[w.Target], w.Span)
			}
		}
	}
	for _, l := range result.Unassigned {
		spans[l.Target] = append(spans[l.Target], l.Span)
	}
	for _, t := range r.Targets {
		if len(t.Path) == 1 && len(spans[t.ID]) != 1 {
			return fmt.Errorf("%q is done or left %d times", t.Name, len(spans[t.ID]))
		}
		cuts := []float64{0, t.LengthM()}
		for _, s := range slices.Concat(spans[t.ID], t.Flown) {
			cuts = append(cuts, s.FromM, s.ToM)
		}
		slices.Sort(cuts)
		for i, toM := range cuts[1:] {
			m := (cuts[i] + toM) / 2
			seam := count(t.Flown, m-0.5)+count(t.Flown, m+0.5) > 0 && toM-cuts[i] <= 0.5
			if n := count(spans[t.ID], m); toM-cuts[i] > 0.011 && count(t.Flown, m) == 0 && (n > 1 || n == 0 && !seam) {
				return fmt.Errorf("%q is done or left %d times from %.3f to %.3f m", t.Name, n, cuts[i], toM)
			}
		}
	}
	return nil
}

func count(spans []mission.Span, m float64) int {
	n := 0
	for _, s := range spans {
		if min(s.FromM, s.ToM) < m && m < max(s.FromM, s.ToM) {
			n++
		}
	}
	return n
}

func checkFleet(r sortie.Request, result sortie.Result) error {
	holder := map[int]int{}
	for _, v := range r.Vehicles {
		first := slices.ContainsFunc(result.Missions, func(m sortie.Mission) bool {
			return m.Vehicle == v.ID && m.Sortie == 0 && m.Layer == v.Layer
		})
		if v.Role == mission.Airborne && !first {
			return fmt.Errorf("airborne copter %d has no mission on its layer", v.ID)
		}
		if v.Role == mission.Reserved {
			holder[v.Layer] = v.ID
		}
	}
	var last sortie.Mission
	for _, m := range result.Missions {
		if other, held := holder[m.Layer]; held && other != m.Vehicle || m.Layer < 0 {
			return fmt.Errorf("copters %d and %d have layer %d", other, m.Vehicle, m.Layer)
		}
		if m.Vehicle < last.Vehicle || m.Vehicle == last.Vehicle && m.Sortie != last.Sortie+1 || m.Vehicle > last.Vehicle && m.Sortie > 1 {
			return fmt.Errorf("sortie %d of copter %d is out of order", m.Sortie, m.Vehicle)
		}
		holder[m.Layer], last = m.Vehicle, m
	}
	return nil
}

// flown returns the corners of a mission's track, from the ground or At to the ground.
func flown(v mission.Vehicle, steps []mission.Step) []r3.Vector {
	space := func(p geo.Position, amsl float64) r3.Vector {
		return r3.Vector{X: plane.Project(p).X, Y: plane.Project(p).Y, Z: amsl}
	}
	track := []r3.Vector{space(v.Home, v.HomeAMSL)}
	if v.Role == mission.Airborne {
		track[0] = space(v.At, v.AtAMSL)
	}
	for _, s := range steps {
		if s.IsWaypoint() || s.Item.Command == common.MAV_CMD_NAV_TAKEOFF {
			track = append(track, space(s.Place(), v.HomeAMSL+float64(s.Item.AltM)))
		}
	}
	return append(track, space(v.Home, v.HomeAMSL))
}

// checkZones wants a mission that has once been clear of the margins to stay
// clear until its last leg, and never to enter a zone.
func checkZones(r sortie.Request, v mission.Vehicle, m sortie.Mission, warned bool) error {
	track := flown(v, m.Steps)
	for _, z := range slices.Concat(r.Zones, v.Fence) {
		outline := make([]r2.Vec, len(z.Path))
		for i, p := range z.Path {
			outline[i] = plane.Project(p)
		}
		startM, homeM := clearanceM(z, outline, track[0]), clearanceM(z, outline, track[len(track)-1])
		if warned && v.Role == mission.Airborne && (homeM < 0 || !hasWork(m)) {
			continue
		}
		for i, b := range track[1:] {
			a, needM := track[i], r.Settings.MarginM-0.35
			if a.X == track[0].X && a.Y == track[0].Y || mission.DistanceM(r2.Vec{X: a.X, Y: a.Y}, r2.Vec{X: track[0].X, Y: track[0].Y}) < 0.1 {
				if needM = min(needM, startM/2); startM < 0 {
					continue
				}
				if m.Kept {
					needM = min(needM, 1)
				}
			}
			if i >= len(track)-4 && homeM < needM+0.35 {
				needM = min(needM, homeM/2)
			}
			for t, step := 0.0, 2/max(2, b.Sub(a).Norm()); t <= 1; t += step {
				if gotM := clearanceM(z, outline, a.Add(b.Sub(a).Mul(t))); gotM < needM {
					return fmt.Errorf("leg %d is %.2f m from a zone", i, gotM)
				}
			}
		}
	}
	return nil
}

// clearanceM is how far a place is on the allowed side of a zone's edge.
func clearanceM(z task.Zone, outline []r2.Vec, place r3.Vector) float64 {
	p := r2.Vec{X: place.X, Y: place.Y}
	outsideM := mission.DistanceM(p, outline[0]) - z.RadiusM
	if len(outline) > 1 {
		inside := false
		for i, a := range outline {
			b := outline[(i+1)%len(outline)]
			outsideM = min(outsideM, geo.Segment{A: a, B: b}.DistanceM(p))
			inside = inside != ((a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(b.X-a.X)*(p.Y-a.Y)/(b.Y-a.Y))
		}
		if inside {
			outsideM = -outsideM
		}
	}
	if z.KeepIn {
		return -outsideM
	}
	return outsideM
}

// checkApart wants no two tracks of one wave within 4.3 m, wherever in the doubt
// their levels are. A warning excuses only copters that share a pad, or that would
// be no safer for going straight home.
func checkApart(r sortie.Request, result sortie.Result) error {
	for i, a := range result.Missions {
		for _, b := range result.Missions[:i] {
			if a.Sortie != b.Sortie {
				continue
			}
			one, other := vehicleOf(r, a), vehicleOf(r, b)
			gapM := doubtfulGapM(one, other, a.Steps, b.Steps)
			switch {
			case gapM >= 4.3:
			case len(result.Warnings) > 0 && geo.DistanceM(one.Home, other.Home) < 4.5:
			case warnsOfConflict(result) && !hasWork(a) && !hasWork(b):
			case warnsOfConflict(result) && a.Sortie == 0 && doubtfulGapM(one, other, r.WayHome(one.ID).Steps, r.WayHome(other.ID).Steps) < 7.5:
			default:
				return fmt.Errorf("copters %d and %d come within %.1f m, with the warnings %q", a.Vehicle, b.Vehicle, gapM, result.Warnings)
			}
		}
	}
	return nil
}

func doubtfulGapM(one, other mission.Vehicle, a, b []mission.Step) float64 {
	gapM := leastGapM(flown(one, a), flown(other, b))
	if one.Level.ID == other.Level.ID {
		return gapM
	}
	for _, share := range []float64{-1, -0.5, 0.5, 1} {
		off, errorM := one, share*max(one.Level.DoubtM, other.Level.DoubtM)
		off.HomeAMSL, off.AtAMSL = one.HomeAMSL+errorM, one.AtAMSL+errorM
		gapM = min(gapM, leastGapM(flown(off, a), flown(other, b)))
	}
	return gapM
}

// leastGapM walks along one track, in steps that cannot pass the other unseen.
func leastGapM(a, b []r3.Vector) float64 {
	leastM := math.Inf(1)
	for i, to := range a[1:] {
		leg := to.Sub(a[i])
		for m, lengthM := 0.0, leg.Norm(); m < lengthM; {
			p, gapM := a[i].Add(leg.Mul(m/lengthM)), math.Inf(1)
			for k, end := range b[1:] {
				other := end.Sub(b[k])
				t := min(1, max(0, p.Sub(b[k]).Dot(other)/max(other.Norm2(), 1e-9)))
				gapM = min(gapM, math.Sqrt(p.Sub(b[k].Add(other.Mul(t))).Norm2()))
			}
			leastM, m = min(leastM, gapM), m+max(0.2, gapM-4.2)
		}
	}
	return leastM
}
