package taskfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// readZones reads a file of zones, with no job.
func readZones(text string, keepIn bool, o ZoneOptions) (task.Job, error) {
	r := newReader("", Options{As: Points}, map[bool]role{true: roleKeepIn, false: roleKeepOut}[keepIn])
	if err := r.read([]byte(text)); err != nil {
		return task.Job{}, err
	}
	loaded, err := o.resolve([]*reader{newReader("", Options{}, roleUnsaid), r})
	loaded.Notes = r.allNotes()
	return loaded.Job, err
}

// load is Load with the texts of files in place of their paths.
func load(t *testing.T, job string, o Options, z ZoneOptions) (Loaded, error) {
	t.Helper()
	saved := func(texts ...string) (paths []string) {
		for _, text := range texts {
			paths = append(paths, filepath.Join(t.TempDir(), "file"))
			if err := os.WriteFile(paths[len(paths)-1], []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		return paths
	}
	z.Fences, z.KeepOuts, z.WithinM = saved(z.Fences...), saved(z.KeepOuts...), 20_000
	return Load(saved(job)[0], o, z)
}

// allows reports whether zones let a copter be at a place.
func allows(zones []task.Zone, lat, lon float64) bool {
	plane := geo.NewPlane(geo.Position{LatDeg: lat, LonDeg: lon})
	for _, z := range zones {
		if inside := gapM(plane, z.Path) <= z.RadiusM; inside != z.KeepIn {
			return false
		}
	}
	return true
}

const (
	mast     = "name,lat,lon\nmast,47.395,8.53"
	ring     = `[[8.54,47.39],[8.55,47.39],[8.55,47.4],[8.54,47.39]]`
	triangle = `{"type":"Polygon","coordinates":[` + ring + `]}`
	pin      = `{"type":"Point","coordinates":[8.549,47.391]}`
	outlined = "zone 47.39,8.54 47.39,8.55 47.4,8.55"
)

func featureOf(properties, geometry string) string {
	return `{"type":"Feature","properties":{` + properties + `},"geometry":` + geometry + "}\n"
}

func boxRing(south, west, north, east float64) string {
	return fmt.Sprintf("[[%[2]g,%[1]g],[%[4]g,%[1]g],[%[4]g,%[3]g],[%[2]g,%[3]g],[%[2]g,%[1]g]]", south, west, north, east)
}

func polygonOf(rings ...string) string {
	return `{"type":"Polygon","coordinates":[` + strings.Join(rings, ",") + "]}"
}

func TestZonesFromAnyFormat(t *testing.T) {
	const circle = "zone 47.391,8.549 radius="
	for _, c := range []struct {
		text       string
		keepIn     bool
		want, note string
	}{
		{fixture(t, "field.poly"), true, "zone 47.3981,8.5451 47.3981,8.5462 47.3992,8.5462 in=true", ""},
		{"47.39 8.54\n47.39 8.55\n47.4 8.55", false, outlined, ""},
		{"lat,lon,radius,altitude\n1.5,2.5,5 NM,FL100", false, "zone 1.5,2.5 radius=9260", ""},
		{"lat,lon,radius,radius_unit\n1.5,2.5,0.2,km", false, "zone 1.5,2.5 radius=200", "the unit of"},
		{"lat,lon,diameter (mi)\n1.5,2.5,1", false, "zone 1.5,2.5 radius=804.672", ""},
		{"lat,lon,radius,buffer\n1.5,2.5,10,50", false, "zone 1.5,2.5 radius=60", ""},
		{"lat,lon,RADIUSKM\n1.5,2.5,2", false, "zone 1.5,2.5 radius=2000", ""},
		{"lat,lon,radius (nautical miles)\n1.5,2.5,2", false, "zone 1.5,2.5 radius=3704", ""},
		{"lat,lon,radius,floor,measure\n1.5,2.5,2,0,km", false, "zone 1.5,2.5 radius=2000", ""},
		{"lat,lon,radius,unit,floor\n1.5,2.5,500,ft,0", true, "zone 1.5,2.5 in=true radius=152.4", ""},
		{"lat,lon,radius,state\n1.5,2.5,20,NM", false, "zone 1.5,2.5 radius=20", ""},
		{"Radii in km\nlat,lon,radius\n1.5,2.5,2", false, "zone 1.5,2.5 radius=2", "warning: its size has no unit"},
		{"lat,lon,radius\n1.5,2.5,20\n\nlon,lat,radius (km)\n2.6,1.6,2", false, "zone 1.5,2.5 radius=20\nzone 1.6,2.6 radius=2000", ""},
		{"name,lat,lon,radius\n#A,1.5,2.5,20\nTotal,1.6,2.6,20\n# off,1.7,2.7,20", false, "zone 1.5,2.5 radius=20\nzone 1.6,2.6 radius=20", "a comment"},
		{polygonOf(ring, `[[8.5,47.3],[8.501,47.3],[8.5,47.301]]`), false, outlined + "\nzone 47.3,8.5 47.3,8.501 47.301,8.5", "another polygon"},
		{polygonOf(ring, `[[8.549,47.391],[8.551,47.391],[8.551,47.392]]`), false, outlined + "\nzone 47.391,8.549 47.391,8.551 47.392,8.551", "another polygon"},
		{polygonOf(boxRing(47.391, 8.547, 47.392, 8.548), ring), false, outlined, "the largest ring"},
		{featureOf(`"role":"boundary"`, triangle) + featureOf(`"role":"home","radius":90`, pin), false, outlined + "\n" + circle + "90", ""},
		{zipped(t, "zones.json", triangle, "readme.txt", "Zones"), false, outlined, ""},
		{featureOf(`"Bufferzone":"2 km"`, pin), false, circle + "2000", ""},
		{featureOf(`"radius":300,"uom":"ft","lower":0`, pin), false, circle + "300", ""},
		{`{"type":"Circle","coordinates":[8.549,47.391],"radius":1.125}`, false, circle + "1.125", ""},
		{`{"type":"Point","coordinates":[8.549,47.391],"radius":2,"radius_units":"km"}`, false, circle + "2000", ""},
		{`{"type":"LineString","coordinates":` + ring + "}", false, outlined, ""},
		{triangle + pin, false, outlined, "taken for its label"},
		{featureOf(`"zone":"keep-out","radius":9`, pin) + triangle, false, circle + "9\n" + outlined, ""},
		{triangle + featureOf(`"name":"No-fly: mast","radius":9`, pin), true, outlined + " in=true\n" + circle + "9", "its name says so"},
		{triangle + featureOf(`"type":"PROHIBITED","radius":9`, pin), true, outlined + " in=true\n" + circle + "9", "PROHIBITED"},
		{featureOf(`"name":"Geofence"`, triangle), false, outlined, ""},
		{polygonOf(ring, boxRing(47.391, 8.547, 47.392, 8.548)), true, outlined + " in=true\nzone 47.391,8.547 47.391,8.548 47.392,8.548 47.392,8.547", ""},
		{fixture(t, "patterns.plan"), false, "zone 47.3,8.5 47.3,8.6 47.5,8.6 in=true\nzone 47.395,8.56 radius=30.5", "only its fence"},
		{fixture(t, "old.plan"), false, "zone 47.3,8.5 47.3,8.6 47.5,8.6", "used to keep them out"},
	} {
		job, err := readZones(c.text, c.keepIn, ZoneOptions{})
		if err != nil {
			t.Fatalf("%s: %v", c.text, err)
		}
		wantJob(t, job, c.want, c.note)
	}
}

func TestAZoneThatCannotBeReadStopsTheJobUntilItIsSkipped(t *testing.T) {
	const named, good = `"name":"Z1"`, "name,lat,lon,radius,unit\nZ0,47.39,8.54,900,m\n"
	for text, cause := range map[string]string{
		featureOf(named, pin):                   "no radius",
		featureOf(named+`,"radius":"far"`, pin): "not a number",
		featureOf(named+`,"radius":0.2`, pin):   "has no unit",
		featureOf(named, "null"):                "no geometry",
		featureOf(named, `{"type":"Arc"}`):      "not a GeoJSON geometry",
		featureOf(named, `{"type":"LineString","coordinates":[[8.54,47.39],[8.55,47.39]]}`):              "does not close",
		featureOf(named, polygonOf(`[[8.54,47.39],[8.55,47.39]]`)):                                       "under 3",
		featureOf(named, polygonOf(`[[8.54,47.39],[8.55,47.39],[0,0]]`)):                                 "0,0",
		triangle + featureOf(named, `{"type":"Point","coordinates":[8.549,47.391],"layer":{"upper":9}}`): "no radius",
		featureOf(`"lower":500`, triangle) + featureOf(named, pin):                                       "no radius",
		triangle + featureOf(named+`,"rad_km":2`, pin):                                                   "may give one",
		triangle + featureOf(named+`,"description":"A radius of 2 km"`, pin):                             "may give one",
		featureOf(named+`,"radius":2,"measure":"km"`, pin):                                               "may be the unit",
		featureOf(named+`,"radius_m":2,"unit":"km"`, pin):                                                "different units",
		"name,lat,lon,radius,unit\nZ1,,,,m\nZ0,47.39,8.54,900,m":                                         "no coordinates",
		"<Placemark><name>Z1</name><MultiGeometry><LinearRing><coordinates>8,47 8.1,47 8,47.1</coordinates></LinearRing>" +
			"<Polygon><coordinates>8,48 8.1,48 8,48.1</coordinates></Polygon></MultiGeometry></Placemark>": "no outerBoundaryIs",
		good + "Z1,47.39,8.541,,":                                   "no radius",
		good + "Z1,,,50,m":                                          "no coordinates",
		good + "Z1,47.39,8.541,3,furlongs":                          "not known",
		"<kml><NetworkLink><name>Z1</name></NetworkLink></kml>":     "network link",
		"<kml><GroundOverlay><name>Z1</name></GroundOverlay></kml>": "picture",
		"<Placemark><name>Z1</name><LinearRing><coordinates>8.5,47.4 x,y</coordinates></LinearRing></Placemark>": "not longitude",
	} {
		z := ZoneOptions{KeepOuts: []string{text}}
		if _, err := load(t, mast, Options{}, z); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), `--skip-zone "Z1"`) {
			t.Errorf("%s: got %v, want %q", text, err, cause)
		}
		named, all := z, z
		named.Skip, all.SkipUnreadable = []string{"z1"}, true
		for _, z := range []ZoneOptions{named, all} {
			if job, err := load(t, mast, Options{}, z); err != nil || !strings.Contains(strings.Join(job.Notes, "\n"), "left out, as --skip") {
				t.Errorf("%s: got %v, %q", text, err, job.Notes)
			}
		}
	}
	if _, err := load(t, "lat,lon\n40,8", Options{}, ZoneOptions{KeepOuts: []string{pin}}); err != nil {
		t.Errorf("a point 800 km away: %v", err)
	}
}

