package export

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/taskfile"
	"github.com/onboard/onboard/mavlink"
)

const markup = `<b>mast</b> & "co"`

type sample struct {
	tasks   []task.Task
	request sortie.Request
	plan    sortie.Result
}

// newSample is a point that is flown, a line that is not, and an area that is in part.
func newSample(lonDeg float64, sorties int) sample {
	at := func(east, north float64) geo.Position {
		return geo.Position{LatDeg: -16.8 + north/1000, LonDeg: math.Remainder(lonDeg+east/1000, 360)}
	}
	tasks := []task.Task{
		{Name: markup, Kind: task.Point, Path: []geo.Position{at(2, 1)}},
		{Name: "wire", Kind: task.Line, Path: []geo.Position{at(0, 5), at(4, 5)}},
		{Name: "field", Kind: task.Area, Path: []geo.Position{at(0, 2), at(0, 4), at(4, 4), at(4, 2)},
			Holes: [][]geo.Position{{at(2, 3), at(3, 3), at(3, 3.5)}}},
	}
	s := sample{tasks: tasks, request: sortie.Request{
		Targets:  []mission.Target{{ID: tasks[0].Key(), RadiusM: 12}},
		Vehicles: []mission.Vehicle{{ID: 7, Home: at(0, 0), HomeAMSL: 41.5, SpeedMPS: 7.6}},
		Zones: []task.Zone{
			{KeepIn: true, Path: []geo.Position{at(-1, -1), at(9, -1), at(-1, 12)}},
			{Name: "pond", Path: []geo.Position{at(5, 0)}, RadiusM: 30},
		},
	}}
	waypoint := func(p geo.Position, frame common.MAV_FRAME, work ...mission.Work) mission.Step {
		return mission.Step{Work: work, Item: mavlink.Item{
			Command: common.MAV_CMD_NAV_WAYPOINT, Frame: frame, Params: [4]float32{3: float32(math.NaN())},
			LatDeg: p.LatDeg, LonDeg: p.LonDeg, AltM: 30.1,
		}}
	}
	const aboveHome = common.MAV_FRAME_GLOBAL_RELATIVE_ALT
	for n := range sorties {
		s.plan.Missions = append(s.plan.Missions, sortie.Mission{Vehicle: 7, Sortie: n, DistanceM: 900, Duration: 2 * time.Minute, Steps: []mission.Step{
			{Item: mavlink.Item{Command: common.MAV_CMD_NAV_TAKEOFF, Frame: aboveHome, AltM: 30}},
			waypoint(at(2, 1), common.MAV_FRAME_GLOBAL_TERRAIN_ALT, mission.Work{Target: tasks[0].Key()}, mission.Work{Target: tasks[2].Key() + "/0"}),
			{Item: mavlink.Item{Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Frame: common.MAV_FRAME_MISSION, Params: [4]float32{12.5}}},
			waypoint(at(0, 0), aboveHome),
			{Item: mavlink.Item{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH, Frame: common.MAV_FRAME_MISSION}},
		}})
	}
	s.plan.Unassigned = []sortie.Unassigned{
		{Work: mission.Work{Target: tasks[1].Key()}, Reason: "too far"},
		{Work: mission.Work{Target: tasks[2].Key() + "/1"}, Reason: "fenced off"},
	}
	return s
}

