package progress

import (
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/state"
)

// Unless a copter tells nothing of its photographs, its track only claims work. The block says which photographs
// are due on the way. A claim is confirmed when all that were due by then have been reported, or the
// counter shows as many whose reports were lost. Otherwise it is taken back, and flown again.
const (
	// askAfter is how long a report may be overdue before the counter is asked for, and lateAfter how long
	// before a counter that is short is believed: some cameras count only what they have stored.
	askAfter, lateAfter = 400 * time.Millisecond, 2500 * time.Millisecond
	// uncountedAfter is how long it may be overdue with no word from the camera at all.
	uncountedAfter = 10 * time.Second
	// mostBlanks is how often photographs are missed, with none between, before a camera counts as stopped.
	mostBlanks = 3
	// fewDue is how many photographs in a row are known exactly. More depend on how late the trigger has been.
	fewDue = 2
	// mostShots bounds the reports that wait to be looked at, and the numbers that wait to be placed.
	mostShots = 5000
)

// Photo is a photograph, and what it served. Its angles are those that the gimbal was told, if any.
type Photo struct {
	ardupilot.Shot
	// Targets are IDs. A photograph that no mission of ours asked for has none.
	Targets []string
	// Unreported is set when only the counter shows it. Its place is then where it was due, if that is known.
	Unreported bool
}

// report is a camera's word, and where the copter next said that it was.
type report struct {
	ardupilot.Shot
	// recounts is set in place of a Shot: the numbers that follow are of another counter.
	recounts bool
	block    *ardupilot.Block
	cursor   int
}

// shotLog holds one copter's photographs against those that were due.
type shotLog struct {
	// counted is set while count is the camera's latest number.
	counted bool
	count   int
	inbox   []report
	// unplaced are the numbers whose reports were lost, until it is known what they served.
	unplaced []int

	// block is the one in which all photographs are accounted for up to anchor, and the copter has been
	// followed up to seen. Nothing before spoilt is credited any more: it was missed, or flown when nobody counted.
	block                *ardupilot.Block
	anchor, seen, spoilt mark
	last                 lastShot
	// carried were due in earlier blocks.
	carried []due
	claims  []*claim
	// overdueAt is since when a photograph has been due, or zero. blanks counts the misses since the last photograph.
	overdueAt time.Time
	blanks    int
}

// AddShot takes a camera's report.
func (t *Tracker) AddShot(s ardupilot.Shot) { t.shots.add(report{Shot: s}) }

// Recount says that the camera's numbers may begin anew. The reports since the last cursor are dropped:
// an autopilot tells of a trigger just before its camera tells what came of it.
func (t *Tracker) Recount() {
	t.shots.inbox = slices.DeleteFunc(t.shots.inbox, func(r report) bool { return r.block == nil })
	t.shots.add(report{recounts: true})
}

func (s *shotLog) add(r report) {
	if len(s.inbox) < mostShots {
		s.inbox = append(s.inbox, r)
	}
}

// PlaceShots notes that the reports so far are from before a block's cursor, which has just been told.
func (t *Tracker) PlaceShots(b *ardupilot.Block) {
	for i := len(t.shots.inbox) - 1; i >= 0 && t.shots.inbox[i].block == nil; i-- {
		t.shots.inbox[i].block, t.shots.inbox[i].cursor = b, b.Cursor
	}
}

// WantsCount reports whether the camera should be asked how many photographs it has taken.
func (t *Tracker) WantsCount(now time.Time, clockRate float64) bool {
	s := &t.shots
	return !s.counted && len(s.inbox) == 0 || s.overdue(now, clockRate) >= askAfter
}

// AwaitsShots reports whether some work that was flown awaits word of its photographs.
func (t *Tracker) AwaitsShots() bool { return len(t.shots.claims) > 0 }

// overdue is how long a photograph has been due, by the copter's clock.
func (s *shotLog) overdue(now time.Time, clockRate float64) time.Duration {
	if s.overdueAt.IsZero() {
		return 0
	}
	return time.Duration(float64(now.Sub(s.overdueAt)) * clockRate)
}

// SavedShots returns how far the photographs of a block are accounted for, or nil.
func (t *Tracker) SavedShots(b *ardupilot.Block) *state.Shots {
	s := &t.shots
	if !s.counted || b == nil {
		return nil
	}
	at := s.anchor
	if b != s.block {
		at = markAt(b, min(b.Settled, len(b.Steps)-1), t.CreditedTo(ardupilot.Fix{}).At)
	}
	return &state.Shots{Count: s.count - len(s.unplaced) + required(s.carried), Step: at.step, AlongM: math.Floor(at.alongM*10) / 10}
}