func TestZonesAreToldFromTasks(t *testing.T) {
	for want, all := range map[string][]string{
		outlined: {
			`"zone":"Keep Out"`, `"zone":"no_fly_zone"`, `"Zone":"NFZ"`, `"zone":"exclusion zone"`, `"zone_type":"restricted"`, `"no_fly":true`,
			`"inclusion":false`, `"type":"no-fly"`, `"restriction":"REQ_AUTHORISATION"`, `"layer":"Obstacles"`, `"name":"NO FLY - barn"`,
			`"name":"Barn (NoFlyZone2)"`, `"name":"Exclusion 3"`, `"name":"Flugverbotszone"`, `"name":"禁飞区"`, `"name":"Do not fly during survey"`,
			`"layer":"No-fly zones for this mission"`, `"layer":"Obstacles and no-fly zones"`, `"name":"Fly zone","type":"REQ_AUTHORIZATION"`,
			`"name":"NO-GO"`, `"name":"Stables (avoid)"`, `"name":"No UAVs"`, `"name":"ＮＯ ＦＬＹ"`, `"name":"Zone d'exclusion"`, `"zone":"restricted airspace"`,
			`"fence_type":"exclusion"`, `"status":"no fly"`, `"description":"NO FLY ZONE"`, `"name":"A","label":"NFZ 3"`, `"is_no_fly":1`, `"no_fly":"ja"`,
			`"tags":["no-fly"]`, `"name":"NO FLY","role":"boundary"`, `"layer":"No-fly","name":"School geofence"`, `"restrictio":"REQ_AUTHORISATION"`,
		},
		outlined + " in=true": {`"zone":"keep_in"`, `"zone":"Geofence"`, `"name":"Fly Zone 1"`, `"name":"Site geofence"`, `"geofence_type":"dfence"`},
	} {
		for _, properties := range all {
			wantJob(t, mustRead(t, featureOf(properties, triangle), Options{}), want, "zone, since")
		}
	}
	for _, properties := range []string{
		`"zone":"North"`, `"no_fly":false`, `"name":"Fence line"`, `"name":"Field beside the no-fly zone"`, `"name":"Butterfly zone"`,
		`"name":"Deer exclusion plot"`, `"name":"NO FLY","zone":"task"`, `"layer":"Survey and no-fly zones"`,
		`"name":"No fly-tipping"`, `"nearest_nfz":"NFZ 2"`, `"in_nfz":true`, `"nfz_distance":1`, `"access":"restricted"`, `"obstacles":"2 trees"`,
	} {
		if job := mustRead(t, featureOf(properties, triangle), Options{}); len(job.Tasks) != 1 {
			t.Errorf("%s is no task", properties)
		}
	}
	if job := mustRead(t, featureOf(`"name":"Obstacle 4"`, pin), Options{}); len(job.Tasks) != 1 {
		t.Error("a point that may be a task is none")
	}
	if _, err := Read([]byte(featureOf(`"name":"NO FLY"`, pin)), Options{Defaults: task.Task{RadiusM: 5}}); err == nil {
		t.Error("a zone took the default radius of tasks")
	}
}

