package taskfile

import (
	"encoding/json"
	"regexp"
	"strings"
)

var (
	wktHead = regexp.MustCompile(`(?i)^(?:SRID=(\d+);)?\s*([a-z]+?)\s*(Z?M?)\s*(\(|EMPTY)`)
	// wktPart matches a geometry in a collection, up to the next.
	wktPart  = regexp.MustCompile(`(?i)[a-z]{5,}\s*Z?M?\s*\((?:\de|[^a-z])*`)
	wktTuple = regexp.MustCompile(`[^\s(),]+(\s+[^\s(),]+)+`)
)

// wktGeometry rewrites well-known text, which must match wktHead, as GeoJSON.
// The two differ only in their brackets.
func wktGeometry(text string) geoObject {
	match := wktHead.FindStringSubmatch(text)
	g := geoObject{Type: strings.ToUpper(match[2])}
	if match[4] != "(" {
		return g
	}
	if g.Type == "GEOMETRYCOLLECTION" {
		for _, part := range wktPart.FindAllString(text, -1) {
			open := strings.TrimRight(part, "), ") // the collection's own may follow its parentheses
			part = open + strings.Repeat(")", max(0, strings.Count(open, "(")-strings.Count(open, ")")))
			if wktHead.MatchString(part) && !strings.HasPrefix(strings.ToUpper(part), g.Type) {
				g.Geometries = append(g.Geometries, wktGeometry(part))
			}
		}
		return g
	}
	body := wktTuple.ReplaceAllStringFunc(text[len(match[0])-1:], func(tuple string) string {
		numbers := strings.Fields(tuple)
		if strings.EqualFold(match[3], "M") {
			numbers = numbers[:2]
		}
		return `["` + strings.Join(numbers[:min(3, len(numbers))], `","`) + `"]`
	})
	if strings.HasSuffix(g.Type, "POINT") { // a point's own parentheses are no level
		body = strings.NewReplacer("(", "", ")", "").Replace(body)
		if g.Type != "POINT" {
			body = "[" + body + "]"
		}
	}
	g.Coordinates = json.RawMessage(strings.NewReplacer("(", "[", ")", "]").Replace(body))
	return g
}