// ResumeShots is the inverse of SavedShots.
func (t *Tracker) ResumeShots(b *ardupilot.Block, saved state.Shots) {
	if b == nil || saved.Step < 0 || saved.Step >= len(b.Steps) {
		return
	}
	at := mark{saved.Step, saved.AlongM}
	t.shots = shotLog{counted: true, count: saved.Count, block: b, anchor: at, seen: at, spoilt: at.back(), last: lastShot{at: at.place(b)}}
}

// Develop is Credit for a copter that flies no block of ours: it settles what the last one left open.
func (t *Tracker) Develop(l Ledger, f Flight) News {
	f.Block = nil
	a := &audit{Flight: f, ledger: l, missed: &t.missed, shots: &t.shots}
	a.followShots(geo.Position{})
	a.develop(geo.Position{})
	return a.news
}

// Abandon takes back what a copter that is no longer heard has claimed. It is no miss, and what it
// has flown may yet be credited.
func (t *Tracker) Abandon(l Ledger) (hadClaims bool) {
	s := &t.shots
	for _, c := range s.claims {
		c.closed = true
		l.reckon(c.work.Target)
	}
	hadClaims, s.claims, s.overdueAt = len(s.claims) > 0, nil, time.Time{}
	return hadClaims
}

// followShots carries what is due over into the flight's block, which the copter entered near a place.
func (a *audit) followShots(near geo.Position) {
	s, b := a.shots, a.Block
	if s.block == b {
		return
	}
	if s.carried = a.dueBy(s.seen); required(s.carried) == 0 {
		a.account(s.carried, s.seen)
		a.dropUnplaced(math.MaxInt)
	}
	if s.block, s.anchor = b, (mark{}); b != nil {
		s.anchor = markAt(b, b.Settled, near)
	}
	s.seen, s.spoilt = s.anchor, s.anchor.back()
}

// develop takes in the reports, follows the copter to a place, and confirms what needs no further photograph.
func (a *audit) develop(at geo.Position) {
	s, now := a.shots, mark{}
	if a.Block != nil {
		if now = markAt(a.Block, a.Block.Cursor, at); !a.steered() || a.DeadReckoning {
			now.alongM = 0
		}
	}
	for i, r := range s.inbox {
		last := i+1 == len(s.inbox)
		if placed := a.takeReport(r, last || s.inbox[i+1].cursor != r.cursor); !placed && last {
			a.takeCount(latest(s.seen, now))
		}
	}
	s.inbox, s.seen = s.inbox[:0], latest(s.seen, now)
	if a.CameraMute {
		s.anchor, s.last, s.carried = s.seen, lastShot{at: at}, nil
	}
	dues := a.dueBy(s.seen)
	switch first := slices.IndexFunc(dues, due.isRequired); {
	case first < 0:
		s.overdueAt = time.Time{}
		a.closeClaims(mark{step: math.MaxInt}, true)
	case s.overdueAt.IsZero():
		s.overdueAt = a.Now
		a.confirmBefore(dues[first])
	case a.Now.Sub(s.overdueAt) > uncountedAfter:
		// Those that were taken after all must not stand in for later ones.
		s.counted = required(dues) <= len(s.unplaced)
		a.account(dues, s.seen)
	}
}

// takeReport counts a report, and settles what it shows if it places a new photograph. lastOfItsCursor
// is set if no other came before the copter next said where it was.
func (a *audit) takeReport(r report, lastOfItsCursor bool) (placed bool) {
	s := a.shots
	if r.recounts {
		s.counted = false
		return true
	}
	if !s.counted || r.Number == 0 || r.Number < s.count/2 {
		a.dropUnplaced(math.MaxInt)
		if s.counted, s.count = true, r.Number; r.Located() && a.Block != nil {
			s.count-- // on the ground it is only the answer to our question
		}
	}
	for n := max(s.count+1, r.Number-mostShots); n <= r.Number; n++ {
		s.unplaced, s.count = append(s.unplaced, n), n
	}
	own := slices.Index(s.unplaced, r.Number)
	if own < 0 || !r.Located() {
		return false
	}
	s.unplaced = slices.Delete(s.unplaced, own, own+1)
	photo, last := Photo{Shot: r.Shot}, lastShot{at: r.At}
	if shot, found := a.locate(r, lastOfItsCursor); found {
		a.account(a.dueBefore(shot), shot.from)
		a.dropUnplaced(r.Number)
		a.creditShot(shot)
		a.closeClaims(shot.to, true)
		photo, last, s.anchor, s.seen = shot.photo(r.Shot), shot.lastShot, shot.to, latest(s.seen, shot.to)
	} else if i := slices.IndexFunc(s.carried, func(d due) bool { return geo.DistanceM(d.at, r.At) <= endM }); i >= 0 {
		photo, s.carried = s.carried[i].photo(r.Shot), slices.Delete(s.carried, i, i+1)
	} else if shot, again := a.lastShutter(r); again {
		photo = shot.photo(r.Shot)
	} else if required(a.dueBy(s.seen)) == 0 {
		a.dropUnplaced(r.Number)
	} else {
		last = s.last
	}
	s.last, s.blanks, a.news.Photos = last, 0, append(a.news.Photos, photo)
	return true
}

