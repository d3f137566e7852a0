package taskfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/onboard/onboard/internal/task"
)

// geoObject is any GeoJSON object, or one of ED-269, which is much like it.
type geoObject struct {
	Type        string
	Name, ID    json.RawMessage
	Features    []json.RawMessage
	Geometry    json.RawMessage
	Geometries  []geoObject
	Coordinates json.RawMessage
	Properties  json.RawMessage
	CRS         json.RawMessage
	// Zones and Home are where WriteGeoJSON puts what is not a task.
	Zones []json.RawMessage `json:"onboard:zones"`
	Home  []number          `json:"onboard:home"`
	// Attributes stand for the properties in Esri's JSON.
	Attributes json.RawMessage
	geozoneMembers
}

// readGeoJSON reads an object or an array of them, within some layers.
func (r *reader) readGeoJSON(raw json.RawMessage, layers []string) error {
	if raw[0] == '[' {
		members, err := unmarshal[[]json.RawMessage](raw)
		return cmp.Or(err, r.readMembers(members, layers))
	}
	object, err := unmarshal[geoObject](raw)
	around := r.system
	defer func() { r.system = around }()
	if err := r.useCRS(object.CRS); err != nil {
		return err
	}
	switch kind, features := strings.ToLower(object.Type), slices.Concat(object.Features, object.UASZoneList); {
	case kind == "topology":
		return errors.New("it is TopoJSON; convert it to GeoJSON")
	case object.Features != nil || features != nil || kind == "featurecollection":
		return cmp.Or(err, r.readCollection(object, features, append(slices.Clip(layers), textOf(object.Name))))
	case kind == "" && object.Attributes != nil:
		return errors.New("it is Esri's JSON; export it as GeoJSON, or ask its server for f=geojson")
	case kind == "" && object.Geometry == nil && layers == nil && r.features == 0:
		return errors.New(`this JSON is neither GeoJSON, which has a "type", nor ED-269, nor a QGroundControl plan; ` +
			"a planar problem is read only by onboard plan, and may have no comments")
	}
	f := feature{place: fmt.Sprintf("feature %d", r.features+1), layers: layers, properties: r.jsonProperties(object.Properties)}
	if object.Properties == nil && object.Geometry != nil && !strings.EqualFold(object.Type, "Feature") { // ED-269
		f.properties = r.jsonProperties(raw)
	}
	if f.properties = append(f.properties, remark("id", textOf(object.ID))); f.layers == nil {
		f.layers = []string{""}
	}
	if f.err = err; err == nil {
		f.shapes, f.absent, f.err = r.featureShapes(object)
	}
	return r.addFeature(f)
}

func (r *reader) readCollection(c geoObject, features []json.RawMessage, layers []string) error {
	if home := c.Home; len(home) >= 2 {
		at, _ := r.position(float64(home[1]), float64(home[0])) // NewHome checks it
		r.job.Home = task.NewHome(at, append(home, 0)[2].orZero())
	}
	if len(c.Zones) > 0 && len(features) > 0 && r.side != roleUnsaid {
		r.notes.Add("", "only its fence is used, not its "+task.Count(len(features), "task"))
		features = nil
	}
	return r.readMembers(append(features, c.Zones...), layers)
}

func (r *reader) readMembers(members []json.RawMessage, layers []string) error {
	if len(members) > maxShapes {
		return errTooMany
	}
	for _, member := range members {
		if err := r.readGeoJSON(member, layers); err != nil {
			return err
		}
	}
	return nil
}

// jsonProperties returns an object's members, and those of a geozone's volume in it.
func (r *reader) jsonProperties(raw json.RawMessage) (properties []property) {
	if len(raw) <= len("{}") {
		return nil
	}
	var values map[string]json.RawMessage
	_ = json.Unmarshal(raw, &values) // some writers have [] for none
	for _, name := range slices.Sorted(maps.Keys(values)) {
		f, value := r.field(name), values[name]
		switch {
		case f.means == meansWKT || f.means == meansLayer && value[0] == '{':
			properties = append(properties, r.jsonProperties(value)...)
		case f.means == meansName, value[0] == '"':
			properties = append(properties, property{f, textOf(value)})
		case strings.Contains(string(value), ".") && thousands.Match(value):
			properties = append(properties, property{f, string(value) + "0"}) // a JSON number has no thousands mark
		default:
			properties = append(properties, property{f, string(value)})
		}
	}
	return properties
}

