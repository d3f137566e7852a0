package ground

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

const (
	// The planner's words follow its ACK. They are waited for until it has been
	// quiet for wordsQuiet, and at most for wordsPatience.
	wordsQuiet    = 250 * time.Millisecond
	wordsPatience = 2 * time.Second
)

// Order is something that the fleet is told to do.
type Order struct {
	name    string
	command common.MAV_CMD
	param1  float32
}

// The orders that are for the whole fleet.
var (
	Start  = Order{"start", common.MAV_CMD_MISSION_START, 0}
	Hold   = Order{"hold", common.MAV_CMD_DO_PAUSE_CONTINUE, 0}
	Resume = Order{"resume", common.MAV_CMD_DO_PAUSE_CONTINUE, 1}
	Recall = Order{"recall", common.MAV_CMD_NAV_RETURN_TO_LAUNCH, 0}
	// Loiter is a hold by a command of its own. An ACK names only its command, so one that
	// comes late for a Resume passes for that of a Hold.
	Loiter = Order{"hold", common.MAV_CMD_NAV_LOITER_UNLIM, 0}
)

// Handback gives the planner back a copter that was taken from it, or all when
// the id is 0.
func Handback(copter uint8) Order { return Order{"handback", common.MAV_CMD_USER_1, float32(copter)} }

func (o Order) String() string { return o.name }

// Order gives an order, and returns what the planner said to it. A refusal
// matches mavlink.ErrRefused, and has the planner's words in its text.
func (c *Client) Order(ctx context.Context, o Order) ([]string, error) {
	c.begin()
	err := c.run(ctx, c.planner.Command(o.command, o.param1))
	if errors.Is(err, mavlink.ErrTimeout) {
		return nil, fmt.Errorf("%s was not acknowledged, and may or may not have arrived: %w", o, err)
	}
	if err != nil {
		return nil, c.explain(ctx, o.name, err)
	}
	c.listen(ctx)
	return c.words(common.MAV_SEVERITY_DEBUG), nil
}

// listen gathers the words that follow an ACK, until some have come and no more do.
func (c *Client) listen(ctx context.Context) {
	began := time.Now()
	// The ACK stands, whatever becomes of the words.
	_ = c.run(ctx, until(func(now time.Time) bool {
		quiet := min(now.Sub(began), now.Sub(c.spokeAt))
		return quiet >= wordsQuiet && len(c.said) > 0 || now.Sub(began) >= wordsPatience
	}))
	c.said = append(c.said, c.texts.Flush()...)
}

// words returns what was said in this call, of a severity or worse.
func (c *Client) words(severity common.MAV_SEVERITY) []string {
	var words []string
	for _, text := range c.said {
		if text.Severity <= severity && !slices.Contains(words, text.Text) {
			words = append(words, text.Text)
		}
	}
	return words
}

// ErrNoReason matches a refusal whose reason was lost on the way.
var ErrNoReason = errors.New("no reason came: see `onboard status`")

// refusal is a refusal in the planner's own words.
type refusal struct {
	what, why string
	cause     error
}

func (r *refusal) Error() string {
	if command, ok := errors.AsType[*mavlink.CommandError](r.cause); ok && command.Result == common.MAV_RESULT_FAILED {
		return r.what + " failed: " + r.why
	}
	return r.what + " refused: " + r.why
}

func (r *refusal) Unwrap() error { return r.cause }

// explain gives a refusal its reason. Other errors only get their subject.
func (c *Client) explain(ctx context.Context, what string, err error) error {
	if !errors.Is(err, mavlink.ErrRefused) {
		return fmt.Errorf("%s: %w", what, err)
	}
	c.listen(ctx)
	words := c.words(common.MAV_SEVERITY_WARNING)
	if len(words) == 0 {
		words = c.words(common.MAV_SEVERITY_DEBUG)
	}
	if len(words) == 0 {
		return fmt.Errorf("%s: %w (%w)", what, err, ErrNoReason)
	}
	return &refusal{what, strings.TrimPrefix(strings.Join(words, "; "), "Refused: "), err}
}
