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
	"unicode"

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

// useRowSystem reads what names a row's coordinate system, datum or UTM zone.
func (r *reader) useRowSystem(w row) error {
	r.system = nil
	for _, name := range w.systems {
		if err := r.useSystem(name); err != nil && !errors.Is(err, crs.ErrUnknown) {
			return fmt.Errorf("its header: %w", err)
		}
	}
	if name := w.cell(meansCRS); name != "" && datumWords[strings.ToLower(name)] == "" {
		f := w.columns[w.column(meansCRS)]
		if f.compact == "datum" && !strings.ContainsFunc(name, unicode.IsLetter) { // a date, in German
			r.leaveUnread(f.name)
		} else if err := r.useSystem(name); f.compact == "datum" && errors.Is(err, crs.ErrUnknown) { // it may be one of heights
			r.notes.Add(w.place, "warning: its datum is not known, and its position is taken to be on WGS 84")
		} else if err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
	}
	if r.system.Projected() || !beyondDegrees(w.cell(meansLatitude)) {
		return nil
	}
	return r.useUTMZone(w)
}

var utmZone = regexp.MustCompile(`^(\d\d?) ?([C-X]?|NORTH|SOUTH)$`)

// useUTMZone reads a zone, with its band or hemisphere in the same cell or in another.
func (r *reader) useUTMZone(w row) error {
	const bandSFromM, bandSToM = 3_540_000, 4_440_000
	match := utmZone.FindStringSubmatch(strings.ToUpper(w.cell(meansZone)))
	if match == nil {
		return nil
	}
	band := match[2]
	for i, f := range w.columns {
		if f.namesHemisphere() || f.means == meansLatitudeSide {
			band = cmp.Or(map[string]string{"N": "NORTH", "S": "SOUTH"}[hemisphere(w.at(i))], band)
		} else if strings.HasSuffix(f.compact, "band") && utmZone.MatchString("1"+w.at(i)) {
			band = cmp.Or(band, w.at(i))
		}
	}
	northing, _ := gridNumber(w.cell(meansLatitude))
	name := "UTM " + match[1] + "N"
	switch {
	case band == "", band == "S" && northing >= bandSFromM && northing <= bandSToM: // a northern band, or south
		name = ""
	case band < "N" || band[0] == 'S':
		name = "UTM " + match[1] + "S"
	}
	if !r.CRS.Projected() {
		if name == "" {
			return fmt.Errorf("its UTM zone %s may be north or south; give --crs UTM%sN or UTM%[2]sS", match[0], match[1])
		}
		return r.useSystem(name)
	}
	zone, _ := strconv.ParseFloat(match[1], 64)
	off := math.Abs(zone - r.CRS.UTMZone())
	flagSouth := strings.HasSuffix(r.CRS.Name, "S)")
	if strings.Contains(r.CRS.Name, "UTM") && (off != 0 && (off <= 3 || band != "") || name != "" && flagSouth != strings.HasSuffix(name, "S")) {
		return fmt.Errorf("it is in UTM zone %g %s, and --crs is %s; give each row its EPSG code in a column named crs", zone, band, r.CRS.Name)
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
	if lat.whole && lon.whole && w.mayHoldMinutes() {
		r.notes.Add(w.place, "warning: its degrees are whole; if columns that are not used are their minutes, name those lat_min and lon_min")
	}
	if w.gridUnit != "" && !r.system.Projected() && !beyondDegrees(lat.text) && !beyondDegrees(lon.text) {
		return geo.Position{}, errors.New("its header gives X and Y as lengths, and they are too small for a map grid; give latitude and longitude")
	}
	if grid := r.grid(); grid != nil && w.gridUnit != "" && math.Abs(lengthUnits[w.gridUnit]/grid.UnitM()-1) > 0.001 {
		return geo.Position{}, fmt.Errorf("its header gives X and Y in %s, which is not the unit of %s", w.gridUnit, grid.Name)
	}
	return r.typedPosition(lat.text, lat.side, lon.text, lon.side)
}

// mayHoldMinutes reports whether two columns that are not used have numbers under 60.
func (w row) mayHoldMinutes() bool {
	count := 0
	for i, f := range w.columns {
		if v, _ := parseNumber(w.at(i)); f.means == meansNothing && v > 0 && v < 60 {
			count++
		}
	}
	return count >= 2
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
