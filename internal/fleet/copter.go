package fleet

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// phase is whose hands a copter is in.
type phase int

const (
	grounded  phase = iota
	launching       // we are arming and starting it
	flying          // on our mission, or held by us
	foreign         // in the air, but not ours to command
)

// copter is all that is known about one aircraft, and wanted of it.
type copter struct {
	id   int
	peer mavlink.Peer
	// A command never waits for a transfer, which can take a minute.
	command, transfer conversation
	// setup is what reader had at the last tick: nil until it has read it all.
	reader  *ardupilot.Reader
	setup   *ardupilot.Setup
	terrain *ardupilot.Terrain
	// ownSpeedMPS is the speed in its set-up. It is saved, since its battery is counted by it.
	ownSpeedMPS float64

	seen     telemetry
	identity identity
	battery  battery
	home     geo.Position
	pad      pad
	track    track

	phase phase
	// epoch counts the changes that make a plan begun before them void for it.
	epoch int
	// taken says who took it, until the operator hands it back.
	taken string
	// unfit says why it is left on the ground until the next start.
	unfit  string
	silent bool
	// deaf is set while it is heard, but does not hear us.
	deaf bool
	// lagging is set while its answers take too long for it to be steered.
	lagging bool
	// usable is whether the last plan could count on it.
	usable bool
	mode   modeControl
	layer  int
	launch launch

	storage storage
	// active is the verified block that it flies, or is ready to fly. entering is
	// one that it was told to jump to, and wanted the one that the plan gave it.
	active, entering, wanted *block
	// refuge is one that it is to wait in first.
	refuge *block
	doubt  doubt
	// parked keeps it in GUIDED until its storage is cleared and it has a new block.
	parked bool
	// stopping is set, and saved, before it is put in GUIDED.
	stopping bool
	// stranded is set when it was given up while our GUIDED held it, or was about to.
	stranded bool
	// staleUntil is set after a restart from a stale state. Until then, a copter that is
	// stranded was given up only for what we had forgotten.
	staleUntil time.Time
	// homebound takes it home, whatever the plan and a hold say.
	homebound bool
	// trail is its track since progress was last credited.
	trail []fix
	// mayHaveJumped is set when a jump of ours before the restart may have gone
	// unrecorded, so that its cursor does not show what it flew meanwhile.
	mayHaveJumped bool
	// unsynced lists the mission's settings that a jump or a hold may have upset.
	unsynced []setting

	// spare is how long it could stay where it is stopped, and still land on its reserve.
	spare time.Duration
	// These are of its uptime. stillSince is 0 while it moves, and leaves out a hover.
	rangeCheckedAt, rangeReplanAt, stillSince time.Duration

	terrainUse  terrainUse
	heightWatch heightWatch
	fenceCopy   fenceCopy
	incident    *incident
}

func (c *Coordinator) newCopter(id int) *copter {
	k := &copter{
		id:      id,
		seen:    telemetry{heardAt: c.now, clockRate: 1},
		battery: battery{percent: noReading},
		layer:   mission.NoLayer,
		storage: storage{slots: c.config.Slots},
	}
	send := func(_ uint8, m message.Message) { c.sendTo(k, m) }
	k.peer = mavlink.Peer{Self: c.vehicle.Self, Remote: mavlink.Address{System: uint8(id), Component: 1}, Send: send}
	k.reader, k.terrain = ardupilot.NewReader(k.peer.Self, k.peer.Remote, send), ardupilot.NewTerrain(uint8(id), send)
	return k
}

func (k *copter) airborne() bool { return k.phase == flying || k.phase == foreign }

func (k *copter) hasHome() bool { return k.home != geo.Position{} }

func (k *copter) isFlying() bool { return k.phase == flying && !k.silent }

// unheard reports whether its last heartbeat is too old for it to be spoken to.
func (c *Coordinator) unheard(k *copter) bool { return c.since(k.seen.beatAt) > reachable }

