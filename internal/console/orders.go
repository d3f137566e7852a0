package console

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/mavlink"
)

const (
	// insistFor is how long a hold or a recall is repeated. Either is still wanted when
	// it comes late, which no other order is.
	insistFor  = time.Minute
	keptOrders = 20
)

// Fate is what has become of an order.
type Fate string

// The fates. Only the first changes.
const (
	Sending  Fate = "sending"
	Accepted Fate = "accepted"
	// InPart is for an order that stands, and that some copter is not carrying out.
	InPart  Fate = "in part"
	Refused Fate = "refused"
	// Stopped is for an upload that the operator gave up.
	Stopped Fate = "stopped"
	// Unanswered is for one that went out, and may or may not have arrived.
	Unanswered Fate = "unanswered"
	NotSent    Fate = "not sent"
)

// Order is an order or an upload, and its fate.
type Order struct {
	// Number counts them from 1.
	Number int `json:"number"`
	// Kind is "send", or a name that Give takes.
	Kind string `json:"kind"`
	// Subject is the file, or the copter.
	Subject string    `json:"subject,omitempty"`
	Given   time.Time `json:"given"`
	// Ended is zero while it is being sent.
	Ended time.Time `json:"ended,omitzero"`
	Fate  Fate      `json:"fate"`
	// Words are the planner's answer, or else why there is none.
	Words string `json:"words,omitempty"`
	// Progress is the share of an upload that has gone out.
	Progress float64 `json:"progress,omitempty"`
}

type order struct {
	Order
	cancel context.CancelCauseFunc
	ended  chan struct{}
}

// lane is a client, and the latest order that it has carried.
type lane struct {
	client *ground.Client
	latest *order
}

func (l *lane) busy() bool { return l.latest != nil && l.latest.Fate == Sending }

var fleetOrders = map[string]ground.Order{"start": ground.Start, "hold": ground.Loiter, "resume": ground.Resume, "recall": ground.Recall}

// Give begins a start, hold, resume, recall or handback, which alone is for one copter.
// An error says why it is not begun; Orders tells the rest.
//
// Each but a handback ends the tries of the one before, so that no start can follow
// the recall that was meant to undo it.
func (c *Console) Give(kind string, copter uint8) error {
	o, known := fleetOrders[kind]
	subject := ""
	if kind == "handback" && copter != 0 {
		o, known, subject = ground.Handback(copter), true, fmt.Sprintf("copter %d", copter)
	}
	live := c.View().Live(time.Now())
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case !known:
		return fmt.Errorf("there is no order %q; a handback needs its copter", kind)
	case !stops(kind) && !live:
		return errors.New("the status is not live, so only hold and recall can be given")
	case o == ground.Start && c.uploads.busy():
		return errors.New("a file is on its way, and the start would fly the job before it")
	case subject != "" && c.commands.busy():
		return fmt.Errorf("the %s has not been answered yet", c.commands.latest.Kind)
	}
	return c.begin(&c.commands, kind, subject, func(ctx context.Context, client *ground.Client, _ *order) ([]string, error) {
		words, err := client.Order(ctx, o)
		if errors.Is(err, mavlink.ErrTimeout) {
			err = fmt.Errorf("%w came, so it may or may not have arrived", mavlink.ErrTimeout)
		}
		return words, err
	})
}

// stops reports whether an order is a hold or a recall.
func stops(kind string) bool { return kind == "hold" || kind == "recall" }

// attempt is one try at an order, which returns the planner's words.
type attempt func(context.Context, *ground.Client, *order) ([]string, error)

// begin carries out an order, once the lane's last has given up. c.mu is held.
func (c *Console) begin(l *lane, kind, subject string, try attempt) error {
	if c.ctx.Err() != nil {
		return errors.New("the console has stopped")
	}
	ctx, cancel := context.WithCancelCause(c.ctx)
	o := &order{Order: Order{Number: 1, Kind: kind, Subject: subject, Given: time.Now(), Fate: Sending}, cancel: cancel, ended: make(chan struct{})}
	if len(c.orders) > 0 {
		o.Number += c.orders[len(c.orders)-1].Number
	}
	before := l.latest
	l.latest, c.orders = o, append(c.orders[max(0, len(c.orders)+1-keptOrders):], o)
	if before != nil {
		before.cancel(fmt.Errorf("it gave way to a later %s before an answer came, and may or may not have arrived", kind))
	}
	c.workers.Go(func() {
		defer close(o.ended)
		defer cancel(nil)
		if before != nil {
			<-before.ended
		}
		fate, words := c.carry(ctx, l.client, o, try)
		c.mu.Lock()
		o.Fate, o.Words, o.Ended = fate, words, time.Now()
		c.mu.Unlock()
		c.config.Say(strings.TrimSuffix(fmt.Sprintf("%s: %s: %s", strings.TrimSpace(kind+" "+subject), fate, words), ": "))
	})
	return nil
}

func (c *Console) carry(ctx context.Context, client *ground.Client, o *order, try attempt) (Fate, string) {
	for fate := NotSent; ; {
		var said []string
		err := client.Find(ctx)
		switch {
		case ctx.Err() != nil && fate == NotSent:
			return fate, "it was given up first"
		case err == nil:
			said, err = try(ctx, client, o)
			fate = fateOf(err)
		}
		if !stops(o.Kind) || !errors.Is(err, mavlink.ErrTimeout) || time.Since(o.Given) >= insistFor {
			return fate, wordsOf(o.Kind, said, err)
		}
		c.mu.Lock()
		o.Words = "No answer yet. It is repeated for a minute."
		c.mu.Unlock()
	}
}

func fateOf(err error) Fate {
	command, isCommand := errors.AsType[*mavlink.CommandError](err)
	switch {
	case err == nil:
		return Accepted
	case isCommand && command.Result == common.MAV_RESULT_FAILED:
		return InPart
	case errors.Is(err, mavlink.ErrRefused):
		return Refused
	case errors.Is(err, errStopped):
		return Stopped
	}
	return Unanswered
}

// wordsOf prefers the text that names the order to the other news that came with it.
func wordsOf(kind string, said []string, err error) string {
	answer := slices.IndexFunc(said, func(text string) bool { return strings.HasPrefix(strings.ToLower(text), kind) })
	switch {
	case errors.Is(err, ground.ErrNoReason):
		return "The radio lost the reason. It is among the planner's events."
	case err != nil:
		return err.Error()
	case answer >= 0:
		return said[answer]
	}
	return strings.Join(said, "; ")
}

// Orders returns the latest orders, oldest first.
func (c *Console) Orders() (orders []Order) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, o := range c.orders {
		orders = append(orders, o.Order)
	}
	return orders
}
