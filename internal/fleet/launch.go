package fleet

import (
	"cmp"
	"errors"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// launch is how far a copter has come under the present start.
type launch struct {
	// spent is set once this start has been used on it. A copter that comes back,
	// or that someone disarms, is not armed again without another.
	spent bool
	// armed is set once it was seen armed, and told to begin its mission.
	armed   bool
	beganAt time.Time
	// refusedAt and firstRefusedAt are when it would not arm.
	refusedAt, firstRefusedAt time.Time
}

// advanceLaunch takes a copter through GUIDED, arming and MISSION_START. ArduCopter
// will not arm in AUTO, and AUTO alone leaves it on the ground.
func (c *Coordinator) advanceLaunch(k *copter) {
	const patience = 30 * time.Second
	seen := &k.seen
	refused := func(err error) {
		if err != nil && !errors.Is(err, mavlink.ErrTimeout) {
			c.launchRefused(k, err)
		}
	}
	switch {
	case k.active == nil:
		c.abortLaunch(k)
	case c.since(k.launch.beganAt) > patience:
		c.leaveOut(k, "does not answer the launch")
		c.abortLaunch(k)
	case !c.dispelDoubt(k) || !c.durable():
	case k.launch.armed && !seen.armed:
		c.leaveOut(k, "was disarmed before it took off")
		c.abortLaunch(k)
	case seen.slot > k.active.start:
		// Someone left its cursor past the takeoff.
		if !k.command.busy() {
			k.command.begin(c.now, k.peer.Command(common.MAV_CMD_DO_SET_MISSION_CURRENT, 1), refused)
		}
	case seen.mode != modeGuided:
		c.askMode(k, modeGuided, refused)
	case !c.sureOfMode(k):
	case !seen.armed:
		seen.awaitBeat()
		k.command.begin(c.now, k.peer.Command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1).Once(), refused)
	default:
		k.launch.armed = true
		k.mode.asked, k.mode.askedAt = modeAuto, c.now
		k.command.begin(c.now, k.peer.Command(common.MAV_CMD_MISSION_START).Once(), refused)
	}
}

func (c *Coordinator) beginLaunch(k *copter) {
	if !k.mode.watched {
		k.mode = watching(k.seen.mode)
	}
	k.launch.armed, k.launch.beganAt = false, c.now
	k.phase = launching
}

func (c *Coordinator) launchRefused(k *copter, err error) {
	// Its share goes to the others if they have been flying this long without it.
	const patience = 90 * time.Second
	l := &k.launch
	l.refusedAt = c.now
	if l.firstRefusedAt.IsZero() {
		l.firstRefusedAt = c.now
	}
	if k.seen.armed {
		c.leaveOut(k, "would not start its mission: "+err.Error())
	} else if c.since(l.firstRefusedAt) > patience && c.anyCopter(func(other *copter) bool { return other.launch.spent }) {
		c.leaveOut(k, k.refusal())
	}
	c.abortLaunch(k)
}

// leaveOut keeps a copter on the ground until the next start.
func (c *Coordinator) leaveOut(k *copter, why string) {
	if k.unfit == "" {
		c.warn("Copter %d %s: its tasks go to the others", k.id, why)
	}
	k.unfit, k.wanted = why, nil
}

func (k *copter) refusal() string {
	return "will not arm: " + cmp.Or(k.seen.complaint, "it gives no reason")
}

// abortLaunch leaves a copter on the ground, and stops the motors if we started them.
// One that was told to take off and has not been heard since may be in the air.
func (c *Coordinator) abortLaunch(k *copter) {
	if k.launch.armed && (k.silent || c.unheard(k) || k.lagging) {
		k.mode = modeControl{}
		c.leaveGround(k)
		c.enter(k, foreign)
		return
	}
	k.phase = grounded
	k.command.drop()
	if k.seen.armed && k.seen.mode == modeGuided && !c.rivalled() {
		k.tell(common.MAV_CMD_COMPONENT_ARM_DISARM, 0, 0) // not forced, so refused in the air
	}
}
