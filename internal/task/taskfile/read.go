// Package taskfile reads tasks and zones from the files that operators have:
// missions, KML, GeoJSON, geozones, GPX, shapefiles and tables. It tells them
// apart by their content.
package taskfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/crs"
)

// Limits on a file.
const (
	// maxBytes bounds a file, and what an archive unzips to.
	maxBytes   = 64 << 20
	maxNesting = 100
	// maxShapes bounds the shapes, or the mission items, of a file.
	maxShapes = 200_000
	// maxRows bounds a file of rows, with its empty rows and comments.
	maxRows = 1_000_000
	// maxValues bounds the values of a JSON file, and the cells of a table.
	maxValues = 10_000_000
)

var (
	errTooBig  = fmt.Errorf("over the limit of %d MB; export only the part that is to be flown", maxBytes>>20)
	errTooDeep = fmt.Errorf("nested over %d levels deep; export it again without the nesting", maxNesting)
	errTooMany = fmt.Errorf("over the limit of %d shapes or items; export only the part that is to be flown", maxShapes)
	errTooLong = fmt.Errorf("over the limit of %d rows or %d values; export only the part that is to be flown", maxRows, maxValues)
	errFormat  = errors.New("not a known format; use a .plan, QGC WPL 110, .poly, KML, KMZ, WPML, GeoJSON, GPX, a shapefile, " +
		"or CSV or xlsx with columns named latitude and longitude")
)

func errNothing(notes []string) error {
	return errors.New(strings.Join(append([]string{"no point, line or area in it"}, notes...), "; "))
}

// Shape says what a file's waypoints are meant as.
type Shape string

// The shapes. With none, a survey that never turns its trigger on is refused.
const (
	// Points makes each waypoint of such a survey a point.
	Points Shape = "points"
	// Path joins it, or any file of nothing but points, into one line.
	Path Shape = "path"
	// Area is Path, and then makes each line the outline of an area.
	Area Shape = "area"
)

// Options settle what a file leaves open. The zero value settles nothing.
type Options struct {
	As Shape
	// Defaults has the values for tasks that give none; its shape is not used.
	Defaults task.Task
	// Datum is what altitudes that do not say are measured from, when that is
	// not home. Once it is set, third coordinates are altitudes to fly at.
	Datum task.Datum
	// Swap exchanges each latitude and longitude.
	Swap bool
	// Encoding names the code page of text that is not Unicode.
	Encoding string
	// CRS is that of coordinates for which the file gives none.
	CRS    *crs.System
	Layers Layers
	// Near, when set, keeps only the tasks in it.
	Near *Disk
	// Home, when set, stands in for the file's.
	Home *task.Home
}

// reader gathers what one file holds.
type reader struct {
	Options
	path string
	// side is set for a file of zones, to that of those which do not say.
	side role
	// system is the one that the file gives for the coordinates being read.
	system *crs.System
	// decimalComma is set once a coordinate has been seen with one, and inDegrees
	// and inMetres once one has been seen that is so.
	decimalComma, inDegrees, inMetres bool
	// ownFence is set when its format has a fence apart from the tasks.
	ownFence bool
	// members has the names of the maps in its archive.
	members map[string]bool
	// member is the layer that the part of an archive which is being read makes, if any.
	member string

	// pitch is where the route that is being read has left the gimbal, if it has moved it.
	pitch []float64
	// pathTriggerM is the shortest distance that its waypoints ask for between photographs, or 0.
	pathTriggerM float64

	features int
	found    []found
	zones    []zone
	// job has no zones, and no tasks until the whole file is read.
	job task.Job
	// ground has the height of the ground, where a marker gives it.
	ground *task.Home

	missionNotes []string
	notes        task.Notebook
	unread       []string
	// These remember the names of properties, layers and features.
	fields   map[string]field
	layers   map[string]bool
	wordings map[string]wording
	systems  map[string]namedSystem
}

func newReader(path string, o Options, side role) *reader {
	return &reader{
		Options: o, path: path, side: side,
		fields: map[string]field{}, layers: map[string]bool{}, wordings: map[string]wording{}, systems: map[string]namedSystem{},
	}
}

// named puts the file's path, if it has one, before an error.
func (r *reader) named(err error) error {
	if err == nil || r.path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", r.path, err)
}

func (r *reader) readFile() error {
	data, err := readLimited(r.path)
	if err != nil {
		return err
	}
	return r.named(r.read(data))
}

// readLimited returns a file's content, or just too much of it.
func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxBytes+1))
}

func (r *reader) read(data []byte) (err error) {
	switch {
	case len(data) > maxBytes:
		return errTooBig
	case isZip(data):
		err = r.readArchive(data)
	case isShapefile(data):
		err = r.readShapefile(data, r.beside)
	default:
		var text string
		if text, err = r.decode(data); err == nil {
			err = r.readText(text)
		}
	}
	if err != nil {
		return err
	}
	if r.side != roleUnsaid {
		return r.finishZoneFile()
	}
	return r.finishJob()
}

func (r *reader) readText(text string) error {
	switch {
	case strings.TrimSpace(text) == "":
		return errors.New("the file is empty")
	case xmlStart.MatchString(text):
		return r.readXML(text)
	case strings.Count(text, ",")+strings.Count(text, ";") > maxValues:
		return errTooLong
	case jsonStart.MatchString(text):
		return r.readJSON(text)
	case strings.Count(text, "\n") > maxRows, strings.Count(text, "\t")+strings.Count(text, "|") > maxValues:
		return errTooLong
	case isWPL(text):
		return r.readWPL(text)
	}
	if t, ok := r.findTable(text); ok {
		return r.readTable(t)
	}
	return r.readBare(text)
}

// clip shortens a piece of a file for a message.
func clip(text string, runes int) string {
	for i := range text {
		if runes--; runes < 0 {
			return text[:i] + "…"
		}
	}
	return text
}

func quote(text string) string { return fmt.Sprintf("%q", clip(text, 40)) }

func linePlace(number int) string { return fmt.Sprintf("line %d", number) }
