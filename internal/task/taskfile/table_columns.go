package taskfile

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const lastVertex = 11

var numerals = regexp.MustCompile(`\d+`)

// vertexWords order the positions of a row.
var vertexWords = byWord(map[int]string{
	1: "0 a start from begin beg origin source src first up upstream us von anfang debut début inicio", 2: "1 b", 3: "2", 4: "3", 5: "4", 6: "5 mid middle", 7: "6", 8: "7", 9: "8", 10: "9",
	lastVertex: "end to stop finish dest destination dst next far last down downstream ds bis ende fin",
})

// coordinateIn finds a coordinate, and which of a row's positions it belongs to, in
// a longer name: "Site latitude", "end_lon", "x2", "startlat".
func coordinateIn(name string) (axis meaning, vertex int) {
	words := nameWords(numerals.ReplaceAllString(name, " $0 "))
	if len(words) > 5 {
		return meansNothing, 0
	}
	for _, word := range words {
		for affix, n := range vertexWords {
			if rest := strings.TrimSuffix(strings.TrimPrefix(word, affix), affix); len(affix) > 1 && rest != word && isAxis(meanings[rest]) {
				return meanings[rest], n
			}
		}
		switch {
		case vertexWords[word] != 0:
			vertex = vertexWords[word]
		case slices.Contains([]string{"n", "e", "north", "east"}, word):
		case isAxis(meanings[word]) && (axis == meansNothing || meanings[word] < axis), meanings[word] == meansPosition && axis == meansNothing:
			axis = meanings[word]
		}
	}
	return axis, vertex
}

func isAxis(means meaning) bool { return means >= meansLatitude && means <= meansX }

// settleColumns gives each column the meaning that it has among the others.
func (t *table) settleColumns() {
	plain := slices.Clone(t.columns)
	for i, f := range t.columns {
		if f.means != meansNothing {
			continue
		}
		axis, vertex := coordinateIn(f.name)
		inDegrees := axis == meansLatitude || axis == meansLongitude
		switch {
		case inDegrees && slices.ContainsFunc(nameWords(f.name), func(word string) bool { return slices.Contains(sideWords, word) }):
			axis += meansLatitudeSide - meansLatitude
		case vertex != 0, inDegrees && partOf(f) != 0:
		case axis == meansPosition, inDegrees && slices.ContainsFunc(plain, func(f field) bool { return f.means == axis }):
			continue
		}
		t.columns[i].means, t.columns[i].vertex = axis, vertex
	}
	t.promote(meansY, meansLatitude)
	t.promote(meansX, meansLongitude)
	t.bindParts()
	t.bindUnits()
	t.findVertices(plain)
	for i, f := range t.columns {
		if f.part > 0 || f.means != meansLatitude && f.means != meansLongitude {
			continue
		}
		for _, word := range nameWords(f.name) {
			if side := hemisphere(word); (side == "S" || side == "W") && sideColumns[side] == f.means+meansLatitudeSide-meansLatitude && !format.MatchString(f.name) {
				t.columns[i].side = side
			}
		}
		t.columns[i].notDecimal = notDecimal.MatchString(f.name)
		t.systems = append(t.systems, systemName.FindAllString(f.name, -1)...)
	}
}

var (
	sideWords = strings.Fields("h hem hemi hemisphere dir direction ref ns ew")
	// format matches a name that shows how its degrees are written, as "Lat (d m s)" does.
	format     = regexp.MustCompile(`(?i)\bm+\W+s\b`)
	notDecimal = regexp.MustCompile(`(?i)d\.mm|(\b|_)rad(ians?)?\b`)
	// systemName matches what may name a datum or a grid: "NAD27", "EPSG:2056", "UTM 32N".
	systemName = regexp.MustCompile(`(?i)[a-z]{2,5}[ :_]?\d{2,5}[ns]?`)
)

// promote makes Y the latitude, or X the longitude, where there is none. Of several,
// it takes one in degrees.
func (t *table) promote(grid, axis meaning) {
	if t.column(axis) >= 0 {
		return
	}
	fitness := func(i int) (score int) {
		if f := t.columns[i]; f.unit == "" && t.holdsDegrees(i) {
			score += 2
		}
		if t.columns[i].compact != "n" && t.columns[i].compact != "e" { // which may be a count
			return score + 1
		}
		return 0
	}
	best := map[int]int{}
	for i, f := range t.columns {
		if other, twice := best[f.vertex]; f.means == grid && (!twice || fitness(i) > fitness(other)) {
			best[f.vertex] = i
		}
	}
	for _, i := range best {
		t.columns[i].means, t.onGrid, t.gridUnit = axis, true, t.columns[i].unit
	}
}

