package fleet

import "testing"

func TestEveryChangeOfHands(t *testing.T) {
	// A row is what an event makes of each custody, in the order of their constants.
	for event, row := range map[custodyEvent][6]custody{
		launchBegun:   {launching, launching, flying, piloted, takenAloft, takenDown},
		launchAborted: {grounded, grounded, flying, piloted, takenAloft, takenDown},
		missionBegun:  {flying, flying, flying, flying, takenAloft, takenDown},
		flownByOther:  {piloted, piloted, piloted, piloted, takenAloft, takenAloft},
		takenOver:     {takenDown, takenDown, takenAloft, takenAloft, takenAloft, takenDown},
		handedBack:    {grounded, launching, flying, piloted, piloted, grounded},
		adopted:       {grounded, launching, flying, flying, flying, takenDown},
		cameDown:      {grounded, grounded, grounded, grounded, takenDown, takenDown},
	} {
		for was, want := range row {
			if got := custody(was).after(event); got != want {
				t.Errorf("event %d takes custody %d to %d, not %d", event, was, got, want)
			}
		}
	}
}

func TestOnlyTheOperatorEndsATakeover(t *testing.T) {
	for event := launchBegun; event <= cameDown; event++ {
		for _, was := range []custody{takenAloft, takenDown} {
			if !was.after(event).taken() && event != handedBack && event != adopted {
				t.Errorf("event %d frees a copter in custody %d", event, was)
			}
		}
	}
}
