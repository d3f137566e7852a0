package record

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// flushEvery is how long evidence is gathered for one write, to spare the SD card.
const flushEvery = 10 * time.Second

// Recorder turns what a coordinator sees into entries. It does no I/O and reads no clock.
// A nil Recorder records nothing.
//
// A list is written only with its first evidence, and again when it is replaced. So lists
// that are never flown, and restarts, push no evidence out of the record.
type Recorder struct {
	write func([]Entry)
	list  func() (l List, judged bool)

	flights []*flight
	pending []Entry
	// shapes are the targets of the present list. It is nil until that has been written.
	shapes map[string]shape
	// progress and zones are the list's, as they have been written.
	progress map[string]Progress
	zones    []Zone
	// reasons are the last that were written, and replanned is set when they may be out of date.
	reasons   map[string]Reason
	replanned bool

	// gps is the latest time that a copter gave, and gpsAt when that was by our own clock.
	gps, gpsAt         time.Time
	flushedAt, savedAt time.Time
}

// shape is where a target lies.
type shape struct {
	path    []geo.Position
	radiusM float64
}

// NewRecorder returns one that hands its entries to write, which must not block. list gives
// the present list, and whether a plan has judged which of its tasks can be flown.
func NewRecorder(write func([]Entry), list func() (l List, judged bool)) *Recorder {
	if write == nil {
		return nil
	}
	return &Recorder{write: write, list: list, replanned: true}
}

// Fix is a copter's position report.
type Fix struct {
	At     geo.Position
	Uptime time.Duration
	// UTC is zero unless the copter has the time from its GPS.
	UTC      time.Time
	Airborne bool
	// Blind is set if it is too long after the one before to show the way between them.
	Blind bool
}

// Follow takes each of a copter's fixes, on the ground too.
func (r *Recorder) Follow(now time.Time, copter int, fix Fix) {
	if r == nil {
		return
	}
	if !fix.UTC.IsZero() {
		r.setClock(now, fix.UTC)
	}
	if fix.Airborne {
		r.open(now)
	}
	f := r.flightOf(copter)
	if f.add(fix, r.moment(now)); f.ripe() {
		r.pending = append(r.pending, f.entries()...)
	}
}

// Credit takes the work that a copter has just been credited with.
func (r *Recorder) Credit(now time.Time, copter int, work []mission.Work) {
	if r == nil || len(work) == 0 {
		return
	}
	r.open(now)
	for _, w := range work {
		r.flightOf(copter).credit(w, r.shapes[w.Target], r.moment(now))
	}
}

// Photograph takes a photograph, and when its report says that it was taken, or else zero.
// A camera may have a clock of its own, so that time is used only if it is likely by GPS.
func (r *Recorder) Photograph(now, takenAt time.Time, p Photo) {
	const mostEarly, mostLate = 2 * time.Second, 30 * time.Minute
	if r == nil {
		return
	}
	r.open(now)
	e := Entry{Moment: r.moment(now), Photo: &p}
	if late := e.Time.Sub(takenAt); e.GPS && late > -mostEarly && late < mostLate {
		e.Moment = Moment{takenAt, true}.Add(0)
	}
	p.At, p.Pose = mission.Rounded(p.At), p.Pose.rounded()
	r.pending = append(r.pending, e)
}

// rounded returns nil for a pose that is not all numbers.
func (p *Pose) rounded() *Pose {
	if p == nil || !(math.Abs(p.AMSLM+p.AboveHomeM+p.RollDeg+p.PitchDeg+p.YawDeg) < math.Inf(1)) {
		return nil
	}
	yawDeg := math.Mod(math.Mod(rounded(p.YawDeg, 10), 360)+360, 360)
	return &Pose{rounded(p.AMSLM, 10), rounded(p.AboveHomeM, 10), rounded(p.RollDeg, 10), rounded(p.PitchDeg, 10), rounded(yawDeg, 10)}
}

// rounded keeps some steps to the unit. Adding zero turns -0 into 0.
func rounded(x, steps float64) float64 { return math.Round(x*steps)/steps + 0 }

// Tick writes what is due. savedAt is when the latest save of the state began: the evidence
// goes with each, so that the state does not outlive a power cut with work that the record lacks.
// Nothing waits once all have landed, since the planner may then be switched off.
func (r *Recorder) Tick(now, savedAt time.Time, planning bool) {
	if r == nil {
		return
	}
	r.replanned = r.replanned || planning
	aloft := slices.ContainsFunc(r.flights, func(f *flight) bool { return f.last().Airborne })
	atRest := !aloft && (len(r.pending) > 0 || r.replanned && !planning)
	if !atRest && savedAt.Equal(r.savedAt) && now.Sub(r.flushedAt) < flushEvery {
		return
	}
	if r.savedAt = savedAt; r.replanned && !planning {
		r.replanned = false
		r.judge(now)
	}
	r.Flush(now)
}