func TestWhatMayBeAZoneIsNeverFlownInSilence(t *testing.T) {
	for _, properties := range []string{
		`"name":"Hazard area"`, `"name":"Field (no-fly zone excluded)"`, `"layer":"No-fly zones and schools"`, `"description":"Do not fly here: horses"`,
		`"Bufferzone":"5 km"`, `"lowerMeters":0`,
	} {
		job := mustRead(t, featureOf(properties, triangle), Options{})
		if len(job.Tasks) != 1 || !strings.Contains(strings.Join(job.Notes, "\n"), "may speak of a no-fly zone") {
			t.Errorf("%s: %d tasks, %q", properties, len(job.Tasks), job.Notes)
		}
	}
}

func TestTitlesAndMembersNameZones(t *testing.T) {
	const barn = "<Placemark><LinearRing><coordinates>8.54,47.39 8.55,47.39 8.55,47.4</coordinates></LinearRing></Placemark>"
	for _, text := range []string{
		"<Document><name>Exclusion zones.kml</name>" + barn + "</Document>",
		strings.Replace(barn, "<Placemark>", "<Placemark><styleUrl>#noFlyZone</styleUrl>", 1),
		zipped(t, "doc.kml", "<kml/>", "no-fly.kml", barn),
		`{"type":"Feature","id":"nfz-1","geometry":` + triangle + "}",
	} {
		wantJob(t, mustRead(t, text, Options{}), outlined, "keep-out zone, since")
	}
	if _, err := Read([]byte(featureOf(`"layer":"Exclusion zones"`, pin)), Options{}); err == nil {
		t.Error("a pin among the zones is flown to")
	}
	wantReadBack(t, mustRead(t, featureOf(`"name":"Obstacle 4"`, pin), Options{Defaults: task.Task{RadiusM: 5}}))
}

