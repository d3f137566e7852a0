package taskfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"
)

// typed is a coordinate gathered from the cells of a row.
type typed struct {
	text, side string
	// unsure names an unknown column after whole degrees, which could be minutes.
	unsure string
	// whole is set when the cell of degrees has no fraction.
	whole bool
}

var wholeDegrees = regexp.MustCompile(`^[NSEW]?\s*[-+]?\d{1,3}([.,]0+)?\s*[°º]?$`)

// coordinate returns a row's latitude or longitude. Its minutes, seconds and
// hemisphere may have columns of their own. Where it is given twice, as in decimal
// and in sexagesimal degrees, the two must agree.
func (r *reader) coordinate(w row, axis, sideColumn meaning, vertex int) (c typed, err error) {
	type given struct {
		field
		parts [3]string
	}
	var all []given
	for i, f := range w.columns {
		switch cell := w.at(i); {
		case f.means == sideColumn && cell != "" && (f.vertex == vertex || f.vertex == 0 && c.side == ""):
			if c.side = hemisphere(cell); c.side == "" {
				return c, fmt.Errorf("%s: %s is not N, S, E or W", f.name, quote(cell))
			}
		case f.means != axis || f.vertex != vertex:
		case cell == "":
			if f.part > 0 && f.name != "" {
				r.notes.Add(w.place, "its minutes or seconds are empty, and read as 0")
			}
		case f.part == 0:
			if _, plain := parseNumber(cell); plain && !beyondDegrees(cell) && !wholeDegrees.MatchString(cell) && f.notDecimal {
				return c, fmt.Errorf("%s says that %s is not in decimal degrees; write it as 47°23'52.8\"N, or rename the column if it is", quote(f.name), cell)
			}
			all = append(all, given{f, [3]string{cell}})
			if m, ok := parseNumber(w.at(i + 1)); ok && m > 0 && m < 60 && wholeDegrees.MatchString(cell) && w.columns[i+1].means == meansNothing {
				c.unsure = w.columns[i+1].name
			}
		case len(all) > 0 && wholeDegrees.MatchString(all[len(all)-1].parts[0]):
			if all[len(all)-1].parts[f.part] = cell; f.name == "" {
				r.notes.Add("", "columns with no name after whole degrees are read as minutes and seconds")
			}
		default:
			r.leaveUnread(f.name)
		}
	}
	for i, g := range all {
		if i == 0 {
			c.text, c.side, c.whole = joinParts(g.parts), cmp.Or(c.side, g.side), wholeDegrees.MatchString(g.parts[0])
			continue
		}
		r.leaveUnread(g.name)
		a, errA := parseAngle(c.text, c.side)
		b, errB := parseAngle(joinParts(g.parts), c.side)
		agreeDeg := 0.0003 // a second of arc
		if plainNumber.MatchString(c.text) && plainNumber.MatchString(joinParts(g.parts)) {
			agreeDeg = 0.00006 // the fourth decimal
		}
		if errA == nil && errB == nil && math.Abs(a.deg-b.deg) > agreeDeg {
			return c, fmt.Errorf("%s and %s disagree; keep one latitude and one longitude, or name a line's ends start and end", quote(all[0].name), quote(g.name))
		}
	}
	return c, nil
}

// joinParts makes one text of degrees, minutes and seconds. Any may have the sign.
func joinParts(parts [3]string) string {
	if parts[1] == "" && parts[2] == "" {
		return parts[0]
	}
	for i, part := range parts {
		if v, ok := parseNumber(part); ok {
			parts[i] = formatNumber(v)
		}
	}
	text := tidyNumber(parts[0] + " " + cmp.Or(parts[1], "0") + " " + parts[2])
	if strings.Contains(text, "-") {
		return "-" + strings.ReplaceAll(text, "-", "")
	}
	return text
}

var (
	hemispheres = byWord(map[string]string{
		"N": "n north northern nord norte", "S": "s south southern süd sud sur sul", "E": "e east eastern est este ost leste", "W": "w west western ouest oeste ovest",
	})
	sideColumns = map[string]meaning{"N": meansLatitudeSide, "S": meansLatitudeSide, "E": meansLongitudeSide, "W": meansLongitudeSide}
)

func hemisphere(cell string) string { return hemispheres[strings.ToLower(cell)] }

// findHemispheres recognises columns of hemispheres by what they hold: one named for
// that, or one after each coordinate, or one before each.
func (w row) findHemispheres(vertex int) {
	sideIn := func(i int) meaning {
		if i < 0 || i >= len(w.cells) || w.columns[i].part == 0 && w.columns[i].means != meansNothing && w.columns[i].means != meansDirection &&
			w.columns[i].means != meansID {
			return meansNothing
		}
		return sideColumns[hemisphere(w.at(i))]
	}
	around := func(axis meaning) (beside [2]int) {
		beside = [2]int{-1, -1}
		for i, f := range w.columns {
			if f.means == axis && f.vertex == vertex && sideIn(i) == meansNothing {
				if beside[0] < 0 {
					beside[1] = i - 1
				}
				beside[0] = i + 1
			}
		}
		return beside
	}
	lat, lon := around(meansLatitude), around(meansLongitude)
	for i := range lat {
		if sideIn(lat[i]) == meansLatitudeSide && sideIn(lon[i]) == meansLongitudeSide {
			w.columns[lat[i]] = field{name: w.columns[lat[i]].name, means: meansLatitudeSide, vertex: vertex}
			w.columns[lon[i]] = field{name: w.columns[lon[i]].name, means: meansLongitudeSide, vertex: vertex}
		}
	}
	for i, f := range w.columns {
		if f.namesHemisphere() && w.at(i) != "" && f.means == meansNothing {
			w.columns[i].means = cmp.Or(sideIn(i), meansLatitudeSide) // which refuses what is no hemisphere
		}
	}
}

func (f field) namesHemisphere() bool {
	return f.compact == "hem" || strings.Contains(f.compact, "hemi")
}
