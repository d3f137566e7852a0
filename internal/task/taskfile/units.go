package taskfile

import (
	"fmt"
	"slices"
	"strings"
)

// unitWord returns the unit that a cell names, and whether it is a known one.
func unitWord(cell string) (unit string, known bool) {
	unit = strings.Join(wordsOf(strings.ToLower(cell)), "")
	return unit, unit != "" && (lengthUnits[unit] != 0 || timeUnits[unit] != 0 || unit == "fl")
}

// withUnits gives each measure the unit that another property has for it. With
// strictly, a unit for no measure in particular must be a known one too.
func (r *reader) withUnits(properties []property, strictly bool) ([]property, error) {
	has := func(is func(property) bool) bool { return slices.ContainsFunc(properties, is) }
	if !has(func(p property) bool { return p.means == meansUnit }) {
		return properties, nil
	}
	properties = slices.Clone(properties)
	hasLimits := has(func(p property) bool { return p.means == meansFloor || p.means == meansCeiling })
	for _, general := range []bool{false, true} {
		for _, u := range properties {
			if _, numeric := parseNumber(u.value); u.means != meansUnit || (u.of == meansNothing) != general || isBlank(u.value) || numeric {
				continue
			}
			unit, known := unitWord(u.value)
			if general && !known && !strictly || u.of == meansAltitude && strings.HasPrefix(u.compact, "height") && has(func(p property) bool { return p.compact == "height" }) {
				r.leaveUnread(u.name)
				continue
			}
			for i := range properties {
				switch p := &properties[i]; {
				case !u.measures(p.field) || isBlank(p.value):
				case general && (p.unit != "" || known && (p.means == meansHover) != (timeUnits[unit] != 0)):
				case general && hasLimits && p.sizesCircle() && lengthUnits[unit] < 1 && known: // the limits' alone, as in ED-318
				case p.unit != "" && (lengthUnits[p.unit] != lengthUnits[unit] || timeUnits[p.unit] != timeUnits[unit]):
					return nil, fmt.Errorf("%s and %s give different units; rename or remove one", quote(p.name), quote(u.name))
				default:
					if p.unit = unit; lengthUnits[unit] != 1 && p.means != meansFloor && p.means != meansCeiling {
						r.notes.Add("", quote(u.name)+" is read as the unit of "+quote(p.name))
					}
				}
			}
		}
	}
	return properties, nil
}

// measures reports whether the unit that f gives is one for another field.
func (f field) measures(other field) bool {
	switch f.of {
	case meansNothing:
		return other.isMeasure()
	case meansRadius:
		return other.sizesCircle()
	case meansAltitude:
		return other.means == meansAltitude || other.means == meansFloor || other.means == meansCeiling
	}
	return other.means == f.of
}
