package doctor

import (
	"cmp"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

const (
	// Two fixes within sameMoment are of two copters if they are apartM further
	// apart than one could have flown.
	sameMoment = 300 * time.Millisecond
	apartM     = 3

	centi = 0.01
)

// twins looks for signs that two copters share a system id.
type twins struct {
	// evidence is the first proof that was found.
	evidence string

	counters map[int]*counter // by channel
	links    []int
	serial   *[18]uint8
	fix      *common.MessageGpsRawInt
	fixAt    time.Time
}

// counter follows the frame counter on one channel. Losses make it skip ahead,
// but only a second sender, or a rare reordering, makes it step back.
type counter struct {
	last         uint8
	frames, back int
}

func (t *twins) handle(now time.Time, p mavlink.Packet) {
	if !slices.Contains(t.links, p.Link) {
		t.links = append(t.links, p.Link)
	}
	t.count(p)
	switch m := p.Message.(type) {
	case *common.MessageAutopilotVersion:
		if t.serial != nil && *t.serial != m.Uid2 {
			t.evidence = "two boards answer"
		}
		t.serial = &m.Uid2
	case *common.MessageGpsRawInt:
		if m.FixType < common.GPS_FIX_TYPE_3D_FIX {
			return
		}
		// A fix may have been a second on its way.
		if t.fix != nil && now.Sub(t.fixAt) <= sameMoment && distanceM(t.fix, m) > apartM+float64(max(t.fix.Vel, m.Vel))*centi*2 {
			t.evidence = cmp.Or(t.evidence, "it is in two places")
		}
		t.fix, t.fixAt = m, now
	}
}

func (t *twins) count(p mavlink.Packet) {
	if t.counters == nil {
		t.counters = map[int]*counter{}
	}
	c := t.counters[p.Channel]
	if c == nil {
		c = &counter{last: p.Sequence}
		t.counters[p.Channel] = c
	}
	if int8(p.Sequence-c.last) < 0 {
		c.back++
	}
	c.last, c.frames = p.Sequence, c.frames+1
}

func distanceM(a, b *common.MessageGpsRawInt) float64 {
	at := func(m *common.MessageGpsRawInt) geo.Position {
		return geo.Position{LatDeg: float64(m.Lat) / 1e7, LonDeg: float64(m.Lon) / 1e7}
	}
	return geo.DistanceM(at(a), at(b))
}

func (t *twins) findings() []Finding {
	const fix = "give each copter its own MAV_SYSID (SYSID_THISMAV before 4.7), and reboot it"
	if t.evidence != "" {
		return []Finding{problem(fix, "two copters share this system id: %s", t.evidence)}
	}
	for _, c := range t.counters {
		if c.back >= 4 && c.back*20 >= c.frames {
			return []Finding{advice(fix, "its frames come out of order: the link reorders them, or two copters share this system id")}
		}
	}
	return when(len(t.links) > 1, advice(fix+", if so", "it is heard on %d links: these may be copters that share a system id", len(t.links)))
}
