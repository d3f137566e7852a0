package ardupilot

import "time"

// DeafCauses are the likely reasons why a copter that is heard answers nothing.
const DeafCauses = "system-id enforcement (MAV_OPTIONS, or SYSID_ENFORCE), a full routing table in an autopilot between, " +
	"its signing key, or the wire towards it"

const (
	// Probing begins when nothing has been answered for probeAfter.
	probeAfter = 2 * time.Second
	probeEvery = 280 * time.Millisecond
	// deafProbeEvery is the pace once it is known to be deaf.
	deafProbeEvery = time.Second
	// deafProbes in a row are all lost once in 60 billion times, at 25% loss each way.
	deafProbes = 30
	// A probe is only sent within a heartbeat's period of hearing the copter, so
	// that a link that is cut uses up none.
	justHeard = 1200 * time.Millisecond
	// lately is longer than the gaps that loss leaves between packets, or between answers.
	lately = 5 * time.Second
)

// hearing follows whether a copter hears us.
type hearing struct {
	// pace is that of the questions which it answers, and spreads the times here likewise.
	pace                pace
	heardAt, answeredAt time.Time
	// answeringSince begins the latest run of answers without a gap.
	answeringSince time.Time
	probeAt        time.Time
	unanswered     int
}

func (h *hearing) heard(now time.Time) {
	if h.heardAt.IsZero() {
		h.probeAt = now.Add(probeAfter)
	}
	h.heardAt = now
}

func (h *hearing) answered(now time.Time) {
	if !h.answering(now) {
		h.answeringSince = now
	}
	h.answeredAt, h.probeAt, h.unanswered = now, now.Add(h.pace.spread(probeAfter)), 0
}

func (h *hearing) answering(now time.Time) bool { return now.Sub(h.answeredAt) < h.pace.spread(lately) }

// answeredThroughout says whether the link has worked both ways from a time until now.
func (h *hearing) answeredThroughout(from, now time.Time) bool {
	return h.answering(now) && !h.answeringSince.After(from)
}

// takeProbe says whether to send a probe now, and counts it.
func (h *hearing) takeProbe(now time.Time) bool {
	if now.Before(h.probeAt) || now.Sub(h.heardAt) > justHeard {
		return false
	}
	h.probeAt = now.Add(h.pace.spread(probeEvery))
	if h.unanswered++; h.unanswered > deafProbes {
		h.probeAt = now.Add(h.pace.spread(deafProbeEvery))
	}
	return true
}

func (h *hearing) deaf(now time.Time) bool {
	return h.unanswered > deafProbes && now.Sub(h.heardAt) < lately
}
