package taskfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// These match a label as spoken returns it.
var (
	noFly = regexp.MustCompile(` (no ?(over ?)?(fly(ing|zones?)?|flights?)|no ?(drones?|uavs?|uas)|(do not|don t|dont|never|cannot) (over)?fly|` +
		`not to be (over)?flown|keep ?outs?|n ?f ?zs?|no ?go (zone|area)s?|drones? (ban|banned|prohibited|forbidden)|flight restriction (zone|area)s?|` +
		`(flugverbot|flugbeschränk|verbotszone|sperrgebiet|sperrzone)\pL*|zones? (interdites?|d exclusion)|(sur)?vol interdit|verboden gebied|` +
		`zonas? (prohibida|proibida|vietata|de exclusi[oó]n)s?|stref[ay] zakaz\pL*|бесполетная|бесполётная|запретная зона) |禁飞|禁飛|飛行禁止|비행 ?금지`)
	// hazardZone, hazard and fence may also describe a task, so they count only for a
	// shape that can be a zone.
	hazardZone = regexp.MustCompile(` (exclusion|excl|excluded|restricted|prohibited|forbidden|danger|avoid|avoidance) (zone|area|airspace|polygon|circle|fence)s? `)
	hazard     = regexp.MustCompile(`^ (exclusions?|excluded?|obstacle|avoid|prohibited|forbidden|restricted|no ?go|stay out|keep away|off limits|do not enter) |` +
		` no rpas |^ (no entry|keep clear|danger) $| (obstacles|exclusions?|(to )?(avoid|exclude)) $`)
	fence = regexp.MustCompile(` ((geo ?|d)fences?|keep ?in|inclusions?|fly zones?|flight (boundary|geography)) ((zone|area|polygon|circle|boundary|fence)s? )?(\pL )?$`)
	// vague words may mean a zone, and as well what is to be surveyed.
	vague = regexp.MustCompile(` (hazards?|danger|restricted|prohibited|exclu[ds]\pL*|avoid|red zones?|geo ?zones?|geographical zones?|airspace|frz|tfr) `)
	// hedge ends the words before a zone that is only spoken of.
	hedge = regexp.MustCompile(` (near|beside|by|to|from|of|in|inside|within|outside|around|with|without|not|avoiding|excluding|except|minus) ((the|a) )?$`)
	// cutOut follows the words for a zone in the name of a task that leaves it out.
	cutOut = regexp.MustCompile(`^((zone|area)s? )?(excluded|removed|cut out) `)
	// padding is all that may stand around the words for a zone in a text that says nothing else.
	padding = regexp.MustCompile(`^( |is|has|zones?|areas?|here|style|kml|kmz)*$`)
	// A layer of "fields and no-fly zones" is mixed, and one of "no-fly zones and obstacles" is not.
	conjunction = regexp.MustCompile(` (and|incl|including) `)
	otherZones  = regexp.MustCompile(` (obstacle|hazard|restricted|prohibited|exclusion|danger|buffer)s? `)
)

// withoutDigits has a space for each digit.
func withoutDigits(label string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsDigit(c) {
			return ' '
		}
		return c
	}, label)
}

// spoken returns a label's words in lower case, without numbers, between spaces.
func spoken(label string) string {
	words := " " + strings.Join(wordsOf(withoutDigits(width.Fold.String(label))), " ") + " "
	return strings.ReplaceAll(words, "fly tip", "flytip") // which is dumping rubbish
}

// wording is what a name, or a layer's, says.
type wording struct {
	// role is the kind of zone that it names. It can mean nothing else if sure is set,
	// nothing else as the name of a layer if plural is, and it says nothing else if
	// whole is.
	role                role
	sure, plural, whole bool
	// mentions is set when it may speak of a zone at all, and mixed when a layer of
	// that name has tasks too.
	mentions, mixed bool
	marks           marker
}

func (r *reader) wording(label string) wording {
	label = withoutDigits(clip(label, 200))
	said, known := r.wordings[label]
	if !known {
		said = parseWording(spoken(label))
		r.wordings[label] = said
	}
	return said
}

func parseWording(words string) wording {
	said := wording{mixed: conjunction.MatchString(words) && !otherZones.MatchString(words), marks: markerNamed(words)}
	for _, phrase := range []*regexp.Regexp{noFly, hazardZone, hazard, fence} {
		at := phrase.FindStringIndex(words)
		if at == nil || said.mentions {
			continue
		}
		before, after := words[:at[0]], words[at[1]:]
		if said.mentions = phrase != fence; hedge.MatchString(before+" ") || phrase == noFly && cutOut.MatchString(after) {
			continue
		}
		if said.role = roleKeepOut; phrase == fence {
			said.role = roleKeepIn
		}
		said.sure, said.plural, said.whole = phrase == noFly, phrase == hazardZone && padding.MatchString(after), padding.MatchString(before+after)
		return said
	}
	said.mentions = said.mentions || vague.MatchString(words)
	return said
}

// of returns the kind of zone that it plainly makes of a feature.
func (w wording) of(f feature) role {
	if w.role == roleUnsaid || !w.sure && !mayBeZone(f) {
		return roleUnsaid
	}
	return w.role
}

func mayBeZone(f feature) bool {
	return f.err != nil || slices.ContainsFunc(f.shapes, func(s shape) bool { return s.encloses() || slices.ContainsFunc(s.properties, givesSize) }) ||
		slices.ContainsFunc(f.properties, givesSize)
}

func givesSize(p property) bool { return p.sizesCircle() && !isBlank(p.value) }
