package taskfile

import (
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func encoded(enc encoding.Encoding) func(string) string {
	return func(text string) string {
		text, _ = enc.NewEncoder().String(text) // a failure shows as a wrong result
		return text
	}
}

func replaced(oldAndNew ...string) func(string) string {
	return strings.NewReplacer(oldAndNew...).Replace
}

func TestSavedFormsOfEveryFormat(t *testing.T) {
	forms := map[string]func(string) string{
		"byte-order mark":      encoded(unicode.UTF8BOM),
		"UTF-16":               encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 with no mark":  encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":               encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"windows-1252":         encoded(charmap.Windows1252),
		"CRLF":                 replaced("\n", "\r\n"),
		"CR":                   replaced("\n", "\r"),
		"blank lines":          func(text string) string { return "\n \n" + strings.ReplaceAll(text, "\n", " \n\n") },
		"pasted from Markdown": func(text string) string { return "```text\n" + text + "\n```\n" },
		"no last line end":     strings.TrimSpace,
	}
	for name, want := range fixtures {
		for form, save := range forms {
			t.Run(name+"/"+form, func(t *testing.T) { wantJob(t, mustRead(t, save(fixture(t, name)), Options{}), want[0]) })
		}
		for form, change := range map[string]func(string) string{"upper": strings.ToUpper, "lower": strings.ToLower} {
			text := replaced("TRUE", "true", "FALSE", "false", "NULL", "null", "cdata", "CDATA")(change(fixture(t, name)))
			if got := brief(mustRead(t, text, Options{})); !strings.EqualFold(got, strings.TrimSpace(want[0])) {
				t.Errorf("%s in %s case:\n%s", name, form, got)
			}
		}
	}
}

func TestSavedFormsOfRows(t *testing.T) {
	decimals, cell := regexp.MustCompile(`(\d)\.(\d)`), regexp.MustCompile(`[^|\n]+`)
	for name, separator := range map[string]string{"masts.csv": ",", "patrol.waypoints": "\t", "field.poly": " "} {
		head, rows, _ := strings.Cut(fixture(t, name), "\n")
		if rows = strings.ReplaceAll(rows, separator, "|"); name == "masts.csv" {
			head = strings.ReplaceAll(head, separator, "|")
		}
		points, commas := head+"\n"+rows, head+"\n"+decimals.ReplaceAllString(rows, "$1,$2")
		for form, text := range map[string]string{
			"commas":                        replaced("|", ",")(points),
			"commas and spaces":             replaced("|", ", ")(points),
			"semicolons":                    replaced("|", ";")(points),
			"semicolons and decimal commas": replaced("|", ";")(commas),
			"tabs and decimal commas":       replaced("|", "\t")(commas),
			"quoted decimal commas":         replaced("|", ",")(cell.ReplaceAllString(commas, `"$0"`)),
			"title and empty rows":          replaced("|", ";")("Latitude and longitude, May 2024||\n||\n" + points + "||\n"),
			"empty columns":                 replaced("|", ";", "\n", ";;\n")(points),
		} {
			t.Run(name+"/"+form, func(t *testing.T) { wantJob(t, mustRead(t, text, Options{}), fixtures[name][0]) })
		}
	}
}

func TestAMissingHomeRowOrHeaderLosesNoTask(t *testing.T) {
	lines := strings.SplitAfter(fixture(t, "patrol.waypoints"), "\n")
	for _, text := range []string{
		lines[0] + strings.Join(lines[2:], ""),
		lines[0] + strings.Join(lines[3:], ""),
		lines[0] + "0\t1" + strings.Join(lines[3:], "")[3:],
		strings.Join(lines[1:], ""),
	} {
		wantJob(t, mustRead(t, text, Options{}), fixtures["patrol.waypoints"][0])
	}
}

func TestCodePages(t *testing.T) {
	const point = "<Placemark><name>Вышка</name><Point><coordinates>37.5,55.5</coordinates></Point></Placemark>"
	cyrillic := encoded(charmap.Windows1251)
	wantJob(t, mustRead(t, cyrillic(`<?xml version="1.0" encoding="windows-1251"?>`+point), Options{}), "point 55.5,37.5 name=Вышка")
	for page, names := range map[string][]string{
		"windows-1252": {"Mühle", "Café Süd", "O’Brien à l’été", "Åsa", "Größe 5°"}, "windows-1250": {"Słup Łąka"},
		"windows-1251": {"Вышка", "ОПОРА 12", "Опора №3 ВЛ-110"}, "koi8-r": {"Опора южная"}, "windows-1253": {"Πυλώνας βόρειος"},
		"shift_jis": {"北の鉄塔"}, "gbk": {"北侧铁塔"}, "euc-kr": {"북쪽 철탑"},
	} {
		enc, _ := htmlindex.Get(page)
		for _, name := range names {
			wantJob(t, mustRead(t, encoded(enc)("name,lat,lon\n"+name+",1.5,2.5"), Options{}), "point 1.5,2.5 name="+name, page)
		}
	}
	wantJob(t, mustRead(t, "name,lat,lon\nMühle Süd Öst\xff,1.5,2.5", Options{}), "point 1.5,2.5 name=Mühle Süd Öst\ufffd", "not UTF-8")

	table := encoded(japanese.ShiftJIS)("名称,緯度,経度\n鉄塔,35.5,139.5\n")
	wantJob(t, mustRead(t, table, Options{Encoding: "shift_jis"}), "point 35.5,139.5 name=鉄塔")
	feature := encoded(japanese.ShiftJIS)(`{"properties":{"name":"地表"},"geometry":{"type":"Point","coordinates":[139.5,35.5]}}`)
	wantJob(t, mustRead(t, feature, Options{}), "point 35.5,139.5 name=地表", "shift_jis")
}

// typedFiles are files as people and their tools write them.
var typedFiles = map[string]struct{ text, want string }{
	"degrees, minutes and seconds": {
		"Lat,Long\n47°30'36\"N,8°15'0.0\"W\nS 47 30.6,E008 15\n47:30:36,-0:15\n47d30m36s,9d15m0s\n\"47,5° S\",\"8°15′00″ E\"",
		"point 47.51,-8.25\npoint -47.51,8.25\npoint 47.51,-0.25\npoint 47.51,9.25\npoint -47.5,8.25"},
	"hemispheres in columns":          {"lat,NS,lon,EW\n47.5,S,8.25,West", "point -47.5,-8.25"},
	"hemispheres in a header":         {"Latitude (°S),Longitude (°W)\n47.5,8.25", "point -47.5,-8.25"},
	"minutes in columns":              {"lat_d,lat_m,lat_s,lon_deg,lon_min,lon_sec\n47,30,36,-8,15,0", "point 47.51,-8.25"},
	"bare minutes and seconds":        {"Lat,Min,Sec,Long,Min,Sec\n47,30,36,-8,15,0\n-0,30,,8.0,15.0,36\n0,-45,0,8,,36", "point 47.51,-8.25\npoint -0.5,8.26\npoint -0.75,8.01"},
	"minutes apart from degrees":      {"lat_deg,lon_deg,lat_min,lon_min\n47,8,30.6,15", "point 47.51,8.25"},
	"a merged header":                 {"Latitude,,,,Longitude,,,\ndeg,min,sec,,deg,min,sec,\n47,30,36,S,8,15,0,W", "point -47.51,-8.25"},
	"names run together":              {"LATDEG,LATMIN,LATSEC,LATH,LONDEG,LONMIN,LONSEC,LONH,ALTFT\n47,30,36,S,8,15,0,W,100", "point -47.51,-8.25 alt={30.48 home}"},
	"plurals are not south":           {"lats,longs\n47.5,8.25", "point 47.5,8.25"},
	"names cut short":                 {"lat,lon,sensor_rad,altitude,altitude_d\n1.5,2.5,7,40,terrain", "point 1.5,2.5 alt={40 terrain} radius=7"},
	"ten letters that are whole":      {"lat,lon,altitude_m\n1.5,2.5,40", "point 1.5,2.5 alt={40 home}"},
	"marks for minutes":               {"Lat °;Lat ';Lat ″;Lon °;Lon ';Lon ″\n47;30;36;8;15;0", "point 47.51,8.25"},
	"minutes in German":               {"Breite Grad;Breite Minuten;Länge Grad;Länge Minuten\n47;30,6;8;15", "point 47.51,8.25"},
	"hemispheres in words":            {"Latitude South,lon (west)\n47.5,8.25", "point -47.5,-8.25"},
	"a format is no hemisphere":       {"Lat (d m s),Lon (d m s)\n47 30 36,8 15 0", "point 47.51,8.25"},
	"directions by name":              {"lat,long,lat_direction,long_direction\n47.5,8.25,S,W", "point -47.5,-8.25"},
	"source and target":               {"target_lat,target_lon,source_lat,source_lon\n1.5,2.5,1.6,2.6", "line 1.6,2.6 1.5,2.5"},
	"up and down stream":              {"us_x,us_y,ds_x,ds_y\n2.5,1.5,2.6,1.6", "line 1.5,2.5 1.6,2.6"},
	"a header of two rows":            {"name,Start,,End,,Altitude\n,Lat,Lon,Lat,Lon,ft\nA,1.5,2.5,1.5001,2.5,100", "line 1.5,2.5 1.5001,2.5 name=A alt={30.48 home}"},
	"degrees beside a grid's code":    {"x,y,lat,lon,epsg\n443000,5261000,47.5,8.25,32632", "point 47.5,8.25"},
	"a grid in the header":            {"x_utm32n,y_utm32n\n500000,4982950.4", "point 45,9"},
	"a UTM zone in parts":             {"easting,northing,zone,hemisphere,band\n500000,4982950.4,32,,T\n500000,5017049.6,33,S,\n500000,5017049.6,34S,,", "point 45,9\npoint -45,15\npoint -45,21"},
	"no height in kilometres":         {"lat,lon,alt,radius,unit\n1.5,2.5,40,0.02,km", "point 1.5,2.5 alt={40 home} radius=20"},
	"a datum under any name":          {"lat,lon,alt,ref\n1.5,2.5,540,AMSL", "point 1.5,2.5 alt={540 sea}"},
	"markers by type":                 {"lat,lon,alt,type\n1.5,2.5,1,home\n1.6,2.5,30,waypoint\n1.7,2.5,1,Landing", "point 1.6,2.5 alt={30 home}"},
	"an airspace's top as a property": {"WKT,altitude\n\"POLYGON((1 2,3 2,3 4))\",15240", "area 2,1 2,3 4,3"},
	"a collection as well-known text": {"WKT\n\"GEOMETRYCOLLECTION (POINT (1 2e0), GEOMETRYCOLLECTION(POLYGON Z ((1 2 0,3 2 0,3 4 0))))\"", "point 2,1\narea 2,1 2,3 4,3"},
	"hemispheres by any name":         {"lat,dir,lon,dir\n47.5,S,8.25,W", "point -47.5,-8.25"},
	"hemispheres first":               {"a,lat,b,lon\nS,47.5,W,8.25", "point -47.5,-8.25"},
	"one hemisphere":                  {"lat,lon,Hemisphere\n47.5,8.25,South", "point -47.5,8.25"},
	"a heading is no hemisphere":      {"lat,lon,facing\n47.5,8.25,W", "point 47.5,8.25"},
	"packed degrees":                  {"lat,lon\n473036N,0081500W\nS073036.0,E1081500\n4730.6N,00815.0E\n473036N,91500E", "point 47.51,-8.25\npoint -7.51,108.25\npoint 47.51,8.25\npoint 47.51,9.25"},
	"packed in one cell":              {"position\n473036N 0081500E", "point 47.51,8.25"},
	"NMEA":                            {"lat,NS,lon,EW\n4730.600,S,00815.000,W", "point -47.51,-8.25"},
	"spans":                           {"lat1,lon1,lat2,lon2\n1.5,2.5,1.5001,2.5\n3.5,4.5,,", "line 1.5,2.5 1.5001,2.5\npoint 3.5,4.5"},
	"spans, end first":                {"To Latitude,To Longitude,fromlat,fromlon\n1.5,2.5,1.6,2.6", "line 1.6,2.6 1.5,2.5"},
	"spans from 0":                    {"lat0,lon0,lat1,lon1\n1.5,2.5,1.6,2.6", "line 1.5,2.5 1.6,2.6"},
	"a far end only":                  {"lat,lon,end_lat,end_lon\n1.5,2.5,1.6,2.6", "line 1.5,2.5 1.6,2.6"},
	"spans in X and Y":                {"x_start,y_start,x_end,y_end\n2.5,1.5,2.6,1.6", "line 1.5,2.5 1.6,2.6"},
	"spans in cells":                  {"start position;end position\n1.5, 2.5;1.6, 2.6", "line 1.5,2.5 1.6,2.6"},
	"metres beside degrees":           {"X,Y,xcoord,ycoord\n443000.5,5261000.5,8.25,47.5", "point 47.5,8.25"},
	"a UTM zone column":               {"easting,northing,zone\n500000,4982950.4,32T\n500000,5017049.6,33G", "point 45,9\npoint -45,15"},
	"a crs column":                    {"x;y;EPSG\n500 000;4 982 950,4;25832", "point 45,9"},
	"a unit column":                   {"lat,lon,alt,alt_unit,radius,RadiusUnits\n1.5,2.5,100,Feet,0.02,km", "point 1.5,2.5 alt={30.48 home} radius=20"},
	"a unit column for each":          {"lat,lon,alt,unit,hover,unit\n1.5,2.5,100,ft,2,min", "point 1.5,2.5 alt={30.48 home} hover=2m0s"},
	"a unit column for all":           {"units,lat,lon,alt,radius\nft,1.5,2.5,100,50", "point 1.5,2.5 alt={30.48 home} radius=15.24"},
	"a unit under any name":           {"lat,lon,alt,Maß\n1.5,2.5,100,ft", "point 1.5,2.5 alt={30.48 home}"},
	"a unit that is an address":       {"lat,lon,alt,unit\n1.5,2.5,40,4B", "point 1.5,2.5 alt={40 home}"},
	"a datum column":                  {"lat,lon,alt,datum\n1.5,2.5,540,AMSL\n1.6,2.5,40,2024", "point 1.5,2.5 alt={540 sea}\npoint 1.6,2.5 alt={40 home}"},
	"a least altitude":                {"lat,lon,min_alt_m\n1.5,2.5,9", "point 1.5,2.5"},
	"a position given twice":          {"lat_dd,lon_dd,lat_dms,lon_dms\n47.51,8.25,47 30 36,8 15 0", "point 47.51,8.25"},
	"longer names":                    {"Site name,GPS Longitude,decimalLatitude\nA,8.25,47.5", "point 47.5,8.25 name=A"},
	"X and Y":                         {"X,Y,id\n8.25,47.5,7", "point 47.5,8.25 name=7"},
	"one cell":                        {"name,coordinates\nA,\"47.5, 8.25\"\nB,47°30'N 8°30'E", "point 47.5,8.25 name=A\npoint 47.5,8.5 name=B"},
	"spaces between columns":          {"lat  lon  alt\n47.5  8.25  30", "point 47.5,8.25 alt={30 home}"},
	"no header":                       {"Old mill,47.5,8.25\nGate,47.6,8.25", "point 47.5,8.25 name=Old mill\npoint 47.6,8.25 name=Gate"},
	"units under the header":          {"lat,lon,alt\ndeg,deg,ft\n47.5,8.25,100", "point 47.5,8.25 alt={30.48 home}"},
	"units in cells": {"lat;lon;alt;radius;hover\n47,5;8,25;1.250,5 m AMSL;0,1 km;2 min",
		"point 47.5,8.25 alt={1250.5 sea} radius=100 hover=2m0s"},
	"names that only look like ours": {"lat,lon,home_lat,min_altitude,ground altitude,Height (ft AGL)\n47.5,8.25,1.5,9,400,100",
		"point 47.5,8.25 alt={30.48 terrain}"},
	"comments, totals and empty positions": {"name,lat,lon\n# off,1.5,2.5\n#7,3.5,4.5\nlost,,\nnull,0,0\nname,lat,lon\nTotal,5.0,7.0",
		"point 3.5,4.5 name=#7"},
	"Litchi in feet": {
		"latitude,longitude,altitude(ft),actiontype1,actionparam1,actiontype2,actionparam2,altitudemode,poi_latitude,poi_longitude,poi_altitude(ft)\n" +
			"47.5,8.25,100,0,1500,0,500,0,1.5,2.5,9\n47.6,8.25,50,5,-90,-1,0,1,0,0,0",
		"point 47.5,8.25 alt={30.48 home} hover=2s\npoint 47.6,8.25 alt={15.24 terrain}"},
	"well-known text": {
		"WKT,name\nPOINT (8.25 47.5),A\n\"MULTIPOINT ((1 2),(3 4))\",\n\"LINESTRING Z (1 2 0, 3 4 0)\",\n\"POLYGON((1 2,3 2,3 4,1 2))\",\nPOINT EMPTY,",
		"point 47.5,8.25 name=A\npoint 2,1\npoint 4,3\nline 2,1 4,3\narea 2,1 2,3 4,3"},
	"My Maps, with a comma in a description": {"WKT,name,description\n\"POINT (8.25 47.5)\",A,Main St, Town", "point 47.5,8.25 name=A"},
	"a mission that flies back over home": {
		"QGC WPL 110\n0 1 0 16 0 0 0 0 1.5 2.5 9 1\n1 0 3 16 0 0 0 0 1.6 2.5 30 1\n2 0 3 16 0 0 0 0 1.5 2.5 30 1\n3 0 3 20 0 0 0 0 0 0 0 1",
		"point 1.6,2.5 alt={30 home}"},
	"a fence with its return point": {"1.5 2.5\n1.1 2.1\n1.1 2.9\n1.9 2.9\n1.1 2.1", "area 1.1,2.1 1.1,2.9 1.9,2.9"},
	"a fence as a text mission":     {"QGC WPL 110\n0 0 0 5004 20 0 0 0 47.5 8.25 0 1", "zone 47.5,8.25 radius=20"},
	"a GeoJSON sequence": {"\x1e{\"type\":\"Point\",\"coordinates\":[1,2]}\n\x1e[{\"type\":\"point\",\"coordinates\":[\"3\",\"4\"]}]",
		"point 2,1\npoint 4,3"},
	"JSON from a script": {"// NaN\n{\"type\":\"Feature\",\"properties\":{\"name\":\"NaN // \\u001b\",\"radius\":NaN,},\"geometry\":{\"type\":\"Point\",\"coordinates\":[1,2,]}}",
		"point 2,1 name=NaN //"},
	"shapes with too few vertices": {`{"type":"MultiPolygon","coordinates":[[[[1,2],[3,4],[1,2]]],[[[5,6],[5,6]]],[]]}`, "line 2,1 4,3\npoint 6,5"},
	"a map of a plan": {`[{"properties":{"role":"route"},"geometry":{"type":"LineString","coordinates":[[1,2],[3,4]]}},
		{"properties":{"role":"keep-out","radius_m":9},"geometry":{"type":"Point","coordinates":[1,2]}}]`, "zone 2,1 radius=9"},
	"KML with decimal commas": {"<Placemark><LineString><coordinates>8,25,47,5,0 8,5,47,5</coordinates></LineString></Placemark>", "line 47.5,8.25 47.5,8.5"},
	"KML that repeats its altitude": {`<Placemark><ExtendedData><Data name="altitude"><value>520</value></Data></ExtendedData>
		<Point><altitudeMode>absolute</altitudeMode><coordinates>1,2,520</coordinates></Point></Placemark>`, "point 2,1 alt={520 sea}"},
}

func TestWhatMayChangeAValueGetsAWarning(t *testing.T) {
	for text, warning := range map[string]string{
		"lat,lon,alt,owner,Maß\n1.5,2.5,100,A,ft":        "measured in or from",
		"lat,lon,a,b\n47,8,30.6,15":                      "its degrees are whole",
		"lat,lon,other_lat,other_lon\n1.5,2.5,1.6,2.6":   "another position",
		"lat,lon,datum\n1.5,2.5,Old Hawaiian Mean":       "its datum is not known",
		placemark("A", "Point", "absolute", "1.5,2.5,2"): "under 5 m",
	} {
		if notes := mustRead(t, text, Options{}).Notes; !strings.Contains(strings.Join(notes, "\n"), warning) {
			t.Errorf("%s: no %q in %q", text, warning, notes)
		}
	}
}

func TestFilesAsTyped(t *testing.T) {
	for name, c := range typedFiles {
		t.Run(name, func(t *testing.T) { wantJob(t, mustRead(t, c.text, Options{}), c.want) })
	}
}
