// Package service runs the coordinator on real links, a real disk and the real
// clock. Plans and saves run beside it, so neither ever delays a packet.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/cluster"
	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/web"
	"github.com/onboard/onboard/mavlink"
)

const (
	tick        = 50 * time.Millisecond
	feedBacklog = 256
)

// Config is how the service is set up.
type Config struct {
	Fleet fleet.Config
	Links []mavlink.Link
	// Settings are those that other planners on the links should share, by name.
	Settings map[string]string
	// StateDir holds the state file, the record, the signing state and the traffic log.
	// Without it nothing is kept.
	StateDir string
	// TlogMaxBytes caps the traffic log. With 0 there is none.
	TlogMaxBytes int64
	// Web, when set, is where the map is served. The service closes it.
	Web net.Listener
	// Log is told what the operator is told. The default is no log.
	Log *slog.Logger
	// Alive, when set, is called from the coordinator's loop on every tick.
	Alive func()
}

// Service is a running coordinator.
type Service struct {
	config  Config
	node    *mavlink.Node
	store   *state.Store
	archive archive
	airtime airtime.Budget
	member  *cluster.Member
	// leads is whether it did at its last tick.
	leads atomic.Bool
	// calls are run on the coordinator's goroutine.
	calls     chan func(now time.Time)
	feedInbox chan mavlink.Packet
	stopped   chan struct{}
	workers   sync.WaitGroup
	done      chan struct{}
	err       error
}

// Start opens the state and the links, listens for another planner, and then runs until ctx ends. Ending
// it tells the copters nothing: they fly on, on the missions that they hold. A standby is handed the lead.
func Start(ctx context.Context, config Config) (*Service, error) {
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	s := &Service{
		config: config, calls: make(chan func(time.Time)), feedInbox: make(chan mavlink.Packet, feedBacklog),
		stopped: make(chan struct{}), done: make(chan struct{}), archive: newArchive(config.StateDir),
	}
	if err := s.open(ctx); err != nil {
		s.close()
		return nil, err
	}
	s.workers.Go(func() { s.serveFeed(ctx) })
	s.workers.Go(s.keepRecord)
	s.loop(ctx, s.member.HasRole)
	if config.Web != nil {
		page := web.Config{Snapshot: s.Snapshot, Report: s.Report}
		if ground := config.Fleet.Settings.Terrain; ground != nil {
			page.Ground = ground.Aside().Lookup
		}
		s.workers.Go(func() {
			if err := web.Serve(ctx, config.Web, page); err != nil {
				config.Log.Error("The map page has stopped", "error", err)
			}
		})
	}
	go s.run(ctx)
	return s, nil
}

func (s *Service) open(ctx context.Context) (err error) {
	config := s.config
	if err := config.Fleet.Check(); err != nil {
		return err
	}
	links := mavlink.Config{Self: mavlink.Address{System: config.Fleet.System, Component: 1}, Links: config.Links, Log: config.Log}
	ports := cluster.Ports{Fleet: fleet.Ports{Airtime: &s.airtime, Record: s.archive.add, Log: config.Log}, Plan: s.plan}
	var saved state.State
	var damaged *state.DamagedError
	if config.StateDir != "" {
		if s.store, err = state.Open(config.StateDir); err != nil {
			return err
		}
		if saved, err = s.store.Load(); err != nil && !errors.As(err, &damaged) {
			return err
		}
		ports.Save = s.save
		links.SigningState = filepath.Join(config.StateDir, "signing.json")
		if config.TlogMaxBytes > 0 {
			links.Tlog, links.TlogMaxBytes = filepath.Join(config.StateDir, "traffic.tlog"), config.TlogMaxBytes
		}
	}
	// The links outlast ctx, for the hand-over.
	if s.node, err = mavlink.Open(context.WithoutCancel(ctx), links); err != nil {
		return err
	}
	ports.Fleet.Send, ports.Fleet.SendOn = s.node.Send, s.node.SendOn
	ports.Broadcast = func(m message.Message) { s.node.BroadcastAs(election.Component, m) }
	s.member = cluster.New(time.Now(), cluster.Config{
		Fleet: config.Fleet, Settings: config.Settings, Random: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())),
		Listen: election.Listen, Local: func(link int) bool { return link < len(config.Links) && config.Links[link].Local() },
	}, saved, ports)
	if damaged != nil {
		s.member.Warn(damaged.Error())
	}
	s.warnOfSetUp()
	return nil
}

