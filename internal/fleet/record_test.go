package fleet_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/report"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// report makes one of the record alone, once that has been written.
func (r rig) report(job int) report.Report {
	r.t.Helper()
	r.Run(11 * time.Second)
	made, err := report.Of(job, report.Source{Record: record.Record{Entries: r.Planners[0].Recorded}})
	r.must(err)
	return made
}

func outcomes(r report.Report) string {
	var all []string
	for _, t := range r.Tasks {
		all = append(all, t.Outcome())
	}
	return strings.Join(all, ", ")
}

func TestTheRecordSaysWhoFlewEachTaskWhenAndHowNear(t *testing.T) {
	r := newRig(t, 2)
	tasks := []task.Task{point(400, 0, 30), point(300, 200, 15), point(-400, 100, 40), line(-300, -100, -100, -200, -50, -350)}
	r.launch(tasks...)
	type pass struct {
		offM float64
		at   time.Time
	}
	nearest := map[[2]int]pass{}
	r.until("all have landed", func() bool {
		for i, point := range tasks[:3] {
			for id := 1; id <= 2; id++ {
				offM := geo.DistanceM(r.copter(id).State().Position, point.Path[0])
				if was, ok := nearest[[2]int{i, id}]; !ok || offM < was.offM {
					nearest[[2]int{i, id}] = pass{offM, r.World.Now()}
				}
			}
		}
		return !r.anyArmed()
	})
	made := r.report(0)
	if got := outcomes(made); got != "done, done, done, done" || len(made.Flights) != 2 {
		t.Fatalf("%s, in %d flights", got, len(made.Flights))
	}
	for i, point := range made.Tasks[:3] {
		if len(point.Visits) != 1 || point.Visits[0].NearM == nil || point.Unrecorded > 0 {
			t.Fatalf("%+v", point)
		}
		v := point.Visits[0]
		if truth := nearest[[2]int{i, v.Copter}]; math.Abs(*v.NearM-truth.offM) > 0.5 || v.From.Time.Sub(truth.at).Abs() > time.Second {
			t.Errorf("%s: %.1f m at %v, but it was %.1f m at %v", point.Name, *v.NearM, v.From.Time, truth.offM, truth.at)
		}
	}
	flownM := 0.0
	for _, v := range made.Tasks[3].Visits {
		if flownM += v.LengthM; v.Unheard || *v.NearM > 3 || !v.To.Time.After(v.From.Time) {
			t.Errorf("%+v", v)
		}
	}
	if wantM := math.Hypot(200, 100) + math.Hypot(50, 150); math.Abs(flownM-wantM) > 2 {
		t.Errorf("%.0f m of a line of %.0f m", flownM, wantM)
	}
	for _, f := range made.Flights {
		if !f.TookOff || !f.Landed || len(f.Tracks) != 1 {
			t.Errorf("%+v", f)
		}
	}
}

func TestTodaysEvidenceOutlastsTomorrowsJob(t *testing.T) {
	r := newRig(t, 1, withRange(3000))
	r.launch(point(200, 0, 10), line(200, 100, 200, 700), point(9000, 0, 10))
	r.until("the line is begun", func() bool { return r.Status().Tasks[1].Progress > 0.4 })
	r.must(r.Recall())
	r.untilLanded()
	share := r.Status().Tasks[1].Progress
	r.powerCut(2 * time.Minute)
	r.must(r.Fence(keepOut(200, 700, 150)))
	r.Run(20 * time.Second)
	r.must(r.Upload([]task.Task{point(-100, 0, 10)}))
	made := r.report(0)
	if half := made.Tasks[1]; math.Abs(half.GapM-600*(1-share)) > 1 || len(half.Gaps) != 1 || half.Reason != "" || len(made.Zones) > 0 {
		t.Errorf("with %.2f flown: %+v", share, half)
	}
	if far := made.Tasks[2]; far.State != status.TaskUnflyable || !strings.Contains(far.Reason, "range") {
		t.Errorf("%+v", far)
	}
}

