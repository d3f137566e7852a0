package crs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	// wktNode matches a keyword with its name and the first number after that.
	wktNode = regexp.MustCompile(`(\w+)\s*\[\s*"([^"]*)"(?:\s*,\s*"?([-+.\dEe]+))?`)
	// wktCode matches the code of the whole, which comes last.
	wktCode = regexp.MustCompile(`(?i)(?:AUTHORITY|ID)\s*\[\s*"EPSG"\s*,\s*"?(\d{4,6})"?\s*\]\s*\]$`)
	// wktVertical matches from where a compound system's heights are described.
	wktVertical = regexp.MustCompile(`(?is)VERT_?CS\s*\[.*`)
	webMap      = regexp.MustCompile(`(?i)(pseudo|web).mercator`)
)

var wktMethods = map[string]string{
	"transverse_mercator": "tmerc", "gauss_kruger": "tmerc", "transverse_mercator_south_orientated": "tmerc",
	"lambert_conformal_conic": "lcc", "lambert_conformal_conic_1sp": "lcc", "lambert_conformal_conic_2sp": "lcc",
	"oblique_stereographic": "sterea", "double_stereographic": "sterea", "hotine_oblique_mercator_azimuth_center": "somerc",
}

// parseWKT reads version 1 of well-known text, as Esri or GDAL write it, and any
// version that ends with a known EPSG code.
func parseWKT(text string) (*System, error) {
	if match := wktCode.FindStringSubmatch(text); match != nil {
		code, _ := strconv.Atoi(match[1])
		if s, err := byCode(code); !errors.Is(err, ErrUnknown) {
			return s, err
		}
	}
	names, values := map[string]string{}, map[string]float64{}
	var units []float64 // of angles, then of lengths
	for _, node := range wktNode.FindAllStringSubmatch(wktVertical.ReplaceAllString(text, ""), -1) {
		keyword := strings.ToUpper(node[1])
		value, err := strconv.ParseFloat(node[3], 64)
		switch {
		case keyword == "PARAMETER" && err != nil:
			return nil, fmt.Errorf("its parameter %.40q has no value", node[2])
		case keyword == "PARAMETER":
			values[strings.ToLower(node[2])] = value
		case keyword == "UNIT":
			units = append(units, value)
		default:
			names[keyword], values[keyword] = node[2], value
		}
	}
	projected := names["PROJCS"] != ""
	if names["GEOGCS"] == "" || len(units) == 0 || projected && len(units) != 2 || strings.Count(text, "[") != strings.Count(text, "]") {
		return nil, fmt.Errorf("%.40q %w", text, ErrUnknown)
	}
	if webMap.MatchString(names["PROJCS"]) {
		return byCode(3857)
	}
	s := System{Name: fmt.Sprintf("%.80q", cmp.Or(names["PROJCS"], names["GEOGCS"]))}
	datumName := names["DATUM"]
	if s.datum = cmp.Or(datumNamed(datumName), datumNamed(strings.TrimSuffix(datumName, "_"+names["PRIMEM"])), datumNamed(names["GEOGCS"])); s.datum == nil {
		s.datum = &datum{Names: []string{fmt.Sprintf("%.80q", datumName)}}
	}
	unitDeg, meridianDeg := units[0]/degree, values["PRIMEM"]
	if names["PRIMEM"] == "Paris" { // which some give in grads
		meridianDeg = 2.33722917
	}
	if projected {
		s.projection = wktProjection(strings.ToLower(names["PROJECTION"]), values, unitDeg, units[1])
		s.projection.Lon0Deg += meridianDeg
	} else if meridianDeg != 0 || math.Abs(unitDeg-1) > 1e-9 {
		return nil, fmt.Errorf("%s is not in degrees from Greenwich", s.Name)
	}
	return checked(s)
}

func wktProjection(method string, values map[string]float64, unitDeg, unitM float64) *projection {
	p := projection{
		Method:  wktMethods[method],
		Lat0Deg: max(-90, min(90, unitDeg*cmp.Or(values["latitude_of_origin"], values["latitude_of_center"]))),
		Lon0Deg: unitDeg * cmp.Or(values["central_meridian"], values["longitude_of_center"], values["longitude_of_origin"]),
		Scale:   cmp.Or(values["scale_factor"], 1),
		EastM:   unitM * values["false_easting"], NorthM: unitM * values["false_northing"], UnitM: unitM,
	}
	p.Lat1Deg = cmp.Or(unitDeg*values["standard_parallel_1"], p.Lat0Deg)
	p.Lat2Deg = cmp.Or(unitDeg*values["standard_parallel_2"], p.Lat1Deg)
	if strings.HasSuffix(method, "south_orientated") {
		p.Scale = -p.Scale
	}
	if p.Method == "" || p.Method == "somerc" && math.Abs(unitDeg*values["azimuth"]-90) > 1e-6 {
		p.Method = fmt.Sprintf("%.80q", method)
	}
	return &p
}
