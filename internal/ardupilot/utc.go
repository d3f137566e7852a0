package ardupilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// utcWatch ties an autopilot's uptime to the time that it has from its GPS.
type utcWatch struct {
	// bootedAt is zero until it has told that. It told it at the uptime toldAt.
	bootedAt time.Time
	toldAt   time.Duration
	askedAt  time.Time
}

// UTC returns the time of one of its uptimes, or zero if it has not told the time since it booted.
func (a *Autopilot) UTC(uptime time.Duration) time.Time {
	if a.utc.bootedAt.IsZero() {
		return time.Time{}
	}
	return a.utc.bootedAt.Add(uptime)
}

// TimeOf returns the time that an autopilot tells, if it has one. Otherwise it sends 0.
func TimeOf(m *common.MessageSystemTime) (at time.Time, valid bool) {
	const earliestYear, latestYear = 2020, 2200
	at = time.UnixMicro(int64(m.TimeUnixUsec)).UTC()
	return at, at.Year() >= earliestYear && at.Year() < latestYear
}

func (a *Autopilot) observeTime(m *common.MessageSystemTime) {
	if at, valid := TimeOf(m); valid {
		a.utc.toldAt = time.Duration(m.TimeBootMs) * time.Millisecond
		a.utc.bootedAt = at.Add(-a.utc.toldAt)
	}
}

// askForTime asks until it has told it, and again before its clock can have drifted by a hundredth of a second.
func (a *Autopilot) askForTime() {
	const patience, holdsFor = 5 * time.Second, 3 * time.Minute
	wanted := a.utc.bootedAt.IsZero() || a.Fix.Uptime-a.utc.toldAt > holdsFor
	if wanted && a.since(a.utc.askedAt) > patience {
		a.utc.askedAt = a.now()
		a.tell(a.station.Send, common.MAV_CMD_REQUEST_MESSAGE, float32((*common.MessageSystemTime)(nil).GetID()), 0)
	}
}
