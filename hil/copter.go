package hil

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil/internal/autopilot"
	"github.com/onboard/onboard/mavlink"
)

// The autopilot's two ports.
const (
	stationPort = 0
	secondPort  = 1
)

// stranger is the other ground station, which is on the second port.
var stranger = mavlink.Address{System: 255, Component: 190}

// Copter is one aircraft in a World. Its methods are the things that can happen to it.
type Copter struct {
	// Link may be changed at any time. On a shared Radio only its Cut and Loss count, and
	// there is no Backup.
	Link Link
	// Backup, unless nil, is a second link that carries copies of the same
	// frames both ways, as through a router. It too may be changed.
	Backup *Link

	world        *World
	index        int
	spec         CopterSpec
	pilot        *autopilot.Autopilot
	firmware     autopilot.Firmware
	main, backup route
	// On a shared radio it has a transceiver in place of those routes, and may carry a guest.
	transceiver *transceiver
	guest       *Computer
	// first takes what comes out of the routes, and second what leaves the other port.
	first, second func(transit)
	// handling is the frame that the autopilot is being given.
	handling transit
	history
}

func newCopter(w *World, index int, spec CopterSpec) (*Copter, error) {
	c := &Copter{Link: spec.Link, world: w, index: index, spec: spec, first: w.spread}
	if c.second = c.toGuest; w.air != nil {
		c.transceiver = w.air.addCopter(c)
	}
	if err := c.build(index); err != nil {
		return nil, fmt.Errorf("copter %d: %w", index+1, err)
	}
	link, links := index, len(w.options.Copters)
	if w.options.SharedLink {
		link, links = 0, 1
	}
	c.main = newRoute(link, w.options.Seed, uint64(index))
	c.backup = newRoute(links+link, w.options.Seed, uint64(len(w.options.Copters)+index))
	c.track = Track{System: spec.System, Home: spec.Home}
	c.pilot.Reboot(max(0, -spec.PowerOn))
	c.sample()
	return c, nil
}

// build makes the autopilot that the spec describes.
func (c *Copter) build(index int) (err error) {
	w, spec := c.world, c.spec
	c.firmware, err = autopilot.ParseFirmware(spec.Firmware)
	if err = cmp.Or(spec.check(), err); err != nil {
		return err
	}
	if w.options.Ground != nil {
		spec.HomeAltitudeM = w.options.Ground(spec.Home)
	}
	home := w.plane.Project(spec.Home)
	// Its time passes as its uptime does, so in a fast Sim it runs ahead of the wall clock.
	began := sync.OnceValue(func() time.Time { return w.now.Add(-time.Duration(float64(w.elapsed) / w.speedup)) })
	c.pilot = autopilot.New(autopilot.Config{
		System: spec.System, Serial: uint32(index + 1), Firmware: c.firmware, Without: spec.Without,
		Plane: w.plane, Ground: r3.Vector{X: home.X, Y: home.Y, Z: spec.HomeAltitudeM},
		GroundM: w.options.Ground, AltitudeErrorM: spec.GPSAltitudeErrorM,
		Endurance: spec.endurance(), AirspeedMS: spec.AirspeedMPS, Storage: cmp.Or(spec.Storage, defaultStorage),
		UTC:      func() time.Time { return began().Add(w.elapsed) },
		Patience: func() float64 { return w.speedup / fastestTimeouts }, Emit: c.emit, Photographed: c.notePhoto,
		YieldsToUploads: w.air != nil,
	})
	c.pilot.TerrainData = spec.TerrainData
	names := slices.Sorted(maps.Keys(spec.Params))
	for _, name := range slices.Concat(names, spec.Without) {
		if !autopilot.HasParam(name) {
			return fmt.Errorf("the parameter %s is not simulated", name)
		}
	}
	for _, name := range names {
		c.pilot.Configure(name, spec.Params[name])
	}
	if err := c.pilot.Preload(common.MAV_MISSION_TYPE_FENCE, spec.Fence); err != nil {
		return fmt.Errorf("its fence: %w", err)
	}
	if err := c.pilot.Preload(common.MAV_MISSION_TYPE_RALLY, spec.Rally); err != nil {
		return fmt.Errorf("its rally points: %w", err)
	}
	return nil
}

// routes yields each way to the station, with the state of its link.
func (c *Copter) routes(yield func(*route, Link) bool) {
	if yield(&c.main, c.Link) && c.Backup != nil {
		yield(&c.backup, *c.Backup)
	}
}

// emit takes a frame that leaves the autopilot, which is its own or one that it passes on.
func (c *Copter) emit(p mavlink.Packet) {
	t := transit{origin: c.party(), sentAt: c.world.now}
	if c.handling.Message == p.Message {
		t = c.handling
	}
	t.Packet, t.Link = p, 0
	switch {
	case p.Link != stationPort:
		c.second(t)
	case c.transceiver != nil:
		c.transceiver.put(t)
	default:
		for r, link := range c.routes {
			t.Link = r.link
			r.down.put(link, c.world.elapsed, t)
		}
	}
}

