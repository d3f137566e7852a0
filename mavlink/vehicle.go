package mavlink

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const heartbeatPeriod = time.Second

// Vehicle is what a ground station sees as a vehicle: a generic quadrotor that
// takes missions, fences, commands and parameters on its owner's behalf. It is
// never armed, unless Messages says so. Any of the functions may be nil. It is not safe for
// concurrent use.
type Vehicle struct {
	Self Address
	Send Send
	// MaxItems is the most items in an upload. The default is 20,000.
	MaxItems int
	// OnUpload is given each whole mission or fence; clearing is an empty one.
	// The owner calls Accept or Refuse, at once or later.
	OnUpload func(u *Incoming)
	// Download returns what a station is given to read. Some drop item 0.
	Download func(kind common.MAV_MISSION_TYPE) []Item
	// OnCommand is given the commands that the vehicle does not answer itself.
	// A repeat of one that it accepted is acknowledged without it.
	OnCommand func(from Address, cmd common.MAV_CMD, params [7]float32) common.MAV_RESULT
	// Params returns the parameters, always in the same order.
	Params func() []Param
	// OnParam sets one of Params. An error is said, and the old value echoed.
	OnParam func(name string, value float32) error
	// Home returns where stations show the vehicle's home.
	Home func() (latDeg, lonDeg, amslM float64, ok bool)
	// Report returns what Peer.ReadReport reads: at most 1 MiB.
	Report func() []byte
	// Messages returns the owner's answer to a REQUEST_MESSAGE for an id, or none to
	// leave it to the vehicle. It is also asked for each heartbeat, whose id is 0.
	Messages func(id uint32, param2 float32) []message.Message

	heartbeatAt time.Time
	voice       voice
	uploads     recent[transferKey, *Incoming]
	downloads   recent[transferKey, []Item]
	reports     recent[reportKey, report]
	// obeyed has each station's latest command that went to the owner, if it was accepted.
	obeyed recent[Address, order]
}

// Handle takes any packet, and ignores those that are not for the vehicle.
func (v *Vehicle) Handle(now time.Time, p Packet) {
	if p.From == v.Self {
		return
	}
	v.handleUpload(now, p)
	v.handleDownload(p)
	v.handleCommand(now, p)
	v.handleParam(p)
	v.handleReport(p)
	v.speak(now)
}

// Tick sends the heartbeat, repeats what is overdue, and says what is waiting.
// Call it at least every 50 ms.
func (v *Vehicle) Tick(now time.Time) {
	if since := now.Sub(v.heartbeatAt); since >= heartbeatPeriod || since < 0 {
		v.heartbeatAt = v.heartbeatAt.Add(heartbeatPeriod)
		if since >= 2*heartbeatPeriod || since < 0 {
			v.heartbeatAt = now
		}
		v.sendEach(0, v.messages(0, 0))
	}
	v.tickUploads(now)
	v.speak(now)
}

func (v *Vehicle) sendEach(system uint8, messages []message.Message) {
	for _, m := range messages {
		v.Send(system, m)
	}
}

func heartbeat() message.Message {
	return &common.MessageHeartbeat{
		Type: common.MAV_TYPE_QUADROTOR, Autopilot: common.MAV_AUTOPILOT_GENERIC,
		SystemStatus: common.MAV_STATE_STANDBY, MavlinkVersion: 3,
	}
}
