package export

import (
	"encoding/xml"
	"fmt"
	"html"
	"strconv"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

type kmlFile struct {
	XMLName xml.Name    `xml:"http://www.opengis.net/kml/2.2 kml"`
	Name    string      `xml:"Document>name"`
	Styles  []kmlStyle  `xml:"Document>Style"`
	Folders []kmlFolder `xml:"Document>Folder"`
}

type kmlStyle struct {
	ID    string  `xml:"id,attr"`
	Icon  string  `xml:"IconStyle>color"`
	Line  string  `xml:"LineStyle>color"`
	Width float64 `xml:"LineStyle>width"`
	Fill  string  `xml:"PolyStyle>color"`
	// Balloon leaves out the name, which a viewer would paste in as HTML.
	Balloon string `xml:"BalloonStyle>text"`
}

type kmlFolder struct {
	Name  string    `xml:"name"`
	Marks []kmlMark `xml:"Placemark"`
}

type kmlMark struct {
	Name        string      `xml:"name"`
	Description string      `xml:"description"`
	Style       string      `xml:"styleUrl"`
	Data        []kmlData   `xml:"ExtendedData>Data"`
	Point       *kmlPath    `xml:"Point"`
	Line        *kmlPath    `xml:"LineString"`
	Polygon     *kmlPolygon `xml:"Polygon"`
}

type kmlData struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value"`
}

type kmlPath struct {
	Tessellate  int    `xml:"tessellate,omitempty"`
	Coordinates string `xml:"coordinates"`
}

type kmlPolygon struct {
	Outer kmlRing   `xml:"outerBoundaryIs"`
	Holes []kmlRing `xml:"innerBoundaryIs"`
}

type kmlRing struct {
	Coordinates string `xml:"LinearRing>coordinates"`
}

// kml lays the job on the ground. Heights are in the mission files: a globe
// cannot place one above home without knowing how high home is.
func (j job) kml() ([]byte, error) {
	f := kmlFile{Name: j.Summary, Styles: []kmlStyle{style(roleKeepIn, chart.Danger, 3, 0), style(roleKeepOut, chart.Danger, 2, 0x50)}}
	for _, state := range chart.TaskStates {
		f.Styles = append(f.Styles, style(string(state), chart.TaskColour(state), 2, 0x40))
	}
	routes, tasks, disks, zones := kmlFolder{Name: "Routes"}, kmlFolder{Name: "Tasks"}, kmlFolder{Name: "Disks"}, kmlFolder{Name: "Fence"}
	for _, c := range j.Copters {
		id := fmt.Sprintf("copter-%d", c.ID)
		f.Styles = append(f.Styles, style(id, chart.CopterColour(c.ID), 4, 0))
		home := mark(roleHome, fmt.Sprintf("home %d", c.ID), c.Home.String(), id)
		home.Point = &kmlPath{Coordinates: coordinates([]geo.Position{*c.Home})}
		routes.Marks = append(routes.Marks, home)
	}
	for _, fl := range j.flights {
		m := mark(roleRoute, fl.name(), fmt.Sprintf("%.0f m, %.0f s", fl.DistanceM, fl.Duration.Seconds()), fmt.Sprintf("copter-%d", fl.Vehicle))
		m.Line = &kmlPath{1, coordinates(fl.route())}
		routes.Marks = append(routes.Marks, m)
	}
	for _, t := range j.Tasks {
		m := taskMark(t)
		tasks.Marks = append(tasks.Marks, m)
		if t.RadiusM > 0 {
			// It only pictures the plan, as a route does: read back, it is no area to sweep.
			m.Data = []kmlData{{"role", roleDisk}}
			m.Point, m.Polygon = nil, rings(circle(t.Path[0], t.RadiusM), nil)
			disks.Marks = append(disks.Marks, m)
		}
	}
	for _, z := range j.Zones {
		m := mark(ZoneRole(z), z.Name, ZoneRole(z), ZoneRole(z))
		m.Polygon = rings(outline(z), nil)
		zones.Marks = append(zones.Marks, m)
	}
	f.Folders = []kmlFolder{routes, tasks, disks, zones}
	data, err := xml.MarshalIndent(f, "", " ")
	return []byte(xml.Header + string(data) + "\n"), err
}

func taskMark(t status.Task) kmlMark {
	m := mark(roleTask, t.Name, strings.TrimSuffix(string(t.State)+", "+t.Reason, ", "), string(t.State))
	switch task.Kind(t.Kind) {
	case task.Area:
		m.Polygon = rings(t.Path, t.Holes)
	case task.Line:
		m.Line = &kmlPath{1, coordinates(t.Path)}
	default:
		m.Point = &kmlPath{Coordinates: coordinates(t.Path)}
		m.Data = append(m.Data, kmlData{"radius_m", strconv.FormatFloat(t.RadiusM, 'f', -1, 64)})
	}
	return m
}

// mark escapes the description a second time, because viewers show it as HTML.
func mark(role, name, about, style string) kmlMark {
	return kmlMark{
		Name: name, Description: html.EscapeString(strings.TrimPrefix(name+": "+about, ": ")),
		Style: "#" + style, Data: []kmlData{{"role", role}},
	}
}

// style turns "#rrggbb" into KML's aabbggrr.
func style(id, colour string, width float64, fillAlpha uint8) kmlStyle {
	bgr := colour[5:7] + colour[3:5] + colour[1:3]
	return kmlStyle{ID: id, Icon: "ff" + bgr, Line: "ff" + bgr, Width: width, Fill: fmt.Sprintf("%02x%s", fillAlpha, bgr), Balloon: "$[description]"}
}

func rings(outer []geo.Position, holes [][]geo.Position) *kmlPolygon {
	p := &kmlPolygon{Outer: kmlRing{coordinates(closed(outer))}}
	for _, hole := range holes {
		p.Holes = append(p.Holes, kmlRing{coordinates(closed(hole))})
	}
	return p
}

func coordinates(path []geo.Position) string {
	pairs := make([]string, len(path))
	for i, p := range path {
		pairs[i] = fmt.Sprintf("%.7f,%.7f", p.LonDeg, p.LatDeg)
	}
	return strings.Join(pairs, " ")
}
