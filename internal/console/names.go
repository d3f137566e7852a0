package console

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// taskNames holds the names that a file gave its tasks, since those do not cross MAVLink.
type taskNames map[shape]string

// shape tells a task by its ends, as finely as the feed carries them.
type shape struct {
	vertices    int
	first, last geo.Position
}

func shapeOf(path []geo.Position) shape {
	micro := func(deg float64) float64 { return math.Round(math.Round(deg*1e7) / 1e7 * 1e6) }
	coarse := func(p geo.Position) geo.Position {
		return geo.Position{LatDeg: micro(p.LatDeg), LonDeg: micro(p.LonDeg)}
	}
	if len(path) == 0 {
		return shape{}
	}
	return shape{len(path), coarse(path[0]), coarse(path[len(path)-1])}
}

// namesOf leaves out the tasks that it could not tell apart.
func namesOf(tasks []task.Task) taskNames {
	names := taskNames{}
	for _, t := range tasks {
		key := shapeOf(t.Path)
		if _, taken := names[key]; taken {
			t.Name = ""
		}
		names[key] = t.Name
	}
	return names
}

// label returns tasks with their files' names before the planner's, by which its warnings go.
func (n taskNames) label(tasks []status.Task) []status.Task {
	tasks = slices.Clone(tasks)
	for i, t := range tasks {
		if name := n[shapeOf(t.Path)]; name != "" && name != t.Name {
			tasks[i].Name = name + " (" + t.Name + ")"
		}
	}
	return tasks
}
