// Package console is the operator's end of the radio: it keeps a copy of the planner's
// status, gives orders, sends files, and remembers what became of each.
package console

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/onboard/onboard/internal/feed"
	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

const (
	// RadioBaud is the speed of a stock telemetry radio.
	RadioBaud = 57_600
	// liveFor is how long a status counts as live on such a radio, or a faster link.
	liveFor = 5 * time.Second
	tick    = 50 * time.Millisecond
)

// Config is how a console is set up.
type Config struct {
	Ground ground.Config
	// Name tells this console from others on the link, and is the same in each run.
	Name string
	// Baud is the speed of the slowest stretch of the link. The default is RadioBaud.
	Baud int
	// Read reads a file of tasks, with the options that the operator typed. The job's
	// notes are set even with an error.
	Read func(ctx context.Context, path, options string) (task.Job, error)
	// Say, when set, is told when contact is made and lost, and how each order ends.
	Say func(line string)
}

// Console is safe for concurrent use.
type Console struct {
	config  Config
	station *ground.Station
	// ctx ends with the console, and with it all orders.
	ctx     context.Context
	cancel  context.CancelFunc
	workers sync.WaitGroup

	mu     sync.Mutex
	mirror feed.Mirror
	// An order never waits for a file, so each kind has a client of its own.
	commands, uploads lane
	orders            []*order
	drafts            []Draft
	names             taskNames
	// reports holds the client for them while it is free.
	reports chan *ground.Client
}

// Start opens the links, and runs until ctx ends or Close is called. The planner
// need not be there yet.
func Start(ctx context.Context, config Config) (_ *Console, err error) {
	config.Baud, config.Ground.Component = cmp.Or(config.Baud, RadioBaud), componentOf(config.Name)
	if config.Say == nil {
		config.Say = func(string) {}
	}
	c := &Console{config: config}
	if c.station, err = ground.Open(ctx, config.Ground); err != nil {
		return nil, err
	}
	c.ctx, c.cancel = context.WithCancel(ctx)
	c.mirror = feed.Mirror{Self: c.station.Self, Planner: c.station.Planner, Send: c.station.Send, Session: rand.Uint32(), Baud: config.Baud}
	c.commands.client, c.uploads.client = c.station.NewClient(), c.station.NewClient()
	c.reports = make(chan *ground.Client, 1)
	c.reports <- c.station.NewClient()
	packets := c.station.Listen()
	c.workers.Go(func() { c.follow(packets) })
	c.workers.Go(c.tellOfContact)
	return c, nil
}

// componentOf returns one of the ids that MAVLink leaves to users. Answers to two
// consoles are then apart. It is not random, because an autopilot forwards for only
// 20 components, and forgets none.
func componentOf(name string) uint8 {
	const first, count = 25, 75
	hash := fnv.New32a()
	hash.Write([]byte(name))
	return uint8(first + hash.Sum32()%count)
}

// Close gives up the orders that are not answered yet, and closes the links.
func (c *Console) Close() {
	c.mu.Lock()
	c.cancel()
	c.mu.Unlock()
	c.workers.Wait()
	c.station.Close()
}

func (c *Console) follow(packets <-chan mavlink.Packet) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-c.ctx.Done():
			return
		case p, open := <-packets:
			if !open {
				return
			}
			c.mu.Lock()
			c.mirror.Handle(time.Now(), p)
			c.mu.Unlock()
		case <-ticker.C:
			c.mu.Lock()
			c.mirror.Tick(time.Now())
			c.mu.Unlock()
		}
	}
}

// tellOfContact says when the status becomes live, and when and why it does not.
func (c *Console) tellOfContact() {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for began, told := time.Now(), ""; ; {
		select {
		case <-c.ctx.Done():
			return
		case <-ticker.C:
		}
		news := "In contact with the planner"
		if trouble := c.View().Trouble; trouble != "" && told == "" && time.Since(began) < liveFor {
			continue
		} else if trouble != "" {
			news = "No status from the planner: " + trouble
		}
		if news != told {
			told = news
			c.config.Say(news)
		}
	}
}

// View is what the console knows at one moment.
type View struct {
	feed.View
	// LiveFor is how old the status may be, and still count as live.
	LiveFor time.Duration
	// Trouble says why it is not live.
	Trouble string
}

// Age is how old the status is at most. It goes by the wall clock too, because the
// other stands still while a laptop sleeps.
func (v View) Age(now time.Time) time.Duration {
	return max(now.Sub(v.TakenAt), now.Round(0).Sub(v.TakenAt.Round(0)))
}

// Live reports whether the status may be taken for the present.
func (v View) Live(now time.Time) bool { return v.Age(now) <= v.LiveFor }

// View returns the latest status, however old.
func (c *Console) View() View {
	c.mu.Lock()
	v := View{View: c.mirror.View(), LiveFor: liveFor * time.Duration(max(RadioBaud, c.config.Baud)) / time.Duration(c.config.Baud)}
	v.Tasks = c.names.label(v.Tasks)
	c.mu.Unlock()
	switch {
	case v.Live(time.Now()):
	case v.Err != nil:
		v.Trouble = fmt.Sprintf("what it sends cannot be read (%v): install the same release at both ends", v.Err)
	case v.TakenAt.IsZero() && c.station.Hears():
		v.Trouble = "it is heard but does not answer: its link may be signed, it may be a release from before the console, or it may serve four consoles already"
	case c.station.Hears():
		v.Trouble = "it is heard, but it does not hear this console, or the link is too busy"
	default:
		v.Trouble = c.station.WhySilent()
	}
	return v
}

// Snapshot returns the status once it is live and whole, or fails when ctx ends.
func (c *Console) Snapshot(ctx context.Context) (status.Snapshot, error) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		v := c.View()
		if v.Live(time.Now()) && !v.MapBehind {
			return v.Snapshot, nil
		}
		select {
		case <-ctx.Done():
			return status.Snapshot{}, errors.New(cmp.Or(v.Trouble, "its map is on the way"))
		case <-ticker.C:
		}
	}
}
