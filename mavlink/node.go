package mavlink

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync"
	"syscall"
	"time"
)

const (
	// inboxSize is how many packets wait for the owner before readers do.
	inboxSize = 1024
	// openGrace is how long Open waits for links that are quick to come up.
	openGrace = 250 * time.Millisecond
	// tickPeriod is how often Run ticks an exchange.
	tickPeriod = 20 * time.Millisecond
	// windowsAddressInUse is WSAEADDRINUSE, which Go does not take for EADDRINUSE.
	windowsAddressInUse = syscall.Errno(10048)
)

// Config is what a Node is opened with.
type Config struct {
	// Self is the source of every frame that is sent, but for those of BroadcastAs.
	Self  Address
	Links []Link
	// Guests are links on which other stations share Links. Frames of any dialect pass
	// between the two unchanged, so a guest signs for itself. The node neither hears
	// nor speaks on them.
	Guests []Link
	// Log is told when links come and go. The default is no log.
	Log *slog.Logger
	// SigningState is the file that keeps signed frames from being replayed after
	// a restart. Without one they are kept out only while the Node runs.
	SigningState string
	// Tlog is the file that the traffic is recorded in. The default is none.
	Tlog string
	// TlogMaxBytes caps that file and the one before it together. The default is 64 MiB.
	TlogMaxBytes int64
}

// Node owns real links. It keeps each one up, whenever its device, network or
// peer appears, and passes nothing on from one to another but for its guests. Its
// methods are safe for concurrent use.
type Node struct {
	self     Address
	log      *slog.Logger
	inbox    chan Packet
	guard    *guard    // nil when no link is signed
	recorder *recorder // nil when nothing is recorded
	// The first ownLinks of the states are its own, and the rest are its guests'.
	ownLinks int

	cancel  context.CancelFunc
	workers sync.WaitGroup
	closed  chan struct{}

	mu          sync.Mutex
	states      []LinkState
	channels    []*channel
	lastChannel int
	echoes      echoes
	// components is set for each that BroadcastAs has sent as.
	components [256]bool
}

// Open starts the links, which run until ctx ends or Close is called. A link
// that is not there yet is no error, but a port that is taken is.
func Open(ctx context.Context, config Config) (*Node, error) {
	if config.Self.System == 0 || config.Self.Component == 0 {
		return nil, errors.New("a node's system and component ids must be from 1 to 255")
	}
	n := &Node{
		self: config.Self, log: cmp.Or(config.Log, slog.New(slog.DiscardHandler)),
		inbox: make(chan Packet, inboxSize), closed: make(chan struct{}), ownLinks: len(config.Links),
	}
	if err := checkGuests(config); err != nil {
		return nil, err
	}
	links := slices.Concat(config.Links, config.Guests)
	for _, link := range links {
		if _, known := transports[link.Kind]; !known {
			return nil, fmt.Errorf("link %q: %s", link, spellings)
		}
		n.states = append(n.states, LinkState{Link: link, Err: errors.New("not connected yet")})
	}
	if slices.ContainsFunc(config.Links, func(l Link) bool { return l.Key != nil }) {
		var err error
		if n.guard, err = newGuard(config.SigningState, n.log); err != nil {
			return nil, err
		}
	}
	if config.Tlog != "" {
		n.recorder = newRecorder(config.Tlog, config.TlogMaxBytes, n.log)
	}
	if err := n.start(ctx, links); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Node) start(ctx context.Context, links []Link) error {
	ctx, n.cancel = context.WithCancel(ctx)
	if n.guard != nil {
		n.workers.Go(func() { n.watchSigned(ctx) })
	}
	if n.recorder != nil {
		n.workers.Go(func() { n.recorder.run(ctx) })
	}
	first := make([]chan error, len(links))
	for i, link := range links {
		first[i] = make(chan error, 1)
		n.workers.Go(func() { n.maintain(ctx, i, link, first[i]) })
	}
	go func() {
		<-ctx.Done()
		n.workers.Wait()
		if n.guard != nil {
			n.guard.close()
		}
		close(n.inbox)
		close(n.closed)
	}()
	grace, stop := context.WithTimeout(ctx, openGrace)
	defer stop()
	for i, link := range links {
		patience := grace
		if link.listens() {
			patience = ctx // Bound is known when Open returns
		}
		select {
		case err := <-first[i]:
			if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddressInUse) {
				return fmt.Errorf("link %s: the port is taken: stop the program that has it, or choose another: %w", link, err)
			}
		case <-patience.Done():
		}
	}
	return nil
}

// Close ends the links, and returns when all is written and stopped.
func (n *Node) Close() {
	n.cancel()
	<-n.closed
}

// Packets is what the links receive, less echoes of the node's own frames. It is
// closed when the node is.
func (n *Node) Packets() <-chan Packet { return n.inbox }

// Links returns the state of each link, in the order of Config.Links and then Guests.
func (n *Node) Links() []LinkState {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.states)
}

// Run drives an exchange to its end. It takes every packet meanwhile, so it is
// for a client that does one thing at a time.
func (n *Node) Run(ctx context.Context, e Exchange) error {
	ticker := time.NewTicker(tickPeriod)
	defer ticker.Stop()
	e.Tick(time.Now())
	for {
		if done, err := e.Result(); done {
			return err
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-ticker.C:
			e.Tick(time.Now())
		case p, open := <-n.inbox:
			if !open {
				return cmp.Or(context.Cause(ctx), net.ErrClosed)
			}
			e.Handle(time.Now(), p)
		}
	}
}

// update changes a link's state.
func (n *Node) update(link int, change func(*LinkState)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	change(&n.states[link])
}