// textOf returns a JSON value as text. Of ED-318's translations it takes the first.
func textOf(raw json.RawMessage) string {
	switch {
	case len(raw) == 0, raw[0] == 'n':
		return ""
	case raw[0] == '"':
		text, _ := unmarshal[string](raw) // it is valid
		return text
	case raw[0] == '[':
		if texts, err := unmarshal[[]struct{ Text string }](raw); err == nil && len(texts) > 0 {
			return texts[0].Text
		}
	}
	return string(raw)
}

// featureShapes returns the shapes of a feature or a bare geometry, or why it has none.
func (r *reader) featureShapes(object geoObject) (shapes []shape, absent string, err error) {
	geometries := []geoObject{object}
	switch raw := string(object.Geometry); {
	case strings.HasPrefix(raw, "["): // the volumes of ED-269
		geometries, err = unmarshal[[]geoObject](object.Geometry)
	case raw != "" && raw != "null":
		geometries[0], err = unmarshal[geoObject](object.Geometry)
	case object.Coordinates == nil && object.Geometries == nil && object.Center == nil && (raw != "" || object.Type == "" || strings.EqualFold(object.Type, "Feature")):
		return nil, "no geometry", nil
	}
	if err == nil {
		shapes, err = r.geoShapes(geoObject{Type: "GeometryCollection", Geometries: geometries}, nil)
	}
	return shapes, "", err
}

// geoShapes returns the parts of a geometry. limits are those of the one around it.
func (r *reader) geoShapes(g geoObject, limits []property) (shapes []shape, err error) {
	if err := r.useCRS(g.CRS); err != nil {
		return nil, err
	}
	g, size, own := r.plainGeometry(g)
	if own != nil {
		limits = own
	}
	if strings.EqualFold(g.Type, "GeometryCollection") {
		for _, part := range g.Geometries {
			more, err := r.geoShapes(part, limits)
			if shapes = append(shapes, more...); err != nil {
				return nil, err
			}
		}
		return shapes, nil
	}
	kind, parts, err := partsOf(g)
	if err != nil {
		return nil, err
	}
	for _, rings := range parts {
		s := shape{kind: kind, properties: slices.Concat(size, limits), geozone: limits != nil || g.Extent != nil && size != nil}
		for _, ring := range rings {
			if slices.ContainsFunc(ring, hasDecimalCommas) {
				return nil, errors.New("its coordinates have decimal commas, which JSON cannot hold; write them with points")
			}
			if err := r.addRing(&s, ring); err != nil {
				return nil, err
			}
		}
		shapes = append(shapes, s)
	}
	return shapes, nil
}

// hasDecimalCommas recognises [8,54,47,39].
func hasDecimalCommas(tuple []number) bool {
	return len(tuple) >= 4 && !slices.ContainsFunc(tuple, func(n number) bool { return n != number(int64(n)) })
}

// partsOf returns a geometry's coordinates nested as a MultiPolygon's are.
func partsOf(g geoObject) (kind task.Kind, parts [][][][]number, err error) {
	name, multi := strings.CutPrefix(strings.ToLower(g.Type), "multi")
	var open, shut string
	switch name {
	case "point":
		kind, open, shut = task.Point, "[[", "]]"
	case "linestring":
		kind, open, shut = task.Line, "[", "]"
	case "polygon":
		kind = task.Area
	case "":
		return "", nil, errors.New("a geometry has no type, or a volume no horizontalProjection")
	default:
		return "", nil, fmt.Errorf("%s is not a GeoJSON geometry type; export it as GeoJSON", quote(g.Type))
	}
	raws := []json.RawMessage{g.Coordinates}
	if multi && g.Coordinates != nil {
		raws, err = unmarshal[[]json.RawMessage](g.Coordinates)
	}
	if len(raws) > maxShapes {
		return "", nil, errTooMany
	}
	for _, raw := range raws {
		if text := string(raw); err == nil && text != "null" && strings.Trim(text, "[] \n\t") != "" {
			var part [][][]number
			part, err = unmarshal[[][][]number]([]byte(open + text + shut))
			parts = append(parts, part)
		}
	}
	if err != nil {
		return "", nil, fmt.Errorf("its coordinates are not those of a %s: %w", g.Type, err)
	}
	return kind, parts, nil
}

// useCRS reads the crs member that GeoJSON had before RFC 7946.
func (r *reader) useCRS(raw json.RawMessage) error {
	if raw == nil {
		return nil
	}
	member, _ := unmarshal[struct {
		Properties struct{ Name, Code, Href json.RawMessage }
	}](raw) // it may be just a name
	p := member.Properties
	name, _ := unmarshal[string](raw)
	if name = cmp.Or(textOf(p.Name), textOf(p.Code), textOf(p.Href), name); isBlank(name) {
		return nil
	}
	if err := r.useSystem(name); err != nil {
		return fmt.Errorf("its crs: %w", err)
	}
	return nil
}