func (s sample) write(t *testing.T, dir string) []string {
	t.Helper()
	files, err := Write(t.Context(), dir, s.tasks, s.request, s.plan)
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func (s sample) read(t *testing.T, name string) []byte {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "new", "dir")
	s.write(t, dir)
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func names(t *testing.T, dir string) (all []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range entries {
		all = append(all, e.Name())
	}
	return all
}

func TestWaypointsAreAsTheStationsNeedThem(t *testing.T) {
	const want = `QGC WPL 110
0	1	0	16	0.000	0.000	0.000	0.000	-16.8000000	10.0000000	41.500	1
1	0	3	22	0.000	0.000	0.000	0.000	0.0000000	0.0000000	30.000	1
2	0	10	16	0.000	0.000	0.000	0.000	-16.7990000	10.0020000	30.100	1
3	0	2	206	12.500	0.000	0.000	0.000	0.0000000	0.0000000	0.000	1
4	0	3	16	0.000	0.000	0.000	0.000	-16.8000000	10.0000000	30.100	1
5	0	2	20	0.000	0.000	0.000	0.000	0.0000000	0.0000000	0.000	1
`
	if got := string(newSample(10, 1).read(t, "copter-7-sortie-1.waypoints")); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestPlanIsAsTheStationsNeedIt(t *testing.T) {
	bare := newSample(10, 1)
	bare.request.Zones = nil
	for _, c := range []struct {
		sample
		want []string
	}{
		{newSample(10, 1), []string{
			`"fileType":"Plan","version":1,`, `"firmwareType":3,"vehicleType":2,"cruiseSpeed":8,"hoverSpeed":8,`,
			`"plannedHomePosition":[-16.8,10,41.5]`, `"rallyPoints":{"version":2,"points":[]}`,
			`{"type":"SimpleItem","doJumpId":2,"command":16,"frame":10,"autoContinue":true,"params":[0,0,0,0,-16.799,10.002,30.1],` +
				`"AltitudeMode":4,"Altitude":30.1,"AMSLAltAboveTerrain":null}`,
			`"command":206,"frame":2,"autoContinue":true,"params":[12.5,0,0,0,0,0,0]}`,
			`{"version":1,"inclusion":true,"polygon":[[-16.801,9.999],[-16.801,10.009],[-16.788,9.999]]}`,
			`{"version":1,"inclusion":false,"circle":{"center":[-16.8,10.005],"radius":30}}`,
		}},
		{bare, []string{`"geoFence":{"version":2,"polygons":[],"circles":[]}`}},
	} {
		got, err := json.Marshal(json.RawMessage(c.read(t, "copter-7-sortie-1.plan")))
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range c.want {
			if !strings.Contains(string(got), want) {
				t.Errorf("%s is missing from %s", want, got)
			}
		}
	}
}

func TestNamesStayTextInKML(t *testing.T) {
	var f kmlFile
	if err := xml.Unmarshal(newSample(10, 1).read(t, "onboard-map.kml"), &f); err != nil {
		t.Fatal(err)
	}
	point := f.Folders[1].Marks[0]
	if point.Name != markup || strings.Contains(point.Description, "<") || point.Point.Coordinates != "10.0020000,-16.7990000" {
		t.Errorf("the point came back as %+v at %+v", point, point.Point)
	}
	for _, folder := range f.Folders {
		for _, m := range folder.Marks {
			if !slices.ContainsFunc(f.Styles, func(s kmlStyle) bool { return "#"+s.ID == m.Style }) {
				t.Errorf("%s has the unknown style %s", m.Name, m.Style)
			}
		}
	}
}

func TestAMapReadsBackAsItsTasksAndZones(t *testing.T) {
	s := newSample(10, 2)
	sameTask := func(a, b task.Task) bool { return a.Name == b.Name && a.Kind == b.Kind && len(a.Holes) == len(b.Holes) }
	sameZone := func(a, b task.Zone) bool { return a.Name == b.Name && a.KeepIn == b.KeepIn }
	for _, name := range []string{"onboard-map.geojson", "onboard-map.kml"} {
		job, err := taskfile.Read(s.read(t, name), taskfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(job.Tasks, s.tasks, sameTask) || job.Tasks[0].RadiusM != 12 {
			t.Errorf("%s has the tasks %v", name, job.Tasks)
		}
		if !slices.EqualFunc(job.Zones, s.request.Zones, sameZone) {
			t.Errorf("%s has the zones %v", name, job.Zones)
		}
	}
}

func TestAnEarlierPlansSortiesGoAndOtherFilesStay(t *testing.T) {
	dir := t.TempDir()
	newSample(10, 3).write(t, dir)
	want := []string{"copter-7-sortie-2 (edited).plan", "copter-7-sortie-2.plan.bak", "map.kml", "plan.geojson"}
	for _, name := range want {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	files := newSample(10, 1).write(t, dir)
	for _, path := range files {
		want = append(want, filepath.Base(path))
	}
	if slices.Sort(want); len(files) != 5 || !slices.Equal(names(t, dir), want) {
		t.Errorf("wrote %v, and the directory holds %v", files, names(t, dir))
	}
}

func TestAFailedWriteLeavesTheEarlierPlanWhole(t *testing.T) {
	dir, s := t.TempDir(), newSample(10, 3)
	newSample(10, 2).write(t, dir)
	if err := os.Mkdir(filepath.Join(dir, "copter-7-sortie-3.plan"), 0o700); err != nil {
		t.Fatal(err)
	}
	before := names(t, dir)
	if _, err := Write(t.Context(), dir, s.tasks, s.request, s.plan); err == nil || !strings.Contains(err.Error(), "copter-7-sortie-3.plan is a directory") {
		t.Errorf("got %v", err)
	}
	if after := names(t, dir); !slices.Equal(after, before) {
		t.Errorf("%v became %v", before, after)
	}
}

func TestACancelledWriteLeavesTheEarlierPlan(t *testing.T) {
	dir, later := t.TempDir(), newSample(10, 1)
	newSample(10, 2).write(t, dir)
	before := names(t, dir)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Write(ctx, dir, later.tasks, later.request, later.plan); !errors.Is(err, context.Canceled) || !slices.Equal(names(t, dir), before) {
		t.Errorf("got %v, and the files %v", err, names(t, dir))
	}
}
