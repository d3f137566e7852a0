package export

import (
	"encoding/json"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/project"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// properties describe a feature. Stroke is the colour, as web viewers name it.
type properties struct {
	Role      string           `json:"role"`
	Name      string           `json:"name,omitempty"`
	State     status.TaskState `json:"state,omitempty"`
	Reason    string           `json:"reason,omitempty"`
	Copter    int              `json:"copter,omitempty"`
	Sortie    int              `json:"sortie,omitempty"`
	RadiusM   float64          `json:"radius_m,omitempty"`
	DistanceM float64          `json:"distance_m,omitempty"`
	DurationS float64          `json:"duration_s,omitempty"`
	Stroke    string           `json:"stroke"`
}

// Features are a GeoJSON FeatureCollection whose properties are a P. It cuts shapes at the date line.
type Features[P any] struct{ all []feature[P] }

type feature[P any] struct {
	Type       string   `json:"type"`
	Properties P        `json:"properties"`
	Geometry   geometry `json:"geometry"`
}

// geometry stands in for orb's own, which would bring a BSON library with it.
type geometry struct {
	Type        string       `json:"type"`
	Coordinates orb.Geometry `json:"coordinates"`
}

func (f *Features[P]) add(g orb.Geometry, p P) {
	g = cutAtDateLine(g)
	f.all = append(f.all, feature[P]{"Feature", p, geometry{g.GeoJSONType(), g}})
}

// AddZone adds a zone as a polygon.
func (f *Features[P]) AddZone(z status.Zone, p P) { f.add(polygon(outline(z), nil), p) }

// AddTask adds a task as a point, a line or a polygon.
func (f *Features[P]) AddTask(t status.Task, p P) { f.add(taskGeometry(t), p) }

// AddPath adds a line, or a point if the path is one position.
func (f *Features[P]) AddPath(path []geo.Position, p P) {
	if line := unbroken(path, path[0]); len(line) > 1 {
		f.add(line, p)
	} else {
		f.add(line[0], p)
	}
}

// JSON returns the content of a file.
func (f *Features[P]) JSON() ([]byte, error) {
	data, err := json.Marshal(struct {
		Type     string       `json:"type"`
		Features []feature[P] `json:"features"`
	}{"FeatureCollection", append([]feature[P]{}, f.all...)})
	return append(data, '\n'), err
}

func (j job) geoJSON() ([]byte, error) {
	var features Features[properties]
	for _, z := range j.Zones {
		features.AddZone(z, properties{Role: ZoneRole(z), Name: z.Name, RadiusM: z.RadiusM, Stroke: chart.Danger})
	}
	for _, t := range j.Tasks {
		features.AddTask(t, properties{
			Role: roleTask, Name: t.Name, State: t.State, Reason: t.Reason, Copter: t.Copter, RadiusM: t.RadiusM,
			Stroke: chart.TaskColour(t.State),
		})
	}
	for _, f := range j.flights {
		features.add(unbroken(f.route(), f.copter.Home), properties{
			Role: roleRoute, Name: f.name(), Copter: f.Vehicle, Sortie: f.Sortie + 1,
			DistanceM: math.Round(f.DistanceM), DurationS: math.Round(f.Duration.Seconds()), Stroke: chart.CopterColour(f.Vehicle),
		})
	}
	for _, c := range j.Copters {
		features.AddPath(chart.Optional(c.Home), properties{Role: roleHome, Copter: c.ID, Stroke: chart.CopterColour(c.ID)})
	}
	return features.JSON()
}

func taskGeometry(t status.Task) orb.Geometry {
	switch task.Kind(t.Kind) {
	case task.Area:
		return polygon(t.Path, t.Holes)
	case task.Line:
		return unbroken(t.Path, t.Path[0])
	default:
		return orb.Point{t.Path[0].LonDeg, t.Path[0].LatDeg}
	}
}

// polygon winds its rings as RFC 7946 asks: holes clockwise, the outline not.
func polygon(outer []geo.Position, holes [][]geo.Position) orb.Polygon {
	var p orb.Polygon
	for i, path := range append([][]geo.Position{outer}, holes...) {
		ring := orb.Ring(unbroken(closed(path), outer[0]))
		if (ring.Orientation() == orb.CW) == (i == 0) {
			ring.Reverse()
		}
		p = append(p, ring)
	}
	return p
}

// unbroken keeps longitudes next to that of near, beyond ±180° if need be.
func unbroken(path []geo.Position, near geo.Position) orb.LineString {
	line := make(orb.LineString, len(path))
	for i, p := range path {
		line[i] = orb.Point{near.LonDeg + math.Remainder(p.LonDeg-near.LonDeg, 360), p.LatDeg}
	}
	return line
}

// cutAtDateLine splits what reaches beyond ±180°, which viewers would otherwise
// draw the long way round the Earth.
func cutAtDateLine(g orb.Geometry) orb.Geometry {
	world := orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}
	shifted := func(byDeg float64) orb.Geometry {
		return project.Geometry(orb.Clone(g), func(p orb.Point) orb.Point { return orb.Point{degrees(p[0] + byDeg), degrees(p[1])} })
	}
	if whole := shifted(0); world.Union(whole.Bound()) == world {
		return whole
	}
	var lines orb.MultiLineString
	var polygons orb.MultiPolygon
	for _, byDeg := range []float64{0, -360, 360} {
		switch part := shifted(byDeg).(type) {
		case orb.LineString:
			lines = append(lines, clip.LineString(world, part)...)
		case orb.Polygon:
			polygons = append(polygons, clip.MultiPolygon(world, orb.MultiPolygon{part})...)
		}
	}
	if len(lines) > 0 {
		return lines
	}
	return polygons
}