// takeCount settles what is overdue by a count that was made after the copter was last seen, and before
// it came to a mark. It must be enough for all that may have been taken by then, or too few for long enough.
func (a *audit) takeCount(now mark) {
	s := a.shots
	if atMost := a.dueBy(now); required(atMost) > 0 && len(atMost) <= len(s.unplaced) {
		a.account(atMost, now)
	} else if dues := a.dueBy(s.seen); required(dues) > len(s.unplaced) && s.overdue(a.Now, a.ClockRate) >= lateAfter {
		a.account(dues, s.seen)
	}
}

// account sets the lost reports against the photographs that were due up to a mark. If they are
// too few it is not known which were taken, so all that was claimed since the first is taken back.
func (a *audit) account(dues []due, upTo mark) {
	s := a.shots
	for i := range dues {
		// The lost report of one that is likely must not stand in for another.
		dues[i].optional = dues[i].optional && (!dues[i].likely || len(s.unplaced) == 0)
	}
	spare := len(s.unplaced) - required(dues)
	if required(dues) > fewDue && !a.provesAll(len(s.unplaced), upTo) {
		spare = -1
	}
	if spare < 0 {
		a.confirmBefore(dues[slices.IndexFunc(dues, due.isRequired)])
		if s.blanks++; len(s.unplaced) > 0 {
			s.blanks = 1
		}
		a.news.CameraStopped = s.blanks >= mostBlanks
		a.dropUnplaced(math.MaxInt)
	}
	a.closeClaims(upTo, spare >= 0)
	for _, d := range dues {
		switch {
		case spare >= 0 && (d.isRequired() || spare > 0):
			if !d.isRequired() {
				spare--
			}
			photo := d.photo(ardupilot.Shot{Number: s.unplaced[0], At: d.at})
			photo.Unreported, s.unplaced, s.blanks = true, s.unplaced[1:], 0
			s.last, a.news.Photos = d.lastShot, append(a.news.Photos, photo)
		case d.isRequired():
			s.last = lastShot{at: d.at}
		}
	}
	s.anchor, s.carried, s.overdueAt = latest(s.anchor, upTo), nil, time.Time{}
	if spare < 0 {
		s.spoilt = a.resumesAt(upTo)
	}
}

// dropUnplaced gives up on placing the lost reports below a number.
func (a *audit) dropUnplaced(below int) {
	for s := a.shots; len(s.unplaced) > 0 && s.unplaced[0] < below; s.unplaced = s.unplaced[1:] {
		a.news.Photos = append(a.news.Photos, Photo{Shot: ardupilot.Shot{Number: s.unplaced[0]}, Unreported: true})
	}
}

// creditShot credits the points that a reported photograph served, whatever the track shows.
func (a *audit) creditShot(shot due) {
	if shot.byDistance || a.DeadReckoning {
		return
	}
	for _, w := range a.Block.Steps[shot.from.step].Work {
		if !w.IsStretch() {
			a.credit(shot.from.step, w)
		}
	}
}

// confirmBefore confirms the claims that do not depend on a photograph.
func (a *audit) confirmBefore(d due) {
	if d.block == a.shots.block {
		a.closeClaims(d.from, true)
	}
}

// closeClaims confirms the claims up to a mark, or takes them back. Those of earlier blocks are before every mark.
func (a *audit) closeClaims(upTo mark, photographed bool) {
	s := a.shots
	open := s.claims[:0]
	for _, c := range s.claims {
		before, after := &c.work, (*mission.Work)(nil)
		if c.block == s.block {
			before, after = upTo.split(c.block, c.step, c.work)
		}
		if after != nil {
			open = append(open, c)
		}
		if before == nil {
			continue
		}
		closed := *before
		if after != nil {
			c.work = *after
		} else {
			c.closed = true
		}
		if photographed {
			a.confirm(closed)
		}
		if t := a.ledger.reckon(closed.Target); t != nil && !photographed && a.ledger.Owed(closed) {
			a.missPhotograph(t, closed)
		}
	}
	s.claims = open
}

// missPhotograph has work flown again. Only a place that is missed again counts towards giving
// up a line, and nothing does that a stopped camera missed.
func (a *audit) missPhotograph(t *target, w mission.Work) {
	again := !w.IsStretch() || t.misses == 0 || slices.ContainsFunc(t.unphotographed, func(s mission.Span) bool {
		_, overlaps := w.Span.Within(s)
		return overlaps
	})
	if w.IsStretch() {
		t.unphotographed = t.unphotographed.With(w.Span)
	}
	a.miss(t, again && !a.news.CameraStopped, &a.news.Unphotographed)
}
