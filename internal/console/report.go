package console

import (
	"context"

	"github.com/onboard/onboard/internal/report"
	"github.com/onboard/onboard/internal/task"
)

// Report fetches the report of a job, with the names of the file that this console sent.
// One is fetched at a time.
func (c *Console) Report(ctx context.Context, job uint16) (report.Report, error) {
	select {
	case client := <-c.reports:
		defer func() { c.reports <- client }()
		r, err := client.Report(ctx, job, c.config.Baud, nil)
		c.mu.Lock()
		defer c.mu.Unlock()
		r.Rename(c.names.label)
		return r, err
	case <-ctx.Done():
		return report.Report{}, ctx.Err()
	}
}

// NameAfter gives a report's tasks the names that they have in a file, and returns how many.
func NameAfter(file []task.Task, r *report.Report) int { return r.Rename(namesOf(file).label) }
