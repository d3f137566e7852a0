package taskfile

import (
	"fmt"

	"github.com/onboard/onboard/internal/task"
)

// readGPX reads waypoints as points, and routes and the segments of tracks as lines.
func (r *reader) readGPX(text string) error {
	layers := map[string]string{"wpt": "waypoints", "rte": "routes", "trk": "tracks"}
	return walkXML(text, []string{"wpt", "rte", "trk"}, func(e *element) error {
		if layers[e.name] == "" {
			return nil
		}
		f := feature{place: linePlace(e.line), layers: []string{"", layers[e.name]}}
		for _, name := range []string{"name", "type"} {
			f.properties = append(f.properties, property{r.field(name), e.child(name).value()})
		}
		for _, name := range []string{"desc", "cmt", "sym"} {
			f.properties = append(f.properties, remark(name, e.child(name).value()))
		}
		for _, leaf := range e.child("extensions").leaves() {
			f.properties = append(f.properties, property{r.field(leaf.name), leaf.value()})
		}
		kind, parts := task.Line, [][]*element{e.all("rtept")}
		for _, segment := range e.all("trkseg") {
			parts = append(parts, segment.all("trkpt"))
		}
		if e.name == "wpt" {
			kind, parts = task.Point, [][]*element{{e}}
		}
		for i := 0; i < len(parts) && f.err == nil; i++ {
			s := shape{kind: kind}
			f.err = r.addGPXPoints(&s, parts[i])
			f.shapes = append(f.shapes, s)
		}
		return r.addFeature(f)
	})
}

func (r *reader) addGPXPoints(s *shape, points []*element) error {
	var tuples [][]number
	for _, p := range points {
		lat, hasLat := parseNumber(p.attribute("lat"))
		lon, hasLon := parseNumber(p.attribute("lon"))
		if !hasLat || !hasLon {
			return fmt.Errorf("lat=%s lon=%s is not a position in degrees", quote(p.attribute("lat")), quote(p.attribute("lon")))
		}
		elevation, _ := parseNumber(p.child("ele").value()) // it may have none
		tuples = append(tuples, []number{number(lon), number(lat), number(elevation)})
	}
	return r.addRing(s, tuples)
}
