package ardupilot

import (
	"math"
	"strconv"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

const (
	// windowSize is how many requests are sent at once. ArduPilot queues 20, and drops the rest.
	windowSize = 16
	// narrowWindow follows two windows that had no answer at all.
	narrowWindow = 4
	// mostCopies is how often one window may ask for a name that went unanswered.
	mostCopies = 4

	// A window is over when it has had no answer for a round trip and a half, within these bounds.
	leastPatience = 250 * time.Millisecond
	mostPatience  = 3 * time.Second
	firstTrip     = 300 * time.Millisecond

	// mostIgnored is how many windows in a row a copter may ignore while it answers
	// other things, before it is taken to tell no parameters.
	mostIgnored = 10
)

// paramState is what is known of one parameter, and how the asking goes.
type paramState struct {
	known    bool
	spelling int
	raw      float32

	// wanted is set while a reading waits for it, and misses counts the requests
	// that went unanswered meanwhile, though their window had a witness.
	wanted bool
	misses int
	// doubtedAt is when they became too many to be loss, or zero.
	doubtedAt time.Time
	// copies is how often the open window asked for it under all its names.
	copies            int
	inWindow, witness bool

	// sent, for each spelling, and answers measure the loss during a reading.
	sent    [mostSpellings]int
	answers int
	// open counts the requests since its last answer, of which the latest was at askedAt.
	open    int
	askedAt time.Time
}

// paramReader reads all the parameters, a window at a time.
//
// ArduPilot says nothing about a name that it lacks, which looks like a lost
// answer. So a window ends with witnesses, which are parameters that it is known
// to have. Requests are answered in order: a witness ends the wait at once, and
// shows that the link was up. Only then does a request count as a miss.
type paramReader struct {
	peer *mavlink.Peer
	// admitted, unless nil, says whether the channel has room for another window.
	admitted func() bool
	states   [paramCount]paramState
	// wanted counts the parameters that the reading still waits for.
	wanted int
	// mute is set when it has ignored a whole reading.
	mute bool
	// likelySpelling is that of the latest renamed parameter to answer, or -1.
	likelySpelling int
	trip           time.Duration

	window                  window
	nextWanted, nextWitness param
	// silentWindows counts the windows in a row that had no answer, and ignored
	// those of them during which something else was answered.
	silentWindows, ignored int
}

// window is the requests that are under way.
type window struct {
	open               bool
	requests, awaited  int
	answered, attested bool
	// activeAt is when it was sent, or last answered.
	activeAt time.Time
}

func newParamReader(peer *mavlink.Peer, admitted func() bool) paramReader {
	return paramReader{peer: peer, admitted: admitted, likelySpelling: -1, trip: firstTrip}
}

func (r *paramReader) reading() bool { return r.wanted > 0 }

// readAll begins a reading of every parameter, those that seemed missing too.
func (r *paramReader) readAll() { r.begin(func(*paramState) bool { return true }) }

// readKnown begins a reading of the parameters that it has.
func (r *paramReader) readKnown() { r.begin(func(s *paramState) bool { return s.known }) }

func (r *paramReader) begin(include func(*paramState) bool) {
	idle := !r.reading()
	for p := range r.states {
		s := &r.states[p]
		if idle {
			s.sent, s.answers, s.inWindow, s.witness = [mostSpellings]int{}, 0, false, false
		}
		if !s.wanted && include(s) {
			s.wanted, s.misses, s.doubtedAt = true, 0, time.Time{}
			r.wanted++
		}
	}
	if idle {
		r.window, r.nextWanted, r.ignored = window{}, 0, 0
	}
}

// tick moves a reading on. answeredAt is when the copter last answered anything.
func (r *paramReader) tick(now, answeredAt time.Time) {
	if w := &r.window; w.open {
		if w.awaited > 0 && !w.attested && now.Sub(w.activeAt) < r.patience() {
			return
		}
		r.closeWindow(now, answeredAt)
	}
	if r.reading() && (r.admitted == nil || r.admitted()) {
		r.openWindow(now)
	}
}

func (r *paramReader) patience() time.Duration {
	return min(max(r.trip*3/2, leastPatience), mostPatience)
}

func (r *paramReader) openWindow(now time.Time) {
	room, witnesses := windowSize, 1
	if lost, _ := r.loss(); lost > 1 {
		witnesses = 3
	}
	if r.silentWindows >= 2 {
		room, witnesses = narrowWindow, 2
	}
	r.window = window{open: true, activeAt: now}
	room -= witnesses
	copies := min(max(room/r.wanted, 1), mostCopies)
	for range paramCount {
		p := r.nextWanted
		if s := &r.states[p]; s.wanted {
			if r.window.requests+len(paramSpecs[p].spellings) > room {
				break
			}
			r.askWanted(now, p, copies, room)
		}
		r.nextWanted = (p + 1) % paramCount
	}
	for range paramCount {
		p := r.nextWitness
		r.nextWitness = (p + 1) % paramCount
		if s := &r.states[p]; s.known && !s.wanted {
			s.witness = true
			r.askInWindow(now, p, s.spelling)
			if witnesses--; witnesses == 0 {
				break
			}
		}
	}
}

// askWanted asks by the likeliest name at first, and then by all, several times over.
func (r *paramReader) askWanted(now time.Time, p param, copies, room int) {
	s, names := &r.states[p], len(paramSpecs[p].spellings)
	s.inWindow, s.copies = true, 0
	r.window.awaited++
	switch first := s.sent == [mostSpellings]int{}; {
	case s.known && s.misses < leastMisses/2:
		s.copies = 1
		r.askInWindow(now, p, s.spelling)
		return
	case first && names > 1 && r.likelySpelling >= 0:
		r.askInWindow(now, p, r.likelySpelling)
		return
	case first:
		copies = 1
	}
	for ; s.copies < copies && r.window.requests+names <= room; s.copies++ {
		for spelling := range names {
			r.askInWindow(now, p, spelling)
		}
	}
}

func (r *paramReader) askInWindow(now time.Time, p param, spelling int) {
	r.window.requests++
	r.states[p].sent[spelling]++
	r.ask(now, p, spelling)
}

func (r *paramReader) ask(now time.Time, p param, spelling int) {
	s, to := &r.states[p], r.peer.Remote
	s.open, s.askedAt = s.open+1, now
	r.peer.Send(to.System, &common.MessageParamRequestRead{
		TargetSystem: to.System, TargetComponent: to.Component, ParamId: paramSpecs[p].spellings[spelling].name, ParamIndex: -1,
	})
}

// askOnce asks outside a reading, and awaits nothing.
func (r *paramReader) askOnce(now time.Time, p param) {
	for spelling := range paramSpecs[p].spellings {
		if s := &r.states[p]; !s.known || s.spelling == spelling {
			r.ask(now, p, spelling)
		}
	}
}

func (r *paramReader) closeWindow(now, answeredAt time.Time) {
	w := &r.window
	w.open = false
	if !w.answered {
		r.silentWindows++
		if answeredAt.After(w.activeAt) {
			r.ignored++
		}
	}
	r.mute = r.mute || r.ignored >= mostIgnored
	lost, answered := r.loss()
	for i := range r.states {
		s := &r.states[i]
		missed := s.wanted && s.inWindow && w.attested
		if missed {
			s.misses += s.copies
		}
		if missed && s.doubtedAt.IsZero() && s.misses >= missesToBelieve(paramSpecs[i].weight, lost, answered) {
			s.doubtedAt = now
		}
		// On a link that reorders, witnesses overtake answers that are still to come.
		overdue := missed && !s.doubtedAt.IsZero() && now.Sub(s.doubtedAt) >= r.patience()
		if r.ignored >= mostIgnored || s.inWindow && !s.known && r.moot(param(i)) || overdue {
			r.settle(s)
		}
		s.inWindow, s.witness = false, false
	}
}

// moot says whether other parameters show that one is absent, or has no effect.
func (r *paramReader) moot(p param) bool {
	switch p {
	case fenceCeilingFrame, fenceFloorFrame:
		return r.likelySpelling == 0
	case pathPlannerOptions:
		return !r.states[pathPlanner].wanted && r.states[pathPlanner].raw == 0
	}
	return false
}

// settle ends the wait for a parameter. One that was known keeps its value.
func (r *paramReader) settle(s *paramState) {
	if !s.wanted {
		return
	}
	s.wanted = false
	r.wanted--
	if s.inWindow {
		r.window.awaited--
	}
}

// loss counts what became of this reading's requests for parameters that the copter has.
func (r *paramReader) loss() (lost, answered int) {
	for i := range r.states {
		if s := &r.states[i]; s.known {
			sent := s.sent[s.spelling]
			lost, answered = lost+max(sent-s.answers, 0), answered+min(s.answers, sent)
		}
	}
	return lost, answered
}

const leastMisses, mostMisses = 6, 40

// missesToBelieve is the run of misses that is too unlikely to be loss. Its chance
// follows Laplace's rule of succession, so that few measurements ask for a long run.
func missesToBelieve(w weight, lost, answered int) int {
	risk := 1e-9
	if w == advisory {
		risk = 1e-5
	}
	misses := 0
	for chance := 1.0; chance > risk && misses < mostMisses; misses++ {
		chance *= float64(lost+misses+1) / float64(lost+answered+misses+2)
	}
	return max(misses, leastMisses)
}

// handle takes a value, whoever asked for it. It says whether we did, and whether it is news.
func (r *paramReader) handle(now time.Time, m *common.MessageParamValue) (asked, changed bool) {
	name, ok := paramsByName[m.ParamId]
	if !ok {
		return false, false
	}
	s := &r.states[name.param]
	asked = s.open > 0
	changed = !s.known || s.spelling != name.spelling || math.Float32bits(s.raw) != math.Float32bits(m.ParamValue)
	if s.open == 1 {
		r.trip += (now.Sub(s.askedAt) - r.trip) / 4
	}
	s.known, s.spelling, s.raw, s.open = true, name.spelling, m.ParamValue, 0
	s.answers++
	if len(paramSpecs[name.param].spellings) > 1 {
		r.likelySpelling = name.spelling
	}
	if asked {
		r.mute, r.ignored, r.silentWindows = false, 0, 0
		r.window.answered, r.window.activeAt = true, now
		r.window.attested = r.window.attested || s.witness
	}
	r.settle(s)
	return asked, changed
}

// setting returns a parameter as it was last told. What is not a number counts as missing.
func (r *paramReader) setting(p param) setting {
	s, spec := &r.states[p], &paramSpecs[p]
	if raw := float64(s.raw); !s.known || math.IsNaN(raw) || math.IsInf(raw, 0) {
		return setting{spelling: spec.spellings[0], value: spec.stock}
	}
	// Seven digits are all that a float32 has: 0.3 stays 0.3, and 30 cm is the same.
	spelling := spec.spellings[s.spelling]
	value, _ := strconv.ParseFloat(strconv.FormatFloat(float64(s.raw)*spelling.unit, 'g', 7, 64), 64)
	return setting{spelling: spelling, known: true, value: value}
}
