package taskfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

func placemark(name, geometry, mode, coordinates string) string {
	return fmt.Sprintf("<Placemark><name>%s</name><%s><altitudeMode>%s</altitudeMode><coordinates>%s</coordinates></%[2]s></Placemark>\n",
		name, geometry, mode, coordinates)
}

func TestAHeightForDisplayIsNotFlown(t *testing.T) {
	home := Options{Home: task.NewHome(geo.Position{LatDeg: 2, LonDeg: 1}, 500)}
	for _, c := range []struct {
		mode, z string
		Options
		want, note string
	}{
		{"relativeToGround", "2", Options{}, "", "for display"},
		{"relativeToGround", "15240", Options{}, "", "top of an airspace"},
		{"absolute", "501", home, "", "for display"},
		{"absolute", "530", home, " alt={530 sea}", ""},
		{"relativeToGround", "2", Options{Datum: task.AboveTerrain}, " alt={2 terrain}", "warning: under 5 m"},
	} {
		wantJob(t, mustRead(t, placemark("", "Point", c.mode, "1,2,"+c.z), c.Options), "point 2,1"+c.want, c.note)
	}
	barn := "<Placemark><Polygon><extrude>1</extrude><altitudeMode>relativeToGround</altitudeMode><outerBoundaryIs>" +
		"<coordinates>1,2,9 1.1,2,9 1,2.1,9</coordinates></outerBoundaryIs></Polygon></Placemark>"
	wantJob(t, mustRead(t, barn, Options{}), "area 2,1 2,1.1 2.1,1", "for display")
	wantJob(t, mustRead(t, "lat,lon,alt_amsl\n2.0,1.0,503", home), "point 2,1 alt={503 sea}", "warning: under 5 m")
}

func TestMarkersAreNoTasks(t *testing.T) {
	rest := placemark("1 Takeoff", "Point", "absolute", "1.001,2,530") + placemark("2", "Point", "absolute", "1.002,2,530") +
		placemark("3 Land", "Point", "absolute", "1.003,2,500") + placemark("Path", "LineString", "absolute", "1,2,500 1,2,530 1.002,2,530 1.003,2,530 1.003,2,500")
	for _, first := range []string{"Home", "0</name><description>Index: 0\nWaypoint\nAlt Rel: 0.00 m\n</description><name>"} {
		job := mustRead(t, "<kml>"+placemark(first, "Point", "absolute", "1,2,500")+rest+"</kml>", Options{})
		wantJob(t, job, "point 2,1.002 name=2 alt={530 sea}", "marks home", "a route from home")
		if want := task.NewHome(geo.Position{LatDeg: 2, LonDeg: 1}, 500); *job.Home != *want {
			t.Errorf("home is %+v", job.Home)
		}
	}
	if job := mustRead(t, "name,lat,lon\nHome 1,1.5,2.5\nHome 2,1.6,2.5\nBarn,1.7,2.5", Options{}); len(job.Tasks) != 3 {
		t.Errorf("a list of homes to inspect: %s", brief(job))
	}
}

