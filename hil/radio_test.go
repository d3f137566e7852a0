package hil_test

import (
	"cmp"
	"context"
	"io"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/hil/internal/outlet"
	"github.com/onboard/onboard/mavlink"
)

// radio stands between the service and one autopilot, whichever kind that is.
// It can be cut or unplugged, and it notes the service's orders.
type radio struct {
	t         *testing.T
	autopilot io.ReadWriter
	// terminal is the path at which the service finds it, or "" for TCP.
	terminal string
	link     string
	// unplug closes the service's end, and returns when it is closed.
	unplug func()

	mu     sync.Mutex
	end    *outlet.Outlet
	framer outlet.Framer
	cut    bool
	// toHub, if set, is also given what the autopilot says.
	toHub func(mavlink.Packet)
	// itemsToCut, when above 0, is how many mission items pass before the cut.
	itemsToCut int
	armed      bool
	orders     []hil.Order
	// firstHeard is when the service was first sent a heartbeat in each mode.
	firstHeard map[hil.Mode]time.Time
	// pauseHeard is when it was first sent word of a pause.
	pauseHeard time.Time
}

// newRadio passes all that the autopilot says to overhear too, even while it is cut.
func newRadio(t *testing.T, autopilot io.ReadWriteCloser, terminal string, overhear func(mavlink.Packet)) *radio {
	r := &radio{t: t, autopilot: autopilot, terminal: terminal, firstHeard: map[hil.Mode]time.Time{}}
	r.plugIn()
	background(t, func(ctx context.Context) {
		defer context.AfterFunc(ctx, func() { autopilot.Close() })()
		outlet.Read(io.TeeReader(autopilot, r), func(p mavlink.Packet) {
			r.noteHeartbeat(p)
			r.notePause(p)
			r.locked(func() {
				if r.toHub != nil {
					r.toHub(p)
				}
			})
			overhear(p)
		})
	})
	return r
}

func (r *radio) plugIn() {
	open := outlet.Terminal
	address := r.terminal
	if address == "" {
		open, address = outlet.TCP, "127.0.0.1:0"
	}
	end, err := open(address)
	if err != nil {
		r.t.Fatal(err)
	}
	r.locked(func() { r.end, r.link = end, end.Link })
	r.unplug = background(r.t, func(ctx context.Context) { end.Serve(ctx, r.fromService) })
}

func (r *radio) locked(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
}

// Write passes the autopilot's bytes on as they are.
func (r *radio) Write(data []byte) (int, error) {
	r.locked(func() {
		if !r.cut {
			r.end.Write(append([]byte(nil), data...))
		}
	})
	return len(data), nil
}

func (r *radio) noteHeartbeat(p mavlink.Packet) {
	m, ok := p.Message.(*common.MessageHeartbeat)
	if !ok || m.Autopilot != common.MAV_AUTOPILOT_ARDUPILOTMEGA {
		return
	}
	r.locked(func() {
		r.armed = m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
		if mode := hil.Mode(m.CustomMode); !r.cut && r.firstHeard[mode].IsZero() {
			r.firstHeard[mode] = time.Now()
		}
	})
}

func (r *radio) notePause(p mavlink.Packet) {
	if m, ok := p.Message.(*common.MessageMissionCurrent); ok && m.MissionState == common.MISSION_STATE_PAUSED {
		r.locked(func() { r.pauseHeard = cmp.Or(r.pauseHeard, time.Now()) })
	}
}

func (r *radio) fromService(p mavlink.Packet) {
	r.locked(func() {
		if r.cut {
			return
		}
		if what := order(p.Message, r.armed); what != "" {
			r.orders = append(r.orders, hil.Order{SentAt: time.Now(), What: what})
		}
		if _, item := p.Message.(*common.MessageMissionItemInt); item && r.itemsToCut > 0 {
			r.itemsToCut--
			r.cut = r.itemsToCut == 0
		}
		r.toAutopilot(p)
	})
}

// toAutopilot ignores errors: an autopilot that has gone shows as silence.
func (r *radio) toAutopilot(p mavlink.Packet) { _, _ = r.autopilot.Write(r.framer.Frame(p)) }

// order names what a message does that a pilot would mind, or returns "".
func order(m message.Message, armed bool) string {
	switch m := m.(type) {
	case *common.MessageMissionCount, *common.MessageMissionItemInt:
		if armed {
			return "wrote the mission"
		}
	case *common.MessageCommandLong:
		switch m.Command {
		case common.MAV_CMD_COMPONENT_ARM_DISARM, common.MAV_CMD_MISSION_START:
			return "sent " + m.Command.String()
		case common.MAV_CMD_DO_SET_MODE, common.MAV_CMD_DO_SET_MISSION_CURRENT, common.MAV_CMD_NAV_RETURN_TO_LAUNCH,
			common.MAV_CMD_DO_PAUSE_CONTINUE, common.MAV_CMD_DO_CHANGE_SPEED:
			if armed {
				return "sent " + m.Command.String()
			}
		}
	}
	return ""
}
