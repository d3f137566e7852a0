package doctor

import (
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/mavlink"
)

// twins looks for proof, and for weaker signs, that two copters share a system id.
type twins struct {
	proof  ardupilot.Twins
	proven bool

	counters map[int]*counter // by channel
	links    []int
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
	t.proof.Handle(now, p)
	t.proven = t.proven || t.proof.Found(now)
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

func (t *twins) findings() []Finding {
	const fix = ardupilot.TwinsFix
	if t.proven {
		return []Finding{problem(fix, "two copters share this system id")}
	}
	for _, c := range t.counters {
		if c.back >= 4 && c.back*20 >= c.frames {
			return []Finding{advice(fix, "its frames come out of order: the link reorders them, or two copters share this system id")}
		}
	}
	return when(len(t.links) > 1, advice(fix+", if so", "it is heard on %d links: these may be copters that share a system id", len(t.links)))
}
