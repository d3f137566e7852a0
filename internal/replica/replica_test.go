package replica

import (
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
)

func edit(atMS int64, lineage ...uint32) state.Edit { return state.Edit{Lineage: lineage, AtMS: atMS} }

func TestDescentCountsBeforeTime(t *testing.T) {
	timed := edit(50, 4)
	timed.Timed = true
	superseded := edit(900, 2)
	superseded.Superseded = 3
	for name, c := range map[string][2]state.Edit{
		"a child with a clock that is behind":  {edit(1, 3, 2), edit(900, 2)},
		"any edit, than none":                  {edit(-5, 3), {}},
		"the later of two branches":            {edit(20, 3, 2), edit(10, 4, 2)},
		"one that is timed by the uptime":      {timed, edit(1020, 5)},
		"one that was only thought superseded": {superseded, edit(1, 3)},
	} {
		if k := (clock{epochMS: 1000}); !k.later(c[0], c[1]) || k.later(c[1], c[0]) || k.later(c[0], c[0]) {
			t.Errorf("%s is not the later", name)
		}
	}
}

func lineAt(lat float64) state.Task {
	return state.Task{Task: task.Task{Kind: task.Line, Path: []geo.Position{{LatDeg: lat, LonDeg: 8}, {LatDeg: lat, LonDeg: 8.01}}}}
}

func TestProgressIsUnitedForTasksThatWereInBothListsAllAlong(t *testing.T) {
	kept, dropped, again := lineAt(47), lineAt(47.1), lineAt(47.2)
	newer := state.State{Tasks: []state.Task{kept, again}, Progress: map[string]state.Progress{kept.Key(): {Flown: []mission.Span{{ToM: 10}}}}}
	newer.History.Edits[state.TaskList], newer.History.Since = edit(2, 4, 3, 2), []uint32{2, 4}
	older := state.State{Tasks: []state.Task{dropped, kept, again}, Progress: map[string]state.Progress{
		kept.Key(): {Flown: []mission.Span{{FromM: 5, ToM: 30}}, Withheld: "a failsafe"}, dropped.Key(): {Done: true}, again.Key(): {Done: true},
	}}
	older.History.Edits[state.TaskList], older.History.Since = edit(1, 2), []uint32{2, 2, 2}
	want := map[string]state.Progress{kept.Key(): {Flown: []mission.Span{{ToM: 30}}}}
	for _, pair := range [][2]state.State{{newer, older}, {older, newer}} {
		united, gains := clock{}.unite(pair[0], pair[1])
		if !reflect.DeepEqual(united.Progress, want) || len(united.Tasks) != 2 || !gains.Any() {
			t.Errorf("%+v, %+v", united, gains)
		}
		if _, gains := (clock{}).unite(united, pair[1]); gains.Any() {
			t.Errorf("uniting again gains %+v", gains)
		}
	}
}

func TestALargeStateArrivesWholeThroughHeavyLoss(t *testing.T) {
	random, now := rand.New(rand.NewPCG(1, 2)), time.Unix(1e9, 0)
	var s state.State
	for range 2000 {
		s.Tasks = append(s.Tasks, lineAt(40+random.Float64()))
	}
	leader, standby := New(now, s, nil, random), New(now, state.State{}, nil, random)
	leader.Lead()
	pages, least := 0, 0
	for upToDate := false; !upToDate; upToDate, _ = standby.Standing() {
		if now = now.Add(time.Second); pages > 1e4 {
			t.Fatal("it never arrived")
		}
		standby.Follow(Peer{ID: 1, Summary: leader.Summary(now), HeardAt: now})
		if err := leader.Serve([]Peer{{ID: 2, Summary: standby.Summary(now), HeardAt: now}}); err != nil {
			t.Fatal(err)
		}
		for ; leader.Pending(); pages++ {
			p := leader.NextPage(now)
			if least = int(p.Count); random.IntN(3) == 0 {
				continue
			}
			if _, err := standby.TakePage(p); err != nil {
				t.Fatal(err)
			}
		}
	}
	if !reflect.DeepEqual(standby.State().Tasks, s.Tasks) || least < 64 || pages > 2*least {
		t.Errorf("%d tasks, after %d pages for %d", len(standby.State().Tasks), pages, least)
	}
}

func FuzzNoDocumentHarmsAStandby(f *testing.F) {
	f.Add(`{"settings":{"a":"b"},"state":{"tasks":[{"kind":"point","path":[{"lat":1,"lon":2}]}],"history":{"edits":[{"lineage":[2]}],"since":[1,2,3]}}}`)
	f.Add(`{"state":{"copters":[{"id":1,"active":{"start":1,"settled":5,"steps":[]}}]}}`)
	f.Fuzz(func(t *testing.T, doc string) {
		now := time.Unix(1e9, 0)
		standby := New(now, state.State{Tasks: []state.Task{lineAt(47)}}, nil, rand.New(rand.NewPCG(1, 2)))
		var err error
		for o := new(packer).pack(edition{}, edition{7, []byte(doc)}); len(o.due) > 0; {
			_, err = standby.TakePage(o.next(now))
		}
		if held := standby.Lead(); err != nil && len(held.Tasks) != 1 {
			t.Errorf("a document that is refused (%v) leaves %d tasks", err, len(held.Tasks))
		}
	})
}

func TestAnUploadReplacesTheOneThatNeverArrived(t *testing.T) {
	now := time.Unix(1e9, 0)
	r := New(now, state.State{Tasks: []state.Task{lineAt(47)}}, nil, rand.New(rand.NewPCG(1, 2)))
	deafLeader := Peer{ID: 1, Summary: Summary{Tasks: 77}, HeardAt: now}
	r.Follow(deafLeader)
	s := r.Lead()
	if s.History.Edits[state.TaskList].Superseded != 77 {
		t.Fatalf("%+v", s.History)
	}
	s.Given[state.TaskList]++
	r.Publish(r.Edited(now, s))
	r.StepDown()
	r.Follow(deafLeader)
	if e := r.Lead().History.Edits[state.TaskList]; e.Superseded != 0 {
		t.Errorf("%+v", e)
	}
}
