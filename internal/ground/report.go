package ground

import (
	"context"
	"math/rand/v2"

	"github.com/onboard/onboard/internal/feed"
	"github.com/onboard/onboard/internal/report"
)

// Report fetches the report of a job by its number, or with 0 of the latest that was flown.
// baud is the speed of the slowest stretch of the link. progress may be nil.
func (c *Client) Report(ctx context.Context, job uint16, baud int, progress func(bytes, total int)) (report.Report, error) {
	f := &feed.Fetcher{
		Self: c.station.Self, Planner: c.station.Planner, Send: c.station.Send, Session: rand.Uint32(), Baud: baud,
		Job: job, Patience: c.timeout, Progress: progress,
	}
	c.begin()
	if err := c.run(ctx, f); err != nil {
		return report.Report{}, err
	}
	return report.Unpack(f.Data)
}
