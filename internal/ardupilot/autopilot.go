// Package ardupilot knows one ArduCopter autopilot: what it is and how it is set up,
// what it last reported, its mode, its launch and its mission store. It decides
// nothing about the job, does no I/O and reads no clock.
package ardupilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/wind"
	"github.com/onboard/onboard/mavlink"
)

// Station is our end of the links, which all autopilots share.
type Station struct {
	Self mavlink.Address
	// Now is the time of the packet or the tick that is being handled.
	Now func() time.Time
	// Send uses every link on which a system is heard, and SendOn one channel only.
	Send   mavlink.Send
	SendOn func(channel int, system uint8, m message.Message)
	// Airtime shares out the channels. It is told how pings fare, and the owner tells it the rest.
	Airtime *airtime.Budget
	// SilentAfter is how long an autopilot may go unheard before it counts as Silent.
	SilentAfter time.Duration
	// Term, unless 0, is stamped on every mission that is written.
	Term uint32
	// Ground, unless nil, gives the heights with which TERRAIN_REQUEST is answered.
	Ground func(geo.Position) (amslM float64, known bool)

	pinger     pinger
	nextGridAt time.Time
}

// Events are how an Autopilot tells its owner what has happened. Each is called with
// the Autopilot already up to date, and may call back into it.
type Events struct {
	Heartbeat func(wasArmed bool)
	// Position gives the autopilot's time since the last one, or 0 for the first.
	Position func(elapsed time.Duration)
	// Cursor follows a report of the item being flown, which Follow takes in.
	Cursor  func()
	Battery func(percent int)
	// Home is where it was armed.
	Home    func(at geo.Position, amslM float64)
	Terrain func(*common.MessageTerrainReport)
	// Lean is how it moved and leaned a moment ago, and Wind its own estimate, if it makes one.
	Lean func(wind.Sample)
	Wind func(windMPS r2.Vec)
	// Reboot tells whether it was too high to have landed before.
	Reboot func(aloft bool)
	Pause  func()
	// Shot is a report from its camera. Recount comes before one whose number is of another counter than the last.
	Shot    func(Shot)
	Recount func()
	Contact func(was Contact)

	// Entered follows a jump, once the block is the active one. left may be nil.
	Entered func(left *Block)
	// Overwritten follows the loss of the active block to someone else's mission.
	Overwritten func(heldItOnce bool)
	// Inherited follows the reading of another planner's mission. Its block is then the active
	// one, if it is whole.
	Inherited func(Stamp)
	// Full follows a write for which it had no room. Slots is then smaller.
	Full func(items int)
	// Unresponsive follows several failed transfers in a row.
	Unresponsive func(why string)

	// Slack asks how long its next transfer can wait for others on a slow channel. With 0 it does not.
	Slack func() time.Duration
}

// Autopilot is one copter's autopilot, as far as MAVLink shows it. It is not safe for
// concurrent use.
type Autopilot struct {
	ID int
	Telemetry
	Store
	Contact Contact
	Control ModeControl
	Reader  *Reader
	// Setup is what Reader had at the last tick: nil until it has read it all.
	Setup   *Setup
	Terrain *Terrain
	// Home and HomeAMSL, by its own GPS, are set by the owner, who knows whether the
	// copter stands on its pad.
	Home     geo.Position
	HomeAMSL float64
	// Air, which is set by the owner too, lengthens its braking.
	Air airframe.Air

	station *Station
	on      Events
	peer    mavlink.Peer
	// A command never waits for a transfer, which can take a minute.
	command, transfer conversation
	channels          channels
	streams           streams
	twins             Twins
	launch            launch
	pause             pauseWatch
	supply            terrainSupply
	lean              leanWatch
	camera            cameraWatch
	// closing ends an upload that was dropped.
	closing conversation
	// pacedAt is when its share of the channel last changed its pace, and turnAt when it was last
	// given a turn for a transfer.
	share           airtime.Share
	pace            pace
	pacedAt, turnAt time.Time
	aim             aimWatch
	// unsynced lists the mission's settings that a jump or a stop may have upset.
	unsynced []common.MAV_CMD
}

// NewAutopilot returns one that has just been heard, and is taken to have some slots of
// mission storage until it shows fewer.
func (s *Station) NewAutopilot(id, slots int, on Events) *Autopilot {
	a := &Autopilot{ID: id, Telemetry: Telemetry{HeardAt: s.Now(), ClockRate: 1}, Store: Store{Slots: slots}, station: s, on: on}
	a.peer = mavlink.Peer{Self: s.Self, Remote: mavlink.Address{System: uint8(id), Component: 1}, Send: a.send}
	a.Reader, a.Terrain = NewReader(s.Self, a.peer.Remote, a.send), newTerrain(uint8(id), a.send)
	a.Reader.params.admitted = func() bool { return a.admitted(uint8(id), paramBytesPerS) }
	return a
}

// Handle takes a packet from this autopilot. It reports whether that came by the
// channel that is believed.
func (a *Autopilot) Handle(p mavlink.Packet) (recent bool) {
	now := a.now()
	a.HeardAt = now
	a.twins.Handle(now, p)
	a.timeEcho(p)
	arrival := a.channels.admit(now, p)
	a.updateContact()
	if arrival == overtaken || arrival == stale || a.Contact == Twinned {
		a.observeLate(p, arrival)
	} else {
		a.observe(p.Message, arrival)
	}
	if arrival == stale {
		return false
	}
	a.Reader.Handle(now, p)
	a.command.handle(now, p)
	a.transfer.handle(now, p)
	a.closing.handle(now, p)
	return true
}

// Poll asks what is due to be asked, and updates Contact and Setup. Call it and then
// Tick at least every 50 ms.
func (a *Autopilot) Poll() {
	a.ping()
	if a.since(a.HeardAt) <= Reachable && !a.channels.wary && a.Contact != Twinned {
		a.Reader.Tick(a.now())
		a.Setup = a.Reader.Setup()
	}
	a.updateContact()
}

// Tick repeats or ends the command and the transfer that are under way, and sends terrain
// data in between.
func (a *Autopilot) Tick() {
	a.command.tick(a.now())
	a.transfer.tick(a.now())
	a.closing.tick(a.now())
	a.supplyTerrain()
}

// DropAll ends the command and the transfer under way, and all that was to follow them.
func (a *Autopilot) DropAll() {
	a.command.drop()
	a.closing.drop()
	a.DropTransfer()
	a.unsynced, a.aim, a.Rewriting, a.Stopping = nil, aimWatch{}, false, false
}

// HasHome reports whether Home is set.
func (a *Autopilot) HasHome() bool { return a.Home != geo.Position{} }

func (a *Autopilot) now() time.Time { return a.station.Now() }

func (a *Autopilot) since(t time.Time) time.Duration { return a.now().Sub(t) }

// send uses the current channel only, once there is one.
func (a *Autopilot) send(system uint8, m message.Message) {
	if ch := a.channels.current; ch != nil {
		a.station.SendOn(ch.number, system, m)
	}
}

// tell sends a command once and awaits nothing.
func (a *Autopilot) tell(send mavlink.Send, command common.MAV_CMD, param1, param2 float32) {
	to := a.peer.Remote
	send(to.System, &common.MessageCommandLong{
		TargetSystem: to.System, TargetComponent: to.Component, Command: command, Param1: param1, Param2: param2,
	})
}

// try sends a command once, and awaits its answer. then may be nil.
func (a *Autopilot) try(then func(error), command common.MAV_CMD, params ...float32) {
	a.command.begin(a.now(), a.peer.Command(command, params...).Once(), then)
}
