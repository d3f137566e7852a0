package taskfile

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
)

// table is a CSV file, from the row under its header on.
type table struct {
	columns   []field
	separator rune
	body      string
	// line is the number of the header's line.
	line int
	// vertices lists the positions of a row.
	vertices []int
	// onGrid is set when they are X and Y, and gridUnit when those have a unit.
	onGrid   bool
	gridUnit string
	// systems has the words in their names that may name a coordinate system.
	systems []string
	// layers are those of its rows, and rowPlace comes before a row's number.
	layers   []string
	rowPlace string
}

// findTable looks for a header row that names where positions are. A title may
// look like one too, so the last before the data is taken.
func (r *reader) findTable(text string) (table, bool) {
	number, offset := 0, 0
	var best table
	above := ""
	for line := range strings.Lines(text) {
		if number, offset = number+1, offset+len(line); number > headLines || len(line) > maxRowBytes {
			break
		}
		if polyMark.MatchString(line) {
			return table{}, false
		}
		if t := r.headerAt(table{body: text[offset:], line: number, layers: []string{""}, rowPlace: "line"}, above, line); t.rank() >= max(best.rank(), rankOneCell) {
			best = t
		} else if best.rank() == rankNamed && strings.ContainsAny(line, digits) && !strings.HasPrefix(line, "#") {
			break
		} else if best.rank() == rankOneCell && fraction.MatchString(line) {
			break
		}
		above = line
	}
	return best, best.columns != nil
}

// fraction matches the decimals of a coordinate, which no header has.
var fraction = regexp.MustCompile(`\d[.,]\d{3}|\d°`)

// headerAt reads a line as a header, with the separator that fits it best.
func (r *reader) headerAt(t table, above, line string) (best table) {
	for _, t.separator = range ",;\t| " {
		names := splitLine(line, t.separator)
		if slices.ContainsFunc(names, hasFraction) {
			continue
		}
		t.columns, t.onGrid, t.gridUnit, t.systems = nil, false, "", nil
		for _, name := range underGroups(splitLine(above, t.separator), names) {
			t.columns = append(t.columns, r.field(name))
		}
		t.settleColumns()
		better := t.rank() > best.rank() || t.rank() == best.rank() && len(t.vertices) > len(best.vertices)
		if better && t.rank() != rankNone && (t.separator != ' ' || t.rank() == rankNamed && t.spacedRowFollows()) {
			best = t
		}
	}
	return best
}

// underGroups joins the two rows of a header such as "Name, Start, , End" over
// ", Lat, Lon, Lat, Lon". It returns the lower alone if that lacks nothing.
func underGroups(groups, names []string) []string {
	filled := func(cells []string) []string { return slices.DeleteFunc(slices.Clone(cells), isBlank) }
	distinct := slices.Compact(slices.Sorted(slices.Values(filled(names))))
	if len(filled(groups)) < 2 || len(distinct) == len(names) && len(groups) <= len(names) || slices.ContainsFunc(groups, hasFraction) ||
		!slices.ContainsFunc(names, func(name string) bool { return isAxis(meanings[strings.ToLower(strings.TrimSpace(name))]) }) {
		return names
	}
	joined, group := make([]string, max(len(groups), len(names))), ""
	copy(joined, names)
	for i, name := range joined {
		if i < len(groups) && groups[i] != "" {
			group = groups[i]
		} else if name == "" {
			continue
		}
		axis, _ := coordinateIn(name)
		_, vertex := coordinateIn(group)
		if name != group && (parseField(name).means == meansNothing && parseField(group+" "+name).means != meansNothing || axis != meansNothing && vertex != 0) {
			joined[i] = group + " " + name
		}
	}
	return joined
}

// spacedRowFollows keeps a title such as "Masts by latitude and longitude" from
// being taken for a header with spaces between its names.
func (t table) spacedRowFollows() bool {
	for _, line := range filledLines(t.body) {
		cells := splitLine(line, ' ')
		return len(cells) == len(t.columns) && isAngle(cells[t.column(meansLatitude)])
	}
	return false
}

// How surely a row is the header: a title may have a word such as "Location".
const (
	rankNone = iota
	rankOneCell
	rankNamed
)

func (t table) rank() int {
	switch {
	case t.column(meansLatitude) >= 0 && t.column(meansLongitude) >= 0:
		return rankNamed
	case t.column(meansWKT) >= 0 || t.column(meansPosition) >= 0:
		return rankOneCell
	}
	return rankNone
}

func (t table) column(means meaning) int {
	return slices.IndexFunc(t.columns, func(f field) bool { return f.means == means })
}

func newCSV(text string, separator rune) *csv.Reader {
	rows := csv.NewReader(strings.NewReader(text))
	rows.Comma, rows.FieldsPerRecord, rows.TrimLeadingSpace = separator, -1, separator != '\t'
	rows.LazyQuotes = true // for seconds of arc
	return rows
}

func splitLine(line string, separator rune) []string {
	cells, _ := newCSV(strings.Trim(line, " \n"), separator).Read() // an empty line has none
	return cells
}
