package ground

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/mavlink"
)

const (
	// ownSystem is not 255, which ground stations have and autopilots watch for their failsafe.
	ownSystem        = 254
	defaultComponent = 190
	defaultSystem    = 200
	defaultTimeout   = 10 * time.Second

	tickPeriod = 20 * time.Millisecond
	inboxSize  = 1024
)

// Config says where the planner is.
type Config struct {
	Links []mavlink.Link
	// Guests are links on which other stations share those.
	Guests []mavlink.Link
	// System is the planner's system id. The default is 200.
	System uint8
	// Component is the station's own component id. The default is 190.
	Component uint8
	// Timeout is how long the planner may be silent. The default is 10 s.
	Timeout time.Duration
}

// Station is a ground station's links, which several clients may use side by side. It
// sends heartbeats while it is open. It is safe for concurrent use.
type Station struct {
	Self, Planner mavlink.Address

	node     *mavlink.Node
	ownLinks int
	timeout  time.Duration
	running  sync.WaitGroup

	mu      sync.Mutex
	inboxes []chan mavlink.Packet
	// systems is the latest heartbeat of each vehicle on the links.
	systems map[uint8]*common.MessageHeartbeat
	// heardAt is when the planner was last heard, and standbyAt when one of its standbys was.
	heardAt, standbyAt time.Time
}

// Open opens the links, which stay so until ctx ends or Close is called.
func Open(ctx context.Context, config Config) (_ *Station, err error) {
	s := &Station{
		Self:     mavlink.Address{System: ownSystem, Component: cmp.Or(config.Component, defaultComponent)},
		Planner:  mavlink.Address{System: cmp.Or(config.System, defaultSystem), Component: 1},
		ownLinks: len(config.Links), timeout: cmp.Or(config.Timeout, defaultTimeout), systems: map[uint8]*common.MessageHeartbeat{},
	}
	if s.node, err = mavlink.Open(ctx, mavlink.Config{Self: s.Self, Links: config.Links, Guests: config.Guests}); err != nil {
		return nil, err
	}
	s.running.Go(s.run)
	return s, nil
}

// Close closes the links.
func (s *Station) Close() {
	s.node.Close()
	s.running.Wait()
}

// Send passes a message towards a system.
func (s *Station) Send(system uint8, m message.Message) { s.node.Send(system, m) }

// Listen returns a copy of the planner's packets, which loses those that are not taken.
// It is closed when the station is.
func (s *Station) Listen() <-chan mavlink.Packet {
	s.mu.Lock()
	defer s.mu.Unlock()
	inbox := make(chan mavlink.Packet, inboxSize)
	s.inboxes = append(s.inboxes, inbox)
	return inbox
}

// NewClient returns a client. It must Find the planner before all else.
func (s *Station) NewClient() *Client {
	return &Client{station: s, inbox: s.Listen(), timeout: s.timeout, planner: mavlink.Peer{Self: s.Self, Remote: s.Planner, Send: s.Send}}
}

func (s *Station) run() {
	heartbeat := &common.MessageHeartbeat{
		Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID, SystemStatus: common.MAV_STATE_ACTIVE, MavlinkVersion: 3,
	}
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for s.Send(0, heartbeat); ; {
		select {
		case <-ticker.C:
			s.Send(0, heartbeat)
		case p, open := <-s.node.Packets():
			if !open {
				s.closeInboxes()
				return
			}
			s.hear(p)
		}
	}
}

func (s *Station) hear(p mavlink.Packet) {
	s.mu.Lock()
	defer s.mu.Unlock()
	role, isBeacon := election.RoleOf(p)
	if isBeacon && role == election.Standby && p.From.System == s.Planner.System {
		s.standbyAt = time.Now()
	}
	if beat, ok := p.Message.(*common.MessageHeartbeat); ok && p.From.Component == 1 {
		s.systems[p.From.System] = beat
	} else if s.systems[p.From.System] == nil && isBeacon && role == election.Leader {
		// An autopilot does not pass on the heartbeat of a planner on board that has taken over.
		s.systems[p.From.System] = &common.MessageHeartbeat{Type: common.MAV_TYPE_QUADROTOR, Autopilot: common.MAV_AUTOPILOT_GENERIC}
	}
	if p.From != s.Planner {
		return
	}
	s.heardAt = time.Now()
	for _, inbox := range s.inboxes {
		select {
		case inbox <- p:
		default:
		}
	}
}

func (s *Station) closeInboxes() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, inbox := range s.inboxes {
		close(inbox)
	}
}

func (s *Station) heartbeatOf(system uint8) *common.MessageHeartbeat {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.systems[system]
}

// checkPlanner fails if an autopilot has the planner's id.
func (s *Station) checkPlanner() error {
	if beat := s.heartbeatOf(s.Planner.System); beat != nil && beat.Autopilot != common.MAV_AUTOPILOT_GENERIC {
		return fmt.Errorf("system %d is an autopilot, not the planner: give the planner's id with --system", s.Planner.System)
	}
	return nil
}

// Hears reports whether the planner has just been heard.
func (s *Station) Hears() bool {
	beat := s.heartbeatOf(s.Planner.System)
	s.mu.Lock()
	defer s.mu.Unlock()
	return beat != nil && beat.Autopilot == common.MAV_AUTOPILOT_GENERIC && time.Since(s.heardAt) < 3*time.Second
}

// WhySilent gives the likeliest reason why the planner does not answer.
func (s *Station) WhySilent() string {
	if err := s.checkPlanner(); err != nil {
		return err.Error()
	}
	if s.Hears() {
		return "it is heard but does not hear us: if its link is signed, give --sign-key or --sign-passphrase"
	}
	var bytesRead, frames int64
	for _, l := range s.node.Links()[:s.ownLinks] {
		switch {
		case !l.Up:
			return fmt.Sprintf("link %s is down (%v)", l.Link, l.Err)
		case l.Rejected > 0 && l.Frames == 0:
			return fmt.Sprintf("what comes on %s is not signed with this key", l.Link)
		}
		bytesRead, frames = bytesRead+l.Bytes, frames+l.Frames
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case time.Since(s.standbyAt) < 10*time.Second:
		return "only a standby is heard: give a link that also reaches its leader, or try again once it has taken over"
	case s.systems[s.Planner.System] != nil:
		return "it has stopped, or the link has"
	case len(s.systems) > 0:
		return fmt.Sprintf("the systems heard are %v: check --system", slices.Sorted(maps.Keys(s.systems)))
	case bytesRead > 0 && frames == 0:
		return "what comes is not MAVLink: check the baud rate or the port"
	}
	return "check that `onboard run` has a link to this one, with the same signing key if any"
}
