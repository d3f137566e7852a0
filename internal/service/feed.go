package service

import (
	"context"
	"time"

	"github.com/onboard/onboard/internal/feed"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

// offerToFeed passes on a packet that concerns the feed, unless that is behind.
func (s *Service) offerToFeed(p mavlink.Packet) {
	if feed.Concerns(p) && s.member.Leads() {
		select {
		case s.feedInbox <- p:
		default:
		}
	}
}

// serveFeed keeps consoles current. It runs beside the coordinator, which then
// never waits for a large map to be encoded.
func (s *Service) serveFeed(ctx context.Context) {
	server := feed.Server{
		Self: mavlink.Address{System: s.config.Fleet.System, Component: 1}, SendOn: s.node.SendOn, Airtime: &s.airtime,
		Snapshot: func() (status.Snapshot, error) { return s.Snapshot(ctx) },
		Report:   func(job uint16) <-chan []byte { return s.packReport(ctx, job) },
	}
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for logged := ""; ; {
		select {
		case <-s.stopped:
			return
		case p := <-s.feedInbox:
			server.Handle(time.Now(), p)
		case <-ticker.C:
			if !s.leads.Load() {
				continue
			}
			if err := server.Tick(time.Now()); err != nil && ctx.Err() == nil && err.Error() != logged {
				logged = err.Error()
				s.config.Log.Error("Consoles get no status", "error", err)
			}
		}
	}
}
