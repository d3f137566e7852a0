package chart

import "github.com/onboard/onboard/internal/status"

// Danger is the colour of the fence and of what cannot be flown.
const Danger = "#c81e1e"

const (
	ink   = "#14181f"
	muted = "#4b5563"
	rule  = "#b6bdc7"
	paper = "#fbfaf6"
)

// copterColours are dark enough to carry white text, and leave red and green
// to the tasks.
var copterColours = [...]string{
	"#0b5cd5", "#c75300", "#8626c9", "#007a87", "#c21874",
	"#77501b", "#1e2a78", "#6f7300", "#5c1349", "#3f6382",
}

// CopterColour returns a copter's colour as "#rrggbb". It depends on the system
// id alone, so it stays when others join or leave.
func CopterColour(id int) string {
	return copterColours[uint(id-1)%uint(len(copterColours))]
}

// TaskStates are the states of a task, in the order of a legend.
var TaskStates = []status.TaskState{status.TaskDone, status.TaskPlanned, status.TaskWaiting, status.TaskUnflyable}

// TaskColour returns the colour of tasks in a state as "#rrggbb".
func TaskColour(state status.TaskState) string {
	switch state {
	case status.TaskDone:
		return "#14803c"
	case status.TaskPlanned:
		return "#374151"
	case status.TaskUnflyable:
		return Danger
	default:
		return "#a67c00"
	}
}