// toGuest is the wire from the second port to the computer that it carries, if any.
func (c *Copter) toGuest(t transit) {
	if c.guest != nil && !c.world.cuts[c.party()][c.guest.party()] {
		c.guest.hear(t)
	}
}

func (c *Copter) powered() bool { return c.world.elapsed >= c.spec.PowerOn }

func (c *Copter) step(dt time.Duration) {
	c.takeIn()
	if c.powered() {
		c.pilot.Step(dt)
		c.noteLapsedPause()
		c.record()
	}
	c.giveOut()
}

func (c *Copter) takeIn() {
	for r, link := range c.routes {
		r.up.deliver(link, c.world.elapsed, func(t transit) { c.hear(stationPort, t) })
	}
}

// hear gives the autopilot a frame that has reached one of its ports.
func (c *Copter) hear(port int, t transit) {
	if !c.powered() || c.world.cuts[t.origin][c.party()] {
		return
	}
	before := c.pilot.Truth()
	t.Link, c.handling = port, t
	c.pilot.Receive(t.Packet)
	c.handling = transit{}
	c.noteOrder(t, before)
}

func (c *Copter) giveOut() {
	for r, link := range c.routes {
		r.down.deliver(link, c.world.elapsed, c.first)
	}
}

// Mission returns the stored items, home first.
func (c *Copter) Mission() []mavlink.Item { return c.pilot.Mission() }

// PilotMode is the pilot changing the mode, and says whether it was allowed.
// A change to AUTO gives the copter back; any other takes it. In LOITER and
// STABILIZE the throttle stick is down, so it sinks and lands where it is.
func (c *Copter) PilotMode(mode Mode) bool {
	was := c.pilot.Truth().Mode
	if !c.pilot.SetMode(mode) {
		return false
	}
	if mode != was {
		c.noteMode(Pilot, was)
	}
	return true
}

// PilotPause is the pilot pausing the mission in AUTO, or letting it go on. A
// pause works only on the way to a waypoint. It takes the copter until HandBack,
// unless it ends before the station could know of it, or lapses at the waypoint.
func (c *Copter) PilotPause(paused bool) bool {
	before := c.pilot.Truth()
	if before.Mode != Auto || !c.pilot.Pause(paused) {
		return false
	}
	c.notePause(before)
	return true
}

// SetParam is someone setting a parameter, which the copter announces on both
// ports. The name is as in CopterSpec.Params. It says whether the copter has it.
func (c *Copter) SetParam(name string, value float32) bool { return c.pilot.SetParam(name, value) }

// SetTerrainData changes where it has terrain data. With nil it has none.
func (c *Copter) SetTerrainData(has func(geo.Position) bool) { c.pilot.TerrainData = has }

// PilotStart is the pilot arming and starting the stored mission by hand, and
// says whether that worked.
func (c *Copter) PilotStart() bool {
	if !c.powered() || c.pilot.Truth().Armed || !c.pilot.SetMode(autopilot.Loiter) || !c.pilot.Arm() {
		return false
	}
	c.byHand = true
	started := c.pilot.StartMission()
	c.noteMode(Pilot, autopilot.Loiter)
	return started
}

// Failsafe is the autopilot taking a mode by itself: RTL, Land or Brake.
func (c *Copter) Failsafe(mode Mode) {
	c.pilot.Failsafe(mode)
	c.record()
}

// HandBack records that the operator has returned a taken copter to the station.
func (c *Copter) HandBack() { c.endTakeover() }

// SetDrain multiplies the battery's normal consumption from now on.
func (c *Copter) SetDrain(factor float64) { c.pilot.Battery.Drain = factor }

// SetBatteryReading makes the battery's reading vanish from telemetry, or return.
func (c *Copter) SetBatteryReading(present bool) { c.pilot.Battery.Unmonitored = !present }

// SwapBattery fits a full battery, and says whether it could: the copter must be
// disarmed. A reboot keeps the mission, and forgets the streams that were asked for.
func (c *Copter) SwapBattery(reboot bool) bool {
	if c.pilot.Truth().Armed {
		return false
	}
	c.pilot.Replace()
	if reboot {
		c.pilot.Reboot(0)
	}
	return true
}

// Overwrite is another station uploading a mission, home first. On the station's
// own link it is overheard; on the autopilot's other port it is not.
func (c *Copter) Overwrite(items []mavlink.Item, overheard bool) error {
	port := secondPort
	if overheard {
		port = stationPort
	}
	before := c.pilot.Truth().Edits
	err := c.pilot.Upload(stranger, port, items)
	if c.pilot.Truth().Edits != before {
		c.foreign, c.rewritten = true, false
		c.record()
	}
	return err
}
