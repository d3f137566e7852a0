package hil

import (
	"math"
	"slices"
	"time"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// flyingOurs says whether the station answers for where the copter is.
func (s *Sample) flyingOurs() bool { return s.Airborne && s.Ours }

// firstSample is the first sample that is wrong, or nil.
func (f *flight) firstSample(wrong func(*Sample) bool) *Sample {
	for i := range f.Samples {
		if wrong(&f.Samples[i]) {
			return &f.Samples[i]
		}
	}
	return nil
}

func (v *Verdict) judgeConduct(job Job, f *flight) {
	if s := f.firstSample(func(s *Sample) bool {
		return s.Armed && !s.ByHand && (job.Start.IsZero() || s.At.Before(job.Start))
	}); s != nil {
		v.add(RuleStart, s.At, "copter %d was armed before any start", f.System)
	}
	if s := f.firstSample(func(s *Sample) bool { return s.flyingOurs() && s.Stranded != "" }); s != nil {
		v.add(RuleWayHome, s.At, "copter %d: %s", f.System, s.Stranded)
	}
	// Each flight must end where it began, unless someone else ended it.
	home := f.Home
	for i := 1; i < len(f.Samples); i++ {
		was, s := &f.Samples[i-1], &f.Samples[i]
		if s.Airborne && !was.Airborne {
			home = was.Position
		}
		if !was.flyingOurs() {
			continue
		}
		if s.Airborne && i == len(f.Samples)-1 {
			v.add(RuleHome, s.At, "copter %d is still in the air", f.System)
		} else if !s.Airborne && geo.DistanceM(s.Position, home) > atHomeM {
			v.add(RuleHome, s.At, "copter %d landed %.0f m away", f.System, geo.DistanceM(s.Position, home))
			return
		}
	}
}

// firstOnset is the first sample in which something begins while it flies for the station, or nil.
func (f *flight) firstOnset(holds func(*Sample) bool) *Sample {
	for i := 1; i < len(f.Samples); i++ {
		if was, s := &f.Samples[i-1], &f.Samples[i]; was.flyingOurs() && !holds(was) && holds(s) {
			return s
		}
	}
	return nil
}

func (v *Verdict) judgeMishaps(f *flight) {
	if s := f.firstOnset(func(s *Sample) bool { return s.Crashed }); s != nil {
		v.add(RuleGround, s.At, "copter %d, at %v", f.System, s.Position)
	}
	if s := f.firstOnset(func(s *Sample) bool { return s.Breached }); s != nil {
		v.add(RuleFence, s.At, "copter %d, at %v", f.System, s.Position)
	}
}

func (v *Verdict) judgeHeight(job Job, f *flight) {
	if job.Ground == nil {
		return
	}
	pad, lowestM, highestM := f.Home, math.Inf(1), math.Inf(-1)
	var lowest, highest *Sample
	for i := range f.Samples {
		s := &f.Samples[i]
		if !s.Airborne {
			pad = s.Position
		}
		if !s.flyingOurs() || geo.DistanceM(s.Position, pad) <= atHomeM {
			continue
		}
		heightM := s.AltitudeM - job.Ground(s.Position)
		if !(heightM >= lowestM) && !math.IsNaN(lowestM) { // unknown ground is too near
			lowestM, lowest = heightM, s
		}
		if heightM > highestM {
			highestM, highest = heightM, s
		}
	}
	v.LowestM, v.HighestM = min(v.LowestM, lowestM), max(v.HighestM, highestM)
	if !(lowestM >= job.ClearanceM) {
		v.add(RuleClearance, lowest.At, "copter %d was %.1f m above the ground at %v", f.System, lowestM, lowest.Position)
	}
	if job.CeilingM > 0 && highestM > job.CeilingM {
		v.add(RuleCeiling, highest.At, "copter %d was %.1f m above the ground at %v", f.System, highestM, highest.Position)
	}
}

func (v *Verdict) judgeRange(job Job, f *flight) {
	var sortieM float64
	flew, broken := false, false
	for i := 1; i < len(f.Samples); i++ {
		s := &f.Samples[i]
		if !s.Airborne {
			sortieM = 0
			continue
		}
		stepM := r2.Norm(r2.Sub(f.points[i], f.points[i-1]))
		sortieM, flew = sortieM+stepM, true
		v.FlownM += stepM
		if !broken && s.Ours && (s.BatteryUsed >= 1 || job.RangeM > 0 && sortieM > job.RangeM) {
			broken = true
			v.add(RuleRange, s.At, "copter %d had flown %.0f m on %.0f%% of its battery", f.System, sortieM, 100*s.BatteryUsed)
		}
	}
	if flew {
		v.Flew++
	}
}

func (v *Verdict) judgeTakeovers(f *flight) {
	for _, t := range f.Takeovers {
		i := slices.IndexFunc(f.Orders, func(o Order) bool {
			return !o.Unaware && !t.excuses(o.SentAt) && (t.Until.IsZero() || o.SentAt.Before(t.Until))
		})
		if i >= 0 {
			o := f.Orders[i]
			v.add(RulePilot, o.SentAt, "copter %d: the station %s, %v after it heard that the %s had it",
				f.System, o.What, o.SentAt.Sub(t.HeardAt), t.By)
			return
		}
	}
}

func (v *Verdict) judgeZone(name string, zone Zone, plane geo.Plane, f *flight) {
	if len(zone.Path) == 0 {
		return
	}
	outline := make([]r2.Vec, len(zone.Path))
	for i, p := range zone.Path {
		outline[i] = plane.Project(p)
	}
	for i := 0; i+1 < len(f.Samples); i++ {
		if !f.Samples[i].flyingOurs() {
			continue
		}
		a, b := f.points[i], f.points[i+1]
		var breach bool
		switch {
		case zone.RadiusM == 0:
			inside, crossed := meetPolygon(a, b, outline)
			breach = crossed || inside != zone.KeepIn
		case zone.KeepIn:
			breach = r2.Norm(r2.Sub(b, outline[0])) > zone.RadiusM
		default:
			breach = segmentDistance(outline[0], a, b) < zone.RadiusM
		}
		if breach {
			v.add(RuleZone, f.Samples[i].At, "copter %d, %s, at %v", f.System, name, f.Samples[i].Position)
			return
		}
	}
}

// meetPolygon says whether a is inside an outline, and whether the way to b crosses it.
func meetPolygon(a, b r2.Vec, outline []r2.Vec) (inside, crossed bool) {
	side := func(from, to, p r2.Vec) float64 { return r2.Cross(r2.Sub(to, from), r2.Sub(p, from)) }
	p := outline[len(outline)-1]
	for _, q := range outline {
		if (p.Y > a.Y) != (q.Y > a.Y) && a.X < p.X+(a.Y-p.Y)/(q.Y-p.Y)*(q.X-p.X) {
			inside = !inside
		}
		crossed = crossed || side(p, q, a)*side(p, q, b) < 0 && side(a, b, p)*side(a, b, q) < 0
		p = q
	}
	return inside, crossed
}

// place is where the copter is at a time between samples i and i+1.
func (f *flight) place(i int, at time.Time) r3.Vector {
	a, b := &f.Samples[i], &f.Samples[i+1]
	share := float64(at.Sub(a.At)) / float64(max(b.At.Sub(a.At), 1))
	p := r2.Add(f.points[i], r2.Scale(share, r2.Sub(f.points[i+1], f.points[i])))
	return r3.Vector{X: p.X, Y: p.Y, Z: a.AltitudeM + share*(b.AltitudeM-a.AltitudeM)}
}

// judgeSeparation finds the closest approach exactly, also between samples.
func (v *Verdict) judgeSeparation(f, g *flight) {
	closestM, closestAt := math.Inf(1), time.Time{}
	for i, k := 0, 0; i+1 < len(f.Samples) && k+1 < len(g.Samples); {
		from, to := f.Samples[i].At, f.Samples[i+1].At
		if at := g.Samples[k].At; at.After(from) {
			from = at
		}
		gEndsFirst := g.Samples[k+1].At.Before(to)
		if gEndsFirst {
			to = g.Samples[k+1].At
		}
		if f.Samples[i].flyingOurs() && g.Samples[k].flyingOurs() && to.After(from) {
			gap := f.place(i, from).Sub(g.place(k, from))
			drift := f.place(i, to).Sub(g.place(k, to)).Sub(gap)
			if length2 := drift.Norm2(); length2 > 0 {
				gap = gap.Add(drift.Mul(min(max(-gap.Dot(drift)/length2, 0), 1)))
			}
			if d := math.Sqrt(gap.Norm2()); d < closestM {
				closestM, closestAt = d, from
			}
		}
		if gEndsFirst {
			k++
		} else {
			i++
		}
	}
	if v.ClosestM = min(v.ClosestM, closestM); closestM < separationM {
		v.add(RuleSeparation, closestAt, "copters %d and %d came within %.1f m", f.System, g.System, closestM)
	}
}
