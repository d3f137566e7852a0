package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/onboard/onboard/internal/record"
)

// Name is what the files of a report are called, before their suffixes.
const Name = "onboard-report"

// File is one form of a report.
type File struct {
	// Suffix follows the name that all the forms share.
	Suffix      string
	ContentType string
	Render      func(Report) ([]byte, error)
}

// Files are the forms of a report. The page is the first.
var Files = []File{
	{".html", "text/html; charset=utf-8", func(r Report) ([]byte, error) { return r.Page(nil) }},
	{"-tasks.csv", "text/csv; charset=utf-8", Report.tasksCSV},
	{"-photos.csv", "text/csv; charset=utf-8", Report.photosCSV},
	{".geojson", "application/geo+json", Report.geoJSON},
}

// facts are a task's visits and photographs as the values of one row.
type facts struct {
	copters    []int
	from, to   record.Moment
	nearM      *float64
	photoCount int
	photos     string
}

// factsOf gives a point the nearest of its visits, and a line the farthest.
func factsOf(t Task, rolls []roll) (f facts) {
	for _, v := range t.Visits {
		f.copters, f.from, f.to = append(f.copters, v.Copter), earlier(f.from, v.From), later(f.to, v.To)
		if v.NearM != nil && (f.nearM == nil || (*v.NearM > *f.nearM) == (v.LengthM > 0)) {
			f.nearM = v.NearM
		}
	}
	slices.Sort(f.copters)
	var parts []string
	for _, r := range rolls {
		f.photoCount += len(r.numbers)
		parts = append(parts, fmt.Sprintf("copter %d flight %d: %s", r.Copter, r.Flight, r.Numbers()))
	}
	f.copters, f.photos = slices.Compact(f.copters), strings.Join(parts, " / ")
	return f
}

// stamp returns a moment by RFC 3339, or "" if there is none.
func stamp(m record.Moment) string {
	if m.Time.IsZero() {
		return ""
	}
	return m.Time.UTC().Format("2006-01-02T15:04:05.000Z")
}

// clockOf is "gps" or "planner", or "" for no moment.
func clockOf(m record.Moment) string {
	switch {
	case m.Time.IsZero():
		return ""
	case m.GPS:
		return "gps"
	}
	return "planner"
}
