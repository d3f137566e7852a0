package progress

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

// Where a block has photographs taken: at the waypoint before each shutter item, and on a line
// whenever the copter is the trigger distance from the last, as the crow flies.
const (
	// endM is how near the end of a line its photograph must be.
	endM = 4.5
	// On a line a photograph may come lateM, and lateShare of the trigger distance, after its place.
	lateM, lateShare = 2, 0.1
	// An autopilot looks at its trigger every triggerTickS, and no shutter is quicker than quickestShutterS.
	triggerTickS, quickestShutterS = 0.02, 0.15
)

// mark is a place in a block: some way along the leg to a step that moves the copter.
type mark struct {
	step   int
	alongM float64
}

// markAt is the mark of a copter that flies a step, or the first to move it after that.
func markAt(b *ardupilot.Block, step int, at geo.Position) mark {
	if b.Steps[step].IsTakeoff() {
		return mark{step: step}
	}
	if step = b.WaypointFrom(step); step < 0 {
		return mark{step: len(b.Steps) - 1}
	}
	m := mark{step: step}
	if l, isLeg := b.Leg(step); isLeg && at != (geo.Position{}) {
		if alongM, offM := l.Nearest(at); offM <= CornerM {
			m.alongM = alongM
		}
	}
	return m
}

func latest(a, b mark) mark {
	if cmp.Or(a.step-b.step, cmp.Compare(a.alongM, b.alongM)) < 0 {
		return b
	}
	return a
}

// back is where the track may have been credited to, when photographs are accounted for up to m.
func (m mark) back() mark { return mark{m.step, max(0, m.alongM-CornerM)} }

func (m mark) place(b *ardupilot.Block) geo.Position {
	if l, isLeg := b.Leg(m.step); isLeg {
		return l.At(m.alongM)
	}
	return geo.Position{}
}

// split cuts some of a step's work at the mark. Either part may be nil. A point is at the end of its leg.
func (m mark) split(b *ardupilot.Block, step int, w mission.Work) (before, after *mission.Work) {
	if step < m.step {
		return &w, nil
	}
	whole := slices.IndexFunc(b.Steps[step].Work, mission.Work.IsStretch)
	l, isLeg := b.Leg(step)
	if step > m.step || !w.IsStretch() || whole < 0 || !isLeg {
		return nil, &w
	}
	part := func(fromM, toM float64) *mission.Work {
		if span, some := w.Span.Within(l.Part(b.Steps[step].Work[whole], fromM, toM).Span.Forward()); some {
			return &mission.Work{Target: w.Target, Span: span}
		}
		return nil
	}
	if before, after = part(0, m.alongM), part(m.alongM, l.LengthM); before == nil && after == nil {
		return &w, nil
	}
	return before, after
}

// lastShot is where the trigger distance is measured from, and whether it was the trigger that fired there.
type lastShot struct {
	at         geo.Position
	byDistance bool
}

// due is a photograph that a block asks for.
type due struct {
	lastShot
	block *ardupilot.Block
	// The work after from depends on it, and the copter is past it at to.
	from, to mark
	// optional is set if it may rightly not have been taken, or not yet, and likely if it probably has all the same.
	optional, likely bool
}

func (d due) isRequired() bool { return !d.optional }

func required(dues []due) (n int) {
	for _, d := range dues {
		if d.isRequired() {
			n++
		}
	}
	return n
}

// atShutter is the photograph of a shutter item, which always follows a waypoint.
func atShutter(b *ardupilot.Block, step int) due {
	d := due{block: b, from: mark{step: step - 1}, to: markAt(b, step, geo.Position{})}
	if l, isLeg := b.Leg(step - 1); isLeg {
		d.from.alongM = max(0, l.LengthM-lastM)
	}
	d.at = b.Steps[step-1].Place()
	return d
}

func onLine(b *ardupilot.Block, l mission.Leg, at mark) due {
	return due{lastShot: lastShot{l.At(at.alongM), true}, block: b, from: at, to: at}
}

// dueBy lists the photographs from the anchor up to a mark.
func (a *audit) dueBy(to mark) []due { return a.listDue(to, false) }

// provesAll reports whether a count of photographs leaves no room for a miss up to a mark. One
// that is more than the block can have given has others among it, which may stand in for any.
func (a *audit) provesAll(count int, to mark) bool {
	most := a.listDue(to, true)
	return count >= required(most) && count <= len(most)+1
}

