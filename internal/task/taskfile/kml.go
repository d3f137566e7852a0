package taskfile

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/onboard/onboard/internal/task"
)

func (r *reader) readKML(text string) error {
	titles := map[int]string{} // found first, since a folder's may follow its placemarks
	err := walkXML(text, nil, func(e *element) error {
		if e.name == "name" && e.parent != nil && (e.parent.name == "folder" || e.parent.name == "document") {
			titles[e.parent.ordinal] = cleanName(e.value())
		}
		return nil
	})
	if err != nil {
		return err
	}
	kinds := []string{"placemark", "networklink", "groundoverlay", "photooverlay"}
	return walkXML(text, kinds, func(e *element) error {
		if !slices.Contains(kinds, e.name) {
			return nil
		}
		f := feature{place: linePlace(e.line), properties: []property{{r.field("name"), e.child("name").value()}}}
		for around := e.parent; around != nil; around = around.parent {
			if around.name == "document" || around.name == "folder" {
				f.layers = slices.Insert(f.layers, 0, titles[around.ordinal])
			}
			if around.parent == nil && (len(f.layers) == 0 || around.name == "folder") {
				f.layers = slices.Insert(f.layers, 0, "")
			}
		}
		switch e.name {
		case "placemark":
			r.readPlacemark(e, &f)
		case "networklink":
			if slices.ContainsFunc(e.all("href"), func(href *element) bool {
				return r.members[path.Base(href.value())] && !strings.Contains(href.value(), ":") && !strings.HasPrefix(href.value(), "..")
			}) {
				return nil
			}
			f.absent = "a network link is not followed, so save what it shows as a file"
		default:
			f.absent = "a picture has no outline"
		}
		return r.addFeature(f)
	})
}

// exportedHome matches how QGroundControl describes the home in its KML.
var exportedHome = regexp.MustCompile(`^Index: 0\s[^<]*Alt Rel: -?0([.,]0+)?\s`)

func (r *reader) readPlacemark(mark *element, f *feature) {
	data := mark.child("extendeddata")
	for _, e := range data.all("data") {
		f.properties = append(f.properties, property{r.field(e.attribute("name")), e.child("value").value()})
	}
	for _, e := range data.all("simpledata") {
		f.properties = append(f.properties, property{r.field(e.attribute("name")), e.value()})
	}
	description := mark.child("description").value()
	f.properties = append(f.properties, remark("description", description), remark("style", mark.child("styleurl").value()))
	if f.shapes, f.err = r.kmlShapes(mark, ""); len(f.shapes) == 0 {
		f.absent = "no geometry"
	}
	if exportedHome.MatchString(description) {
		f.marks = marksHome
	}
	if mark.child("visibility").value() == "0" && r.side == roleUnsaid {
		r.notes.Add(f.place, "hidden in the file, but read; delete it if it is not to be flown")
	}
}

// kmlShapes returns the geometries among the children of parent. datum is that
// of those which give no altitude mode.
func (r *reader) kmlShapes(parent *element, datum task.Datum) ([]shape, error) {
	var shapes []shape
	for _, e := range parent.children {
		s := shape{datum: datum}
		switch strings.ToLower(e.child("altitudemode").value()) {
		case "absolute":
			s.datum = task.AboveSea
		case "relativetoground", "relativetoseafloor":
			s.datum = task.AboveTerrain
		}
		var rings [][][]number
		var err error
		switch e.name {
		case "multigeometry", "multitrack", "geometrycollection":
			parts, err := r.kmlShapes(e, s.datum)
			if err != nil {
				return nil, err
			}
			shapes = append(shapes, parts...)
			continue
		case "point":
			s.kind = task.Point
			if rings, err = kmlRings(e); len(rings) > 0 && len(rings[0]) > 1 {
				err = errors.New("a Point has several positions; give it one, with no spaces in its numbers")
			}
		case "linestring":
			s.kind = task.Line
			rings, err = kmlRings(e)
		case "linearring":
			s.kind = task.Area
			rings, err = kmlRings(e)
		case "polygon":
			s.kind, s.solid = task.Area, e.child("extrude").value() == "1"
			if rings, err = kmlRings(e.all("outerboundaryis")...); len(rings) > 1 {
				err = errors.New("a Polygon has several outer boundaries; make each a Polygon of its own")
			} else if len(rings) == 0 && err == nil && e.all("coordinates") != nil {
				err = errors.New("a Polygon has no outerBoundaryIs around its coordinates")
			} else if len(rings) == 1 {
				var holes [][][]number
				holes, err = kmlRings(e.all("innerboundaryis")...)
				rings = append(rings, holes...)
			}
		case "track":
			s.kind = task.Line
			rings, err = trackRing(e)
		default:
			continue
		}
		if err == nil && s.kind != task.Area && len(rings) > 1 {
			err = errors.New("a geometry has several coordinates elements; give it one")
		}
		for i := 0; err == nil && i < len(rings); i++ {
			err = r.addRing(&s, rings[i])
		}
		if err != nil {
			return nil, err
		}
		shapes = append(shapes, s)
	}
	return shapes, nil
}

var spacedComma = regexp.MustCompile(`[ \t]*,[ \t]*`)

// kmlRings reads every coordinates element within some elements.
func kmlRings(within ...*element) (rings [][][]number, err error) {
	for _, parent := range within {
		for _, e := range parent.all("coordinates") {
			text := e.value()
			if strings.Contains(text, ", ") || strings.Contains(text, " ,") || strings.Contains(text, ",\t") {
				text = spacedComma.ReplaceAllString(text, ",")
			}
			var ring [][]number
			for tuple := range strings.FieldsSeq(text) {
				numbers, err := kmlTuple(strings.Split(strings.TrimRight(tuple, ",;"), ","))
				if err != nil {
					return nil, err
				}
				ring = append(ring, numbers)
			}
			rings = append(rings, ring)
		}
	}
	return rings, nil
}

func trackRing(track *element) ([][][]number, error) {
	var ring [][]number
	for _, e := range track.all("coord") {
		cells := splitRow(e.value())
		if len(cells) == 0 {
			continue // a moment with no fix
		}
		numbers, err := kmlTuple(cells)
		if err != nil {
			return nil, err
		}
		ring = append(ring, numbers)
	}
	return [][][]number{ring}, nil
}

func kmlTuple(cells []string) ([]number, error) {
	text := strings.Join(cells, ",")
	if n := len(cells); n >= 4 && n <= 6 && !strings.Contains(text, ".") { // decimal commas
		cells = []string{cells[0] + "." + cells[1], cells[2] + "." + cells[3], strings.Join(append(cells[4:], "0")[:max(1, n-4)], ".")}
	}
	numbers := make([]number, len(cells))
	for i, cell := range cells {
		v, ok := parseNumber(cell)
		if !ok || len(cells) < 2 || len(cells) > 3 {
			return nil, errors.New(quote(text) + " is not longitude,latitude or longitude,latitude,altitude; put spaces only between positions")
		}
		numbers[i] = number(v)
	}
	return numbers, nil
}
