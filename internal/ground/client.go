// Package ground is the ground side of the planner: it sends tasks, gives
// orders and reads the status, over MAVLink.
package ground

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// hailPeriod is how often a planner that was not heard yet is asked for.
const hailPeriod = 300 * time.Millisecond

// Client holds one conversation at a time with the planner. It is not safe for
// concurrent use.
type Client struct {
	station *Station
	inbox   <-chan mavlink.Packet
	planner mavlink.Peer
	timeout time.Duration

	heardAt, spokeAt time.Time
	texts            mavlink.Texts
	// said is what the planner has said since the current call began.
	said []mavlink.Text
}

// Dial opens a station with one client, and waits until the planner is heard. The
// links stay open until ctx ends or Close is called.
func Dial(ctx context.Context, config Config) (*Client, error) {
	station, err := Open(ctx, config)
	if err != nil {
		return nil, err
	}
	c := station.NewClient()
	if err := c.Find(ctx); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close closes the client's station.
func (c *Client) Close() { c.station.Close() }

// Find waits for the planner's heartbeat, unless one has come. It makes sure that it is no
// autopilot's, because that would take the tasks for a mission and the start for its own.
func (c *Client) Find(ctx context.Context) error {
	id := c.planner.Remote.System
	var hailedAt time.Time
	c.begin()
	err := c.run(ctx, until(func(now time.Time) bool {
		heard := c.station.heartbeatOf(id) != nil
		if !heard && now.Sub(hailedAt) >= hailPeriod {
			hailedAt = now
			c.station.Send(id, &common.MessageCommandLong{ // param1 0 is HEARTBEAT
				TargetSystem: id, TargetComponent: 1, Command: common.MAV_CMD_REQUEST_MESSAGE,
			})
		}
		return heard
	}))
	return cmp.Or(err, c.station.checkPlanner())
}

// begin starts a call: what came since the last one is not its answer.
func (c *Client) begin() {
	for range len(c.inbox) {
		<-c.inbox
	}
	c.texts, c.said, c.heardAt = mavlink.Texts{}, nil, time.Now()
}

// run drives an exchange, and gathers the planner's texts meanwhile. It also ends
// when the planner falls silent.
func (c *Client) run(ctx context.Context, e mavlink.Exchange) error {
	ticker := time.NewTicker(tickPeriod)
	defer ticker.Stop()
	for e.Tick(time.Now()); ; {
		done, err := e.Result()
		if !done && time.Since(c.heardAt) >= c.timeout {
			done, err = true, fmt.Errorf("%w from the planner (system %d) in %v", mavlink.ErrTimeout, c.planner.Remote.System, c.timeout)
		}
		if errors.Is(err, mavlink.ErrTimeout) {
			return fmt.Errorf("%w: %s", err, c.station.WhySilent())
		}
		if done {
			return err
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-ticker.C:
			e.Tick(time.Now())
		case p, open := <-c.inbox:
			if !open {
				return cmp.Or(context.Cause(ctx), net.ErrClosed)
			}
			c.heardAt = time.Now()
			if _, ok := p.Message.(*common.MessageStatustext); ok {
				c.spokeAt = c.heardAt
			}
			c.said = append(c.said, c.texts.Add(c.heardAt, p)...)
			e.Handle(c.heardAt, p)
		}
	}
}

// until returns an exchange that ends when a condition holds.
func until(holds func(now time.Time) bool) mavlink.Exchange { return &condition{holds: holds} }

type condition struct {
	holds func(now time.Time) bool
	done  bool
}

func (c *condition) Tick(now time.Time)                     { c.done = c.done || c.holds(now) }
func (c *condition) Handle(now time.Time, _ mavlink.Packet) { c.Tick(now) }
func (c *condition) Result() (bool, error)                  { return c.done, nil }

func (c *Client) pause(ctx context.Context, d time.Duration) error {
	end := time.Now().Add(d)
	return c.run(ctx, until(func(now time.Time) bool { return !now.Before(end) }))
}
