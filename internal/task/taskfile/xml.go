package taskfile

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

var (
	xmlStart       = regexp.MustCompile(`^\s*<[?!\w]`)
	xmlDeclaration = regexp.MustCompile(`(?i)^[\s\x{feff}]*<\?xml[^>]*>`)
)

// element is an XML element. Its name is in lower case, with no prefix.
type element struct {
	name       string
	attributes []xml.Attr
	text       []byte
	parent     *element
	children   []*element
	// ordinal tells it from every other element of its text.
	line, ordinal int
}

func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return ""
}

// leaves returns the elements below e that have none below them.
func (e *element) leaves() (found []*element) {
	for _, c := range e.children {
		if found = append(found, c.leaves()...); c.children == nil {
			found = append(found, c)
		}
	}
	return found
}

// child returns the first child of a name, or an empty element.
func (e *element) child(name string) *element {
	for _, c := range e.children {
		if c.name == name {
			return c
		}
	}
	return &element{}
}

func (e *element) value() string { return strings.TrimSpace(string(e.text)) }

// all returns the elements of a name at any depth below e.
func (e *element) all(name string) []*element {
	var found []*element
	for _, c := range e.children {
		if c.name == name {
			found = append(found, c)
		}
		found = append(found, c.all(name)...)
	}
	return found
}

// readXML reads KML, WPML or GPX.
func (r *reader) readXML(text string) error {
	root := ""
	_ = walkXML(text, nil, func(e *element) error { // its reader meets any fault again
		for ; e != nil; e = e.parent {
			root = e.name
		}
		return io.EOF
	})
	switch root {
	case "gpx":
		return r.readGPX(text)
	case "kml", "document", "folder", "placemark", "":
		if wpmlMark.MatchString(text) {
			return r.readWPML(text)
		}
		return r.readKML(text)
	}
	return fmt.Errorf("it is XML that begins with <%s>, not KML or GPX; export or download it again as one of those", clip(root, 40))
}

// walkXML hands visit each element as it ends. Only those named in whole, and those
// within them, keep their children.
func walkXML(text string, whole []string, visit func(*element) error) error {
	const maxKept = 10 * maxShapes
	// The text is decoded already, whatever its declaration says.
	declaration := xmlDeclaration.FindString(text)
	decoder := xml.NewDecoder(io.MultiReader(
		strings.NewReader(strings.Repeat("\n", strings.Count(declaration, "\n"))), strings.NewReader(text[len(declaration):])))
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity
	decoder.AutoClose = []string{"br", "hr", "img"}
	var open *element
	depth, within, kept := 0, 0, 0
	for ordinal := 0; ; ordinal++ {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%w; %w", err, errCutShort)
		}
		switch token := token.(type) {
		case xml.StartElement:
			open = &element{name: strings.ToLower(token.Name.Local), attributes: token.Attr, parent: open, ordinal: ordinal}
			open.line, _ = decoder.InputPos()
			if within > 0 {
				open.parent.children = append(open.parent.children, open)
				if kept++; kept > maxKept {
					return errTooMany
				}
			}
			if depth++; depth > maxNesting {
				return errTooDeep
			}
			if slices.Contains(whole, open.name) {
				within++
			}
		case xml.CharData:
			if open != nil {
				open.text = append(open.text, token...)
			}
		case xml.EndElement:
			if slices.Contains(whole, open.name) {
				if within--; within == 0 {
					kept = 0
				}
			}
			if err := visit(open); err != nil {
				return err
			}
			open, depth = open.parent, depth-1
		}
	}
}
