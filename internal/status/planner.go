package status

// Planner is one of the computers that can lead the fleet.
type Planner struct {
	Name string      `json:"name"`
	Role PlannerRole `json:"role"`
	// Term is a leader's.
	Term uint32 `json:"term,omitempty"`
	// Copter is the one that carries it, if that can be told.
	Copter int `json:"copter,omitempty"`
	// UpToDate is set if it holds all that the leader held a few seconds ago.
	UpToDate bool `json:"up_to_date"`
	// Differs names the settings in which it differs from the leader.
	Differs []string `json:"differs,omitempty"`
}

// PlannerRole is what a planner is to the others.
type PlannerRole string

// The roles of a planner.
const (
	Leader  PlannerRole = "leader"
	Standby PlannerRole = "standby"
	Silent  PlannerRole = "silent"
)

// String is the likes of "planner on copter 2 stands by, up to date".
func (p Planner) String() string {
	switch {
	case p.Role == Leader:
		return p.Name + " leads"
	case p.Role == Silent:
		return p.Name + " is not heard"
	case p.UpToDate:
		return p.Name + " stands by, up to date"
	}
	return p.Name + " stands by, not up to date"
}
