package ardupilot

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// Coverage says whether an autopilot has terrain data somewhere. The greater of
// two is that of both places together.
type Coverage int

// The coverages.
const (
	Covered Coverage = iota
	// Unknown is the answer until the autopilot has given one.
	Unknown
	Uncovered
)

const (
	// cellDeg is the pitch of the places asked about, about 200 m. ArduPilot gains and
	// lacks data in squares of 400 m, at its usual spacing.
	cellDeg = 0.002
	// An autopilot may say no while it reads its card, so it must say so twice. One
	// built without terrain says nothing.
	denials, silences = 2, 12
	askAgain          = 500 * time.Millisecond
	// mostAsked is how many questions may be open, and recheckEvery the pause between
	// two about places that had no data.
	mostAsked    = 8
	recheckEvery = 2 * time.Second
)

// Terrain finds out where an autopilot has terrain data. ArduCopter checks that only
// before arming, and in flight takes ground that it lacks to be at sea level.
//
// Its queries answer from what is known, and have Autopilot.AskTerrain ask for what is not.
type Terrain struct {
	system uint8
	send   mavlink.Send
	probes map[spot]*probe
	// open are the probes that are Unknown, and lacking those that are Uncovered.
	open, lacking []*probe
	recheckedAt   time.Time
}

// spot is a position in MAVLink's 1e-7°.
type spot struct{ lat, lon int32 }

func spotOf(p geo.Position) spot {
	return spot{int32(math.Round(p.LatDeg * 1e7)), int32(math.Round(p.LonDeg * 1e7))}
}

type probe struct {
	spot
	coverage      Coverage
	groundAMSL    float64
	tries, denied int
	askedAt       time.Time
}

// newTerrain returns a Terrain that knows nothing yet.
func newTerrain(system uint8, send mavlink.Send) *Terrain {
	return &Terrain{system: system, send: send, probes: map[spot]*probe{}}
}

// Forget drops all answers.
func (t *Terrain) Forget() { *t = *newTerrain(t.system, t.send) }

func (t *Terrain) probe(at geo.Position) *probe {
	s := spotOf(at)
	if t.probes[s] == nil {
		t.probes[s] = &probe{spot: s, coverage: Unknown}
		t.open = append(t.open, t.probes[s])
	}
	return t.probes[s]
}

// At returns the height of the ground at a place, if that is Covered. Arming
// shifts all of an autopilot's heights, so only those asked together compare.
func (t *Terrain) At(at geo.Position) (amslM float64, c Coverage) {
	p := t.probe(at)
	return p.groundAMSL, p.coverage
}

// Along returns the coverage of a straight leg and, if it is Covered, the highest
// ground at the places asked about.
func (t *Terrain) Along(from, to geo.Position) (highestM float64, all Coverage) {
	northDeg, eastDeg := to.LatDeg-from.LatDeg, math.Remainder(to.LonDeg-from.LonDeg, 360)
	steps := 1 + math.Floor(4*math.Hypot(northDeg, eastDeg)/cellDeg)
	cell := func(deg float64) float64 { return math.Round(deg/cellDeg) * cellDeg }
	highestM = math.Inf(-1)
	for i := 0.0; i <= steps && all != Uncovered; i++ {
		lonDeg := math.Remainder(from.LonDeg+eastDeg*i/steps, 360)
		p := t.probe(geo.Position{LatDeg: cell(from.LatDeg + northDeg*i/steps), LonDeg: cell(lonDeg)})
		highestM, all = max(highestM, p.groundAMSL), max(all, p.coverage)
	}
	return highestM, all
}

// Check asks about a place once. The answer also has the copter's present height
// above the terrain.
func (t *Terrain) Check(at geo.Position) { t.ask(spotOf(at)) }

func (t *Terrain) ask(s spot) {
	t.send(t.system, &common.MessageTerrainCheck{Lat: s.lat, Lon: s.lon})
}

// tick asks what is due, if the channel has room for so many questions. Data can arrive from a
// ground station at any time, so the places without it are asked about again, in turn.
func (t *Terrain) tick(now time.Time, recheckEvery time.Duration, room func(questions int) bool) {
	due := slices.DeleteFunc(slices.Clone(t.open[:min(len(t.open), mostAsked)]), func(p *probe) bool { return now.Sub(p.askedAt) < askAgain })
	if len(due) > 0 && !room(len(due)) {
		return
	}
	for _, p := range due {
		if p.tries == silences {
			t.settle(p, Uncovered)
		} else {
			p.tries, p.askedAt = p.tries+1, now
			t.ask(p.spot)
		}
	}
	if len(t.lacking) > 0 && now.Sub(t.recheckedAt) >= recheckEvery {
		t.recheckedAt = now
		t.ask(t.lacking[0].spot)
		t.lacking = append(t.lacking[1:], t.lacking[0])
	}
}

// Handle takes a report, and says whether it shows data where there was none.
func (t *Terrain) Handle(m *common.MessageTerrainReport) (gained bool) {
	p := t.probes[spot{m.Lat, m.Lon}]
	switch {
	case p == nil || p.coverage == Covered:
	case m.Spacing > 0:
		gained, p.groundAMSL = p.coverage == Uncovered, float64(m.TerrainHeight)
		t.settle(p, Covered)
	case p.coverage == Unknown:
		if p.denied++; p.denied == denials {
			t.settle(p, Uncovered)
		}
	}
	return gained
}

func (t *Terrain) settle(p *probe, c Coverage) {
	is := func(other *probe) bool { return other == p }
	p.coverage, t.open, t.lacking = c, slices.DeleteFunc(t.open, is), slices.DeleteFunc(t.lacking, is)
	if c == Uncovered {
		t.lacking = append(t.lacking, p)
	}
}
