package fleet

// order is what the operator last told the fleet, for as long as that stands.
type order int

const (
	noOrder  order = iota // copters in the air fly the plan, and the others stay down
	starting              // the copters that have work are launched in turn
	holding
	recalled
)

// orderEvent is a word from the operator, or the end of what one began.
type orderEvent int

const (
	startGiven orderEvent = iota
	holdGiven
	recallGiven
	resumeGiven
	startEnded
	allDown
)

// after is the order that stands after an event.
func (o order) after(event orderEvent) order {
	switch {
	case event == startGiven:
		return starting
	case event == holdGiven:
		return holding
	case event == recallGiven:
		return recalled
	case event == startEnded && o == starting, (event == resumeGiven || event == allDown) && o.interrupts():
		return noOrder
	}
	return o
}

// interrupts reports whether the order takes copters off their work. Only such an order
// outlasts a restart.
func (o order) interrupts() bool { return o == holding || o == recalled }
