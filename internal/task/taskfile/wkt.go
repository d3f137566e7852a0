package taskfile

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

var (
	wktHead = regexp.MustCompile(`(?i)^(?:SRID=(\d+);)?\s*([a-z]+?)\s*(Z?M?)\s*(\(|EMPTY)`)
	// wktPart matches a geometry in a collection, up to the next.
	wktPart = regexp.MustCompile(`(?i)[a-z]{5,}\s*Z?M?\s*\((?:\de|[^a-z])*`)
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
	axes := 3
	if strings.EqualFold(match[3], "M") {
		axes = 2
	}
	g.Coordinates = wktCoordinates(text[len(match[0])-1:], axes, !strings.HasSuffix(g.Type, "POINT"))
	if g.Type == "MULTIPOINT" {
		g.Coordinates = slices.Concat([]byte("["), g.Coordinates, []byte("]"))
	}
	return g
}

// wktCoordinates turns each tuple into an array of its first axes. Parentheses become brackets
// if they are levels, which a point's own are not.
func wktCoordinates(text string, axes int, levels bool) json.RawMessage {
	out := make([]byte, 0, 2*len(text))
	for text != "" {
		end := strings.IndexAny(text, "(),")
		if end < 0 {
			end = len(text)
		}
		if numbers := strings.Fields(text[:end]); len(numbers) > 1 {
			out = append(append(append(out, `["`...), strings.Join(numbers[:min(axes, len(numbers))], `","`)...), `"]`...)
		} else {
			out = append(out, text[:end]...)
		}
		if end < len(text) && (levels || text[end] == ',') {
			out = append(out, "[],"[strings.IndexByte("(),", text[end])])
		}
		text = text[min(end+1, len(text)):]
	}
	return out
}
