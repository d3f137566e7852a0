package feed

import (
	"encoding/json"
	"errors"
	"hash/crc32"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

const (
	requestPeriod = time.Second
	// abreast is how much older than the vitals the geometry may be, and still be current.
	abreast = 8 * time.Second
)

// Mirror is a console's end. It is not safe for concurrent use.
type Mirror struct {
	Self, Planner mavlink.Address
	Send          mavlink.Send
	// Session must be new for each mirror: a random number will do.
	Session uint32
	// Baud is the speed of the slowest stretch of the link, at least 1,000.
	Baud int

	began, askedAt time.Time
	copies         [lanes]laneCopy
	vitals         vitals
	geometry       geometry
	err            error
}

// laneCopy is what has come of a lane.
type laneCopy struct {
	held    history
	takenAt time.Time
	// coming is the header of the latest change, and missing are its pages that
	// are not in data yet.
	coming  page
	data    []byte
	missing []uint16
}

// View is the status as a mirror has it. Nothing in it is changed later.
type View struct {
	status.Snapshot
	// TakenAt is, on the mirror's clock, no later than the planner took the status,
	// however long that was on its way. It is zero until one has come.
	TakenAt time.Time
	// PlannerTime is what the planner's clock said then. The events are by that.
	PlannerTime time.Time
	// MapTakenAt is TakenAt for the tasks, the zones and the routes.
	MapTakenAt time.Time
	// MapBehind is set when those are missing, or much older than the rest.
	MapBehind bool
	// MapComing is the share that has come of a large change to them, or 0.
	MapComing float64
	// Err says why the latest change could not be used.
	Err error
}

// View returns what has come so far.
func (m *Mirror) View() View {
	g := &m.copies[geometryLane]
	v := View{TakenAt: m.copies[vitalsLane].takenAt, PlannerTime: time.Unix(m.vitals.ClockS, 0), MapTakenAt: g.takenAt, Err: m.err}
	v.MapBehind = g.takenAt.IsZero() || v.TakenAt.Sub(g.takenAt) > abreast
	if len(g.missing) > 0 && g.coming.Count > smallPages {
		v.MapComing = 1 - float64(len(g.missing))/float64(g.coming.Count)
	}
	v.Snapshot = join(m.vitals.Snapshot, m.geometry, !v.MapBehind)
	return v
}

func (m *Mirror) clockMS(now time.Time) uint32 { return uint32(now.Sub(m.began).Milliseconds()) }

// Tick asks for the status, and goes on asking. Call it at least every 50 ms.
func (m *Mirror) Tick(now time.Time) {
	if m.began.IsZero() {
		m.began = now
	}
	if now.Sub(m.askedAt) < requestPeriod {
		return
	}
	m.askedAt = now
	r := request{Version: version, Session: m.Session, ClockMS: m.clockMS(now), KBaud: kBaud(m.Baud)}
	for lane, c := range m.copies {
		r.Has[lane], r.Lacks[lane] = c.held.newest().id, c.lack()
	}
	m.Send(m.Planner.System, wrap(m.Planner, requestType, r))
}

func kBaud(baud int) uint16 { return uint16(min(baud/1000, math.MaxUint16)) }

func (c *laneCopy) lack() (l lack) {
	if len(c.missing) > 0 {
		l.Change, l.Count = c.coming.Change, uint8(copy(l.Pages[:], c.missing))
	}
	return l
}

// Handle takes any packet, and ignores those that are not its pages.
func (m *Mirror) Handle(now time.Time, pk mavlink.Packet) {
	p, ok := unwrap[page](pk, m.Self, pageType)
	if !ok || pk.From != m.Planner || p.Version != version || p.Session != m.Session || p.Lane >= lanes || p.Number >= p.Count {
		return
	}
	c := &m.copies[p.Lane]
	if !c.add(p) || crc32.ChecksumIEEE(c.data) != p.Change {
		return
	}
	next, err := c.held.unpack(c.data)
	if err == nil && next.id != c.held.newest().id {
		err = m.decode(int(p.Lane), next.doc)
	}
	switch {
	case err == nil:
		age := time.Duration(max(0, int32(m.clockMS(now)-p.TakenMS))) * time.Millisecond
		c.held, c.takenAt, m.err = c.held.with(next), now.Add(-age), nil
	case !errors.Is(err, errNoBase):
		c.held, m.err = nil, err // so that the next comes whole
	}
}

// add stores a page, and reports whether that completes its change.
func (c *laneCopy) add(p page) bool {
	if was := c.coming; p.Change != was.Change || p.TakenMS != was.TakenMS || p.Count != was.Count {
		c.coming, c.data, c.missing = p, make([]byte, int(p.Count)*pageBytes), c.missing[:0]
		for number := range p.Count {
			c.missing = append(c.missing, number)
		}
	}
	i, lacked := slices.BinarySearch(c.missing, p.Number)
	if lacked {
		copy(c.data[int(p.Number)*pageBytes:], p.Data[:])
		c.missing = slices.Delete(c.missing, i, i+1)
	}
	return lacked && len(c.missing) == 0
}

func (m *Mirror) decode(lane int, doc json.RawMessage) error {
	if lane == geometryLane {
		return replace(&m.geometry, doc)
	}
	return replace(&m.vitals, doc)
}

// replace decodes into new memory, since views share the old.
func replace[T vitals | geometry](content *T, doc json.RawMessage) error {
	var next T
	err := json.Unmarshal(doc, &next)
	if err == nil {
		*content = next
	}
	return err
}