func (s *Service) warnOfSetUp() {
	log := s.config.Log
	for _, link := range s.config.Links {
		if link.Key == nil && !link.Local() {
			log.Warn(fmt.Sprintf("Link %s is not signed: anyone who can reach it can launch the fleet. Set --sign-key", link))
		}
		if link.Key != nil && s.store == nil {
			log.Warn(fmt.Sprintf("Without --state, frames recorded on %s can be replayed after a restart", link))
		}
	}
	if s.store == nil {
		log.Warn("Without --state, the tasks and their progress are lost at a restart")
	}
}

func (s *Service) close() {
	if s.node != nil {
		s.node.Close()
	}
	if s.store != nil {
		s.store.Close()
	}
	if s.config.Web != nil {
		s.config.Web.Close()
	}
}

func (s *Service) run(ctx context.Context) {
	defer close(s.done)
	s.loop(ctx, func() bool { return false })
	close(s.stopped)
	s.workers.Wait()
	s.closeRecord()
	if s.store != nil {
		if err := s.store.Save(s.member.State(time.Now())); err != nil {
			s.err = fmt.Errorf("cannot save the state: %w", err)
		}
	}
	s.close()
}

// loop runs the member until it is gone, or something else holds.
func (s *Service) loop(ctx context.Context, until func() bool) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for stop := ctx.Done(); !s.member.Gone() && !until(); {
		select {
		case <-stop:
			stop = nil
			s.member.Leave(time.Now())
		case p, open := <-s.node.Packets():
			if !open {
				return
			}
			s.member.Handle(time.Now(), p)
			s.offerToFeed(p)
		case call := <-s.calls:
			call(time.Now())
		case <-ticker.C:
			s.member.Tick(time.Now())
			s.leads.Store(s.member.Leads())
			if s.config.Alive != nil {
				s.config.Alive()
			}
		}
	}
}

// call hands a function to the coordinator's goroutine, unless that has stopped.
func (s *Service) call(ctx context.Context, f func(now time.Time)) error {
	select {
	case s.calls <- f:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-s.stopped:
		return errors.New("the service has stopped")
	}
}

// answer is call for a worker, whose result nobody needs after a stop.
func (s *Service) answer(f func(now time.Time)) { _ = s.call(context.Background(), f) }

func (s *Service) plan(ctx context.Context, r sortie.Request, done func(time.Time, sortie.Result, error)) {
	ctx, cancel := context.WithCancel(ctx)
	s.workers.Go(func() {
		select {
		case <-s.stopped:
			cancel()
		case <-ctx.Done():
		}
	})
	s.workers.Go(func() {
		defer cancel()
		result, err := sortie.Plan(ctx, r)
		s.answer(func(now time.Time) { done(now, result, err) })
	})
}

func (s *Service) save(current state.State, done func(time.Time, error)) {
	s.workers.Go(func() {
		err := s.store.Save(current)
		s.answer(func(now time.Time) { done(now, err) })
	})
}

// Snapshot returns the job and the fleet as they are now, with their geometry.
func (s *Service) Snapshot(ctx context.Context) (status.Snapshot, error) {
	taken := make(chan status.Snapshot, 1)
	if err := s.call(ctx, func(now time.Time) { taken <- s.member.Snapshot(now, true) }); err != nil {
		return status.Snapshot{}, err
	}
	return <-taken, nil
}

// Links returns the state of each link, such as the port that a listener was given.
func (s *Service) Links() []mavlink.LinkState { return s.node.Links() }

// Wait returns when the service has stopped and saved its state.
func (s *Service) Wait() error {
	<-s.done
	return s.err
}
