package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// Policy is the page's Content-Security-Policy: it runs nothing and loads nothing.
const Policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	style string

	pageTemplate = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("").Funcs(template.FuncMap{
			"count": task.Count, "length": chart.Length, "colour": chart.CopterColour, "next": func(i int) int { return i + 1 },
		}).Parse(pageText))
	})
)

// Links are the addresses that a page has when it is served.
type Links struct {
	File func(suffix string) string
	Job  func(number int) string
}

// page is a report as its template needs it.
type page struct {
	Report
	Links  *Links
	Policy string
	Style  template.CSS
	// Hatch, Wide and Narrow are the map, for a desk or paper and for a phone.
	Hatch, Wide, Narrow template.HTML
	Beyond              int
	Presumed            bool
	Copters             []int
	Rows                []taskRow
	Rolls               []roll
	LengthM             float64
	// Undone are the indices of the tasks of the last list that are not done, by why.
	Undone map[string][]int
	layout string
}

type taskRow struct {
	Task
	Why     string
	Remarks []string
	Rolls   []roll
}

// Page returns the report as one HTML file that needs no other, and holds no script. links may be nil.
func (r Report) Page(links *Links) ([]byte, error) {
	p := page{Report: r, Links: links, Policy: Policy, Style: template.CSS(style), Hatch: chart.Hatch, Undone: map[string][]int{}, layout: time.TimeOnly}
	if s := r.Summary(); s.To.Time.Sub(s.From.Time) > 20*time.Hour {
		p.layout = "2 Jan 15:04:05"
	}
	figure := r.figure()
	wide, beyond := figure.SVG(1000, 760)
	narrow, _ := figure.SVG(380, 560)
	p.Wide, p.Narrow, p.Beyond = template.HTML(wide), template.HTML(narrow), beyond // the chart escapes all words
	for i, rolls := range r.rollsByTask() {
		t, why := r.Tasks[i], r.why(r.Tasks[i])
		if p.Rows = append(p.Rows, taskRow{t, why, t.remarks(), rolls}); why != "" && !t.Removed {
			p.Undone[why] = append(p.Undone[why], i)
		}
	}
	for _, f := range r.Flights {
		p.Copters, p.LengthM = append(p.Copters, f.Copter), p.LengthM+f.LengthM()
	}
	p.Copters = slices.Compact(p.Copters)
	for i, photo := range r.Photos {
		p.Rolls, p.Presumed = addTo(p.Rolls, i, photo), p.Presumed || photo.Unreported
	}
	var b bytes.Buffer
	err := pageTemplate().Execute(&b, p)
	return b.Bytes(), err
}

func (r Report) figure() chart.Figure {
	const straightDownDeg = -80
	f := chart.Figure{Snapshot: status.Snapshot{Zones: r.Zones}}
	for _, t := range r.Tasks {
		f.Tasks, f.Gaps, f.Covered = append(f.Tasks, t.Task), append(f.Gaps, t.Gaps...), append(f.Covered, t.Covered...)
	}
	for _, flight := range r.Flights {
		for i, track := range flight.Tracks {
			k := status.Copter{ID: flight.Copter, Flown: track}
			if i == 0 && flight.TookOff {
				k.Home = &track[0]
			}
			f.Copters = append(f.Copters, k)
		}
	}
	for _, p := range r.Photos {
		if p.Pose != nil {
			f.Photos = append(f.Photos, chart.Photo{At: p.At, Oblique: p.Pose.PitchDeg > straightDownDeg, BearingDeg: p.Pose.YawDeg})
		} else if p.placed() {
			f.Photos = append(f.Photos, chart.Photo{At: p.At, Presumed: true})
		}
	}
	return f
}

// Shape is what a task's name does not say of it.
func (t taskRow) Shape() string {
	switch {
	case t.RadiusM > 0:
		return "radius " + chart.Length(t.RadiusM)
	case strings.Contains(t.Name, t.Kind):
		return ""
	}
	return t.Kind
}

// Clock gives a time of day, with its date if the job took more than a day.
func (p page) Clock(m record.Moment) string { return written(m, p.layout) }

// RollOf returns all the photographs of a flight.
func (p page) RollOf(s Sortie) *roll {
	if i := slices.IndexFunc(p.Rolls, func(r roll) bool { return r.Sortie == s }); i >= 0 {
		return &p.Rolls[i]
	}
	return nil
}

// On returns the photographs of such a roll.
func (p page) On(r roll) []Photo { return p.Photos[r.First:][:len(r.numbers)] }

// NameOf returns a task's name, by its index.
func (p page) NameOf(index int) string { return p.Tasks[index].Name }

// OffCentre says how far from a point its photograph was taken, if that is known.
func (p page) OffCentre(t Task, r roll) string {
	if photo := p.Photos[r.First]; len(t.Path) == 1 && !photo.Unreported {
		return "at " + chart.Length(geo.DistanceM(photo.At, t.Path[0])) + " from the centre"
	}
	return ""
}
