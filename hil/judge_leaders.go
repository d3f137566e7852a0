package hil

import (
	"slices"
	"time"
)

// The lead may change hands, and come back. But a computer is fighting another over a copter if
// it gets that back within backWithin of its last order, or twice within twiceWithin.
const (
	backWithin  = 5 * time.Second
	twiceWithin = 20 * time.Second
)

func (v *Verdict) judgeLeaders(f *flight) {
	// A turn is a run of orders from one computer.
	type turn struct {
		by       int
		from, to time.Time
	}
	var turns []turn
	for _, o := range slices.SortedStableFunc(slices.Values(f.Orders), func(a, b Order) int { return a.SentAt.Compare(b.SentAt) }) {
		if n := len(turns); n > 0 && turns[n-1].by == o.By {
			turns[n-1].to = o.SentAt
			continue
		}
		turns = append(turns, turn{o.By, o.SentAt, o.SentAt})
		t := turns[max(0, len(turns)-4):]
		back := len(t) >= 3 && t[len(t)-3].by == o.By
		if back && (o.SentAt.Sub(t[len(t)-3].to) < backWithin || len(t) == 4 && t[0].by == t[2].by && o.SentAt.Sub(t[0].to) < twiceWithin) {
			v.add(RuleOneLeader, o.SentAt, "copter %d: computers %d and %d", f.System, o.By, t[len(t)-2].by)
			return
		}
	}
}
