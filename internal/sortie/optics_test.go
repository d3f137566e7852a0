package sortie_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/survey"
	"github.com/onboard/onboard/internal/task"
)

// field is an area between two corners.
func field(x0, y0, x1, y1 float64) task.Task {
	return task.Task{Name: "field", Kind: task.Area, Path: rectangle(x0, y0, x1, y1).Path}
}

func withOptics(r sortie.Request) sortie.Request {
	r.Settings.Optics.SensorMM, r.Settings.Optics.ImagePx = survey.Size{Across: 13.2, Along: 8.8}, survey.Size{Across: 5472, Along: 3648}
	r.Settings.Optics.FocalMM, r.Settings.ShotInterval = 8.8, 2*time.Second
	return r
}

func TestTheCameraFillsInWhatATaskLeavesOpen(t *testing.T) {
	s, area := withOptics(request(0, 0)).Settings, field(0, 0, 100, 100)
	own := high(area, 80)
	own.SpacingM, own.TriggerM = 25, 15
	for want, c := range map[string]task.Task{
		"15.75 7.5": area,
		"42 20":     high(area, 80),
		"25 15":     own,
		"21 10":     sloping(task.Task{Kind: task.Line, Path: path(0, 0, 99, 0), Survey: task.Survey{WidthM: 90}}, task.AboveSea, datumAMSL+90, datumAMSL+40),
		"0 12.5":    following(line(0, 0, 99, 0), 50),
		"0 0":       point(0, 0),
	} {
		if got := s.Fitted(c, &task.Home{AMSL: datumAMSL, HasAMSL: true}); fmt.Sprint(got.SpacingM, got.TriggerM) != want {
			t.Errorf("got %g and %g, not %s", got.SpacingM, got.TriggerM, want)
		}
	}
	want := "2 areas: 2.19 cm/px from 80 m, passes up to 42 m apart, a photograph every 20 m, at most 9.5 m/s; about 36 photographs"
	if got := s.Coverage([]task.Task{high(area, 80), point(0, 0), high(field(200, 0, 300, 100), 80)}, nil); !slices.Equal(got, []string{want}) {
		t.Errorf("got %q", got)
	}
}

func TestLinesAreFlownAndPricedAtTheCamerasSpeed(t *testing.T) {
	r := withOptics(request(1, 60e3))
	add(&r, field(400, 0, 600, 45), line(600, 300, 800, 300), point(300, 300))
	m := complete(t, r).Missions[0]
	tracks, usedM := flyMissions(t, r, []sortie.Mission{m})
	if share := usedM[0] / m.CostM; share < 0.95 || share > 1.01 {
		t.Errorf("it used %.3f of its cost", share)
	}
	var fastestMPS [2]float64 // with the trigger off, and on
	for i, s := range tracks[0].Samples[1:] {
		before, on := tracks[0].Samples[i], 0
		if s.Trigger == hil.TriggerOn && before.Trigger == hil.TriggerOn {
			on = 1
		}
		fastestMPS[on] = max(fastestMPS[on], geo.DistanceM(before.Position, s.Position)/s.At.Sub(before.At).Seconds())
	}
	if mostMPS := 7.5 / 2; math.Abs(fastestMPS[0]-10) > 0.3 || fastestMPS[1] > mostMPS || fastestMPS[1] < 0.85*mostMPS {
		t.Errorf("it flew at up to %.2f m/s in transit and %.2f on lines", fastestMPS[0], fastestMPS[1])
	}
	held := hold(r, sortie.Result{Missions: []sortie.Mission{m}})
	if again := complete(t, fly(held, 0.3, 0.5)); len(changed(again)) > 0 {
		t.Error("it does not keep its mission")
	}
	for i := range held.Targets {
		held.Targets[i].ShotInterval = 0
	}
	if again := complete(t, held).Missions[0]; slices.ContainsFunc(again.Steps, mission.Step.IsSlow) {
		t.Error("it stays slow with no need")
	}
}

func TestASlowSurveyIsCutIntoFullSorties(t *testing.T) {
	r := withOptics(request(1, 8000))
	add(&r, field(100, 100, 500, 400))
	result, costM := complete(t, r), 0.0
	for _, m := range result.Missions {
		costM += m.CostM
	}
	if len(result.Missions) < 4 || float64(len(result.Missions)) > math.Ceil(1.1*costM/6400) {
		t.Errorf("%d sorties use %.0f m", len(result.Missions), costM)
	}
}

func TestACameraThatIsTooSlowIsNamed(t *testing.T) {
	r := request(1, 8000)
	r.Settings.ShotInterval = 30 * time.Second
	add(&r, line(0, 50, 0, 90))
	if left := plan(t, r).Unassigned; len(left) != 1 || !strings.Contains(left[0].Reason, "needs under 0.5 m/s") {
		t.Errorf("it leaves %v", left)
	}
}
