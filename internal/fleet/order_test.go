package fleet

import "testing"

func TestEveryChangeOfOrder(t *testing.T) {
	// A row is what an event makes of each order, in the order of their constants.
	for event, row := range map[orderEvent][4]order{
		startGiven:  {starting, starting, starting, starting},
		holdGiven:   {holding, holding, holding, holding},
		recallGiven: {recalled, recalled, recalled, recalled},
		resumeGiven: {noOrder, starting, noOrder, noOrder},
		startEnded:  {noOrder, noOrder, holding, recalled},
		allDown:     {noOrder, starting, noOrder, noOrder},
	} {
		for was, want := range row {
			if got := order(was).after(event); got != want {
				t.Errorf("event %d takes order %d to %d, not %d", event, was, got, want)
			}
		}
	}
}
