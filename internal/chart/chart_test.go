package chart

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart/charttest"
	"github.com/onboard/onboard/internal/status"
)

var field = geo.Position{LatDeg: 35.18, LonDeg: 136.9}

// draw returns the picture and its words, having checked that it is well formed.
func draw(t *testing.T, s status.Snapshot) (svg string, words []string) {
	t.Helper()
	var b strings.Builder
	if err := SVG(&b, s, nil); err != nil {
		t.Fatal(err)
	}
	for d := xml.NewDecoder(strings.NewReader(b.String())); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			words = append(words, string(token))
		case xml.StartElement: // browsers refuse what encoding/xml lets by
			seen := map[xml.Name]bool{}
			for _, a := range token.Attr {
				if seen[a.Name] {
					t.Errorf("<%s> has %s twice", token.Name.Local, a.Name.Local)
				}
				seen[a.Name] = true
			}
		}
	}
	if bad := regexp.MustCompile(`NaN|Inf|%!|href|<script`).FindString(b.String()); bad != "" {
		t.Errorf("the picture holds %q", bad)
	}
	return b.String(), words
}

func TestTheLegendCountsWhatTheMapHolds(t *testing.T) {
	_, words := draw(t, charttest.Job(field, 8))
	for _, want := range []string{
		"26 tasks · 3 copters · 5.4 km · 620 m saved by the disks, in the same order", "12 done", "12 planned", "1 waiting", "1 unflyable",
		"planned route", "flown track", "home", "keep in", "keep out", "N", "mast: unflyable, inside a keep-out zone",
	} {
		if !slices.Contains(words, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

func TestTheScaleBarMeasuresTheDisks(t *testing.T) {
	svg, _ := draw(t, status.Snapshot{Tasks: []status.Task{{Kind: "point", Path: []geo.Position{field}, RadiusM: 400}}})
	disk := regexp.MustCompile(`<circle [^>]* r="([\d.]+)"`).FindStringSubmatch(svg)
	bar := regexp.MustCompile(`(?s)class="scale".*?h([\d.]+)v.*?>(\d+) m<`).FindStringSubmatch(svg)
	number := func(s string) float64 { f, _ := strconv.ParseFloat(s, 64); return f }
	if radiusM := number(disk[1]) / number(bar[1]) * number(bar[2]); math.Abs(radiusM-400) > 1 {
		t.Errorf("by the scale bar, a disk of 400 m measures %.1f m", radiusM)
	}
}

func TestAJobLooksTheSameAnywhereOnEarth(t *testing.T) {
	want := charttest.Job(field, 8)
	for _, home := range []geo.Position{{LatDeg: -16.8, LonDeg: 180}, {LatDeg: 80, LonDeg: -179.99}, {}} {
		got := charttest.Job(home, 8)
		for i := range got.Tasks {
			a, b := newView(got).place(got.Tasks[i].Path)[0], newView(want).place(want.Tasks[i].Path)[0]
			if r2.Norm(r2.Sub(a, b)) > 0.5 {
				t.Errorf("around %v, task %d is at %v, not %v", home, i, a, b)
			}
		}
	}
}

func TestNorthIsUpAndEastIsRight(t *testing.T) {
	p := newView(charttest.Job(field, 8)).place([]geo.Position{field, {LatDeg: 35.181, LonDeg: 136.901}})
	if p[1].X <= p[0].X || p[1].Y >= p[0].Y {
		t.Errorf("north-east of %v is drawn at %v", p[0], p[1])
	}
}

func TestAStrayTaskDoesNotShrinkTheJob(t *testing.T) {
	s := charttest.Job(field, 8)
	want := newView(s).pxPerM
	s.Tasks = append(s.Tasks, status.Task{Kind: "point", State: status.TaskUnflyable, Path: []geo.Position{{}}})
	if got := newView(s).pxPerM; got != want {
		t.Errorf("the scale went from %g to %g", want, got)
	}
	if _, words := draw(t, s); !slices.Contains(words, "1 task beyond the edge of the map") {
		t.Error("the map does not say that it leaves a task out")
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `<script>"a"&b</script>`
	s := charttest.Job(field, 4)
	s.Tasks[1].Name, s.Zones[0].Name, s.Summary, s.Tasks[2].Name = name, name, name, "bell\a\xff"
	_, words := draw(t, s)
	for _, want := range []string{name, name + ": waiting", name + ": keep out"} {
		if !slices.Contains(words, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

func TestLittleOrNothingStillMakesAMap(t *testing.T) {
	nan := geo.Position{LatDeg: math.NaN()}
	for want, s := range map[string]status.Snapshot{
		"Nothing to show yet":        {Copters: []status.Copter{{ID: 1, Position: &nan, Flown: []geo.Position{nan, nan}}}, Tasks: []status.Task{{}}},
		"0 tasks · 0 copters":        {},
		"centre 35.18000, 136.90000": {Copters: []status.Copter{{ID: 255, Home: &field, Planned: []geo.Position{field, field}}}},
	} {
		if _, words := draw(t, s); !slices.Contains(words, want) {
			t.Errorf("%q is missing", want)
		}
	}
}
