package hil

import (
	"cmp"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil/internal/autopilot"
	"github.com/onboard/onboard/mavlink"
)

const (
	// pauseNoticeTime is how much telemetry of a copter at rest the station is
	// allowed, to notice a pause that the firmware does not report.
	pauseNoticeTime = 6 * time.Second
	// longestTelemetryGap is the most that one position counts towards that.
	longestTelemetryGap = time.Second
	restMS              = 0.1
)

// takeover is the state of the last Takeover in a copter's track.
type takeover struct {
	open bool
	// It began at beganAt, in the mode from.
	beganAt time.Time
	from    Mode
	// restAt is when a paused copter came to rest.
	restAt time.Time
	// news has an entry for each computer.
	news []news
}

// news is what one computer has heard of a takeover.
type news struct {
	heardAt time.Time
	// restSeenAt is when a paused copter at rest sent the latest position that
	// arrived. restSeen adds those up.
	restSeenAt time.Time
	restSeen   time.Duration
}

func (c *Copter) lastTakeover() *Takeover { return &c.track.Takeovers[len(c.track.Takeovers)-1] }

func (c *Copter) beginTakeover(by Actor, from Mode) {
	if !c.takeover.open {
		c.takeover = takeover{open: true, beganAt: c.world.now, from: from, news: make([]news, len(c.world.Computers))}
		c.track.Takeovers = append(c.track.Takeovers, Takeover{By: by})
	}
}

func (c *Copter) endTakeover() {
	if c.takeover.open {
		c.takeover.open = false
		c.lastTakeover().Until = c.world.Now()
	}
}

// noteMode records a change of mode that the station did not make.
func (c *Copter) noteMode(by Actor, from Mode) {
	if c.setBy = by; c.pilot.Truth().Mode == Auto {
		c.endTakeover()
	} else {
		c.beginTakeover(by, from)
	}
	c.record()
}

// notePause records a pause, or its end, that was not the station's doing.
func (c *Copter) notePause(before autopilot.Truth) {
	switch after := c.pilot.Truth(); {
	case after.Paused == before.Paused || after.Mode != Auto:
		return
	case after.Paused:
		c.beginTakeover(Pilot, Auto)
	case c.takeover.open && c.lastTakeover().HeardAt.IsZero():
		c.endTakeover()
	}
	c.record()
}

// noteLapsedPause ends the takeover of a copter that has reached its waypoint as it
// braked. It then flies on by itself.
func (c *Copter) noteLapsedPause() {
	if !c.last.Paused {
		return
	}
	if now := c.pilot.Truth(); !now.Paused && now.Mode == Auto && now.Current != c.last.Current {
		c.endTakeover()
	}
}

func (c *Copter) noteRest(now autopilot.Truth) {
	if t := &c.takeover; t.open && now.Paused && t.restAt.IsZero() && now.Velocity.Norm() < restMS {
		t.restAt = c.world.now
	}
}

// hoverTime is how long the mission itself keeps the copter at its present waypoint.
func (c *Copter) hoverTime() time.Duration {
	mission, current := c.pilot.Mission(), c.pilot.Truth().Current
	if current >= len(mission) || mission[current].Command != common.MAV_CMD_NAV_WAYPOINT {
		return 0
	}
	return time.Duration(mission[current].Params[0]) * time.Second
}

// unaware reports whether, at some time, others had heard of the last takeover and a computer had not.
func (c *Copter) unaware(computer int, at time.Time) bool {
	return c.takeover.news != nil && !c.lastTakeover().excuses(at) && Takeover{HeardAt: c.takeover.news[computer].heardAt}.excuses(at)
}

// noteNews records when a computer could first know of a takeover.
func (c *Copter) noteNews(computer int, frame transit) {
	t := &c.takeover
	if !t.open || frame.From != (mavlink.Address{System: c.spec.System, Component: 1}) || frame.sentAt.Before(t.beganAt) || !t.news[computer].heardAt.IsZero() {
		return
	}
	n := &t.news[computer]
	var shown bool
	switch m := frame.Message.(type) {
	case *common.MessageHeartbeat:
		shown = Mode(m.CustomMode) != t.from
	case *common.MessageMissionCurrent:
		shown = m.MissionState == common.MISSION_STATE_PAUSED && t.from == Auto
	case *common.MessageGlobalPositionInt:
		if last := cmp.Or(n.restSeenAt, t.restAt); !c.firmware.ReportsMissionState() && !last.IsZero() && frame.sentAt.After(last) {
			n.restSeen += min(time.Duration(float64(frame.sentAt.Sub(last))*c.world.speedup), longestTelemetryGap)
			n.restSeenAt, shown = frame.sentAt, n.restSeen >= pauseNoticeTime+c.hoverTime()
		}
	}
	if shown {
		n.heardAt = c.world.now
		c.lastTakeover().HeardAt = cmp.Or(c.lastTakeover().HeardAt, n.heardAt)
	}
}
