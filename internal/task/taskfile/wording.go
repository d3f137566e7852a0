package taskfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// These match a label as spoken returns it.
var (
	noFly = regexp.MustCompile(` (no ?fly(ing|zones?)?|no ?flights?|no ?drones?|(do not|don t|dont|never) (over)?fly|keep ?outs?|nfzs?|no ?go (zone|area)s?|` +
		`flugverbot\pL*|sperr(gebiet|zone)\pL*|zones? interdites?|(sur)?vol interdit|zonas? (prohibida|proibida|vietata|de exclusi[oó]n)s?|` +
		`бесполетная|бесполётная|запретная зона) |禁飞|禁飛|飛行禁止|비행 ?금지`)
	// hazard and fence may also describe a task, so they count only for a shape
	// that can be a zone.
	hazard = regexp.MustCompile(`^ (exclusions?|excluded?|obstacle|avoid|prohibited|forbidden) |^ restricted $| obstacles $|` +
		` (exclusion|excluded|restricted|prohibited|forbidden|danger|avoid|avoidance) (zone|area|airspace|polygon|circle|fence)s? `)
	fence = regexp.MustCompile(` (geo ?fences?|keep ?in|inclusions?|fly zones?|flight (boundary|geography)) ((zone|area|polygon|circle|boundary)s? )?$`)
	// hedge ends the words before a zone that is only spoken of.
	hedge = regexp.MustCompile(` (near|beside|by|to|from|of|outside|around|with|without|not|avoiding|excluding|except|minus) ((the|a) )?$`)
	// A layer of "fields and no-fly zones" is mixed, and one of "no-fly zones and obstacles" is not.
	conjunction = regexp.MustCompile(` (and|incl|including) `)
	otherZones  = regexp.MustCompile(` (obstacle|hazard|restricted|prohibited|exclusion|danger|buffer)s? `)
	numerals    = regexp.MustCompile(`\d+`)
)

// spoken returns a label's words in lower case, without numbers, between spaces.
func spoken(label string) string {
	return " " + strings.Join(wordsOf(numerals.ReplaceAllString(label, " ")), " ") + " "
}

// wording is what a name, or a layer's, says.
type wording struct {
	noFly, hazard, fence bool
	// mentions is set when it has the words for a no-fly zone at all, and mixed when
	// a layer of that name has tasks too.
	mentions, mixed bool
	marks           marker
}

func (r *reader) wording(label string) wording {
	key := strings.Map(func(c rune) rune {
		if unicode.IsDigit(c) {
			return ' '
		}
		return c
	}, label)
	said, known := r.wordings[key]
	if !known {
		words := spoken(label)
		says := func(phrase *regexp.Regexp) bool {
			at := phrase.FindStringIndex(words)
			return at != nil && !hedge.MatchString(words[:at[0]]+" ")
		}
		mentions := noFly.MatchString(words)
		mixed := conjunction.MatchString(words) && !otherZones.MatchString(words)
		said = wording{says(noFly), says(hazard), says(fence) && !mentions, mentions, mixed, markerNamed(words)}
		r.wordings[key] = said
	}
	return said
}

// roleOfLabel returns the kind of zone that a label plainly names. With loosely
// clear, only words that can mean nothing else count.
func (r *reader) roleOfLabel(label string, f feature, loosely bool) role {
	said := r.wording(label)
	switch {
	case said.noFly:
		return roleKeepOut
	case !loosely || !said.hazard && !said.fence || !mayBeZone(f):
		return roleUnsaid
	case said.hazard:
		return roleKeepOut
	}
	return roleKeepIn
}

func mayBeZone(f feature) bool {
	return f.err != nil || slices.ContainsFunc(f.shapes, shape.encloses) ||
		slices.ContainsFunc(f.properties, func(p property) bool { return p.sizesCircle() && !isBlank(p.value) })
}