func TestAListThatIsChangedIsOneJobAndOneThatIsFlownAgainIsTwo(t *testing.T) {
	r := newRig(t, 1)
	a, b, c := point(150, 0, 10), point(150, 150, 10), point(0, 150, 10)
	r.launch(a, b)
	r.must(r.Fence(keepOut(-500, 0, 50)))
	r.untilState(status.Finished)
	r.launch(b, c)
	r.untilState(status.Finished)
	r.must(r.Upload(nil))
	r.launch(b, c)
	r.until("one is done", func() bool { return r.Status().Counts.Done == 1 })
	r.must(r.Recall())
	r.untilLanded()
	first, again := r.report(1), r.report(0)
	if outcomes(first) != "done, done, done" || !first.Tasks[2].Removed || len(first.Zones) != 1 || len(first.Flights) != 2 || first.Tasks[1].Visits[0].Flight != 2 {
		t.Errorf("%+v", first)
	}
	if s := again.Summary(); again.Job != 2 || len(again.Jobs) != 2 || s.Done != 1 || s.Tasks != 2 || len(again.Flights) != 1 {
		t.Errorf("%+v", again)
	}
}

func TestWorkFlownDuringAPowerCutIsRecordedAsUnheard(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(200, 0, 10), point(600, 100, 10), point(1000, 0, 10), point(600, -300, 10))
	r.until("one is done", func() bool { return r.Status().Counts.Done == 1 })
	r.Run(11 * time.Second)
	r.powerCut(50 * time.Second)
	r.finish()
	made := r.report(0)
	unheard := 0
	for _, point := range made.Tasks {
		if len(point.Visits) != 1 || point.Visits[0].Unheard != (point.Visits[0].NearM == nil) {
			t.Fatalf("%+v", point)
		}
		if point.Visits[0].Unheard {
			unheard++
		}
	}
	if f := made.Flights; unheard != 1 || len(made.Jobs) != 1 || len(f) != 1 || len(f[0].Tracks) != 2 || !f[0].Landed {
		t.Errorf("%d unheard, %d jobs, %+v", unheard, len(made.Jobs), f)
	}
}

func TestTheRecordIsWrittenSeldomAndNotAtAllForRestartsOrListsThatAreNotFlown(t *testing.T) {
	r := newRig(t, 1)
	for i := range 3 {
		r.load(point(100, float64(100*i), 10), point(1500, 0, 10))
		r.powerCut(time.Second)
		r.Run(time.Minute)
	}
	if slices.ContainsFunc(r.Planners[0].Recorded, func(e record.Entry) bool { return e.List != nil && len(e.List.Tasks) > 0 }) {
		t.Error("a list was written")
	}
	r.launch(fleettest.Line(100, 0, 1500, 0))
	writes, began := 0, r.Elapsed()
	for n := len(r.Planners[0].Recorded); r.anyArmed(); r.Step() {
		if len(r.Planners[0].Recorded) > n {
			writes, n = writes+1, len(r.Planners[0].Recorded)
		}
	}
	if took := r.Elapsed() - began; writes < int(took/(11*time.Second)) || writes > int(took/(7*time.Second)) {
		t.Errorf("%d writes in %v", writes, took)
	}
}

func TestEveryPhotographIsOnRecordWithItsTaskAndItsTimeByGPS(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) {
		specs[0].Params, specs[0].Link.Loss = map[string]float32{"CAM1_TYPE": 1, "MNT1_TYPE": 1}, 0.1
	})
	r.Planners[0].Skew = -10 * time.Minute
	r.must(r.Boot())
	r.launch(point(200, 0, 20), line(200, 100, 200, 400))
	r.finish()
	made, truth := r.report(0), r.World.Tracks()[0].Photos
	if len(made.Photos) != len(truth) || !slices.ContainsFunc(made.Photos, func(p report.Photo) bool { return p.Unreported }) {
		t.Fatalf("%d photographs of %d: %+v", len(made.Photos), len(truth), made.Photos)
	}
	for i, p := range made.Photos {
		of := 1
		if geo.DistanceM(truth[i].Position, made.Tasks[0].Path[0]) <= 20 {
			of = 0
		}
		exact := geo.DistanceM(p.At, truth[i].Position) < 0.1 && p.GPS && p.Time.Sub(truth[i].At).Abs() < 300*time.Millisecond
		if p.Number != i+1 || !slices.Equal(p.Tasks, []int{of}) || !p.Unreported && (!exact || p.Pose.PitchDeg != -90) {
			t.Errorf("%+v, but it was %+v", p, truth[i])
		}
	}
}
