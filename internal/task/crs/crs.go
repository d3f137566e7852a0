// Package crs turns the coordinates of a coordinate reference system into
// positions on WGS 84, and refuses those that it cannot place within 2 m.
//
// The projections are worked out here, since the bindings of PROJ need cgo.
// Their parameters are those of the EPSG Dataset v10.076, © IOGP; docs/files.md
// credits the national grids of shifts.
package crs

import (
	"bytes"
	"compress/gzip"
	_ "embed" // the registry
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/onboard/onboard/geo"
)

// ErrUnknown is the cause when a text names no system or datum that is known.
var ErrUnknown = errors.New("is not a known coordinate system")

// System is a geographic or a projected coordinate reference system.
type System struct {
	// Name is as the system's users know it.
	Name  string
	datum *datum
	// projection is nil when the coordinates are degrees.
	projection *projection
	// area is where it is used, or nil if that is not known.
	area *box
}

//go:generate python3 generate.py
//go:embed epsg.json.gz
var packedRegistry []byte

type registry struct {
	Datums  map[string]*datum
	Systems map[int]struct {
		Name, Datum string
		Projection  *projection
		Area        *box
	}
}

var epsg = sync.OnceValue(func() (r registry) {
	text, err := gzip.NewReader(bytes.NewReader(packedRegistry))
	if err == nil {
		err = json.NewDecoder(text).Decode(&r)
	}
	if err != nil {
		panic(err) // it is part of the program
	}
	return r
})

var (
	plainWGS84 = regexp.MustCompile(`(?i)^(wgs[ _-]?(19)?84|.*CRS:?84h?|(.*EPSG\b.*\D)?(4326|4979))$`)
	codeName   = regexp.MustCompile(`(?i)^(?:.*(?:EPSG|ESRI)(?:.*\D)?|SRID=)?(\d{4,6})$`)
	utmName    = regexp.MustCompile(`(?i)^(?:WGS ?84[ /]*)?UTM[ :_-]*(?:zone ?)?(0?[1-9]|[1-5]\d|60) ?(N|S|north|south)$`)
)

// Parse returns the system that a text names: by its EPSG code, alone or in a URN
// or a URL; as "UTM 32N"; by its datum; or in the well-known text of a .prj file.
// It is nil for degrees on WGS 84.
func Parse(text string) (*System, error) {
	text = strings.TrimSpace(text)
	if strings.Contains(text, "[") {
		return parseWKT(text)
	}
	if plainWGS84.MatchString(text) {
		return nil, nil
	}
	if match := codeName.FindStringSubmatch(text); match != nil {
		code, _ := strconv.Atoi(match[1])
		return byCode(code)
	}
	if match := utmName.FindStringSubmatch(text); match != nil {
		zone, _ := strconv.Atoi(match[1])
		if strings.EqualFold(match[2][:1], "S") {
			return byCode(32700 + zone)
		}
		return byCode(32600 + zone)
	}
	if d := datumNamed(text); d != nil {
		return checked(System{Name: d.Names[0], datum: d})
	}
	return nil, fmt.Errorf("%.40q %w", text, ErrUnknown)
}

func byCode(code int) (*System, error) {
	switch code {
	case 3785, 102100, 102113, 900913: // Web Mercator's older codes
		code = 3857
	}
	entry, ok := epsg().Systems[code]
	if !ok {
		return nil, fmt.Errorf("EPSG:%d %w", code, ErrUnknown)
	}
	d := epsg().Datums[entry.Datum]
	if d == nil {
		d = &datum{Names: []string{entry.Datum}}
	}
	return checked(System{fmt.Sprintf("EPSG:%d (%s)", code, entry.Name), d, entry.Projection, entry.Area})
}

func checked(s System) (*System, error) {
	switch {
	case !s.datum.Same && s.datum.Area == nil:
		return nil, fmt.Errorf("%s is on the datum %s, which cannot be shifted to WGS 84 to within 2 m", s.Name, s.datum.Names[0])
	case s.projection != nil && inverses[s.projection.Method] == nil:
		return nil, fmt.Errorf("%s has the projection %s, which is not supported", s.Name, s.projection.Method)
	case s.projection == nil && s.datum.Names[0] == "WGS 84":
		return nil, nil
	}
	return &s, nil
}

// Projected reports whether coordinates are lengths on a map, not degrees.
func (s *System) Projected() bool { return s != nil && s.projection != nil }

// UnitM returns the metres in one unit of a projected system's coordinates.
func (s *System) UnitM() float64 { return s.projection.UnitM }

// UTMZone returns the zone whose central meridian a projected system has.
func (s *System) UTMZone() float64 { return (s.projection.Lon0Deg + 183) / 6 }

// Position returns the place at an easting and a northing, or else at a longitude
// and a latitude in degrees.
func (s *System) Position(x, y float64) (geo.Position, error) {
	// Grids are used well beyond their zones, as one UTM zone is for all of Norway.
	const spareLatDeg, spareLonDeg = 3, 15
	at := geo.Position{LatDeg: y, LonDeg: x}
	if s.projection != nil {
		at = s.projection.inverse(s.datum.ellipsoid, x, y)
	}
	if at.Check() != nil || s.area != nil && !s.area.holds(at, spareLatDeg, spareLonDeg) {
		return at, fmt.Errorf("%.10g, %.10g is far outside the area of %s", x, y, s.Name)
	}
	return s.datum.shift(at)
}

// box is south, north, west and east, in degrees. It may span the date line.
type box [4]float64

func (b box) holds(at geo.Position, spareLatDeg, spareLonDeg float64) bool {
	width := b[3] - b[2]
	if width < 0 {
		width += 360
	}
	return at.LatDeg >= b[0]-spareLatDeg && at.LatDeg <= b[1]+spareLatDeg &&
		math.Mod(at.LonDeg-b[2]+spareLonDeg+360, 360) <= width+2*spareLonDeg
}
