package taskfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/onboard/onboard/internal/task"
)

// meaning is what a column or a property gives.
type meaning int

const (
	meansNothing meaning = iota
	meansLatitude
	meansLongitude
	meansY
	meansX
	meansLatitudeSide
	meansLongitudeSide
	meansPosition // both, in one cell
	meansWKT
	meansName
	meansLabel // a name, when there is none
	meansID    // a name, when there is no label either
	meansLayer
	meansZone
	meansZoneFlag // named for a kind of zone, and true or false
	meansCRS
	meansUnit
	meansRemark // nothing that anyone would expect to be flown

	// These mean something only for a zone.
	meansClass
	meansTimes
	meansDiameter
	meansBuffer
	meansFloor
	meansCeiling

	// These are a task's values.
	meansRadius
	meansAltitude
	meansHover
	meansShotInterval
	meansSpacing
	meansWidth
	meansTrigger
	meansDatum
	meansPriority
	meansDirection
	meansSweepDirection
	meansCrossHatch
	meansPitch
)

// spellings lists the names for each meaning, in lower case and without spaces.
var spellings = map[meaning]string{
	meansLatitude:       "lat latitude latitud latitudine breite breitengrad breedtegraad широта 緯度 纬度 위도",
	meansLongitude:      "lon lng long longitude longitud longitudine länge laenge längengrad lengtegraad долгота 経度 经度 경도",
	meansY:              "y n ycoord ycoordinate coordy pointy northing northings north hochwert nordwert",
	meansX:              "x e xcoord xcoordinate coordx pointx easting eastings east rechtswert ostwert",
	meansLatitudeSide:   "ns nors gpslatituderef",
	meansLongitudeSide:  "ew eorw gpslongituderef",
	meansPosition:       "latlon latlng latlong latitudelongitude coordinates coords position location gps",
	meansWKT:            "wkt geometry geom thegeom wktgeom",
	meansName:           "name nom nombre nome naam название 名称 名前",
	meansLabel:          "title label site",
	meansID:             "id identifier ref point waypoint corner",
	meansLayer:          "layer folder",
	meansZone:           "zone role zonetype utmzone",
	meansZoneFlag:       "nofly noflyzone nfz keepout keepin exclusion inclusion",
	meansCRS:            "crs epsg srid srs coordinatesystem datum geodeticdatum horizontaldatum",
	meansUnit:           "unit units uom uomdimensions uomdimensi unitofmeasure distanceunit distanceunits lengthunit einheit maßeinheit masseinheit unité unite unidad unità unidade eenheid enhet",
	meansRemark:         "description desc note notes comment comments",
	meansClass:          "type kind class category restriction",
	meansTimes:          "applicability limitedapplicability",
	meansDiameter:       "diameter",
	meansBuffer:         "buffer bufferzone bufferradius bufferdistance bufferdist proximity",
	meansFloor:          "floor lower lowerlimit lowerval lowervalue loweralt loweraltitude minaltitude minalt altmin altitudemin minheight minimumaltitude",
	meansCeiling:        "ceiling upper upperlimit upperval uppervalue upperalt upperaltitude maxaltitude maxalt altmax altitudemax maxheight maximumaltitude",
	meansRadius:         "radius sensorradius rayon raio raggio straal радиус 半径",
	meansAltitude:       "altitude alt flightaltitude flightheight altitud",
	meansDatum:          "altitudedatum altdatum altitudemode altmode altituderef altitudereference altitudeframe altref alttype altitudetype verticaldatum verticalreference",
	meansHover:          "hover hovertime hold holdtime dwell dwelltime loiter loitertime",
	meansShotInterval:   "shotinterval",
	meansPriority:       "priority prio",
	meansDirection:      "oneway direction directed",
	meansSpacing:        "spacing sweepspacing linespacing",
	meansWidth:          "width corridorwidth",
	meansSweepDirection: "sweepdirection sweepangle sweepbearing gridangle",
	meansCrossHatch:     "crosshatch doublegrid",
	meansPitch:          "gimbalpitch camerapitch",
	meansTrigger:        "trigger triggerdistance triggerdist",
}

var datumWords = map[string]task.Datum{
	"home": task.AboveHome, "rel": task.AboveHome, "relative": task.AboveHome, "takeoff": task.AboveHome,
	"sea": task.AboveSea, "amsl": task.AboveSea, "msl": task.AboveSea, "asl": task.AboveSea, "masl": task.AboveSea, "qnh": task.AboveSea,
	"abs": task.AboveSea, "absolute": task.AboveSea,
	"terrain": task.AboveTerrain, "agl": task.AboveTerrain, "ground": task.AboveTerrain, "relativetoground": task.AboveTerrain,
}

// fillers are words that change nothing in a name.
var fillers = strings.Fields("in above level statute d deg degree degrees grad dec decimal dd dms wgs wgs84 84")

// field is the name of a column or a property, understood.
type field struct {
	// compact is name in lower case, without spaces or punctuation.
	name, compact string
	means         meaning
	// unit, datum and side are set when the name has them: "Altitude (ft AGL)",
	// "Longitude W".
	unit, side string
	datum      task.Datum
	// notDecimal is set on a coordinate whose name has radians, or DD.MMSS.
	notDecimal bool
	// of is the measure that a unit is for, if it says.
	of meaning
	// vertex orders the positions of a row that has several, and part is 1 or 2 for
	// the minutes or the seconds of a coordinate.
	vertex, part int
}

func (f field) sizesCircle() bool {
	return f.means == meansRadius || f.means == meansDiameter || f.means == meansBuffer
}

