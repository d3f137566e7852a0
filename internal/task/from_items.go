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

// FromItems reads an upload by the drawing convention. An error names the item
// and has its gist in the 50 characters of one STATUSTEXT.
func FromItems(items []mavlink.Item, as Reading) (Job, error) {
	if len(items) > MaxItems {
		return Job{}, fmt.Errorf("item %d: over the limit of %[1]d items; split the job", MaxItems)
	}
	d := drawing{Mission: Mission{Items: items, As: as, Place: itemPlace}, uploaded: true}
	job, err := d.read()
	if errors.Is(err, ErrSurvey) {
		return Job{}, fmt.Errorf("item %d: set SURVEY_AS to 1 (points) or 2 (path): %w", d.strayOff, ErrSurvey)
	}
	if err == nil {
		err = CheckSpan(job.Tasks)
	}
	if err != nil {
		return Job{}, err
	}
	var notes Notebook
	place := func(i int) string { return itemPlace(d.found[i].item) }
	WarnOfLow(job, place, &notes)
	job.Tasks = Distinct(job.Tasks, place, &notes)
	job.Notes = append(job.Notes, notes.Notes()...)
	return job, nil
}

func itemPlace(i int) string { return fmt.Sprintf("item %d", i) }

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
