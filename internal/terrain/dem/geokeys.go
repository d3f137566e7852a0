package dem

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/onboard/onboard/internal/task/crs"
)

// The keys of GeoTIFF, and some of their values.
const (
	modelKey, rasterKey, geographicKey, datumKey            = 1024, 1025, 2048, 2050
	projectedKey, projectionKey, verticalKey, heightUnitKey = 3072, 3074, 4096, 4099
	projectedModel, pixelIsPoint, userDefined               = 1, 2, 32767
	wgs84, wgs84Datum                                       = 4326, 6326
)

// heightUnits gives the metres in a unit, by its name in GDAL's metadata or by the EPSG code of
// the unit or of a vertical system. A survey foot is within 2 cm of a foot at any height on Earth.
var heightUnits = map[float64]*regexp.Regexp{
	1:      regexp.MustCompile(`^(m|met(re|er)s?|9001|5703)$`),
	0.1:    regexp.MustCompile(`^(dm|decimet(re|er)s?)$`),
	0.01:   regexp.MustCompile(`^(cm|centimet(re|er)s?)$`),
	0.3048: regexp.MustCompile(`foot|feet|^(us.?)?ft|^(9002|9003|5702|6360|8050|8052|8228)$`),
}

// geoKeys returns the keys whose values are single integers.
func (t *tiff) geoKeys(d directory) map[int]int {
	keys, table := map[int]int{}, t.numbers(d[geoKeysTag])
	for i := 4; i+4 <= len(table); i += 4 {
		if table[i+1] == 0 {
			keys[int(table[i])] = int(table[i+3])
		}
	}
	return keys
}

// locate sets the transform and the system of a raster.
func (t *tiff) locate(r *Raster, d directory, keys map[int]int) (err error) {
	switch m, tie, scale := t.numbers(d[transformationTag]), t.numbers(d[tiePointTag]), t.numbers(d[pixelScaleTag]); {
	case len(tie) >= 6 && len(scale) >= 2:
		r.Transform = Affine{tie[3] - tie[0]*scale[0], scale[0], 0, tie[4] + tie[1]*scale[1], 0, -scale[1]}
	case len(m) == 16:
		r.Transform = Affine{m[3], m[0], m[1], m[7], m[4], m[5]}
	default:
		return errors.New("it does not say where on Earth it lies")
	}
	if keys[rasterKey] != pixelIsPoint { // the transform is that of the pixels' corners
		r.Transform[0], r.Transform[3] = r.Transform.Apply(0.5, 0.5)
	}
	code := keys[geographicKey]
	onWGS84 := code == wgs84 || keys[datumKey] == wgs84Datum
	if keys[modelKey] == projectedModel || keys[projectedKey] != 0 {
		const firstUTM, lastUTM, toWGS84UTM = 16001, 16160, 16600
		code = keys[projectedKey]
		if zone := keys[projectionKey]; code%userDefined == 0 && onWGS84 && zone >= firstUTM && zone <= lastUTM {
			code = zone + toWGS84UTM
		}
	} else if onWGS84 {
		code = wgs84
	}
	if code%userDefined == 0 {
		return errors.New("its coordinate system has no EPSG code; gdalwarp -t_srs EPSG:4326 rewrites it")
	}
	if r.System, err = crs.Parse(fmt.Sprint("EPSG:", code)); err != nil {
		return fmt.Errorf("%w; gdalwarp -t_srs EPSG:4326 rewrites it", err)
	}
	x, y := float64(r.Size.X-1)/2, float64(r.Size.Y-1)/2
	centre, err := r.Position(x, y)
	if err != nil {
		return err
	}
	const finestM = 0.001
	if columnsM, rowsM := r.PitchM(x, y); centre.Check() != nil || !(min(columnsM, rowsM) >= finestM) {
		return errors.New("its coordinates do not fit its coordinate system")
	}
	return nil
}

// calibrate sets what the samples of a picture stand for.
func (t *tiff) calibrate(e *encoding, d directory, keys map[int]int, system *crs.System) (err error) {
	number := func(text string, absent float64) float64 {
		value, bad := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if text == "" {
			return absent
		} else if bad != nil {
			err = fmt.Errorf("its header has %.20q for a number", text)
		}
		return value
	}
	var metadata struct {
		Item []struct {
			Role  string `xml:"role,attr"`
			Value string `xml:",chardata"`
		}
	}
	if text := t.text(d[metadataTag]); text != "" && xml.Unmarshal([]byte(text), &metadata) != nil {
		return errDamaged
	}
	roles := map[string]string{}
	for _, item := range metadata.Item {
		roles[item.Role] = item.Value
	}
	unitM := 0.0
	for _, name := range [...]string{strconv.Itoa(keys[verticalKey]), strconv.Itoa(keys[heightUnitKey]), strings.ToLower(roles["unittype"])} {
		for m, names := range heightUnits {
			if names.MatchString(name) {
				unitM = m
			}
		}
	}
	if unitM == 0 {
		if unitM = 1; system.Projected() && system.UnitM() != 1 {
			return errors.New("its map is in feet, and it does not give the unit of its heights; gdal_edit.py -units sets it")
		}
	}
	e.void, e.scale, e.offset = number(t.text(d[noDataTag]), math.NaN()), unitM*number(roles["scale"], 1), unitM*number(roles["offset"], 0)
	return err
}
