package taskfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/crs"
)

// rowShapes returns a row's geometry: its well-known text, its point, or the line
// through its positions.
func (r *reader) rowShapes(w row) ([]shape, error) {
	if err := r.useRowSystem(w); err != nil {
		return nil, err
	}
	if match := wktHead.FindStringSubmatch(w.cell(meansWKT)); match != nil {
		if match[1] != "" {
			if err := r.useSystem(match[1]); err != nil {
				return nil, err
			}
		}
		return r.geoShapes(wktGeometry(w.cell(meansWKT)), nil)
	}
	var path []geo.Position
	for _, vertex := range w.vertices {
		if len(path) > 0 && !w.fills(vertex) {
			r.notes.Add(w.place, "one of its positions is empty; read without it")
			continue
		}
		at, err := r.rowPosition(w, vertex)
		if err != nil {
			return nil, err
		}
		path = append(path, at)
	}
	if len(path) > 1 {
		r.notes.Add("", "a row has several positions, and is read as the line through them")
		return []shape{{kind: task.Line, rings: [][]geo.Position{path}}}, nil
	}
	return []shape{{kind: task.Point, rings: [][]geo.Position{path}}}, nil
}

func (w row) fills(vertex int) bool {
	for i, f := range w.columns {
		if f.vertex == vertex && (f.means == meansLatitude || f.means == meansLongitude || f.means == meansPosition) && w.at(i) != "" {
			return true
		}
	}
	return false
}

var utmZone = regexp.MustCompile(`^(\d\d?) ?([C-X]?|NORTH|SOUTH)$`)

// useRowSystem reads the columns that name a row's coordinate system, datum or UTM zone.
func (r *reader) useRowSystem(w row) error {
	r.system = nil
	if name := w.cell(meansCRS); name != "" {
		f := w.columns[w.column(meansCRS)]
		_, numeric := parseNumber(name)
		switch err := r.useSystem(name); {
		case f.compact == "datum" && (numeric || errors.Is(err, crs.ErrUnknown)): // of heights, or a date
			if r.system = nil; datumWords[strings.ToLower(name)] == "" {
				r.leaveUnread(f.name)
			}
		case err != nil:
			return fmt.Errorf("%s: %w", f.name, err)
		}
	}
	match := utmZone.FindStringSubmatch(strings.ToUpper(w.cell(meansZone)))
	if match == nil || r.system.Projected() {
		return nil
	}
	if !beyondDegrees(w.cell(meansLatitude)) {
		return nil
	}
	zone, _ := strconv.ParseFloat(match[1], 64)
	switch band := match[2]; {
	case r.CRS.Projected():
		if off := math.Abs(zone - r.CRS.UTMZone()); strings.Contains(r.CRS.Name, "UTM") && off != 0 && (off <= 3 || band != "") {
			return fmt.Errorf("it is in UTM zone %g, and --crs is %s; give each row its EPSG code in a column named crs", zone, r.CRS.Name)
		}
	case band == "" || band == "S": // a northern band, or south
	case band < "N" || band == "SOUTH":
		return r.useSystem("UTM " + match[1] + "S")
	default:
		return r.useSystem("UTM " + match[1] + "N")
	}
	return nil
}

func (r *reader) rowPosition(w row, vertex int) (geo.Position, error) {
	if w.rank() != rankNamed {
		i := max(0, slices.IndexFunc(w.columns, func(f field) bool { return f.means == meansPosition && f.vertex == vertex }))
		return r.cellPosition(w.columns[i], w.at(i))
	}
	w.findHemispheres(vertex)
	lat, err := r.coordinate(w, meansLatitude, meansLatitudeSide, vertex)
	if err != nil {
		return geo.Position{}, err
	}
	lon, err := r.coordinate(w, meansLongitude, meansLongitudeSide, vertex)
	if err != nil {
		return geo.Position{}, err
	}
	if lat.unsure != "" && lon.unsure != "" {
		return geo.Position{}, fmt.Errorf("its degrees are whole, and %s and %s may be their minutes; name such columns min and sec", quote(lat.unsure), quote(lon.unsure))
	}
	for i, f := range w.columns {
		if f.means == meansNothing && len(f.compact) > 1 && partWords[f.compact] != 0 && w.at(i) != "" && (lat.whole || lon.whole) {
			return geo.Position{}, fmt.Errorf("its degrees are whole, and it is not clear whose %s is; put minutes and then seconds after their degrees", quote(f.name))
		}
	}
	if w.inLengths && !r.system.Projected() && !beyondDegrees(lat.text) && !beyondDegrees(lon.text) {
		return geo.Position{}, errors.New("its header gives X and Y as lengths, and they are too small for a map grid; give latitude and longitude")
	}
	return r.typedPosition(lat.text, lat.side, lon.text, lon.side)
}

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
	const agreeDeg = 0.0003 // a second of arc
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
		"N": "n north nord norte", "S": "s south süd sud sur sul", "E": "e east est este ost leste", "W": "w west ouest oeste ovest",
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
		if (f.compact == "hem" || strings.Contains(f.compact, "hemi")) && sideIn(i) != meansNothing {
			w.columns[i].means = sideIn(i)
		}
	}
}

// cellPosition reads a latitude and a longitude that share a cell.
func (r *reader) cellPosition(f field, cell string) (geo.Position, error) {
	text := strings.Trim(cell, "()[] ")
	halves := splitRow(text)
	if i := strings.IndexAny(text, "NS"); i > 0 {
		halves = []string{text[:i+1], strings.TrimLeft(text[i+1:], ",;/ ")}
	} else if j := strings.IndexAny(text, "EW"); i == 0 && j > 0 {
		halves = []string{strings.TrimRight(text[:j], ",;/ "), text[j:]}
	}
	if len(halves) != 2 {
		return geo.Position{}, errors.New(quote(text) + " is not a latitude and a longitude; give each a column of that name")
	}
	if !strings.HasPrefix(f.compact, "lat") {
		r.notes.Add("", quote(f.name)+" is read as latitude, then longitude; give --swap if that is wrong")
	}
	return r.typedPosition(halves[0], "", halves[1], "")
}
