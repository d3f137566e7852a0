package taskfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// unitWord returns the unit that a cell names, and whether it is a known one.
func unitWord(cell string) (unit string, known bool) {
	unit = strings.Join(wordsOf(strings.ToLower(cell)), "")
	return unit, unit != "" && (lengthUnits[unit] != 0 || timeUnits[unit] != 0 || unit == "fl")
}

// isHeightUnit reports whether heights are given in a unit, as they never are in miles.
func isHeightUnit(unit string) bool {
	return lengthUnits[unit] == 1 || lengthUnits[unit] == footM || unit == "fl"
}

// region matches the names of columns in which NM and MI are states.
var region = regexp.MustCompile(`^st$|state|prov|region|count|code`)

// mayBeUnit reports whether a field that means nothing by its name has a unit of
// length for its value, which is in lower case.
func (f field) mayBeUnit(value string) bool {
	return f.means == meansNothing && value != "" && lengthUnits[value] != 0 && !region.MatchString(f.compact)
}

// mayBeDatum is mayBeUnit for what a height is above.
func (f field) mayBeDatum(value string) bool {
	return (f.means == meansNothing || f.means == meansID && f.compact == "ref") && datumWords[value] != "" &&
		(slices.Contains([]string{"amsl", "msl", "asl", "agl"}, value) || referenceName.MatchString(f.compact))
}

// setUnits gives each measure the unit that another property has for it. For a
// circle to keep to, what may be its unit and is not understood is an error.
func (r *reader) setUnits(place string, properties []property, circle bool) error {
	for _, general := range []bool{false, true} {
		for _, u := range properties {
			if u.means == meansUnit && (u.of == meansNothing) == general && !isBlank(u.value) {
				if err := r.applyUnit(u, properties, circle); err != nil {
					return err
				}
			}
		}
	}
	for _, p := range properties {
		if !p.isMeasure() {
			continue
		}
		_, bare := parseNumber(p.value)
		switch stray := strayQualifier(p, properties); {
		case stray == nil, !bare:
		case circle && p.sizesCircle():
			return fmt.Errorf("%s may be the unit of its %s; name it %s_unit if it is, or remove it", quote(stray.name), p.name, p.compact)
		case p.means >= meansRadius:
			r.notes.Add(place, "warning: "+quote(stray.name)+" may say what "+quote(p.name)+" is measured in or from, and is not used; "+
				"if it does, name it "+p.compact+"_unit or altitude_datum")
		}
	}
	return nil
}

// applyUnit gives the unit that u has to the properties that it is for.
func (r *reader) applyUnit(u property, properties []property, circle bool) error {
	has := func(is func(property) bool) bool { return slices.ContainsFunc(properties, is) }
	unit, known := unitWord(u.value)
	_, numeric := parseNumber(u.value)
	general := u.of == meansNothing
	if general && !known && (numeric || !circle) || u.of == meansAltitude && strings.HasPrefix(u.compact, "height") && has(func(p property) bool { return p.compact == "height" }) {
		r.leaveUnread(u.name)
		return nil
	}
	isFor := func(p property) bool {
		switch {
		case !u.measures(p.field) || isBlank(p.value):
			return false
		case !general || !known:
			return true
		case p.isHeight():
			return isHeightUnit(unit)
		case p.sizesCircle() && strings.HasPrefix(u.compact, "uom") && isHeightUnit(unit): // that of the limits alone, as in ED-318
			return !has(func(p property) bool { return p.means == meansFloor || p.means == meansCeiling })
		}
		return p.isTime() == (timeUnits[unit] != 0)
	}
	// One for all is for those that have none, if there are any.
	forBare := general && (lengthUnits[unit] == 1 || has(func(p property) bool { return isFor(p) && p.unit == "" }))
	for i, p := range properties {
		switch {
		case !isFor(p):
		case p.unit == "":
			if properties[i].unit = unit; lengthUnits[unit] != 1 && p.means != meansFloor && p.means != meansCeiling {
				r.notes.Add("", quote(u.name)+" is read as the unit of "+quote(p.name))
			}
		case general && (forBare || !known || !p.sizesCircle() || !circle):
		case lengthUnits[p.unit] != lengthUnits[unit] || timeUnits[p.unit] != timeUnits[unit]:
			return fmt.Errorf("%s and %s give different units; rename or remove one", quote(p.name), quote(u.name))
		}
	}
	return nil
}

// strayQualifier returns a property that is not used, may be the unit or the datum
// that a measure lacks, and is not named after another that is not used.
func strayQualifier(measure property, properties []property) *property {
	for i, p := range properties {
		value := strings.ToLower(strings.TrimSpace(p.value))
		mayBe := measure.unit == "" && p.mayBeUnit(value) && lengthUnits[value] != 1 && !measure.isTime() && (!measure.isHeight() || isHeightUnit(value)) ||
			measure.means == meansAltitude && measure.datum == "" && p.mayBeDatum(value)
		if mayBe && !slices.ContainsFunc(properties, func(other property) bool {
			return other.means == meansNothing && hasDigits(other.value) && other.compact != "" && strings.HasPrefix(p.compact, other.compact[:min(4, len(other.compact))])
		}) {
			return &properties[i]
		}
	}
	return nil
}

// measures reports whether the unit that f gives is one for another field.
func (f field) measures(other field) bool {
	switch f.of {
	case meansNothing:
		return other.isMeasure()
	case meansRadius:
		return other.sizesCircle()
	case meansAltitude:
		return other.isHeight()
	}
	return other.means == f.of
}
