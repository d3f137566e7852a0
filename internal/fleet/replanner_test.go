package fleet

import (
	"testing"
	"time"
)

var epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func TestABurstOfEventsMakesOnePlanAndCannotPutItOff(t *testing.T) {
	var r replanner
	if r.ripe(epoch, false) {
		t.Fatal("a plan is made for no reason")
	}
	now := epoch
	for ; now.Before(epoch.Add(longestBurst)); now = now.Add(burst / 2) {
		if r.apply(planWanted, now); r.ripe(now, false) {
			t.Fatalf("a plan is made %v into the burst", now.Sub(epoch))
		}
	}
	if r.apply(planWanted, now); !r.ripe(now, false) {
		t.Error("the burst puts the plan off for ever")
	}
}

func TestAPlanWaitsForAChangeOfMissionButNotForEver(t *testing.T) {
	var r replanner
	r.apply(planWantedNow, epoch)
	if !r.ripe(epoch, false) || r.ripe(epoch.Add(longestChange-time.Second), true) || !r.ripe(epoch.Add(longestChange), true) {
		t.Error("it does not")
	}
}

func TestEventsCancelOnlySoManyPlansInARow(t *testing.T) {
	var r replanner
	r.apply(planWanted, epoch)
	for i := range mostRestarts + 1 {
		ctx := r.begin(epoch)
		r.apply(planWanted, epoch)
		if want := i < mostRestarts; (ctx.Err() != nil) != want || (r.state == cancelled) != want || r.ripe(epoch.Add(time.Hour), false) {
			t.Fatalf("plan %d is in state %d, with %v", i, r.state, ctx.Err())
		}
		if r.apply(planAnswered, epoch); r.state != due {
			t.Fatalf("after plan %d, the event is forgotten", i)
		}
	}
	r.begin(epoch)
	if r.apply(planAnswered, epoch); r.pending() {
		t.Error("a plan that nothing overtook does not hold")
	}
}

func TestAChangeToTheJobCancelsAnyPlan(t *testing.T) {
	r := replanner{restarts: mostRestarts}
	ctx := r.begin(epoch)
	r.apply(planWanted, epoch)
	if r.apply(planWantedNow, epoch); ctx.Err() == nil || r.state != cancelled {
		t.Errorf("the plan is in state %d", r.state)
	}
}
