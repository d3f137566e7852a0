package taskfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/onboard/onboard/geo"
)

// sexagesimal matches degrees, minutes and seconds, with any marks between them
// and a hemisphere at either end.
var sexagesimal = regexp.MustCompile(`^([NSEW]?)\s*([-+]?)\s*(\d+(?:[.,]\d+)?)` +
	`(?:(?:\s*(?:[°º˚度:D]|DEG)\s*|[\s-]+)(\d+(?:[.,]\d+)?)` +
	`(?:(?:\s*['′’´分:M]\s*|[\s-]+)(\d+(?:[.,]\d+)?))?)?` +
	`\s*(?:[°º˚'′’´"″”度分秒DM]|DEG)*\s*([NSEW]?)$`)

// lettered matches the s of 47d23m52s, which is not South.
var lettered = regexp.MustCompile(`(\dm\s*[\d.,]+)s`)

// angle is a coordinate as typed.
type angle struct {
	deg float64
	// side is N, S, E, W or empty. It is already in the sign of deg.
	side string
}

// parseAngle reads decimal degrees, or degrees, minutes and seconds. side is
// the hemisphere when another cell gives it.
func parseAngle(text, side string) (a angle, err error) {
	deg, ok := parseNumber(text)
	if text == "" {
		return a, errors.New("is missing; fill it in, or remove the row")
	} else if !ok {
		match := sexagesimal.FindStringSubmatch(strings.ToUpper(lettered.ReplaceAllString(tidyNumber(text), "$1")))
		if match == nil || match[1] != "" && match[6] != "" {
			return a, errors.New(quote(text) + ` is not a coordinate; write it as 47.39801 or 47°23'52.8"N`)
		}
		if deg, ok = sumParts(match[3], match[4], match[5]); !ok {
			return a, errors.New(quote(text) + " has minutes or seconds that do not fit; each must be under 60")
		}
		if match[2] == "-" {
			deg = -deg
		}
		if own := match[1] + match[6]; own != "" {
			if deg < 0 && (own == "N" || own == "E") {
				return a, errors.New(quote(text) + " has both a minus sign and " + own + "; keep one")
			}
			side = own
		}
	}
	if side == "S" || side == "W" {
		deg = -math.Abs(deg)
	}
	return angle{deg, side}, nil
}

// sumParts adds up degrees, minutes and seconds, of which only the last that is
// given may have a fraction.
func sumParts(parts ...string) (deg float64, ok bool) {
	for i, part := range parts {
		if part == "" {
			break
		}
		v, ok := parseNumber(part)
		if !ok || i > 0 && (v > 60 || strings.ContainsAny(parts[i-1], ".,")) {
			return 0, false
		}
		deg += v / math.Pow(60, float64(i))
	}
	return deg, true
}

// packed matches degrees, minutes and perhaps seconds with nothing between them.
var packed = regexp.MustCompile(`^([NSEW]?)\s*(\d{3,7})([.,]\d+)?\s*([NSEW]?)$`)

// unpack puts spaces into 461205N 0071803E, or into 4612.08N 00718.05E. Only a
// hemisphere tells these from metres, and only the latitude tells which they are.
func unpack(texts, sides [2]string) (spaced [2]string, ok bool) {
	parts := 0
	for i, text := range texts {
		match := packed.FindStringSubmatch(strings.ToUpper(tidyNumber(text)))
		if match == nil || match[1]+match[4]+sides[i] == "" {
			return texts, false
		}
		whole := match[2]
		if i == 0 {
			parts = (len(whole) - 1) / 2
		}
		if degrees := len(whole) - 2*parts; parts > 2 || i == 0 && len(whole) < 4 || degrees < 1 || degrees > 3 {
			return texts, false
		}
		for cut := len(whole) - 2; cut >= len(match[2])-2*parts; cut -= 2 {
			whole = whole[:cut] + " " + whole[cut:]
		}
		spaced[i] = match[1] + whole + match[3] + match[4]
	}
	return spaced, true
}

// gridNumber reads an easting or a northing, whose digits may be grouped.
func gridNumber(text string) (float64, bool) {
	return parseNumber(ungrouped(strings.TrimRight(tidyNumber(text), " mEN")))
}

func beyondDegrees(text string) bool {
	v, _ := gridNumber(text)
	return math.Abs(v) > 360
}

// typedPosition reads a latitude and a longitude as people type them, or a northing
// and an easting.
func (r *reader) typedPosition(latText, latSide, lonText, lonSide string) (geo.Position, error) {
	if r.grid() != nil {
		y, isY := gridNumber(latText)
		if x, isX := gridNumber(lonText); isX && isY && max(math.Abs(x), math.Abs(y)) > 360 {
			if thousands.MatchString(latText) && thousands.MatchString(lonText) {
				return geo.Position{}, errors.New(quote(lonText) + " could be thousands or a decimal; write it without a thousands mark")
			}
			r.decimalComma = r.decimalComma || strings.Contains(ungrouped(latText)+ungrouped(lonText), ",")
			return r.position(y, x)
		}
	}
	if spaced, ok := unpack([2]string{latText, lonText}, [2]string{latSide, lonSide}); ok {
		r.notes.Add("", "coordinates such as 461205N are read as degrees, minutes and seconds, and such as 4612.08N as degrees and minutes")
		latText, lonText = spaced[0], spaced[1]
	} else if ungrouped(latText) != latText && beyondDegrees(latText) {
		y, _ := gridNumber(latText)
		x, _ := gridNumber(lonText)
		return r.degrees(y, x)
	}
	lat, err := parseAngle(latText, latSide)
	if err != nil {
		return geo.Position{}, fmt.Errorf("latitude %w", err)
	}
	lon, err := parseAngle(lonText, lonSide)
	if err != nil {
		return geo.Position{}, fmt.Errorf("longitude %w", err)
	}
	r.decimalComma = r.decimalComma || strings.Contains(latText+lonText, ",")
	if (strings.ContainsAny(lat.side, "EW") || strings.ContainsAny(lon.side, "NS")) && !r.Swap {
		return geo.Position{}, fmt.Errorf("latitude %s and longitude %s look swapped; give --swap", quote(latText), quote(lonText))
	}
	at, err := r.position(lat.deg, lon.deg)
	if _, mayBePacked := unpack([2]string{strings.TrimPrefix(latText, "-"), strings.TrimPrefix(lonText, "-")}, [2]string{"N", "E"}); mayBePacked && errors.Is(err, errNotDegrees) {
		err = fmt.Errorf("%w; if they are degrees, minutes and seconds, add their hemispheres, as in 461205N", err)
	}
	return at, err
}