// Flush writes all the evidence so far.
func (r *Recorder) Flush(now time.Time) {
	if r == nil {
		return
	}
	r.gather()
	r.noteProgress(now)
	if r.flushedAt = now; len(r.pending) > 0 {
		r.write(r.pending)
		r.pending = nil
	}
}

// Close writes how far the present list has come. Call it just before that is replaced.
func (r *Recorder) Close(now time.Time) {
	if r == nil {
		return
	}
	r.gather()
	l := r.judge(now)
	if r.shapes == nil && !slices.ContainsFunc(l.Tasks, Task.Begun) {
		l = List{}
	}
	r.pending, r.shapes = append(r.pending, Entry{Moment: r.moment(now), List: &l}), nil
	r.Flush(now)
}

func (r *Recorder) gather() {
	for _, f := range r.flights {
		r.pending = append(r.pending, f.entries()...)
	}
}

// open writes the present list, unless it has been.
func (r *Recorder) open(now time.Time) {
	if r.shapes != nil {
		return
	}
	l := r.judge(now)
	r.pending, r.shapes = append(r.pending, Entry{Moment: r.moment(now), List: &l}), map[string]shape{}
	r.progress, r.zones = map[string]Progress{}, l.Zones
	for _, t := range l.Tasks {
		for _, target := range t.FullTargets() {
			r.shapes[target.ID], r.progress[target.ID] = shape{target.Path, t.RadiusM}, target.Progress
		}
	}
}

// noteProgress writes what has changed of it since the list was written.
func (r *Recorder) noteProgress(now time.Time) {
	if r.shapes == nil {
		return
	}
	l, _ := r.list()
	changed := map[string]Progress{}
	for _, t := range l.Tasks {
		for _, target := range t.FullTargets() {
			if was := r.progress[target.ID]; was.Done != target.Done || !slices.Equal(was.Flown, target.Flown) {
				changed[target.ID] = target.Progress
			}
		}
	}
	if maps.Copy(r.progress, changed); len(changed) > 0 {
		r.pending = append(r.pending, Entry{Moment: r.moment(now), Progress: changed})
	}
	if !reflect.DeepEqual(l.Zones, r.zones) {
		r.shapes = nil // so the list is written again with the next evidence
	}
}

// judge returns the present list, and writes its reasons if they have changed. They are
// the plan's, which neither the state nor a planner without copters has.
func (r *Recorder) judge(now time.Time) List {
	l, judged := r.list()
	reasons := map[string]Reason{}
	if !judged {
		maps.Copy(reasons, r.reasons)
	}
	for _, t := range l.Tasks {
		if t.Reason.Text != "" {
			reasons[t.Key] = t.Reason
		}
	}
	if r.reasons == nil && judged || r.reasons != nil && !maps.Equal(reasons, r.reasons) {
		r.reasons, r.pending = reasons, append(r.pending, Entry{Moment: r.moment(now), Reasons: reasons})
	}
	return l
}

// setClock takes the time from a copter. The first also dates what has not been written yet.
func (r *Recorder) setClock(now, utc time.Time) {
	redate := func(m *Moment) {
		if !m.GPS {
			*m = Moment{utc, true}.Add(m.Time.Sub(now))
		}
	}
	if r.gps.IsZero() {
		for i := range r.pending {
			redate(&r.pending[i].Moment)
		}
		for _, f := range r.flights {
			for i := range f.trail {
				redate(&f.trail[i].Moment)
			}
			for i := range f.visits {
				redate(&f.visits[i].creditedAt)
			}
		}
	}
	r.gps, r.gpsAt = utc, now
}

// moment goes by GPS once any copter has given the time.
func (r *Recorder) moment(now time.Time) Moment {
	if r.gps.IsZero() {
		return Moment{Time: now}.Add(0)
	}
	return Moment{r.gps, true}.Add(now.Sub(r.gpsAt))
}

func (r *Recorder) flightOf(copter int) *flight {
	i := slices.IndexFunc(r.flights, func(f *flight) bool { return f.copter == copter })
	if i < 0 {
		i, r.flights = len(r.flights), append(r.flights, &flight{copter: copter})
	}
	return r.flights[i]
}
