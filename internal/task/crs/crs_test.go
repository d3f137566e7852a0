package crs

import (
	"strings"
	"testing"

	"github.com/onboard/onboard/geo"
)

func dms(degrees, minutes, seconds float64) float64 { return degrees + minutes/60 + seconds/3600 }

// The worked examples of IOGP's Guidance Note 7-2, and of swisstopo for the Rigi,
// each on its own datum.
func TestProjectionsMeetPublishedExamples(t *testing.T) {
	for _, c := range []struct {
		code           int
		x, y, lat, lon float64
	}{
		{27700, 577274.99, 69740.50, 50.5, 0.5},
		{32040, 2963503.91, 254759.80, 28.5, -96},
		{24200, 255966.58, 142493.51, dms(17, 55, 55.80), -dms(76, 56, 37.26)},
		{3857, -11169055.58, 2800000.00, dms(24, 22, 54.433), -dms(100, 20, 0)},
		{28992, 196105.283, 557057.739, 53, 6},
		{2053, 71984.49, 2847342.74, -dms(25, 43, 55.302), dms(28, 16, 57.479)},
		{2056, 2679520.05, 1212273.44, dms(47, 3, 28.95659233), dms(8, 29, 11.11127154)},
	} {
		s := epsg().Systems[c.code]
		got := s.Projection.inverse(epsg().Datums[s.Datum].ellipsoid, c.x, c.y)
		if m := geo.DistanceM(got, geo.Position{LatDeg: c.lat, LonDeg: c.lon}); !(m < 0.03) {
			t.Errorf("%s: %.3f m off", s.Name, m)
		}
	}
}

const lambert93 = `PROJCS["RGF_1993_Lambert_93",GEOGCS["GCS_RGF_1993",DATUM["D_RGF_1993",SPHEROID["GRS_1980",6378137.0,298.257222101]],` +
	`PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",700000.0],` +
	`PARAMETER["False_Northing",6600000.0],PARAMETER["Central_Meridian",3.0],PARAMETER["Standard_Parallel_1",49.0],` +
	`PARAMETER["Standard_Parallel_2",44.0],PARAMETER["Latitude_Of_Origin",46.5],UNIT["Meter",1.0]]`

func TestControlPointsLandOnWGS84(t *testing.T) {
	for _, c := range []struct {
		system         string
		x, y, lat, lon float64
	}{
		{"EPSG:27700", 91492.146, 11318.804, 49.92226393730, -6.29977752014},               // Ordnance Survey's TP01
		{"urn:ogc:def:crs:EPSG::27700", 651409.792, 313177.448, 52.658007833, 1.716073973}, // its Caister water tower
		{"28992", 155000, 463000, 52.15517440, 5.38720621},                                 // Amersfoort
		{"EPSG:2056", 2600000, 1200000, dms(46, 57, 3.9), dms(7, 26, 19.1)},                // Bern
		{"utm 32 north", 500000, 4982950.4, 45, 9},                                         // 0.9996 of the meridian's arc
		{"UTM33S", 500000, 5017049.6, -45, 15},
		{lambert93, 700000, 6600000, 46.5, 3},
	} {
		s, err := Parse(c.system)
		if err != nil {
			t.Fatal(err)
		}
		got, err := s.Position(c.x, c.y)
		if m := geo.DistanceM(got, geo.Position{LatDeg: c.lat, LonDeg: c.lon}); err != nil || !(m < 0.6) {
			t.Errorf("%s: %.2f m off, %v", s.Name, m, err)
		}
	}
}

func TestWhatCannotBePlacedIsRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"EPSG:23032": "datum ED50", "NAD27": "within 2 m", "EPSG:3035": "Lambert Azimuthal Equal Area", "EPSG:99999": "not a known",
		"EPSG:25832": "far outside", lambert93[:300]: "not a known",
		strings.ReplaceAll(lambert93, "RGF_1993", "Local"):           "within 2 m",
		strings.Replace(lambert93, "Lambert_Conformal", "Albers", 1): "not supported",
	} {
		s, err := Parse(text)
		if err == nil {
			_, err = s.Position(5261000, 443000)
		}
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40s: got %v, want %q", text, err, cause)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(lambert93, 700000.0, 6600000.0)
	f.Add("EPSG:27700", 91492.0, 11318.0)
	f.Add("DHDN", 15.25, 55.25)
	f.Fuzz(func(t *testing.T, text string, x, y float64) {
		if s, err := Parse(text); err == nil && s != nil {
			if at, err := s.Position(x, y); err == nil && at.Check() != nil {
				t.Fatal(at)
			}
		}
	})
}
