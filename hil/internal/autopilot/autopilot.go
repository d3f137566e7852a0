// Package autopilot is a simulated ArduCopter: a state machine that is handed
// messages and elapsed time, and does no I/O. It keeps the real autopilot's
// awkward habits, since those are what a ground station must survive.
package autopilot

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// Ports is the number of MAVLink ports.
const Ports = 2

// warmUp is how long after boot the position estimate allows arming.
const warmUp = 40 * time.Second

// Config describes one aircraft.
type Config struct {
	System uint8
	// Firmware is Dev47 unless it is set. Without names parameters that are not to be listed.
	Firmware Firmware
	Without  []string
	// Serial tells boards apart in AUTOPILOT_VERSION.
	Serial uint32
	Plane  geo.Plane
	// Ground is where it stands in Plane, with Z above sea level.
	Ground r3.Vector
	// GroundM, unless nil, gives the altitude of the ground. Otherwise it is level with Ground.
	GroundM func(geo.Position) float64
	// AltitudeErrorM is what its GPS adds to every altitude.
	AltitudeErrorM float64
	// Endurance is the time aloft on a full battery.
	Endurance time.Duration
	// AirspeedMS is what it makes through the air at a lean of 30°. With 0, no lean limit holds it back.
	AirspeedMS float64
	// Storage is the most mission items that it holds, home included.
	Storage int
	// Patience, unless nil, gives a factor for the timeouts that wait for a station.
	Patience func() float64
	// YieldsToUploads makes a port's streams four times slower while it takes an upload.
	YieldsToUploads bool
	// UTC, unless nil, gives the time that its GPS tells.
	UTC func() time.Time
	// Emit takes each frame that leaves a port. Packet.Link is the port.
	Emit func(mavlink.Packet)
	// Photographed, unless nil, takes each photograph.
	Photographed func(Photo)
}

// Autopilot is one aircraft. Positions are in the plane of its Config.
type Autopilot struct {
	// Battery may be changed between steps.
	Battery Battery
	// TerrainData, unless nil, says where it has terrain data. It too may be changed.
	TerrainData func(geo.Position) bool
	// Shutter, unless nil, says whether a trigger gives a photograph.
	Shutter func() bool

	config            Config
	params            [len(paramTable)]float64
	listed            []listedParam
	stored            []slot
	edits             int
	fenceItems, rally []mavlink.Item
	outlines          []outline
	card              terrainCard
	flight            motion
	air               air
	// pad is where it last took off or came down.
	home, pad r3.Vector
	crashed   bool
	volatile
}

// volatile is what a reboot forgets.
type volatile struct {
	uptime   time.Duration
	ports    [Ports]port
	routes   []route
	uploads  [listCount]upload
	mode     Mode
	hasHome  bool
	armed    bool
	airborne bool
	// mayLift is set once a mission is started, or the throttle raised.
	mayLift   bool
	idleSince time.Duration
	armedOnce bool
	// paused outlasts AUTO, until the waypoint controller is started afresh.
	paused bool
	// lastTerrainM is the reported altitude of the last terrain that it had data for.
	lastTerrainM float64
	// nextTerrainRequest is the uptime before which it asks for no terrain data.
	nextTerrainRequest time.Duration
	failsafe           failsafeState
	fence              fenceState
	camera             camera
	mount              mount
	sequencer          sequencer
	guidance           guidance
}

// New returns an autopilot that has just booted, with a full battery.
func New(config Config) *Autopilot {
	config.Firmware = cmp.Or(config.Firmware, Dev47)
	a := &Autopilot{
		config: config, Battery: Battery{Charge: 1, Drain: 1}, home: config.Ground,
		listed: listParams(config.Firmware, config.Without),
	}
	for i, p := range paramTable {
		a.params[i] = p.value
	}
	a.params[paramSystem] = float64(config.System)
	a.flight.rest(config.Ground)
	a.Reboot(0)
	return a
}

// Reboot forgets all but the mission and the parameters, as if it had been
// switched on some time ago. The aircraft is put on the ground where it is.
func (a *Autopilot) Reboot(ago time.Duration) {
	a.volatile = volatile{uptime: ago, mount: mount{pitchDeg: idleDeg, wantedDeg: idleDeg}}
	a.touchDown()
	if a.home = a.flight.position; ago >= homeFix {
		a.findHome()
	}
	for i := range a.ports {
		a.ports[i].streams = []stream{{id: heartbeatID, interval: time.Second}}
	}
}

// findHome also makes item 0, so that an empty mission has a count of 1.
func (a *Autopilot) findHome() {
	a.hasHome = true
	if len(a.stored) == 0 && a.config.Firmware.countsHome() {
		a.store(0, mavlink.Item{})
	}
}

// Step lets time pass. Steps of up to 100 ms keep flight accurate.
func (a *Autopilot) Step(dt time.Duration) {
	a.uptime += dt
	if !a.hasHome && a.uptime >= homeFix {
		a.findHome()
		a.broadcast(a.homePosition())
	}
	for list := range a.uploads {
		a.superviseUpload(&a.uploads[list])
	}
	a.rememberTerrain()
	if a.mode == Auto {
		a.runMission()
	}
	a.reportReached()
	from := a.flight.position
	a.fly(dt)
	a.slewMount(dt)
	a.runCamera(from, dt)
	a.drain(dt)
	a.watchFenceTotal()
	a.checkFence()
	a.checkStation()
	a.disarmWhenIdle()
	for i := range a.ports {
		a.stream(i)
	}
}

// Truth is the real state of the aircraft.
type Truth struct {
	Position, Velocity, Home r3.Vector
	Mode                     Mode
	Armed, Airborne          bool
	// Paused is set only in AUTO, until a write dooms the pause. Breached is set beyond its fence.
	Paused, Breached, Crashed bool
	TriggerM                  float32
	// Current is the index that MISSION_CURRENT gives.
	Current int
	// Edits counts changes to the stored mission, and Failsafes the modes
	// that the autopilot chose by itself.
	Edits, Failsafes int
}

// Truth returns the real state of the aircraft.
func (a *Autopilot) Truth() Truth {
	return Truth{
		Position: a.flight.position, Velocity: a.flight.velocity, Home: a.home,
		Mode: a.mode, Armed: a.armed, Airborne: a.airborne, TriggerM: a.camera.triggerM,
		Current: a.sequencer.index, Edits: a.edits, Failsafes: a.failsafe.modesTaken,
		Paused: a.paused && a.mode == Auto && !a.sequencer.rewritten, Breached: a.fence.breached != 0, Crashed: a.crashed,
	}
}

// patient stretches a timeout that waits for a station.
func (a *Autopilot) patient(d time.Duration) time.Duration {
	if a.config.Patience == nil {
		return d
	}
	return time.Duration(float64(d) * max(1, a.config.Patience()))
}

func (a *Autopilot) send(port int, m message.Message) {
	p := &a.ports[port]
	a.config.Emit(mavlink.Packet{From: a.self(), Link: port, Sequence: p.sequence, Message: m})
	p.sequence++
}

func (a *Autopilot) broadcast(m message.Message) {
	for port := range a.ports {
		a.send(port, m)
	}
}

// say sends a text on every port.
func (a *Autopilot) say(severity common.MAV_SEVERITY, format string, args ...any) {
	a.broadcast(&common.MessageStatustext{Severity: severity, Text: fmt.Sprintf(format, args...)})
}

// tell sends a text on one port only.
func (a *Autopilot) tell(port int, severity common.MAV_SEVERITY, text string) {
	a.send(port, &common.MessageStatustext{Severity: severity, Text: text})
}