func TestDJIHeights(t *testing.T) {
	template := func(mode, more, mark string) string {
		return "<kml><Document><Folder>" + more + "<wpml:waylineCoordinateSysParam><wpml:heightMode>" + mode +
			"</wpml:heightMode></wpml:waylineCoordinateSysParam><wpml:globalHeight>55</wpml:globalHeight><Placemark>" + mark + "</Placemark></Folder></Document></kml>"
	}
	const point = "<Point><coordinates>1,2</coordinates></Point><wpml:ellipsoidHeight>590</wpml:ellipsoidHeight><wpml:height>540</wpml:height>"
	flown := fixture(t, "route.wpml")
	onEllipsoid := strings.Replace(flown, "relativeToStartPoint", "WGS84", 1)
	survey := template("relativeToStartPoint", "<wpml:templateType>mapping2d</wpml:templateType>",
		"<Polygon><outerBoundaryIs><coordinates>1,2,0 1.1,2,0 1,2.1,0</coordinates></outerBoundaryIs></Polygon><wpml:height>80</wpml:height>")
	for _, c := range [][3]string{
		{template("EGM96", "", point), onEllipsoid, "point 2,1 alt={540 sea}"},
		{template("aboveGroundLevel", "", point+"<wpml:useGlobalHeight>1</wpml:useGlobalHeight>"), onEllipsoid, "point 2,1 alt={55 terrain}"},
		{"<kml><wpml:missionConfig/></kml>", flown, fixtures["route.wpml"][0]},
		{survey, flown, "area 2,1 2,1.1 2.1,1 alt={80 home}"},
	} {
		wantJob(t, mustRead(t, zipped(t, "wpmz/template.kml", c[0], "wpmz/waylines.wpml", c[1]), Options{}), c[2])
	}
	if _, err := Read([]byte(onEllipsoid), Options{}); err == nil || !strings.Contains(err.Error(), "ellipsoid") {
		t.Errorf("heights above the ellipsoid: %v", err)
	}
}

func TestALineKeepsTheHeightsOfItsVertices(t *testing.T) {
	const at = "line 2,1 2,1.001 2,1.002"
	home := Options{Home: task.NewHome(geo.Position{LatDeg: 2, LonDeg: 1}, 500)}
	kml := func(mode, a, b, c string) string {
		return placemark("", "LineString", mode, "1,2,"+a+" 1.001,2,"+b+" 1.002,2,"+c)
	}
	const stroke = `{"type":"LineString","coordinates":[[1,2,30],[1.001,2,60],[1.002,2,40]]}`
	for _, c := range []struct {
		text string
		Options
		want, note string
	}{
		{kml("absolute", "530", "560", "540"), home, at + " alt={560 sea} heights=[530 560 540]", ""},
		{kml("absolute", "530", "490", "440"), home, at + " alt={530 sea} heights=[530 490 440]", "under 5 m"},
		{kml("relativeToGround", "0", "30", "50"), home, at + " alt={50 terrain} heights=[30 30 50]", ""},
		{kml("absolute", "501", "560", "540"), home, at + " alt={560 sea}", "touches the ground"},
		{kml("relativeToGround", "1", "2", "3"), home, at, "for display"},
		{kml("absolute", "530", "560", "540"), Options{As: Area}, "area 2,1 2,1.001 2,1.002 alt={560 sea}", "at the highest"},
		{stroke, Options{}, at, "not flown"},
		{surveyed(stroke, `"altitude":45`), Options{Datum: task.AboveHome}, at + " alt={45 home}", ""},
		{surveyed(stroke, `"direction":"reverse"`), Options{Datum: task.AboveHome}, "line 2,1.002 2,1.001 2,1 alt={60 home} heights=[40 60 30] oneway=true", ""},
		{"lat,lon,alt\n2.0,1.0,30\n2.0,1.001,60\n2.0,1.002,40", Options{As: Path}, at + " alt={60 home} heights=[30 60 40]", ""},
	} {
		job := mustRead(t, c.text, c.Options)
		wantJob(t, job, c.want, c.note)
		wantReadBack(t, job)
		if back, err := task.FromItems(task.ToItems(job.Tasks), task.Ask); job.Tasks[0].Kind == task.Line && (err != nil || !slices.Equal(back.Tasks[0].HeightsM, job.Tasks[0].HeightsM)) {
			t.Errorf("%s comes back from mission items as %+v, %v", c.want, back.Tasks, err)
		}
	}
	near := mustRead(t, stroke, Options{Datum: task.AboveHome, Near: &Disk{Centre: geo.Position{LatDeg: 2, LonDeg: 1.001}, RadiusM: 55.6}})
	if got := fmt.Sprintf("%.0f", near.Tasks[0].HeightsM); got != "[45 60 50]" {
		t.Errorf("cut to a disk it has %s", got)
	}
}
