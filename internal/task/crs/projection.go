package crs

import (
	"math"
	"math/cmplx"

	"github.com/onboard/onboard/geo"
)

// projection is a conformal map projection. The formulas are those of IOGP's
// Guidance Note 7-2, in terms of the isometric latitude.
type projection struct {
	Method string
	// The origin, and a cone's standard parallels.
	Lat0Deg, Lon0Deg, Lat1Deg, Lat2Deg float64
	// Scale is negative on a map whose axes point west and south.
	Scale float64
	// EastM and NorthM are the origin's coordinates, and UnitM is their unit in a file.
	EastM, NorthM, UnitM float64
}

// inverses take metres east and north of the origin, at a scale of 1. They return
// the latitude, and the longitude from the origin's, in radians.
var inverses = map[string]func(p *projection, e ellipsoid, x, y float64) (lat, lon float64){
	"tmerc":   transverseMercator,
	"lcc":     lambertConic,
	"webmerc": webMercator,
	"sterea":  obliqueStereographic,
	"somerc":  swissObliqueMercator,
}

func (p *projection) inverse(e ellipsoid, x, y float64) geo.Position {
	lat, lon := inverses[p.Method](p, e, (x*p.UnitM-p.EastM)/p.Scale, (y*p.UnitM-p.NorthM)/p.Scale)
	if !(math.Abs(lon) <= math.Pi) { // off the map
		lat = math.NaN()
	}
	return geo.Position{LatDeg: lat / degree, LonDeg: math.Remainder(p.Lon0Deg+lon/degree, 360)}
}

// gudermannian is the latitude on a sphere that has an isometric latitude.
func gudermannian(isometric float64) float64 { return math.Atan(math.Sinh(isometric)) }

func (e ellipsoid) isometric(lat float64) float64 {
	ecc := math.Sqrt(e.eccentricity2())
	return math.Asinh(math.Tan(lat)) - ecc*math.Atanh(ecc*math.Sin(lat))
}

// latitude is the inverse of isometric.
func (e ellipsoid) latitude(isometric float64) (lat float64) {
	ecc := math.Sqrt(e.eccentricity2())
	for range 7 {
		lat = gudermannian(isometric + ecc*math.Atanh(ecc*math.Sin(lat)))
	}
	return lat
}

func webMercator(_ *projection, e ellipsoid, x, y float64) (lat, lon float64) {
	return gudermannian(y / e.RadiusM), x / e.RadiusM
}

// transverseMercator sums Krüger's series to the third order.
func transverseMercator(p *projection, e ellipsoid, x, y float64) (lat, lon float64) {
	n := e.Flattening / (2 - e.Flattening)
	series := func(z complex128, terms ...float64) complex128 {
		sum := z
		for i, term := range terms {
			sum += complex(term, 0) * cmplx.Sin(complex(float64(2*i+2), 0)*z)
		}
		return sum
	}
	meridianRadiusM := e.RadiusM / (1 + n) * (1 + n*n/4 + n*n*n*n/64)
	origin := series(complex(gudermannian(e.isometric(p.Lat0Deg*degree)), 0), n/2-2*n*n/3+5*n*n*n/16, 13*n*n/48-3*n*n*n/5, 61*n*n*n/240)
	z := series(origin+complex(y/meridianRadiusM, x/meridianRadiusM), -n/2+2*n*n/3-37*n*n*n/96, -n*n/48-n*n*n/15, -17*n*n*n/480)
	if math.Abs(real(z)) > math.Pi/2 { // beyond a pole
		return math.NaN(), 0
	}
	return e.latitude(math.Atanh(math.Sin(real(z)) / math.Cosh(imag(z)))), math.Atan2(math.Sinh(imag(z)), math.Cos(real(z)))
}

func lambertConic(p *projection, e ellipsoid, x, y float64) (lat, lon float64) {
	parallelM := func(lat float64) float64 { return e.normalM(lat) * math.Cos(lat) }
	lat1, lat2 := p.Lat1Deg*degree, p.Lat2Deg*degree
	cone := math.Sin(lat1)
	if lat1 != lat2 {
		cone = math.Log(parallelM(lat1)/parallelM(lat2)) / (e.isometric(lat2) - e.isometric(lat1))
	}
	// From the apex, in units of its distance from the first parallel.
	apexM := parallelM(lat1) / cone
	x, y = x/apexM, math.Exp(cone*(e.isometric(lat1)-e.isometric(p.Lat0Deg*degree)))-y/apexM
	return e.latitude(e.isometric(lat1) - math.Log(math.Hypot(x, y))/cone), math.Atan2(x, y) / cone
}

func obliqueStereographic(p *projection, e ellipsoid, x, y float64) (lat, lon float64) {
	return p.throughSphere(e, x, y, func(x, y float64) (up, east, north float64) {
		quarter := (x*x + y*y) / 4
		return (1 - quarter) / (1 + quarter), x / (1 + quarter), y / (1 + quarter)
	})
}

func swissObliqueMercator(p *projection, e ellipsoid, x, y float64) (lat, lon float64) {
	return p.throughSphere(e, x, y, func(x, y float64) (up, east, north float64) {
		return math.Cos(x) / math.Cosh(y), math.Sin(x) / math.Cosh(y), math.Tanh(y)
	})
}

// throughSphere inverts a map of Gauss's conformal sphere at the origin. lift takes
// a point of that map, in radii, to the unit sphere in the origin's own axes.
func (p *projection) throughSphere(e ellipsoid, x, y float64, lift func(x, y float64) (up, east, north float64)) (lat, lon float64) {
	lat0, e2 := p.Lat0Deg*degree, e.eccentricity2()
	radiusM := e.normalM(lat0) * e.normalM(lat0) * math.Sqrt(1-e2) / e.RadiusM
	stretch := math.Sqrt(1 + e2*math.Pow(math.Cos(lat0), 4)/(1-e2))
	sin0 := math.Sin(lat0) / stretch
	cos0 := math.Sqrt(1 - sin0*sin0)
	up, east, north := lift(x/radiusM, y/radiusM)
	return e.latitude(e.isometric(lat0) + (math.Atanh(up*sin0+north*cos0)-math.Atanh(sin0))/stretch),
		math.Atan2(east, up*cos0-north*sin0) / stretch
}