// listDue is dueBy. With most set it lists as many as there can have been: the trigger is never late, and no bend is cut off.
func (a *audit) listDue(to mark, most bool) []due {
	s, b := a.shots, a.shots.block
	dues, last := slices.Clone(s.carried), s.last
	earlyM := 0.0 // how far those of a trigger that is never late may be ahead of the real ones
	if n := len(dues); n > 0 {
		last = dues[n-1].lastShot
	}
	for i := s.anchor.step; b != nil && i <= to.step; i++ {
		if b.Steps[i].Shoots() && i > 0 {
			// A shutter that the trigger has only just pressed ignores this one.
			d := atShutter(b, i)
			d.optional = !most && last.byDistance && b.Steps[i-1].FollowsLine() && a.serves(last.at, b, i)
			d.likely = d.optional && geo.DistanceM(last.at, d.at) > OnLineM
			dues, last, earlyM = append(dues, d), d.lastShot, 0
		}
		triggerM := b.ShootsEveryM(i)
		l, isLeg := b.Leg(i)
		if triggerM == 0 || !isLeg {
			continue
		}
		at, stopM, speedMPS := mark{step: i}, l.LengthM, cmp.Or(b.Steps[i].SpeedMPS, a.SpeedMPS)
		// A copter cuts off the tip of a sharp bend, and so may never be as far from its last photograph as that is.
		if !most && bendsSharply(b, i-1) {
			at.alongM = OnLineM
		}
		if !most && bendsSharply(b, i) {
			stopM -= OnLineM
		}
		if at = latest(at, s.anchor); i == to.step {
			stopM = min(stopM, to.alongM)
		}
		pitchM := max(triggerM, speedMPS*max(a.ShotInterval.Seconds(), quickestShutterS))
		tickM := speedMPS * triggerTickS
		if !most {
			pitchM, tickM = pitchM+tickM, 0
		}
		atEnd := most && i == to.step && b.ShootsAfter(i) && to.alongM >= l.LengthM-lastM
		for at.alongM = beyond(l, at.alongM, last.at, pitchM); at.alongM <= stopM; at.alongM += pitchM {
			d := onLine(b, l, at)
			earlyM += tickM
			marginM := max(lateM+lateShare*triggerM, min(lateM+earlyM, pitchM-lateM))
			d.optional = !atEnd && geo.DistanceM(d.at, to.place(b)) <= marginM && to.step <= b.WaypointFrom(i+1)
			dues, last = append(dues, d), d.lastShot
		}
	}
	return dues
}

// bendsSharply reports whether a line turns by about a right angle, or more, at a step.
func bendsSharply(b *ardupilot.Block, step int) bool {
	const mostCosine = 0.2
	in, isLeg := b.Leg(step)
	if !isLeg || !b.Steps[step].FollowsLine() || !b.Steps[step+1].FollowsLine() {
		return false
	}
	out, _ := b.Leg(step + 1)
	return r2.Dot(in.Direction(), out.Direction()) < mostCosine
}

// resumesAt is from where a line is photographed again, after a miss that was found at a mark. That is the next photograph
// if it is about a spacing from there or more, as at the start of a line or round a sharp bend.
func (a *audit) resumesAt(from mark) mark {
	b := a.shots.block
	if b == nil || from.step+1 >= len(b.Steps) {
		return from
	}
	dues := a.dueBy(mark{from.step + 1, math.Inf(1)})
	if len(dues) > 0 && dues[0].byDistance && geo.DistanceM(from.place(b), dues[0].at) > b.ShootsEveryM(dues[0].from.step)-lateM {
		return dues[0].from
	}
	return from
}

// dueBefore lists those that come before a photograph.
func (a *audit) dueBefore(shot due) []due {
	dues := a.dueBy(shot.from)
	// The trigger may have been turned off just before it would have fired.
	if n := len(dues) - 1; n >= 0 && dues[n].byDistance && geo.DistanceM(dues[n].at, shot.at) <= endM && !shot.byDistance {
		l, _ := shot.block.Leg(shot.from.step)
		offAtM, _ := l.Nearest(shot.at)
		dues[n].optional, dues[n].likely = true, dues[n].from.step == shot.from.step && dues[n].from.alongM < offAtM-mission.SeamM
	}
	return dues
}