// dropBlocks gives up the blocks that it is not yet in, and any write of them.
func (k *copter) dropBlocks() {
	k.wanted, k.refuge = nil, nil
	k.epoch++
	if k.storage.writing {
		k.transfer.drop()
	}
}

// dropWanted gives up the block that the last plan gave it, but not its refuge.
func (k *copter) dropWanted() {
	if k.storage.writing && k.refuge == nil && k.active != nil || k.phase != flying {
		k.transfer.drop()
	}
	k.wanted = nil
}

// outdateBlocks notes that its blocks were made for another fence or other terrain.
// No plan moves a copter that is waiting or was sent home, so they are looked at again.
func (k *copter) outdateBlocks() {
	for _, b := range []*block{k.active, k.entering, k.wanted, k.refuge} {
		if b != nil {
			b.outdated = true
		}
	}
}

// enter changes its phase, and drops what was under way in the old one.
func (c *Coordinator) enter(k *copter, p phase) {
	k.phase = p
	k.epoch++
	k.command.drop()
	if p != launching {
		k.transfer.drop()
		k.wanted, k.refuge, k.unsynced = nil, nil, nil
		k.parked, k.stopping, k.homebound = false, false, false
	}
	c.saveSoon()
}

// whyUnusable says what keeps a copter from getting work, or "" if nothing does.
func (c *Coordinator) whyUnusable(k *copter) string {
	switch {
	case k.silent:
		return "not heard"
	case k.identity.shared(c.now):
		return "two copters share this system id"
	case k.taken != "":
		return k.taken
	case k.deaf:
		return "does not hear us: " + ardupilot.DeafCauses
	case k.lagging:
		return "is heard only by a link that lags"
	case k.phase == foreign && c.unheard(k):
		return "not heard"
	case k.phase == foreign && !k.seen.armed:
		return "its last flight is being checked"
	case k.phase == foreign:
		return "flown by its pilot"
	case c.airframe(k).RangeM == 0:
		return "no range is set: set the RANGE parameter"
	case k.unfit != "":
		return k.unfit
	case k.phase == flying:
	case !k.seen.located():
		return "waiting for a GPS position"
	case k.setup == nil:
		return "its parameters are being read"
	}
	return k.seen.whyLost()
}

// describe gives the copter to the planning side, as it is at this moment.
func (c *Coordinator) describe(k *copter) mission.Vehicle {
	frame := c.airframe(k)
	v := mission.Vehicle{
		ID: k.id, Role: mission.Ready, Home: k.home, HomeAMSL: k.pad.amsl,
		At: k.seen.fix.at, AtAMSL: k.amslM(), Layer: k.layer, SpeedMPS: frame.SpeedMPS,
		RangeM: k.battery.leftM(frame.RangeM), FullRangeM: k.battery.fullM(frame.RangeM),
		MaxItems:     k.storage.mostPlanned(),
		ShunsTerrain: k.terrainUse.shunned, Terrain: k.terrainUse.TerrainFlight,
		Level: k.pad.level, HeightDoubtM: k.pad.doubtM, ReadsHighM: k.pad.gpsAMSL - k.pad.amsl,
	}
	c.describeSetup(k, &v)
	if k.airborne() {
		v.Role = mission.Airborne
	}
	return v
}

func (c *Coordinator) reserveM(v mission.Vehicle) float64 {
	return v.FullRangeM * max(c.config.Settings.ReservePercent, v.LeastReservePercent) / 100
}

// loaded is the mission that a copter on the ground has, or is getting.
func (k *copter) loaded() *block {
	if k.wanted != nil {
		return k.wanted
	}
	return k.active
}

// route is the steps that a copter is to fly from here, as far as they are known.
func (k *copter) route() []mission.Step {
	switch {
	case !k.usable && k.phase != flying:
	case k.phase == flying && k.active != nil && k.wanted == nil && k.entering == nil:
		return k.active.rest()
	case k.entering != nil:
		return k.entering.rest()
	case k.loaded() != nil:
		return k.loaded().rest()
	}
	return nil
}
