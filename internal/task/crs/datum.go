package crs

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/geo"
)

const (
	degree      = math.Pi / 180
	gridStepDeg = 0.25
)

type ellipsoid struct {
	RadiusM, Flattening float64
}

var wgs84 = ellipsoid{6378137, 1 / 298.257223563}

func (e ellipsoid) eccentricity2() float64 { return e.Flattening * (2 - e.Flattening) }

// normalM is the radius of curvature across the meridian at a latitude in radians.
func (e ellipsoid) normalM(lat float64) float64 {
	return e.RadiusM / math.Sqrt(1-e.eccentricity2()*math.Sin(lat)*math.Sin(lat))
}

// datum is a geodetic datum, with its way to WGS 84 if that is good to 2 m.
type datum struct {
	Names []string
	ellipsoid
	// Same is set when it needs no shift. If not, Area is where one of the two
	// shifts holds, or nil.
	Same bool
	Area *box
	// Helmert is a translation in metres, a rotation of the position vector in
	// radians, and a change of scale.
	Helmert [7]float64
	// Grid has shifts north and east in millionths of a degree, by rows from the
	// south-west corner of Area.
	Grid [][2]float64
}

var notOfAName = regexp.MustCompile(`^d_|_ensemble$| datum$|[^a-z0-9+]`)

func bareName(name string) string { return notOfAName.ReplaceAllString(strings.ToLower(name), "") }

var datumsByName = sync.OnceValue(func() map[string]*datum {
	byName := map[string]*datum{}
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(epsg().Datums))) {
		for _, name := range epsg().Datums[key].Names {
			byName[bareName(name)] = epsg().Datums[key]
		}
	}
	return byName
})

func datumNamed(name string) *datum { return datumsByName()[bareName(name)] }

func (d *datum) shift(at geo.Position) (geo.Position, error) {
	switch {
	case d.Same:
		return at, nil
	case !d.Area.holds(at, 0, 0):
		return at, fmt.Errorf("the datum %s cannot be shifted to WGS 84 to within 2 m at %s", d.Names[0], at)
	case d.Grid != nil:
		return d.shiftByGrid(at), nil
	}
	return d.shiftByHelmert(at), nil
}

func (d *datum) shiftByGrid(at geo.Position) geo.Position {
	columns := int(math.Round((d.Area[3]-d.Area[2])/gridStepDeg)) + 1
	y, x := (at.LatDeg-d.Area[0])/gridStepDeg, (at.LonDeg-d.Area[2])/gridStepDeg
	row, column := min(int(y), len(d.Grid)/columns-2), min(int(x), columns-2)
	for i := row; i <= row+1; i++ {
		for j := column; j <= column+1; j++ {
			node, weight := d.Grid[i*columns+j], (1-math.Abs(y-float64(i)))*(1-math.Abs(x-float64(j)))
			at.LatDeg, at.LonDeg = at.LatDeg+weight*node[0]/1e6, at.LonDeg+weight*node[1]/1e6
		}
	}
	return at
}

func (d *datum) shiftByHelmert(at geo.Position) geo.Position {
	lat, lon, h := at.LatDeg*degree, at.LonDeg*degree, d.Helmert
	v := r3.Vector{
		X: math.Cos(lat) * math.Cos(lon), Y: math.Cos(lat) * math.Sin(lon), Z: math.Sin(lat) * (1 - d.eccentricity2()),
	}.Mul(d.normalM(lat))
	v = v.Add(r3.Vector{X: h[3], Y: h[4], Z: h[5]}.Cross(v))
	v = v.Mul(1 + h[6]).Add(r3.Vector{X: h[0], Y: h[1], Z: h[2]})
	for range 4 {
		lat = math.Atan2(v.Z+wgs84.eccentricity2()*wgs84.normalM(lat)*math.Sin(lat), math.Hypot(v.X, v.Y))
	}
	return geo.Position{LatDeg: lat / degree, LonDeg: math.Atan2(v.Y, v.X) / degree}
}