// beyond returns how far along a leg, from some way along it on, it is first a distance from a place.
func beyond(l mission.Leg, alongM float64, from geo.Position, distanceM float64) float64 {
	if geo.DistanceM(l.At(alongM), from) >= distanceM {
		return alongM
	}
	back := mission.NewLeg(l.At(alongM), from)
	aheadM := back.LengthM * r2.Dot(back.Direction(), l.Direction())
	return alongM + aheadM + math.Sqrt(max(0, distanceM*distanceM-back.LengthM*back.LengthM+aheadM*aheadM))
}

// serves reports whether a photograph at a place does for a shutter item: it is in the disks of
// that waypoint's points, and near it if a line begins or ends there.
func (a *audit) serves(at geo.Position, b *ardupilot.Block, shutter int) bool {
	waypoint, inDisk := b.Steps[shutter-1], false
	for _, w := range waypoint.Work {
		if t := a.ledger.targets[w.Target]; t != nil && t.isPoint() {
			if inDisk = geo.DistanceM(at, t.Path[0]) <= max(t.RadiusM, nearestM); !inDisk {
				return false
			}
		}
	}
	return inDisk && !b.Steps[shutter].SetsTrigger() || geo.DistanceM(at, waypoint.Place()) <= endM
}

// locate finds the first photograph since the anchor that a report can be of. Of several in one
// place it takes the last that the cursor has passed, if no other report can be of that.
func (a *audit) locate(r report, lastOfItsCursor bool) (shot due, found bool) {
	s, b := a.shots, a.shots.block
	if b == nil || r.block != b || !a.steered() { // out of AUTO the gimbal looks elsewhere
		return shot, false
	}
	servesShutter := func(i int) bool { return i > 0 && i < r.cursor && b.Steps[i].Shoots() && a.serves(r.At, b, i) }
	for i := s.anchor.step; i <= r.cursor && (!found || lastOfItsCursor); i++ {
		if servesShutter(i) && (!found || b.Steps[i-1].Place() == b.Steps[shot.from.step].Place()) {
			shot, found = atShutter(b, i), true
			shot.at = r.At
		}
		if l, isLeg := b.Leg(i); !found && isLeg && b.ShootsEveryM(i) > 0 && !servesShutter(i+1) {
			alongM, offM := l.Nearest(r.At)
			ahead := i > s.anchor.step || alongM >= s.anchor.alongM-lateM
			if offM <= CornerM && ahead && (alongM < l.LengthM || i == r.cursor || !b.Steps[i+1].FollowsLine()) {
				return onLine(b, l, latest(s.anchor, mark{i, alongM})), true
			}
		}
	}
	return shot, found
}

// lastShutter returns the photograph that the anchor is just past, if a report is a second one of that.
func (a *audit) lastShutter(r report) (shot due, found bool) {
	b := a.shots.block
	if b == nil || r.block != b {
		return shot, false
	}
	if i := b.WaypointBefore(a.shots.anchor.step) + 1; i > 0 && b.Steps[i].Shoots() && a.serves(r.At, b, i) {
		return atShutter(b, i), true
	}
	return shot, false
}

// photo completes what is known of a photograph that was due.
func (d due) photo(shot ardupilot.Shot) Photo {
	p, b, waypoint := Photo{Shot: shot}, d.block, d.block.Steps[d.from.step]
	works := waypoint.Work
	if next := b.Steps[d.to.step]; !d.byDistance && b.ShootsEveryM(d.to.step) > 0 {
		works = append(slices.Clip(works), next.Work[0])
	}
	for _, w := range works {
		if (w.IsStretch() || !d.byDistance) && !slices.Contains(p.Targets, w.Target) {
			p.Targets = append(p.Targets, w.Target)
		}
	}
	if p.AboveHomeM == 0 && !waypoint.OnTerrain() {
		p.AboveHomeM = float64(waypoint.Item.AltM)
	}
	switch aim := b.AimAt(d.from.step); {
	case aim.LooksAt():
		way, aboveM := mission.NewLeg(p.At, aim.Place()), float64(waypoint.Item.AltM-aim.Item.AltM)
		p.RollDeg, p.PitchDeg = 0, -math.Atan2(aboveM, way.LengthM)*180/math.Pi
		p.YawDeg = math.Mod(math.Atan2(way.Direction().X, way.Direction().Y)*180/math.Pi+360, 360)
	case aim.Aims():
		p.RollDeg, p.PitchDeg = 0, float64(aim.Item.Params[0])
	}
	return p
}