func TestNoPartOfAZoneFileIsPassedOver(t *testing.T) {
	zones := cells("lat|lon|radius", "#0 47.39|#0 8.54|#0 50")
	for _, text := range []string{
		workbook(t, "Zones", zones, "More", cells("R|H|size", "#0 465000|#0 5249000|#0 50")),
		zipped(t, "a.geojson", triangle, "b.json", triangle),
		zipped(t, "doc.kml", "<kml><NetworkLink><href>https://example.org/doc.kml</href></NetworkLink></kml>", "a.geojson", triangle),
	} {
		if _, err := readZones(text, false, ZoneOptions{}); err == nil || !strings.Contains(err.Error(), "may be a zone") {
			t.Errorf("got %v", err)
		}
	}
	job, err := load(t, mast, Options{}, ZoneOptions{KeepOuts: []string{"lat,lon,radius\n47.39,8.54,50\n8.55,47.39,50"}})
	if err != nil || !strings.Contains(strings.Join(job.Notes, "\n"), "line 3: warning: far from the job, but near it if") {
		t.Errorf("one zone that is swapped: %v, %q", err, job.Notes)
	}
}

func TestFlagsPickLayers(t *testing.T) {
	folder := func(name, markName string, lat float64) string {
		return fmt.Sprintf("<Folder><Placemark><name>%s</name><LinearRing><coordinates>8,%[2]g 8.1,%[2]g 8,48</coordinates></LinearRing></Placemark><name>%s</name></Folder>", markName, lat, name)
	}
	kml := "<kml><Document><name>Farm</name>" + folder("Fields", "A", 47.1) + folder("Yards", "B", 47.2) + folder("Obstacles", "Obstacle 1", 47.3) + "</Document></kml>"
	for want, layers := range map[string]Layers{
		"A B -Obstacle 1":  {},
		"A -Obstacle 1":    {Tasks: []string{"fields"}},
		"Obstacle 1":       {Tasks: []string{"Obstacles"}},
		"A -B -Obstacle 1": {Tasks: []string{"Farm"}, KeepOut: []string{"Yards"}},
		"A +B -Obstacle 1": {Fence: []string{"B"}},
	} {
		job, got := mustRead(t, kml, Options{Layers: layers}), []string{}
		for _, task := range job.Tasks {
			got = append(got, task.Name)
		}
		for _, z := range job.Zones {
			got = append(got, map[bool]string{true: "+", false: "-"}[z.KeepIn]+z.Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%+v: got %q, want %q", layers, got, want)
		}
	}
	if _, err := Read([]byte(kml), Options{Layers: Layers{KeepOut: []string{"Yard"}}}); err == nil || !strings.Contains(err.Error(), "Farm, Fields, Obstacles, Yards") {
		t.Errorf("a misspelt layer: %v", err)
	}
}

func TestFloorsAreJudgedByTheHighestFlight(t *testing.T) {
	planned, sent := Flight{CeilingM: 120, PlannedHere: true, AltitudeM: 30}, Flight{CeilingM: 120}
	fleet, hilly := planned, planned
	fleet.LayersM, hilly.FollowsGround = 30, true
	const onTerrain = "lat,lon,alt_agl\n47.395,8.53,30"
	for _, c := range []struct {
		floor, job string
		flight     Flight
		ceilingM   float64 // 0 if the zone is kept
	}{
		{`"lowerMeters":121`, mast, planned, 120},
		{`"lowerMeters":121`, mast, sent, 120},
		{`"lowerMeters":121`, mast, Flight{}, 0},
		{`"lowerMeters":120`, mast, sent, 0},
		{`"lower":"60 m AGL"`, mast, planned, 55},
		{`"lower":"60 m AGL"`, mast, fleet, 0},
		{`"lower":"60 m AGL"`, "lat,lon,alt\n47.395,8.53,58", planned, 0},
		{`"lower":400,"uom":"FT"`, mast, sent, 120},
		{`"lower":300,"uom":"FT"`, mast, sent, 0},
		{`"floor":300`, mast, sent, 0},
		{`"lower":"SFC","lowerMeters":500`, mast, planned, 0},
		{`"lower":"by NOTAM"`, mast, planned, 0},
		{`"lower":"700 m AMSL"`, mast, planned, 120},
		{`"lower":"700 m AMSL"`, onTerrain, planned, 0},
		{`"lower":"700 m AMSL"`, mast, sent, 0},
		{`"lower":"700 m AMSL"`, mast, hilly, 0},
		{`"lower":"700 m"`, mast, hilly, 0},
		{`"lower":"60 m AGL"`, mast, hilly, 55},
		{`"lower_m":520,"lowerVerti":"AMSL"`, mast, planned, 0},
		{`"lower_m":200,"upper_m":900,"upperReference":"AMSL"`, mast, planned, 0},
		{`"lower_m":200,"lowerReference":"AGL","upper":"900 m AMSL"`, mast, planned, 120},
		{`"lower_m":520`, mast, planned, 0},
		{`"lower":"520 m AGL","lowerMeters":520`, mast, planned, 120},
		{`"floor":50,"radius":2,"unit":"NM"`, mast, sent, 0},
		{`"lower_m":200,"lowerReference":"QFE"`, mast, planned, 0},
		{`"lower_m":600,"lowerReference":"WGS84"`, mast, planned, 0},
		{`"lower":"FL65"`, mast, planned, 120},
		{`"upper_m":10`, mast, planned, 0},
	} {
		home := task.NewHome(geo.Position{LatDeg: 47.39, LonDeg: 8.53}, 500)
		job, err := load(t, c.job, Options{Home: home}, ZoneOptions{KeepOuts: []string{featureOf(c.floor, triangle)}, Flight: c.flight})
		if kept := len(job.Zones) == 1; err != nil || kept != (c.ceilingM == 0) || !kept && job.CeilingM != c.ceilingM {
			t.Errorf("%s under %+v: %d zones, ceiling %g, %v: %q", c.floor, c.flight, len(job.Zones), job.CeilingM, err, job.Notes)
		}
	}
	job, err := load(t, mast, Options{}, ZoneOptions{Fences: []string{featureOf(`"ceiling":"150 ft"`, triangle)}, Flight: planned})
	if err != nil || job.CeilingM != 45.72 {
		t.Errorf("under a fence's ceiling: %g, %v", job.CeilingM, err)
	}
}

func TestGeozonesKeepTheirLimits(t *testing.T) {
	for _, name := range []string{"ed269.json", "ed318.json"} {
		job, err := load(t, mast, Options{}, ZoneOptions{KeepOuts: []string{fixture(t, name)}, Flight: Flight{CeilingM: 120}})
		if err != nil || len(job.Zones) != 2 || job.Zones[0].Name != "Süd" {
			t.Errorf("%s: %+v, %v", name, job, err)
		}
	}
}

func TestCrossedAndHoledZonesBecomePlain(t *testing.T) {
	world, around := boxRing(-90, -180, 90, 180), boxRing(47.3, 8.4, 47.5, 8.6)
	west, east := polygonOf(boxRing(47.39, 8.52, 47.4, 8.54)), polygonOf(boxRing(47.392, 8.54, 47.398, 8.56))
	for name, c := range map[string]struct {
		ZoneOptions
		allowed, barred []float64
		note            string
	}{
		"bow tie": {ZoneOptions{KeepOuts: []string{polygonOf(`[[8.54,47.39],[8.56,47.4],[8.56,47.39],[8.54,47.4]]`)}},
			[]float64{47.399, 8.55}, []float64{47.395, 8.541, 47.395, 8.559}, "crosses itself"},
		"in a hole": {ZoneOptions{KeepOuts: []string{polygonOf(boxRing(47, 8, 48, 9), around)}},
			[]float64{47.395, 8.53}, []float64{47.2, 8.5}, "kept in that hole"},
		"beside a hole": {ZoneOptions{KeepOuts: []string{polygonOf(boxRing(47.39, 8.54, 47.4, 8.56), boxRing(47.394, 8.545, 47.396, 8.55))}},
			[]float64{47.395, 8.53}, []float64{47.391, 8.55}, "kept out of too"},
		"all but one country":     {ZoneOptions{KeepOuts: []string{polygonOf(world, around)}}, []float64{47.395, 8.53}, []float64{47.2, 8.5}, ""},
		"all but another country": {ZoneOptions{KeepOuts: []string{polygonOf(world, boxRing(50, 8, 51, 9))}}, nil, []float64{47.395, 8.53}, ""},
		"two fences":              {ZoneOptions{Fences: []string{west + east}}, nil, []float64{47.395, 8.53}, "--join-fences"},
		"two that share an edge, and a circle": {ZoneOptions{Fences: []string{west + east, "lat,lon,radius\n47.395,8.561,300"}, Join: true},
			[]float64{47.395, 8.53, 47.395, 8.54, 47.395, 8.564}, []float64{47.391, 8.55, 47.395, 8.566}, ""},
		"a fence in two pieces": {ZoneOptions{Fences: []string{`{"type":"MultiPolygon","coordinates":[[` + boxRing(47, 8, 47.1, 8.1) + "],[" + around + "]]}"}},
			[]float64{47.395, 8.53}, []float64{47.2, 8.5}, "2 separate pieces"},
	} {
		job, err := load(t, mast, Options{}, c.ZoneOptions)
		if err != nil || !strings.Contains(strings.Join(job.Notes, "\n"), c.note) {
			t.Errorf("%s: %v, %q", name, err, job.Notes)
		}
		for i, at := range positions(append(c.allowed, c.barred...)...) {
			if allowed := allows(job.Zones, at.LatDeg, at.LonDeg); allowed != (i < len(c.allowed)/2) {
				t.Errorf("%s: %s allowed: %t", name, at, allowed)
			}
		}
	}
}
