package ardupilot

import (
	"errors"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// FewestSlots is the smallest mission storage that can be worked with.
const FewestSlots = 12

var returnToLaunch = mavlink.Item{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT}

// Store is what is known of an autopilot's mission storage.
type Store struct {
	missionSwitch
	// Slots is how many items it takes, home in slot 0 included.
	Slots int
	// PerItem is how long writing and reading back one item has been taking.
	PerItem time.Duration
	// Rewriting is set by the owner when the copter must be stopped and its storage
	// cleared. It lasts until the copter is in a block other than the guard.
	Rewriting bool
	// Stopping is set by the owner while the copter is to be in StopMode. Failed writes are
	// then tried again promptly, since it has no refuge until one succeeds.
	Stopping bool

	// count is how many items it holds, and withdrawn is set while those are a mission
	// of ours that is not to be flown.
	count     int
	withdrawn bool
	// failures counts the transfers that failed in a row.
	failures                     int
	retryAt, writtenAt, jumpedAt time.Time
	jumpAnswered                 bool
	// renewedAt is the copter's uptime when the wait in its refuge was last begun.
	renewedAt time.Duration
	doubt     doubt
	// inherited is set from Inherit until it is known what the copter flies, and located once
	// its cursor has been found in a known block since.
	inherited, located bool
	inheritedAt        time.Time
}

// MostSteps is the longest block. It leaves room for home, and for the guard.
func (s *Store) MostSteps() int { return s.Slots - 2 }

// Fits reports whether there are idle slots for a block, beside the active one.
func (s *Store) Fits(b *Block) bool { return s.place(b)+len(b.Steps) <= s.Slots }

// place is in front of the active block if that is possible, so that the mission does
// not grow, or else behind it.
func (s *Store) place(b *Block) int {
	if 1+len(b.Steps) <= s.active.Start {
		return 1
	}
	return s.active.end()
}

// Transferring reports whether a write or a read is under way.
func (a *Autopilot) Transferring() bool { return a.transfer.busy() }

// MayWrite reports whether a write may begin now.
func (a *Autopilot) MayWrite() bool { return !a.transfer.busy() && !a.now().Before(a.retryAt) }

// PauseWrites sets how long MayWrite says no, in place of any earlier pause.
func (a *Autopilot) PauseWrites(d time.Duration) { a.retryAt = a.now().Add(d) }

// RecentlyWritten reports whether what the autopilot says may still be about a write of ours.
func (a *Autopilot) RecentlyWritten() bool {
	const echo = 2 * time.Second
	return a.stage == writing || a.since(a.writtenAt) < echo
}

// Load makes a block all that a copter on the ground holds, and then the active one.
func (a *Autopilot) Load(b *Block, then func()) {
	b.Start, a.withdrawn = 1, true
	a.ForgetActive()
	items := append([]mavlink.Item{a.homeItem()}, a.stamp(b)...)
	a.write(b, a.peer.WriteMission(common.MAV_MISSION_TYPE_MISSION, items), func() {
		a.apply(arrived, nil)
		a.count, a.withdrawn, a.doubt.level, a.inherited = b.end(), false, doubtNone, false
		then()
	})
}

// Withdraw gives up the mission of a copter on the ground, for Erase to remove.
func (a *Autopilot) Withdraw() {
	a.DropTransfer()
	a.ForgetActive()
	a.withdrawn = true
}

// Erase begins to remove a mission that was withdrawn, and reports whether there is one. It
// waits for the set-up, by when the channel has been timed: by one that lags, this could
// arrive after the next mission.
func (a *Autopilot) Erase() bool {
	if a.withdrawn && a.Setup != nil {
		a.write(&Block{Start: 1}, a.peer.Upload(common.MAV_MISSION_TYPE_MISSION, []mavlink.Item{a.homeItem()}), func() {
			a.apply(abandoned, nil)
			a.count, a.withdrawn = 1, false
		})
	}
	return a.withdrawn
}

// Write puts a block that Fits into idle slots, and reads it back. A mission that grows may
// be sent whole, which would undo what someone else has just written. So unless the
// active block was read just now, this only reads a step of it, and must be called again.
// Our write hides the signs of another station's, so a step is read after it too.
func (a *Autopilot) Write(b *Block) {
	const justNow = 200 * time.Millisecond
	if b.Start = a.place(b); b.end() > a.count && a.since(a.doubt.confirmedAt) > justNow && a.sample(func() {}) {
		return
	}
	a.write(b, a.peer.WriteBlock(a.heldItems(), b.Start, a.stamp(b)), func() {
		if a.active != nil {
			a.sample(func() {})
		}
	})
}

// WriteGuard begins a rewrite in place, for a copter that is stopped. Slot 1 becomes a
// return to launch, which takes one item, and the cursor is moved there. Every other
// slot is then idle.
func (a *Autopilot) WriteGuard(layer int) {
	guard := &Block{Start: 1, Steps: []mission.Step{{Item: returnToLaunch}}, Layer: layer}
	a.write(guard, a.peer.WriteBlock(a.heldItems(), 1, mission.ItemsOf(guard.Steps)), func() { a.Jump(guard, 0) })
}

// Reuse makes a block that is still in its slots the next one, with no write. One that
// is known only from before a restart must be written again.
func (a *Autopilot) Reuse(b *Block) {
	if a.Discard(a.next); b.Verified() {
		a.apply(foundInPlace, b)
	}
}

// Discard gives up a block, and any write of it, unless the copter is entering it.
func (a *Autopilot) Discard(b *Block) {
	if b == a.next && a.stage == writing {
		a.DropTransfer()
	} else if b == a.next && a.stage == stored {
		a.apply(abandoned, nil)
	}
}

// DropTransfer ends the write or the read that is under way.
func (a *Autopilot) DropTransfer() {
	a.transfer.drop()
	if a.stage == writing {
		a.writtenAt = a.now()
		a.apply(abandoned, nil)
	}
}

// CloseUpload has the autopilot stop waiting for the items of a write that was dropped. For 8 s
// it would deny reads, and send a quarter of its telemetry.
func (a *Autopilot) CloseUpload() {
	a.closing.begin(a.now(), a.peer.CloseUpload(common.MAV_MISSION_TYPE_MISSION), nil)
}

// ForgetBlocks is for a copter of whose storage nothing is known any more.
func (a *Autopilot) ForgetBlocks() {
	a.Discard(a.next)
	a.apply(abandoned, nil)
	a.ForgetActive()
}

// heldItems returns what the autopilot may be taken to hold. What is in the idle slots
// does not matter, and should they be sent again, each becomes a way home.
func (a *Autopilot) heldItems() []mavlink.Item {
	count := max(a.count, 1)
	if a.active != nil {
		count = max(count, a.active.end())
	}
	held := make([]mavlink.Item, count)
	for i := range held {
		held[i] = returnToLaunch
	}
	held[0] = a.homeItem()
	if a.active != nil {
		copy(held[a.active.Start:], mission.ItemsOf(a.active.Steps))
	}
	return held
}

// homeItem fills slot 0, where a takeoff would vanish.
func (a *Autopilot) homeItem() mavlink.Item {
	return mavlink.Item{
		Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL,
		LatDeg: a.Home.LatDeg, LonDeg: a.Home.LonDeg, AltM: float32(a.HomeAMSL),
	}
}

// observeTotal takes the mission's length from MISSION_CURRENT. MAVLink 1 and
// older firmware leave it 0.
func (a *Autopilot) observeTotal(total uint16) {
	switch count := int(total) + 1; {
	case total == 0 || total == 0xffff:
	case a.RecentlyWritten():
		a.count = max(a.count, count)
	default:
		if count != a.count && a.count > 0 {
			a.Doubt(DoubtRest)
		}
		a.count = count
	}
}

// write runs a transfer that puts a block in its place and reads it back.
func (a *Autopilot) write(b *Block, transfer mavlink.Exchange, then func()) {
	began := a.now()
	if a.active != nil {
		a.active.Restarted = true
	}
	a.closing.drop()
	a.apply(writeBegun, b)
	a.askForStreams()
	a.transfer.begin(began, transfer, func(err error) {
		if a.writtenAt = a.now(); err != nil {
			a.apply(abandoned, nil)
			a.writeFailed(b, err)
			return
		}
		a.apply(readBack, nil)
		b.verifiedAt = a.now()
		a.failures, a.count, a.PerItem = 0, max(a.count, b.end()), a.since(began)/time.Duration(len(b.Steps)+1)
		then()
	})
}

func (a *Autopilot) writeFailed(b *Block, err error) {
	const pause, mostDoublings = time.Second, 6
	// An append to full storage gets the ERROR that also answers a stray item, so
	// it shows as a mission that would not grow.
	stunted := a.Armed && b.end() > a.count && !errors.Is(err, mavlink.ErrTimeout) && !errors.Is(err, mavlink.ErrDenied)
	if (stunted || errors.Is(err, mavlink.ErrNoSpace)) && b.end() > FewestSlots {
		// The autopilot does not say how much it can take, so close in from above.
		a.Slots = max(FewestSlots, min(a.count, b.end()-1), b.end()*3/4)
		a.on.Full(b.end())
		return
	}
	// Writes stop a copter in the air, so it gets ever longer to fly on in.
	if a.PauseWrites(pause); !a.Stopping {
		a.PauseWrites(pause << min(a.failures, mostDoublings))
	}
	if errors.Is(err, mavlink.ErrDenied) || errors.Is(err, mavlink.ErrMismatch) {
		a.Doubt(DoubtRest) // someone else may be writing, or have written
	}
	a.transferFailed("does not take its mission: " + err.Error())
}

// transferFailed reports the third failure in a row: once in a flight, and on the
// ground each time, since every start gives the copter another chance.
func (a *Autopilot) transferFailed(why string) {
	const mostFailures = 3
	if a.failures++; a.failures == mostFailures || a.failures > mostFailures && !a.Armed {
		if !a.Armed {
			a.failures = 0
		}
		a.on.Unresponsive(why)
	}
}
