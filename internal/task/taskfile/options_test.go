package taskfile

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/task"
)

const (
	twoWaypoints = "QGC WPL 110\n1 0 3 16 0 0 0 0 1.5 2.5 30 1\n2 0 3 16 0 0 0 0 1.6 2.5 30 1\n"
	threePoints  = "lat,lon\n1.5,2.5\n1.6,2.5\n1.6,2.6"
	triggerOff   = "3 0 3 206 0 0 0 0 0 0 0 1\n"
	triggerOn    = "3 0 3 206 5 0 0 0 0 0 0 1\n4 0 3 16 0 0 0 0 1.6 2.6 30 1\n"
)

func TestEachRefusalNamesItsCause(t *testing.T) {
	feature := func(coordinates string) string { return `{"type":"Point","coordinates":` + coordinates + "}" }
	for _, c := range [][2]string{
		{" \n", "empty"},
		{"Dear all,\nsee you on site.", "not a known format"},
		{"lat,lon\n", "no point, line or area"},
		{twoWaypoints + triggerOff, "line 4: the survey turns the camera trigger off but never on, so its waypoints could be points or a path; give --as points or --as path"},
		{twoWaypoints + triggerOn, "line 4: line never closed"},
		{twoWaypoints + "3 0 3 16 0 0 0 0 1.7 2.5 3", "line 4: 11 columns"},
		{twoWaypoints + "3 0 3 16 0 0 0 0 1.7 east 30 1", `line 4: column 10: "east"`},
		{"QGC WPL 100\n", "not supported"},
		{feature("[47.5,135.1]"), "look swapped; give --swap"},
		{"lat,lon\n8°E,47°N", "look swapped"},
		{feature("[465000.5,5249000.5]"), "projected"},
		{"Easting;Northing\n465000,5;5249000,5", "projected"},
		{`{"crs":{"properties":{"name":"urn:ogc:def:crs:EPSG::26716"}},"features":[]}`, "NAD27, which cannot be shifted to WGS 84 to within 2 m"},
		{`{"crs":{"properties":{"name":"site grid"}},"features":[]}`, "not a known coordinate system"},
		{`{"features":[{"attributes":{},"geometry":{"x":1,"y":2}}]}`, "Esri's JSON"},
		{"X (m),Y (m)\n12.5,40.5", "too small for a map grid"},
		{"lat,lon\n473036,81500", "add their hemispheres"},
		{"lat,lon,datum\n41.5,-87.5,NAD27", "cannot be shifted"},
		{"lat (NAD27),lon (NAD27)\n41.5,-87.5", "cannot be shifted"},
		{"Lat (DD.MMSS),Lon (DD.MMSS)\n47.3036,8.15", "not in decimal degrees"},
		{"lat_rad,lon_rad\n0.83,0.14", "not in decimal degrees"},
		{"lat,lon,hemisphere\n47.5,8.25,SW", "is not N, S, E or W"},
		{"lat,lon,lat,lon\n1.5,2.5,1.5001,2.5", "disagree"},
		{"x,y,zone\n500000,4000000,32S", "may be north or south"},
		{"lat,NS,lon,EW\n47.5,N,8.25,O", "is not N, S, E or W"},
		{"Sec,Min,Lon,Sec,Min,Lat\n0,15,8,36,30,47", "not clear whose"},
		{"lat,a1,lon,a2\n47,30,8,15", "may be their minutes"},
		{"lat,lon,radius_m,radius_unit\n1.5,2.5,3,km", "different units"},
		{"lat,lon,radius,radius_unit\n1.5,2.5,3,chains", "not known here"},
		{"WKT\n\"POLYGON((1 2,1.01 2.01,1.01 2,1 2.01,1 2))\"", "the edge from corner 1 (2.0000000,1.0000000) to corner 2 (2.0100000,1.0100000) crosses that from corner 3"},
		{feature("[8,25,47,5]"), "decimal commas"},
		{feature("[8.25,null]"), "latitude NaN"},
		{feature("[[8.25,47.5]]"), "not those of a Point"},
		{"{\n\"type\": Point}", "line 2: broken JSON"},
		{`{"type":"Point","coordinates":[1,`, "cut short"},
		{`{"vehicles":[],"tasks":[]}`, "neither GeoJSON"},
		{`{"geoFence":{"polygons":[{"polygon":[[1,2],[1,3],[2,3]]}]}}`, `"inclusion"`},
		{"lat,lon\n47,5,8,25", "line 2: its cells do not fit"},
		{"lat,lon,name,alt\n47,39801,8,54515", "decimal commas"},
		{"lat,lon\n47.5,", "line 2: longitude is missing"},
		{"lat,lon\n#REF!,8.25", "not a coordinate"},
		{"lat,lon\n47 75,8.25", "under 60"},
		{"lat,lon,name\n1.5,2.5,\"open\n3.5,4.5,B\n", "never closed"},
		{"lat,lon,radius\n1.5,2.5,-3", "line 2: radius -3 is negative"},
		{"lat,lon,radius\n1.5,2.5,\"1,500\"", "thousands"},
		{"lat,lon,alt\n1.5,2.5,3 fathoms", "unit"},
		{"lat,lon,alt,altitude\n1.5,2.5,30,40", "disagree"},
		{"mast_lat,mast_lon,gate_lat,gate_lon\n1.5,2.5,1.5005,2.5", "disagree"},
		{"lat,lon,alt,altitude_mode\n1.5,2.5,30,ellipsoid", "use home, sea or terrain"},
		{"<kml><Placemark><Point><coordinates>1,2", "cut short"},
		{"<html><body>Sign in</body></html>", "not KML"},
		{`<gpx><wpt lat="1"/></gpx>`, "not a position"},
		{"\x00\x00\x27\x0a\x00", "shapefile"},
		{zipped(t, "content.xml", ""), "save it as xlsx or CSV"},
		{zipped(t, "xl/workbook.xml", strings.Repeat("<a>", 1000)), "levels deep"},
		{zipped(t, "xl/workbook.xml", "<a>"+strings.Repeat(`<row><c r="XFD1"/></row>`, 1000)), "10000000 values"},
		{"<gpx>" + strings.Repeat("<trk>", 1000), "levels deep"},
		{declaring(t, "a.shp", maxBytes+1), "unzipped"},
		{declaring(t, "xl/workbook.xml", maxBytes+1), "unzipped"},
		{zipped(t, "doc.kml", fixture(t, "farm.kml"))[:99], "damaged"},
		{strings.Repeat("[", 1000), "levels deep"},
		{"<kml>" + strings.Repeat("<Folder>", 1000), "levels deep"},
		{strings.Repeat(" ", maxBytes+1), "64 MB"},
		{`{"mission":{"items":[` + strings.Repeat("0,", maxShapes) + "0]}}", "200000"},
		{"lat,lon" + strings.Repeat("\n", maxRows+1), "1000000 rows"},
		{declaring(t, "doc.kml", maxBytes+1), "unzipped"},
		{declaring(t, "doc.kml", 2), "damaged"},
	} {
		if _, err := Read([]byte(c[0]), Options{}); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: got %v, want %q", quote(c[0]), err, c[1])
		}
	}
}

