package main

import (
	"context"
	"fmt"
	"time"

	"github.com/onboard/onboard/internal/ground"
)

// groundFlags say how a ground-side command reaches the planner.
type groundFlags struct {
	linkFlags `embed:""`
	System    uint8         `help:"The planner's system id." default:"200"`
	Timeout   time.Duration `help:"How long the planner may be silent." default:"10s"`
}

func (f groundFlags) config() (ground.Config, error) {
	links, err := f.links()
	switch {
	case err != nil:
	case len(links) == 0:
		err = fmt.Errorf("%w: say where the planner is, such as --link udpout:127.0.0.1:14550", errUsage)
	case f.System == 0:
		err = fmt.Errorf("%w: --system must be from 1 to 255", errUsage)
	case f.Timeout <= 0:
		err = fmt.Errorf("%w: --timeout must be above zero, such as 10s", errUsage)
	}
	return ground.Config{Links: links, System: f.System, Timeout: f.Timeout}, err
}

func (f groundFlags) dial(ctx context.Context) (*ground.Client, error) {
	config, err := f.config()
	if err != nil {
		return nil, err
	}
	return ground.Dial(ctx, config)
}
