package taskfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// polyMark is how Mission Planner begins a polygon or a fence.
var polyMark = regexp.MustCompile(`(?i)#[\s",;]*saved[\s",;]+by[\s",;]+(mission|apm)`)

// bareRow is a row of a file that names no columns.
type bareRow struct {
	place, name string
	at          geo.Position
}

// readBare reads rows of latitude and longitude under no header. They are a
// polygon if Mission Planner wrote them, or if they are laid out as it would and
// end where they began; otherwise they are points.
func (r *reader) readBare(text string) error {
	rows, spaced, err := r.bareRows(text)
	if err != nil {
		return err
	}
	var ring []geo.Position
	for _, row := range rows {
		ring = append(ring, row.at)
	}
	closesAt := func(i int) bool { return len(ring) > i+3 && ring[i] == ring[len(ring)-1] }
	marked := polyMark.MatchString(text[:min(len(text), maxRowBytes)]) || r.side != roleUnsaid && spaced
	switch {
	case (marked || spaced) && !closesAt(0) && closesAt(1):
		r.notes.Add(rows[0].place, "the return point of a fence is not a task; left out")
		return r.addWithDefaults(rows[1].place, task.Task{Kind: task.Area, Path: ring[1:]})
	case marked || spaced && closesAt(0):
		return r.addWithDefaults(rows[0].place, task.Task{Kind: task.Area, Path: ring})
	}
	r.notes.Add("", "no header row: read as points, latitude before longitude, and no other column but a name; "+
		"add a header, or give --swap or --as, if that is wrong")
	for _, row := range rows {
		point := shape{kind: task.Point, rings: [][]geo.Position{{row.at}}}
		if err := r.addFeature(feature{place: row.place, layers: []string{""}, properties: []property{{r.field("name"), row.name}}, shapes: []shape{point}}); err != nil {
			return err
		}
	}
	return nil
}

// bareRows also reports whether each row is two numbers with a space between.
func (r *reader) bareRows(text string) (rows []bareRow, spaced bool, err error) {
	column, titles := -1, 0
	spaced = true
	for number, line := range filledLines(text) {
		if strings.HasPrefix(strings.TrimLeft(line, `"`), "#") {
			continue
		}
		if line == "END" {
			return nil, false, errors.New("it is an Osmosis polygon, not Mission Planner's; convert it to GeoJSON or KML")
		}
		place, cells := linePlace(number), splitRow(line)
		if strings.Count(line, ",") > 1 && strings.Contains(line, ".") && !strings.ContainsAny(line, ";|\t") {
			cells = splitLine(line, ',') // its names may have spaces
		}
		if column < 0 {
			column = coordinateColumn(cells)
		}
		if column < 0 || len(rows) > 0 && !slices.ContainsFunc(cells, hasFraction) && (len(cells) <= column || !isAngle(cells[column])) {
			if titles++; titles > headLines || column < 0 && slices.ContainsFunc(cells, hasFraction) {
				return nil, false, errFormat
			}
			if len(rows) == 0 {
				r.notes.Add(place, "no coordinates; left out")
			} else if err := r.addFeature(feature{place: place}); err != nil {
				return nil, false, err
			}
			continue
		}
		if len(cells) < column+2 {
			return nil, false, errors.New(place + ": " + quote(line) + " is not a latitude and a longitude")
		}
		row := bareRow{place: place}
		if row.at, err = r.typedPosition(cells[column], "", cells[column+1], ""); err != nil {
			return nil, false, fmt.Errorf("%s: %w", place, err)
		}
		if i := slices.IndexFunc(cells, func(cell string) bool { return cell != "" && !isAngle(cell) }); i >= 0 {
			row.name = cleanName(cells[i])
		}
		spaced = spaced && len(cells) == 2 && len(strings.Fields(line)) == 2 && !strings.Contains(line, ", ")
		if rows = append(rows, row); len(rows) > maxShapes {
			return nil, false, errTooMany
		}
	}
	if len(rows) == 0 {
		return nil, false, errFormat
	}
	return rows, spaced, nil
}

// coordinateColumn returns the first of two neighbouring cells that are
// coordinates, or -1. Whole numbers count only in a row of nothing else.
func coordinateColumn(cells []string) int {
	for i := range len(cells) - 1 {
		if isAngle(cells[i]) && isAngle(cells[i+1]) && (len(cells) == 2 || hasFraction(cells[i]) && hasFraction(cells[i+1])) {
			if slices.ContainsFunc(cells[i:], func(cell string) bool { return cell == "S" || cell == "W" }) {
				return -1 // hemispheres in columns of their own need a header
			}
			return i
		}
	}
	return -1
}

func isAngle(cell string) bool {
	_, err := parseAngle(cell, "")
	return err == nil
}

func hasFraction(cell string) bool { return isAngle(cell) && strings.ContainsAny(cell, ".,°") }