func (f field) isHeight() bool {
	return f.means == meansAltitude || f.means == meansFloor || f.means == meansCeiling
}

func (f field) isTime() bool { return f.means == meansHover || f.means == meansShotInterval }

func (f field) isMeasure() bool { return f.means >= meansDiameter && f.means <= meansTrigger }

// wordsOf returns the words of a text in lower case. A capital after a small letter begins one.
func wordsOf(text string) []string {
	var spaced strings.Builder
	before := ' '
	for _, c := range text {
		if unicode.IsLower(before) && unicode.IsUpper(c) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(c))
		before = c
	}
	return strings.FieldsFunc(spaced.String(), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

func (r *reader) field(name string) field {
	f, ok := r.fields[name]
	if !ok {
		f = parseField(name)
		r.fields[name] = f
	}
	return f
}

func parseField(name string) field {
	f := field{name: cleanName(name)}
	words := wordsOf(f.name)
	f.compact = strings.Join(words, "")
	if f.means = meanings[f.compact]; f.means != meansNothing {
		return f
	}
	if isLitchiColumn(f.compact) {
		f.means = meansRemark // see litchiActions
		return f
	}
	if of := unitOf(f.compact); of != meansNothing {
		f.means, f.of = meansUnit, of
		return f
	}
	if f.means = completed(f); f.means != meansNothing {
		return f
	}
	var rest []string
	words = nameWords(f.name)
	for _, word := range words {
		switch {
		case word == "min" && (slices.Contains(words, "alt") || slices.Contains(words, "altitude") || slices.Contains(words, "height")):
			rest = append(rest, word)
		case lengthUnits[word] != 0, timeUnits[word] != 0:
			f.unit = word
		case datumWords[word] != "":
			f.datum = datumWords[word]
		case word != "n" && word != "e" && word != "w" && !slices.Contains(fillers, word):
			rest = append(rest, word)
		}
	}
	f.means = meanings[strings.Join(rest, "")]
	switch {
	case f.means == meansNothing && len(words) == 2 && words[1] == "name":
		f.means = meansLabel
	case f.means == meansFloor, f.means == meansCeiling:
	case f.means > meansID && f.means < meansDiameter && f.means != meansRemark, f.isMeasure() && !f.isTime() && f.unit == "min":
		f.means = meansNothing // "min_radius"
	case f.datum != "" && (len(rest) == 0 && f.datum == task.AboveTerrain || slices.Equal(rest, []string{"height"})):
		f.means = meansAltitude // "AGL", "height above ground"
	case f.datum != "" && f.means != meansAltitude, slices.Contains(words, "ground") && !slices.Contains(words, "above"):
		f.means = meansNothing // "home_lat", "ground altitude"
	case f.means == meansAltitude && len(words) > 1 && (words[0] == "home" || words[0] == "takeoff" || words[0] == "terrain"):
		f.means = meansNothing
	}
	return f
}

// completed returns the meaning of a name that a shapefile may have cut short, if it can have only one.
func completed(f field) (means meaning) {
	const dbfNameBytes = 10
	if len(f.name) != dbfNameBytes || len(f.compact) < dbfNameBytes-1 {
		return meansNothing
	}
	for name, other := range meanings {
		if strings.HasPrefix(name, f.compact) {
			if means != meansNothing && means != other {
				return meansNothing
			}
			means = other
		}
	}
	return means
}

// afterAxis are the words that may be run together with "lat" or "lon".
var afterAxis = strings.Fields("d dd deg dec dms m min s sec h hem dir ref ns ew")

// nameWords is wordsOf for a column's name. It also parts RADIUSKM and LATMIN.
func nameWords(name string) (words []string) {
	for _, word := range wordsOf(name) {
		parts := []string{word}
		for cut := min(len(word)-1, 20); cut >= 3 && meanings[word] == meansNothing && len(parts) == 1; cut-- {
			head, tail := field{means: meanings[word[:cut]]}, word[cut:]
			switch {
			case head.isMeasure() && (lengthUnits[tail] != 0 || datumWords[tail] != ""):
				parts = []string{word[:cut], tail}
			case (head.means == meansLatitude || head.means == meansLongitude) && slices.Contains(afterAxis, tail):
				parts = []string{word[:cut], cmp.Or(map[string]string{"s": "sec"}[tail], tail)} // "lats" are not south
			}
		}
		if n := len(words) - 1; n >= 0 && words[n] == "nautical" {
			words, parts = words[:n], []string{"nautical" + word}
		}
		words = append(words, parts...)
	}
	return words
}

// unitName matches "radius_unit", also as a shapefile cuts it short, and "unit of radius".
var unitName = regexp.MustCompile(`^(.+?)(?:u|un|uni|units?|uom)$|^(?:units?|uom)(?:of)?(.+)$`)

// unitOf returns the measure whose unit a name is for.
func unitOf(compact string) meaning {
	match := unitName.FindStringSubmatch(compact)
	if match == nil {
		return meansNothing
	}
	name := match[1] + match[2]
	if name == "height" || name == "vertical" {
		return meansAltitude
	}
	if of := (field{means: meanings[name]}); of.isMeasure() {
		return of.means
	}
	return meansNothing
}

var meanings = byWord(spellings)

// byWord turns lists of words inside out.
func byWord[T comparable](lists map[T]string) map[string]T {
	found := map[string]T{}
	for key, words := range lists {
		for word := range strings.FieldsSeq(words) {
			found[word] = key
		}
	}
	return found
}
