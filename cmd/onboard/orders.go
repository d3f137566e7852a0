package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/onboard/onboard/internal/ground"
)

type startCommand struct {
	groundFlags `embed:""`
	Wait        bool `help:"Follow the flight until all have landed. Exits 3 if tasks are left."`
}

func (c *startCommand) Run(ctx context.Context, con console) error {
	if !c.Wait {
		return c.order(ctx, con, ground.Start)
	}
	client, err := c.dial(ctx)
	if err != nil {
		return err
	}
	defer client.Close()
	end, err := client.StartAndFollow(ctx, func(line string) { fmt.Fprintln(con.log, line) })
	if err != nil {
		return err
	}
	ground.WriteStatus(con.out, end)
	if left := end.Counts.Total - end.Counts.Done + end.Counts.InPart; left > 0 {
		return fmt.Errorf("%w: %d of %d", errIncomplete, left, end.Counts.Total)
	}
	return nil
}

type holdCommand struct {
	groundFlags `embed:""`
}

func (c *holdCommand) Run(ctx context.Context, con console) error {
	return c.order(ctx, con, ground.Hold)
}

type resumeCommand struct {
	groundFlags `embed:""`
}

func (c *resumeCommand) Run(ctx context.Context, con console) error {
	return c.order(ctx, con, ground.Resume)
}

type recallCommand struct {
	groundFlags `embed:""`
}

func (c *recallCommand) Run(ctx context.Context, con console) error {
	return c.order(ctx, con, ground.Recall)
}

type handbackCommand struct {
	groundFlags `embed:""`
	ID          uint8 `arg:"" optional:"" help:"The copter's system id. Without it, all of them."`
}

func (c *handbackCommand) Run(ctx context.Context, con console) error {
	return c.order(ctx, con, ground.Handback(c.ID))
}

// order gives the planner an order, and prints what it says to that.
func (f groundFlags) order(ctx context.Context, con console, o ground.Order) error {
	client, err := f.dial(ctx)
	if err != nil {
		return err
	}
	defer client.Close()
	words, err := client.Order(ctx, o)
	if err != nil {
		return err
	}
	if len(words) == 0 {
		words = []string{o.String() + ": accepted"}
	}
	fmt.Fprintln(con.out, strings.Join(words, "\n"))
	return nil
}
