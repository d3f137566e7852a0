package fleet

import (
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/mavlink"
)

const (
	// aloftM is the height above which an armed copter counts as flying.
	aloftM = 1.5
	// lowM is the height below which it may be on the ground.
	lowM = 3.0
	// A home that moves by more than this is planned for again.
	homeMovedM, homeRoseM = 2.0, 1.5
	// rebootStep is how far uptime must run backwards to be a reboot and not a late frame.
	rebootStep = 5 * time.Second
)

// telemetry is what a copter last said of itself, and when.
type telemetry struct {
	heardAt time.Time
	source  source
	streams streams

	beatAt   time.Time
	beatUsed bool
	mode     flightMode
	armed    bool
	active   bool // its own word that it has not landed, unless a failsafe hides that
	critical bool // its word that some failsafe is on
	failsafe failsafeSign

	fixAt      time.Time
	fix        fix
	fixes      int // since it was switched on, as far as we saw
	headingDeg float64
	// unfixedFor is how long its heartbeat has gone on without a position.
	unfixedFor time.Duration
	gps        gpsState
	hasHome    bool
	// clockRate is its seconds to one of ours: 1, except in a fast simulation.
	clockRate float64
	clockAt   time.Time
	clockWas  time.Duration

	slotAt time.Time
	slot   int // of the mission item being flown

	percent   *int   // a battery reading not yet taken in
	complaint string // why it last refused to arm
}

type gpsState int

const (
	gpsUnknown gpsState = iota
	gpsNoFix
	gpsFix
)

// unfixed reports whether its position has stopped coming, though it is heard.
func (t *telemetry) unfixed() bool { return t.unfixedFor > 8*time.Second }

// whyLost says why its place is not known, or "" if it is or soon will be.
func (t *telemetry) whyLost() string {
	switch {
	case t.gps == gpsNoFix:
		return "has no GPS fix"
	case t.unfixed():
		return "reports no position"
	}
	return ""
}

// aloft reports whether it has left the ground. It may fly below its home.
func (t *telemetry) aloft() bool { return t.armed && (t.active || math.Abs(t.fix.aboveHomeM) > aloftM) }

// located reports whether its position can be planned from. A few fixes are
// awaited so that two copters with one id show themselves first.
func (t *telemetry) located() bool { return t.gps == gpsFix && t.hasHome && t.fixes >= 4 }

// observe takes in what a packet says about its sender. It reports whether the packet
// is recent enough to be an answer.
func (c *Coordinator) observe(k *copter, p mavlink.Packet) (recent bool) {
	seen := &k.seen
	seen.heardAt = c.now
	c.checkIdentity(k, p)
	c.observeEcho(k, p)
	arrival := seen.source.admit(c.now, p)
	c.watchLag(k)
	switch {
	case arrival == overtaken || arrival == stale || k.identity.shared(c.now):
		if m, ok := p.Message.(*common.MessageMissionCurrent); ok && arrival == overtaken {
			c.watchPause(k, m.MissionState, true)
		}
		if m, ok := p.Message.(*common.MessageHeartbeat); ok && arrival == stale {
			c.heedOtherLink(k, seen.source.channel(c.now, p.Channel), flightMode(m.CustomMode))
		}
		return arrival != stale
	case seen.beatAt.IsZero() && p.Message.GetID() != heartbeatID:
		return true // nothing can be made of it until it is known whether it is armed
	case arrival == reconnected && !k.lagging:
		seen.streams = streams{}
		k.doubt.raise(doubtRest)
	}
	seen.streams.note(c.now, p.Message.GetID())
	switch m := p.Message.(type) {
	case *common.MessageHeartbeat:
		if seen.armed && m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED == 0 && k.phase == grounded {
			c.replan() // no plan takes its mission off a copter while it is armed
		}
		seen.unfixedFor += min(c.since(seen.beatAt), time.Second)
		seen.beatAt, seen.mode, seen.armed = c.now, flightMode(m.CustomMode), m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
		seen.beatUsed, seen.active = false, m.SystemStatus == common.MAV_STATE_ACTIVE
		seen.critical = m.SystemStatus == common.MAV_STATE_CRITICAL
		c.askForTelemetry(k)
		c.supervise(k)
	case *common.MessageGlobalPositionInt:
		c.observeFix(k, m)
	case *common.MessageMissionCurrent:
		seen.slot = int(m.Seq)
		c.observeTotal(k, m.Total)
		c.follow(k)
		c.watchPause(k, m.MissionState, false)
		seen.slotAt = c.now
	case *common.MessageTerrainReport:
		c.observeTerrain(k, m)
	case *common.MessageSysStatus:
		seen.failsafe.note(c.now, ardupilot.ShownFailsafe(m))
		// In the air a reading waits for the next fix, which says how far it has flown.
		if seen.percent = new(int(m.BatteryRemaining)); !k.airborne() {
			c.readBattery(k)
		}
	case *common.MessageGpsRawInt:
		if seen.gps = gpsNoFix; m.FixType >= common.GPS_FIX_TYPE_3D_FIX {
			seen.gps = gpsFix
		}
	case *common.MessageHomePosition:
		at, valid := fromE7(m.Latitude, m.Longitude)
		if seen.hasHome = seen.hasHome || valid; valid && seen.armed {
			seen.streams.homeSinceArming = true
			c.moveHome(k, at, float64(m.Altitude)/1000)
		}
	case *common.MessageStatustext:
		c.observeText(k, m.Text)
	}
	return true
}

func (c *Coordinator) observeText(k *copter, text string) {
	k.seen.failsafe.note(c.now, ardupilot.AnnouncedFailsafe(text))
	for _, prefix := range []string{"PreArm: ", "Arm: "} {
		if why, ok := strings.CutPrefix(text, prefix); ok {
			k.seen.complaint = why
		}
	}
	// The first goes to the uploader's port only, the second to all.
	changed := text == "Flight plan received" || strings.HasPrefix(text, "Auto mission changed")
	if changed && !k.storage.recentlyWritten(c.now) {
		k.doubt.raise(doubtRest)
	}
}
