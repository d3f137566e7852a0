package taskfile

import (
	"math"
	"slices"
	"strings"
)

const lastVertex = 11

// vertexWords order the positions of a row.
var vertexWords = byWord(map[int]string{
	1: "0 a start from begin origin source src first von", 2: "1 b", 3: "2", 4: "3", 5: "4", 6: "5 mid middle", 7: "6", 8: "7", 9: "8", 10: "9",
	lastVertex: "end to stop finish dest destination dst next far last bis",
})

// coordinateIn finds a coordinate, and which of a row's positions it belongs to, in
// a longer name: "Site latitude", "end_lon", "x2", "startlat".
func coordinateIn(name string) (axis meaning, vertex int) {
	words := wordsOf(numerals.ReplaceAllString(name, " $0 "))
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
		if axis != meansNothing && (vertex != 0 || axis != meansPosition && !slices.ContainsFunc(plain, func(f field) bool { return f.means == axis && axis < meansY })) {
			t.columns[i].means, t.columns[i].vertex = axis, vertex
		}
	}
	t.promote(meansY, meansLatitude)
	t.promote(meansX, meansLongitude)
	t.bindParts()
	t.bindUnits()
	t.findVertices()
}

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
		t.columns[i].means, t.onGrid, t.inLengths = axis, true, t.columns[i].unit != ""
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
	"m": 1, "min": 1, "mins": 1, "minute": 1, "minutes": 1, "minuten": 1, "minutos": 1, "'": 1, "′": 1,
	"s": 2, "sec": 2, "secs": 2, "second": 2, "seconds": 2, "sek": 2, "sekunden": 2, "seg": 2, "segundos": 2, `"`: 2, "″": 2,
}

// bindParts finds the columns of minutes and seconds: those that name their
// coordinate, and those that follow it with no other name or none.
func (t *table) bindParts() {
	for i := 1; i < len(t.columns) && !t.onGrid; i++ {
		f, before := &t.columns[i], t.columns[i-1]
		if f.means == meansLatitude || f.means == meansLongitude {
			if slices.ContainsFunc(t.columns[:i], func(g field) bool { return g.means == f.means && g.vertex == f.vertex }) &&
				partWords[f.unit] != 0 && !strings.HasPrefix(f.compact, "min") {
				f.part, f.side = partWords[f.unit], ""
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
// start, a position with no number is its middle, and is not used.
func (t *table) findVertices() {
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
	case len(v) == 0, slices.Equal(v, []int{0, 1}):
		t.vertices = []int{0}
	case len(v) > 2 && v[0] == 0 && v[1] == 1:
		t.vertices = v[1:]
	}
	for i, f := range t.columns {
		if (isAxis(f.means) || f.means == meansPosition) && !slices.Contains(t.vertices, f.vertex) {
			t.columns[i].means = meansNothing
		}
	}
}
