package taskfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/onboard/onboard/internal/task"
)

// limit is a zone's floor or ceiling.
type limit struct {
	task.Altitude
	// doubtM is how much lower it may really be.
	doubtM float64
	// bare is set when it has no unit, and may be in feet as airspace often is.
	bare bool
	// unsaid is set on a floor that has no datum, and may be above the sea.
	unsaid bool
}

const (
	footM = 0.3048
	// geoidM is the most that the sea stands above the ellipsoid, and pressureM
	// what low pressure and cold take off a flight level.
	geoidM, pressureM = 86, 600
)

var (
	limitText     = regexp.MustCompile(`^(fl)?\s*(-?\d[\d.,' ]*?)\s*(m|ft|feet|met(?:er|re)s?)?\s*(?:above )?([a-z][a-z0-9 ]*)?$`)
	floorsOwn     = regexp.MustCompile(`^(lower|low|floor|bottom|base|min)`)
	ceilingsOwn   = regexp.MustCompile(`^(upper|up|ceil|top|max)`)
	referenceName = regexp.MustCompile(`ref|datum|verti|code|mode|frame`)
	limitedInTime = regexp.MustCompile(`(?i)"(end|start)(date)?time"\s*:\s*"`)
)

// limits returns each floor, or each ceiling, that properties give. One that
// cannot be read is wholly in doubt.
func (r *reader) limits(properties []property, means meaning) (limits []limit) {
	for _, p := range properties {
		if p.means != means || isBlank(p.value) {
			continue
		}
		l := limit{Altitude: task.Altitude{Datum: task.AboveTerrain}, doubtM: math.Inf(1)}
		if match := limitText.FindStringSubmatch(strings.ToLower(tidyNumber(p.value))); match != nil {
			unit, reference := cmp.Or(match[3], p.unit), cmp.Or(match[4], string(p.datum), referenceOf(properties, means))
			amount := match[2]
			if match[1] != "" || unit == "fl" {
				amount, unit, reference = amount+"00", "ft", "std"
			}
			if m, err := r.measure(amount, unit, lengthUnits); err == nil {
				l, _ = limitAbove(reference)
				l.M, l.bare, l.unsaid = m, unit == "", reference == "" && means == meansFloor
			}
		}
		limits = append(limits, l)
	}
	return limits
}

// settleDatums measures the floors that have no datum from the sea, if the zone's
// other floors are, or it has none and a ceiling is.
func settleDatums(floors, ceilings []limit) {
	said := slices.DeleteFunc(slices.Clone(floors), func(l limit) bool { return l.unsaid })
	models := said
	if len(said) == 0 {
		models = ceilings
	}
	aboveSea := slices.ContainsFunc(models, func(l limit) bool { return l.Datum == task.AboveSea && l.doubtM == 0 })
	for i, l := range floors {
		if floors[i].unsaid = l.unsaid && len(said) == 0 && !aboveSea; l.unsaid && aboveSea {
			floors[i].Datum = task.AboveSea
		}
	}
}

// limitAbove returns a limit of 0 above a reference, and whether that is known.
func limitAbove(reference string) (limit, bool) {
	above := func(datum task.Datum, doubtM float64) limit {
		return limit{Altitude: task.Altitude{Datum: datum}, doubtM: doubtM}
	}
	switch word := strings.TrimSuffix(strings.Join(wordsOf(reference), ""), "level"); word {
	case "", "sfc", "asfc", "gnd", "surface":
		return above(task.AboveTerrain, 0), word != ""
	case "wgs84", "w84", "ellipsoid", "hae":
		return above(task.AboveSea, geoidM), true
	case "std", "fl":
		return above(task.AboveSea, pressureM), true
	default:
		if datum := datumWords[word]; datum != "" {
			return above(datum, 0), true
		}
	}
	return above(task.AboveSea, math.Inf(1)), false
}

func isReference(text string) bool {
	_, known := limitAbove(text)
	return known
}

// referenceOf returns what another property says a floor or a ceiling is above.
func referenceOf(properties []property, means meaning) (reference string) {
	own, other := floorsOwn, ceilingsOwn
	if means == meansCeiling {
		own, other = other, own
	}
	for _, p := range properties {
		if p.means != meansNothing && p.means != meansDatum && p.means != meansCRS || isBlank(p.value) || other.MatchString(p.compact) {
			continue
		}
		l, known := limitAbove(p.value)
		if own.MatchString(p.compact) && (known || referenceName.MatchString(p.compact)) {
			return p.value
		}
		if known && l.Datum == task.AboveSea {
			reference = p.value
		}
	}
	return reference
}
