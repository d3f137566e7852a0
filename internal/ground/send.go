package ground

import (
	"context"
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// Progress is told how many of the items of the "fence" or the "tasks" have gone out.
type Progress func(what string, sent, total int)

// CheckSize fails for a job that is too large to send.
func CheckSize(tasks []task.Task, zones []task.Zone) error {
	if count := max(len(task.ZonesToItems(zones)), len(task.ToItems(tasks))); count > task.MaxItems {
		return fmt.Errorf("the job takes %d mission items, and the limit is %d: send it in parts, or simplify its lines", count, task.MaxItems)
	}
	return nil
}

// Send replaces the planner's fence if there are zones, and then its task list if
// there are tasks. The fence goes first, so that no task is ever planned without
// it. progress may be nil.
func (c *Client) Send(ctx context.Context, tasks []task.Task, zones []task.Zone, progress Progress) error {
	if err := CheckSize(tasks, zones); err != nil {
		return err
	}
	fence, mission := task.ZonesToItems(zones), task.ToItems(tasks)
	c.begin()
	if len(zones) > 0 {
		if err := c.upload(ctx, "fence", common.MAV_MISSION_TYPE_FENCE, fence, progress); err != nil {
			return err
		}
	}
	if len(tasks) == 0 {
		return nil
	}
	err := c.upload(ctx, "tasks", common.MAV_MISSION_TYPE_MISSION, mission, progress)
	if err != nil && len(zones) > 0 {
		return fmt.Errorf("the fence was taken, but then: %w", err)
	}
	return err
}

// ClearFence takes the planner's fence away.
func (c *Client) ClearFence(ctx context.Context) error {
	return c.upload(ctx, "fence", common.MAV_MISSION_TYPE_FENCE, nil, nil)
}

func (c *Client) upload(ctx context.Context, what string, kind common.MAV_MISSION_TYPE, items []mavlink.Item, progress Progress) error {
	sent := 0
	c.planner.Send = func(system uint8, m message.Message) {
		c.station.Send(system, m)
		if item, ok := m.(*common.MessageMissionItemInt); ok && int(item.Seq) >= sent && progress != nil {
			sent = int(item.Seq) + 1
			progress(what, sent, len(items))
		}
	}
	defer func() { c.planner.Send = c.station.Send }()
	if err := c.run(ctx, c.planner.Upload(kind, items)); err != nil {
		return c.explain(ctx, what, err)
	}
	return nil
}
