package sortie_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

func sloping(t task.Task, datum task.Datum, heightsM ...float64) task.Task {
	t.Altitude.Datum, t.HeightsM, t.OneWay = datum, heightsM, true
	return t.Tidied()
}

// askedM is the height that a target asks for, so far along it.
func askedM(t mission.Target, alongM float64) float64 {
	for i := 1; i < len(t.HeightsM); i++ {
		stepM := mission.Target{Path: t.Path[i-1 : i+1]}.LengthM()
		if alongM <= stepM || i+1 == len(t.HeightsM) {
			return t.HeightsM[i-1] + (t.HeightsM[i]-t.HeightsM[i-1])*min(1, alongM/stepM)
		}
		alongM -= stepM
	}
	return t.Altitude.M
}

func TestALineFollowsItsHeights(t *testing.T) {
	dense := line()
	for i := range 201 {
		dense.Path, dense.HeightsM = append(dense.Path, at(100+5*float64(i), 50)), append(dense.HeightsM, 90-0.5*math.Abs(float64(i-100))+0.3*float64(i%2))
	}
	for want, c := range map[string]task.Task{
		"[30 90 40 40]":          sloping(line(100, 0, 400, 0, 700, 0), task.AboveHome, 30, 90, 40),
		"[36 66 66]":             sloping(line(100, 0, 400, 0), task.AboveSea, datumAMSL+36, datumAMSL+66),
		"[40 90 40 40]":          sloping(dense, task.AboveHome, dense.HeightsM...),
		"[20 20 30 30 40 40 40]": sloping(line(50, 50, 150, 50, 150, 50, 50, 50, 50, 50, 150, 50), task.AboveHome, 20, 20, 30, 30, 40, 40),
	} {
		m := complete(t, request(1, 9000, c)).Missions[0]
		var got []float32
		for _, s := range waypoints(m) {
			got = append(got, s.Item.AltM)
		}
		if fmt.Sprint(got) != want || m.Steps[0].Item.AltM != got[0] {
			t.Errorf("it takes off to %g m and flies at %v, not %s", m.Steps[0].Item.AltM, got, want)
		}
	}
}

func TestOnlyThePartOfASlopeThatIsTooHighOrLowIsLeft(t *testing.T) {
	result := plan(t, request(1, 9000, sloping(line(100, 0, 1100, 0), task.AboveSea, datumAMSL-39, datumAMSL+161)))
	wantReasons(t, result, "sinks to -39 m", "above the ceiling")
	if got := fmt.Sprintf("%.0f %.0f", result.Unassigned[0].Span, result.Unassigned[1].Span); got != "{0 200} {795 1000}" {
		t.Errorf("it leaves %s", got)
	}
}

func TestASlopeIsSharedAndTakenUpAgainAtItsOwnHeight(t *testing.T) {
	r := request(2, 5200, sloping(line(100, 100, 800, 100, 800, 300, -800, 300, -800, 100), task.AboveHome, 20, 100, 40, 80, 25))
	result := complete(t, r)
	if len(result.Missions) < 2 {
		t.Fatalf("it is flown in %s", sorties(result))
	}
	r = fly(hold(r, result), 0.4, 0.5)
	if again := complete(t, r); len(changed(again)) > 0 {
		t.Errorf("copters %v get another mission", changed(again))
	}
	for i := range r.Vehicles {
		r.Vehicles[i].Current = nil
	}
	complete(t, r)
}

func TestACorridorSlopesWithItsMiddle(t *testing.T) {
	corridor := sloping(line(100, 0, 400, 0, 700, 0), task.AboveHome, 30, 60, 30)
	corridor.Survey.WidthM = 60
	targets := sortie.Targets(corridor, sortie.DefaultSettings())
	if len(targets) != 3 || slices.ContainsFunc(targets, func(t mission.Target) bool { return fmt.Sprint(t.HeightsM) != "[30 60 30]" }) {
		t.Errorf("got %+v", targets)
	}
	complete(t, request(1, 9000, corridor))
}

func TestASlopeOverKnownGroundKeepsItsHeightsAndTheClearance(t *testing.T) {
	hillside := func(p r2.Vec) float64 { return datumAMSL + 0.2*min(max(p.X-100, 0), 1000) }
	for name, c := range map[string]struct {
		line    task.Task
		aboveM  [2]float64 // the ground, at its ends
		warning string
	}{
		"above sea level": {sloping(line(100, 0, 1100, 0), task.AboveSea, datumAMSL+40, datumAMSL+280), [2]float64{40, 80}, ""},
		"above terrain":   {sloping(line(100, 0, 1100, 0), task.AboveTerrain, 40, 80), [2]float64{40, 80}, ""},
		"into the hill":   {sloping(line(100, 0, 1100, 0), task.AboveHome, 40, 150), [2]float64{40, 25}, "higher than asked"},
	} {
		r := over(hillside, request(1, 20000), c.line)
		result := plan(t, r)
		steps := waypoints(result.Missions[0])
		first := slices.IndexFunc(steps, mission.Step.FollowsLine)
		last := first + slices.IndexFunc(steps[first:], func(s mission.Step) bool { return !s.FollowsLine() })
		for i, s := range []mission.Step{steps[first-1], steps[last-1]} {
			if m := datumAMSL + float64(s.Item.AltM) - groundOf(r)(s.Place()); math.Abs(m-c.aboveM[i]) > 4 {
				t.Errorf("%s: end %d is %.1f m above the ground", name, i, m)
			}
		}
		if last-first > 3 || c.warning != "" != warns(result, "higher than asked") {
			t.Errorf("%s: %d legs, with the warnings %q", name, last-first, result.Warnings)
		}
	}
}
