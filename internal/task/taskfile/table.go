package taskfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// row is one row of a table.
type row struct {
	table
	place string
	cells []string
}

// at returns a cell, or nothing if it says that it has no value.
func (w row) at(column int) string {
	if column >= 0 && column < len(w.cells) && !isBlank(w.cells[column]) {
		return strings.TrimSpace(w.cells[column])
	}
	return ""
}

func (w row) cell(means meaning) string { return w.at(w.column(means)) }

// readTable reads a feature from each row.
func (r *reader) readTable(t table) error {
	if t.rank() == rankNamed && t.onGrid {
		r.notes.Add("", quote(t.columns[t.column(meansLongitude)].name)+" and "+quote(t.columns[t.column(meansLatitude)].name)+
			" are read as the coordinates east and north")
	}
	for _, f := range t.columns {
		if axis, _ := coordinateIn(f.name); f.means == meansNothing && axis == meansLatitude && !otherPlace.MatchString(f.compact) {
			r.notes.Add("", "warning: "+quote(f.name)+" may be another position, and is not used; if it is a line's far end, name it end_lat, with end_lon")
		}
	}
	rows := newCSV(t.body, t.separator)
	for count := 0; ; count++ {
		from := rows.InputOffset()
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("below line %d: %w", t.line, err)
		}
		line, _ := rows.FieldPos(0)
		w := row{t, fmt.Sprintf("%s %d", t.rowPlace, t.line+line), cells}
		raw := t.body[from:rows.InputOffset()]
		if strings.Contains(strings.Join(cells, ""), "\n") && strings.Count(raw, `"`)%2 == 1 {
			return fmt.Errorf("%s: a quotation mark is never closed; close or remove it", w.place)
		}
		for len(w.cells) > 0 && strings.TrimSpace(w.cells[len(w.cells)-1]) == "" {
			w.cells = w.cells[:len(w.cells)-1]
		}
		if len(w.cells) == 0 || r.passOver(w, count == 0) {
			continue
		}
		if !w.hasPosition() && len(raw) < maxRowBytes { // a table below may have another header
			if next := r.headerAt(table{body: t.body[rows.InputOffset():]}, "", raw); next.rank() == rankNamed && next.separator == t.separator {
				next.body, next.line, next.layers, next.rowPlace = t.body, t.line, t.layers, t.rowPlace
				t = next
				continue
			}
		}
		if err := r.readRow(w); err != nil {
			return err
		}
	}
}

var (
	// comment begins a row that is switched off, but not a name such as "#12"
	// or a spreadsheet's "#REF!".
	comment = regexp.MustCompile(`^#($|\D(.*[^!?])?$|\d+[.,]\d)`)
	// otherPlace matches the names of positions that are plainly not the task's.
	otherPlace = regexp.MustCompile(`poi|home`)
	// switchedOff is one that cannot be a name at all.
	switchedOff = regexp.MustCompile(`^#(\s|-?\d+[.,]\d)`)
	summary     = regexp.MustCompile(`(?i)^\s*((grand |sub)?totals?|sum|summe|gesamt|average|mean|итого|合計|合计):?\s*$`)
	wholeCell   = regexp.MustCompile(`^\s*-?\d{1,3}\s*$`)
	digitsCell  = regexp.MustCompile(`^\d{4,}\s*$`)
)

// passOver deals with a row that is not data: a comment, a total, the header
// again, or the units under it. A zone may be called "#A" or "Total".
func (r *reader) passOver(w row, first bool) bool {
	switch {
	case r.side != roleUnsaid && w.hasPosition() && !switchedOff.MatchString(w.cells[0]):
		return false
	case comment.MatchString(w.cells[0]) && !isBlank(w.cells[0]), summary.MatchString(w.cells[0]):
		r.notes.Add(w.place, "a comment or a total; left out")
		return true
	case w.hasPosition():
		return false
	case len(w.cells) > 1 && len(w.cells) <= len(w.columns) && slices.EqualFunc(w.cells, w.columns[:len(w.cells)], func(cell string, f field) bool { return cleanName(cell) == f.name }):
		return true
	case !first || len(w.cells) < 2 || len(w.cells) > len(w.columns) || slices.ContainsFunc(w.cells, hasDigits):
		return false
	}
	named := false
	for i, cell := range w.cells {
		f := r.field(w.columns[i].name + " " + cell)
		named = named || f.unit != "" && cell != "" && (f.isMeasure() || isAxis(f.means)) || slices.Contains(fillers, strings.ToLower(cell)) || cell == "°"
		if f.isMeasure() && f.means == w.columns[i].means {
			w.columns[i] = f
		}
	}
	if named {
		r.notes.Add(w.place, "read as the units of the header")
	}
	return named
}

