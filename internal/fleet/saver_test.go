package fleet

import (
	"testing"
	"time"
)

func countingSaver() (*saver, *int) {
	begun := new(int)
	return &saver{begin: func(*upload) { *begun++ }}, begun
}

func TestADecisionMadeDuringASaveWaitsForTheNext(t *testing.T) {
	s, begun := countingSaver()
	s.decide(epoch)
	s.flush(epoch)
	s.decide(epoch)
	if s.flush(epoch); *begun != 1 {
		t.Fatalf("%d saves run at once", *begun)
	}
	if s.end(""); s.ready(epoch) {
		t.Error("it counts as saved")
	}
	s.flush(epoch)
	if s.end(""); !s.ready(epoch) || *begun != 2 {
		t.Errorf("it is not saved after %d saves", *begun)
	}
}

func TestASlowOrFullDiskHoldsNoCommandUp(t *testing.T) {
	s, begun := countingSaver()
	s.decide(epoch)
	if s.flush(epoch); s.ready(epoch) || !s.ready(epoch.Add(longestSave+time.Millisecond)) {
		t.Error("a command does not wait for just so long")
	}
	s.end("full")
	if s.flush(epoch.Add(time.Second)); !s.ready(epoch) || *begun != 1 {
		t.Errorf("after a failure: ready %t, %d saves", s.ready(epoch), *begun)
	}
	if s.flush(epoch.Add(saveAgain)); *begun != 2 {
		t.Error("the save is not tried again")
	}
}
