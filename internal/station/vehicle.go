// Package station makes the fleet one vehicle to a ground station: it shows the fleet's
// state in the fields that stations display, and turns what they send into uploads
// and orders.
//
// Like the coordinator that owns it, it does no I/O, starts no goroutine and reads no clock.
package station

import (
	"log/slog"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// Fleet is what the vehicle stands for.
type Fleet struct {
	// Status returns the job and the copters as they are now. It needs no geometry.
	Status func() status.Snapshot
	// Home returns where the vehicle stands on a station's map.
	Home func() (latDeg, lonDeg, amslM float64, ok bool)
	// Job returns the tasks and the zones that are in force.
	Job func() ([]task.Task, []task.Zone)
	// SurveyAs returns how to read a survey that never turns the trigger on.
	SurveyAs func() task.Reading
	// Take is given one upload at a time, and accepts or refuses it, at once or later.
	Take func(*Upload)
	// Obey carries out an order, which may be a repeat. An error refuses it, but
	// for ErrUnreached.
	Obey func(Order) error
	// Params and SetParam are as in mavlink.Vehicle.
	Params   func() []mavlink.Param
	SetParam func(name string, value float32) error
}

// Config is the vehicle's address, and its ways out.
type Config struct {
	Self mavlink.Address
	Send mavlink.Send
	// Now returns the time of the event that is being handled.
	Now func() time.Time
	Log *slog.Logger
}

// Vehicle is the fleet as ground stations see it. It is not safe for concurrent use.
type Vehicle struct {
	Config
	fleet    Fleet
	protocol mavlink.Vehicle

	copies    copies
	uploads   uploads
	telemetry telemetry
	journal   journal
}

// New returns the vehicle for a fleet, of which it asks nothing yet.
func New(config Config, fleet Fleet) *Vehicle {
	v := &Vehicle{Config: config, fleet: fleet}
	v.telemetry.bootAt, v.uploads.acts, v.journal.setup = config.Now(), map[mavlink.Address]*act{}, map[string]bool{}
	v.protocol = mavlink.Vehicle{
		Self: config.Self, Send: config.Send, MaxItems: task.MaxItems,
		OnUpload: v.queueUpload, Download: v.download, OnCommand: v.onCommand,
		Params: fleet.Params, OnParam: fleet.SetParam, Home: fleet.Home,
		Report: v.packedStatus, Messages: v.messages,
	}
	return v
}

// Handle takes any packet, and ignores those that are not for the vehicle.
func (v *Vehicle) Handle(p mavlink.Packet) {
	if v.copies.isCopy(v.Now(), p) {
		return
	}
	if m, ok := p.Message.(*common.MessageSetMode); ok && m.TargetSystem == v.Self.System {
		v.onSetMode(m)
	}
	v.followAct(p)
	v.protocol.Handle(v.Now(), p)
	v.passUploads()
}

// Tick does what is due. Call it at least every 50 ms.
func (v *Vehicle) Tick() {
	v.passUploads()
	v.protocol.Tick(v.Now())
	v.stream()
}

// IsUnelected reports whether a packet is a heartbeat without the flight mode that every planner
// after release 0.1.0 shows. That release holds no election.
func IsUnelected(p mavlink.Packet) bool {
	beat, ok := p.Message.(*common.MessageHeartbeat)
	return ok && beat.BaseMode&common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED == 0
}

// IsPlanner reports whether a packet is the heartbeat of a vehicle such as this one. Every
// release knows a planner by the same two fields, so they never change.
func IsPlanner(p mavlink.Packet) bool {
	beat, ok := p.Message.(*common.MessageHeartbeat)
	return ok && p.From.Component == 1 && beat.Autopilot == common.MAV_AUTOPILOT_GENERIC && beat.Type == common.MAV_TYPE_QUADROTOR
}