// holdsDegrees judges a column by its first number.
func (t table) holdsDegrees(column int) bool {
	for number, line := range filledLines(t.body) {
		if cells := splitLine(line, t.separator); column < len(cells) {
			if v, ok := gridNumber(cells[column]); ok {
				return math.Abs(v) <= 180
			}
		}
		if number > headLines {
			break
		}
	}
	return false
}

var partWords = map[string]int{
	"m": 1, "mm": 1, "decmin": 1, "min": 1, "mins": 1, "minute": 1, "minutes": 1, "minuten": 1, "minutos": 1, "'": 1, "′": 1,
	"s": 2, "ss": 2, "sec": 2, "secs": 2, "second": 2, "seconds": 2, "sek": 2, "sekunden": 2, "seg": 2, "segundos": 2, `"`: 2, "″": 2,
}

// partOf returns 1 or 2 if a name ends with a word or a mark for minutes or for seconds.
func partOf(f field) int {
	words := nameWords(numerals.ReplaceAllString(f.name, " "))
	if mark, _ := utf8.DecodeLastRuneInString(strings.TrimRight(f.name, ")] ")); !unicode.IsLetter(mark) && partWords[string(mark)] != 0 {
		return partWords[string(mark)]
	}
	if len(words) == 0 || format.MatchString(f.name) {
		return 0
	}
	return partWords[words[len(words)-1]]
}

// bindParts finds the columns of minutes and seconds: those that name their
// coordinate, and those that follow it with no other name or none.
func (t *table) bindParts() {
	for i := 1; i < len(t.columns) && !t.onGrid; i++ {
		f, before := &t.columns[i], t.columns[i-1]
		if f.means == meansLatitude || f.means == meansLongitude {
			if slices.ContainsFunc(t.columns[:i], func(g field) bool { return g.means == f.means && g.vertex == f.vertex }) {
				f.part = partOf(*f)
			}
			continue
		}
		part := max(partWords[strings.Trim(f.compact, digits)], partWords[f.name])
		if f.name == "" {
			part = before.part + 1
		}
		if f.means == meansNothing && (before.means == meansLatitude || before.means == meansLongitude) && part == before.part+1 && part <= 2 {
			f.means, f.vertex, f.part = before.means, before.vertex, part
		}
	}
}

// bindUnits gives each of several columns that are just called "unit" to the one before it.
func (t *table) bindUnits() {
	var general []int
	for i, f := range t.columns {
		if i > 0 && f.means == meansUnit && f.of == meansNothing {
			general = append(general, i)
		}
	}
	for _, i := range general {
		if before := t.columns[i-1]; len(general) > 1 && before.isMeasure() {
			t.columns[i].of = before.means
		} else if len(general) > 1 {
			t.columns[i].means = meansNothing
		}
	}
}

// findVertices lists the positions that a row has in full. Beside a line's own
// start, a position with no number is its middle, and is not used. plain has the
// columns as their names alone give them.
func (t *table) findVertices(plain []field) {
	has := func(means meaning, vertex int) bool {
		return slices.ContainsFunc(t.columns, func(f field) bool { return f.means == means && f.vertex == vertex })
	}
	named := t.rank() == rankNamed
	t.vertices = nil
	for vertex := range lastVertex + 1 {
		if has(meansLatitude, vertex) && has(meansLongitude, vertex) || !named && has(meansPosition, vertex) {
			t.vertices = append(t.vertices, vertex)
		}
	}
	switch v := t.vertices; {
	case slices.Equal(v, []int{0, 1}) && !slices.ContainsFunc(plain, func(f field) bool { return isAxis(f.means) || f.means == meansPosition }):
		t.vertices = []int{1, 0} // "source" and "target"
	case len(v) == 0, slices.Equal(v, []int{0, 1}):
		t.vertices = []int{0}
	case len(v) > 2 && v[0] == 0 && v[1] == 1:
		t.vertices = v[1:]
	}
	for i, f := range t.columns {
		if (isAxis(f.means) || f.means == meansPosition) && !slices.Contains(t.vertices, f.vertex) || f.means == meansX || f.means == meansY {
			t.columns[i].means = meansNothing
		}
	}
}