func hasDigits(cell string) bool { return strings.ContainsAny(cell, digits) }

func (w row) hasPosition() bool {
	position := w.cell(meansLatitude) + w.cell(meansLongitude)
	if w.rank() != rankNamed {
		position = w.cell(meansPosition)
	}
	return wktHead.MatchString(w.cell(meansWKT)) || hasDigits(position) && (len(w.cells) > 1 || isAngle(w.cells[0]) || w.rank() != rankNamed)
}

func (r *reader) readRow(w row) error {
	f := feature{place: w.place, layers: w.layers}
	if len(w.cells) > len(w.columns) && w.endsWithText() {
		r.notes.Add(w.place, "more cells than the header has; its name may be cut short")
		w.cells = w.cells[:len(w.columns)]
	}
	fits := len(w.cells) <= len(w.columns) && !w.splitByDecimalComma()
	w.cells = w.cells[:min(len(w.cells), len(w.columns))]
	switch {
	case !w.hasPosition():
	case !fits:
		f.err = fmt.Errorf("its cells do not fit the header's %d; with decimal commas, or a %q within a cell, "+
			"put the cell in quotes or separate cells with semicolons", len(w.columns), w.separator)
	default:
		if f.shapes, f.err = r.rowShapes(w); f.err == nil {
			f.properties, f.err = r.litchiActions(w)
		}
	}
	for i, cell := range w.cells {
		f.properties = append(f.properties, property{w.meaningOf(i), cell})
	}
	return r.addFeature(f)
}

// meaningOf returns a column's field, as far as a cell can add to it: a unit or a
// datum after a measure is that measure's, whatever its column is called.
func (w row) meaningOf(column int) field {
	f, before := w.columns[column], w.columns[max(0, column-1)]
	switch unit := strings.ToLower(w.at(column)); {
	case f.mayBeUnit(unit) && before.isMeasure() && before.unit == "":
		if f.means = meansUnit; !before.isHeight() || isHeightUnit(unit) {
			f.of = before.means
		}
	case f.mayBeDatum(unit) && before.means == meansAltitude && before.datum == "":
		f.means = meansDatum
	case f.means == meansCRS && datumWords[unit] != "":
		f.means = meansDatum
	case f.means == meansZone && w.onGrid && utmZone.MatchString(w.cells[column]):
		f.means = meansRemark
	}
	return f
}

// endsWithText reports whether a row is a whole position and then only text, so
// that a stray separator cannot shift a value. Google My Maps writes such rows.
func (w row) endsWithText() bool {
	n := 1
	if w.column(meansWKT) != 0 {
		if n = 2; w.column(meansLatitude)+w.column(meansLongitude) != 1 || !hasFraction(w.cells[0]) || !hasFraction(w.cells[1]) {
			return false
		}
	}
	return len(w.columns) > n && !slices.ContainsFunc(w.columns[n:], func(f field) bool {
		return !slices.Contains([]meaning{meansName, meansLabel, meansRemark, meansNothing}, f.means)
	})
}

// splitByDecimalComma recognises 47,39801,8,54515 in a row that still fits its
// header, because its last cells are empty.
func (w row) splitByDecimalComma() bool {
	i := min(w.column(meansLatitude), w.column(meansLongitude))
	return w.separator == ',' && i >= 0 && i+3 < len(w.cells) && wholeCell.MatchString(w.cells[i]) &&
		digitsCell.MatchString(w.cells[i+1]) && w.columns[i+1].part == 0 && wholeCell.MatchString(w.cells[i+2])
}
