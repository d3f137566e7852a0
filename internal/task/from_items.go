package task

import (
	"errors"
	"fmt"

	"github.com/onboard/onboard/mavlink"
)

// ErrSurvey is the cause when the waypoints of a survey could be points or a
// path, and the Reading is Ask.
var ErrSurvey = errors.New("the survey turns the camera trigger off but never on, so its waypoints could be points or a path")

// ErrOpenLine is the cause when the trigger is turned on and never off.
var ErrOpenLine = errors.New("line never closed; add DO_SET_CAM_TRIGG_DIST 0 after its last waypoint")

// FromItems reads an upload by the drawing convention. Tasks, notes and errors name
// an item by the number that its station shows. An error has its gist in the 50
// characters of one STATUSTEXT.
func FromItems(items []mavlink.Item, as Reading) (Job, error) {
	if len(items) > MaxItems {
		return Job{}, fmt.Errorf("item %d: over the limit of %d items; split the job", MaxItems+1, MaxItems)
	}
	d := drawing{Mission: Mission{Items: items, As: as}, uploaded: true}
	d.Place = func(i int) string { return itemPlace(d.number(i)) }
	job, err := d.read()
	if errors.Is(err, ErrSurvey) {
		return Job{}, fmt.Errorf("%s: set SURVEY_AS to 1 (points) or 2 (path): %w", d.Place(d.strayOff), ErrSurvey)
	}
	if errors.Is(err, ErrOpenLine) && d.open.first < len(d.stops) {
		// QGroundControl shows the trigger item as a part of its waypoint, with no marker.
		return Job{}, fmt.Errorf(`%w ("Stop taking photos"). The line begins at %s`, err, d.Place(d.stops[d.open.first].item))
	}
	if err == nil {
		err = CheckSpan(job.Tasks)
	}
	if err != nil {
		return Job{}, err
	}
	for i, f := range d.found {
		job.Tasks[i].Name = fmt.Sprintf("%s %d", f.Kind, d.number(f.item))
	}
	place := func(i int) string { return d.Place(d.found[i].item) }
	WarnOfLow(job, place, &d.notes)
	WarnOfLow(job, place, &d.warnings)
	job.Tasks = Distinct(job.Tasks, place, &d.notes)
	job.Notes, job.Warnings = d.notes.Notes(), d.warnings.Notes()
	return job, nil
}

// number is what a station calls the item at an index. Stations give home the
// number 0, whether they send it or not.
func (d *drawing) number(i int) int {
	if d.home {
		return i
	}
	return i + 1
}

func itemPlace(number int) string { return fmt.Sprintf("item %d", number) }

// First says what a file knows of its first item.
type First int

// What the first item is.
const (
	MaybeHome First = iota
	IsHome
	NotHome
)

// Mission is the items of a mission file.
type Mission struct {
	Items []mavlink.Item
	As    Reading
	First First
	// Home is set when the file gives it apart from the items.
	Home *Home
	// Place names the item at an index as the file's user would find it.
	Place func(int) string
}

// Read is FromItems for a file, which was often drawn for another purpose: a
// jump is left out with a note, fence items become zones, and AsPath also
// closes an open line and joins waypoints that have no trigger items at all.
// Tasks may repeat; places names each one.
func (m Mission) Read() (job Job, places []string, err error) {
	d := drawing{Mission: m}
	if job, err = d.read(); err != nil {
		return Job{}, nil, err
	}
	for _, f := range d.found {
		places = append(places, m.Place(f.item))
	}
	return job, places, nil
}