// declaring returns an archive that gives a false size for its member.
func declaring(t *testing.T, name string, size uint64) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	member, err := archive.CreateRaw(&zip.FileHeader{Name: name, CompressedSize64: 6, UncompressedSize64: size})
	if err == nil {
		_, err = member.Write([]byte("<kml/>"))
	}
	if err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestACrossedAreaThatIsNotFlownRefusesNothing(t *testing.T) {
	const text = "WKT\n\"POLYGON((1 2,1.01 2.01,1.01 2,1 2.01))\"\nPOINT(1.5 2)"
	wantJob(t, mustRead(t, text, Options{Near: &Disk{positions(2, 1.5)[0], 1000}}), "point 2,1.5")
}

func TestEachWayOut(t *testing.T) {
	for _, c := range []struct {
		text string
		Options
		want string
	}{
		{twoWaypoints + triggerOff, Options{As: Points}, "point 1.5,2.5 alt={30 home}\npoint 1.6,2.5 alt={30 home}"},
		{twoWaypoints + triggerOff, Options{As: Path}, "line 1.5,2.5 1.6,2.5 alt={30 home}"},
		{twoWaypoints, Options{As: Path}, "line 1.5,2.5 1.6,2.5 alt={30 home}"},
		{twoWaypoints + triggerOn, Options{As: Path}, "point 1.5,2.5 alt={30 home}\nline 1.6,2.5 1.6,2.6 alt={30 home} trigger=5"},
		{threePoints, Options{As: Path}, "line 1.5,2.5 1.6,2.5 1.6,2.6"},
		{threePoints, Options{As: Area}, "area 1.5,2.5 1.6,2.5 1.6,2.6"},
		{"lat,lon\n135.1,35.5", Options{Swap: true}, "point 35.5,135.1"},
		{`{"type":"Point","coordinates":[1,2,45]}`, Options{Datum: task.AboveTerrain}, "point 2,1 alt={45 terrain}"},
		{"lat,lon,alt\n1.5,2.5,520", Options{Datum: task.AboveSea}, "point 1.5,2.5 alt={520 sea}"},
		{"lat,lon,alt_agl\n1.5,2.5,20", Options{Datum: task.AboveSea}, "point 1.5,2.5 alt={20 terrain}"},
	} {
		wantJob(t, mustRead(t, c.text, c.Options), c.want)
	}
}

func TestDefaultsFillOnlyWhatIsNotGiven(t *testing.T) {
	o := Options{Defaults: task.Task{
		RadiusM: 9, Hover: time.Second, Priority: 4, OneWay: true, SpacingM: 7, TriggerM: 6,
		Altitude: task.Altitude{M: 55, Datum: task.AboveHome},
	}}
	wantJob(t, mustRead(t, "lat,lon,radius,hover,priority,alt_amsl\n1.5,2.5,3,0,0,500\n1.6,2.5,0,,,0", o), `
point 1.5,2.5 alt={500 sea} radius=3
point 1.6,2.5 alt={55 home} radius=9 hover=1s priority=4`)
	wantJob(t, mustRead(t, fixture(t, "patrol.waypoints"), o), `
point 47.399,8.547 alt={40.5 home} radius=7.5 hover=2s priority=4
line 47.3981,8.5451 47.3981,8.5462 alt={25 terrain} priority=4 oneway=true trigger=12.5`)
	wantJob(t, mustRead(t, fixture(t, "field.poly"), o), fixtures["field.poly"][0]+" alt={55 home} priority=4 spacing=7 trigger=6")
}
