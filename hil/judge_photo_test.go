package hil_test

import (
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
)

func TestTheJudgeFindsWhatPhotographsLack(t *testing.T) {
	began := time.Unix(1e9, 0)
	down := func(x, y float64) hil.Photo {
		return hil.Photo{At: began.Add(time.Minute), Position: at(x, y), AltitudeM: 30, PitchDeg: -90}
	}
	// The disk's is aimed from 20 m west, the line's are 10 m apart, and the area's see 40 m across and 20 m along.
	photos := []hil.Photo{{At: began, Position: at(80, 0), AltitudeM: 30, PitchDeg: -56, YawDeg: 90}, down(0, 101), down(0, 110), down(0, 120), down(0, 130), down(0, 134)}
	for _, y := range []float64{309, 327, 345} {
		photos = append(photos, down(19, y), down(55, y))
	}
	for name, c := range map[string]struct {
		spoil func(*hil.Job, []hil.Photo) []hil.Photo
		want  hil.Rule
	}{
		"nothing":                       {func(_ *hil.Job, p []hil.Photo) []hil.Photo { return p }, ""},
		"no photograph in a disk":       {func(_ *hil.Job, p []hil.Photo) []hil.Photo { return p[1:] }, hil.RulePhoto},
		"an aim 12° off":                {func(_ *hil.Job, p []hil.Photo) []hil.Photo { p[0].PitchDeg = -44; return p }, hil.RulePhoto},
		"an aim the other way":          {func(_ *hil.Job, p []hil.Photo) []hil.Photo { p[0].YawDeg = 270; return p }, hil.RulePhoto},
		"a line's first 6 m in":         {func(_ *hil.Job, p []hil.Photo) []hil.Photo { p[1] = down(0, 106); return p }, hil.RulePhoto},
		"none at its end":               {func(j *hil.Job, p []hil.Photo) []hil.Photo { j.Lines[0].Path[1] = at(0, 140); return p }, hil.RulePhoto},
		"one missed along it":           {func(_ *hil.Job, p []hil.Photo) []hil.Photo { return slices.Delete(p, 3, 4) }, hil.RulePhoto},
		"one along it that looks ahead": {func(_ *hil.Job, p []hil.Photo) []hil.Photo { p[3].PitchDeg = -35; return p }, hil.RulePhoto},
		"one missed in an area":         {func(_ *hil.Job, p []hil.Photo) []hil.Photo { return slices.Delete(p, 8, 9) }, hil.RuleArea},
		"one too low for its footprint": {func(_ *hil.Job, p []hil.Photo) []hil.Photo { p[8].AltitudeM = 15; return p }, hil.RuleArea},
		"one turned across":             {func(_ *hil.Job, p []hil.Photo) []hil.Photo { p[8].YawDeg = 90; return p }, hil.RuleArea},
		"one missed in a hole": {func(j *hil.Job, p []hil.Photo) []hil.Photo {
			j.Areas[0].Holes = [][]geo.Position{{at(-1, 315), at(40, 315), at(40, 340), at(-1, 340)}}
			return slices.Delete(p, 8, 9)
		}, ""},
		"one in transit":               {func(_ *hil.Job, p []hil.Photo) []hil.Photo { return append(p, down(0, 200)) }, hil.RuleStrayPhoto},
		"an area called done too soon": {func(j *hil.Job, p []hil.Photo) []hil.Photo { j.Areas[0].ClaimedAt = began; return p }, hil.RuleClaim},
	} {
		job := hil.Job{
			Disks:       []hil.Disk{{Centre: at(100, 0), RadiusM: 25, Look: hil.LookAtCentre}},
			Lines:       []hil.Line{{Path: []geo.Position{at(0, 100), at(0, 135)}, Look: hil.LookDown, SpacingM: 10}},
			Areas:       []hil.Area{{Outline: []geo.Position{at(0, 300), at(74, 300), at(74, 354), at(0, 354)}, AcrossDeg: 67.4, AlongDeg: 36.9}},
			OnlyAtTasks: true,
		}
		taken := c.spoil(&job, slices.Clone(photos))
		var broken []hil.Rule
		for _, v := range hil.Judge(job, []hil.Track{{Home: at(0, 0), Photos: taken}}).Violations {
			if v.Rule != hil.RuleDisk && v.Rule != hil.RuleLine { // there is no track
				broken = append(broken, v.Rule)
			}
		}
		if c.want == "" && broken != nil || c.want != "" && !slices.Equal(broken, []hil.Rule{c.want}) {
			t.Errorf("%s: broke %q, want %q", name, broken, c.want)
		}
	}
}
