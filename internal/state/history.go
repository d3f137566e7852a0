package state

// Subject is one of the things that the operator gives, each as a whole.
type Subject int

// The subjects.
const (
	TaskList Subject = iota
	Fence
	Parameters
	Order
	Subjects // their number
)

// History is what several planners need to unite their states. It is stored as it is.
type History struct {
	// Term is the highest that was heard of, and Shared is set once another planner was.
	Term   uint32 `json:"term,omitempty"`
	Shared bool   `json:"shared,omitempty"`
	// ClockMS is the fleet's time at the save, in Unix milliseconds, or some earlier time.
	ClockMS int64          `json:"clock_ms,omitempty"`
	Edits   [Subjects]Edit `json:"edits"`
	// Since is, for each task, the edit with which it entered the list. What was flown
	// of it before then does not count.
	Since []uint32 `json:"since,omitempty"`
}

// Edit is the operator's latest word on a subject.
type Edit struct {
	// Lineage is its id, and then those of the latest edits that it has replaced.
	Lineage []uint32 `json:"lineage,omitempty"`
	// AtMS is when it was given, in the fleet's time. If Timed, it is the holder's uptime
	// instead, since its age is known exactly and the fleet's time may yet be corrected.
	AtMS  int64 `json:"at_ms,omitempty"`
	Timed bool  `json:"timed,omitempty"`
	// Holding and Recalled are what an order said. That ends with the landing of the copters that
	// its planner knows of, and may yet be news to another.
	Holding  bool `json:"holding,omitempty"`
	Recalled bool `json:"recalled,omitempty"`
	// Superseded is the id of a later edit that was announced, and never arrived.
	Superseded uint32 `json:"superseded,omitempty"`
}

// ID is 0 if the operator has said nothing yet.
func (e Edit) ID() uint32 {
	if len(e.Lineage) == 0 {
		return 0
	}
	return e.Lineage[0]
}
