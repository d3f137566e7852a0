package taskfile

import (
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
