package task

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task/outline"
	"github.com/onboard/onboard/mavlink"
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomTasks lie on a small grid, so that many are in line with each other.
func randomTasks(random *rand.Rand) []Task {
	vertices := func(n int) (ring []geo.Position) {
		for _, cell := range random.Perm(16)[:n] {
			ring = append(ring, at(float64(cell%4*10), float64(cell/4*10)))
		}
		return ring
	}
	var tasks []Task
	for range random.IntN(8) {
		t := Task{
			Kind: pick(random, Point, Point, Line, Area), Priority: pick(random, 0, 0, 0, 0, 3, -1),
			Altitude: pick(random, Altitude{}, Altitude{}, Altitude{}, at40, Altitude{512.3, AboveSea}, Altitude{12.1, AboveTerrain}),
		}
		switch t.Kind {
		case Point:
			t.Path, t.RadiusM, t.Hover = vertices(1), pick(random, 0, 0, 7.7), pick(random, 0, 0, 1500*time.Millisecond)
		case Line:
			t.Path, t.OneWay, t.TriggerM = vertices(2+random.IntN(3)), random.IntN(4) == 0, pick(random, 0, 3.3)
			if t.Survey.WidthM = pick(random, 0, 0, 42.5); t.IsSwept() {
				t.SpacingM = pick(random, 0, 9.5)
			}
		case Area:
			t.Survey = Survey{BearingDeg: pick(random, 0, 0, 180, 22.5), CrossHatch: random.IntN(4) == 0}
			t.Path, t.SpacingM, t.TriggerM = vertices(3+random.IntN(3)), pick(random, 0, 18.2), pick(random, 0, 3.3)
			if outline.Check(t.Path) != nil {
				t.Path = t.Path[:3]
			}
			for range random.IntN(3) {
				t.Holes = append(t.Holes, vertices(3))
			}
		}
		tasks = append(tasks, t)
	}
	return Distinct(tasks, itemPlace, new(Notebook))
}

func TestTasksSurviveEachStationsRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		tasks := randomTasks(random)
		drawn := ToItems(tasks)
		wantNote(t, wantTasks(t, drawn, pick(random, Ask, AsPoints, AsPath), tasks...), "")
		wantTasks(t, drawn[1:], Ask, tasks...)                             // Mission Planner's Write
		wantTasks(t, slices.Concat(items{home}, drawn[1:]), Ask, tasks...) // and its Write Fast
	}
}

func TestPlainTasksTakeNoExtraItems(t *testing.T) {
	tasks := []Task{point(0, 70), line(0, 0, 50, 0), line(50, 0, 50, 50), area(0, 0, 9, 0, 9, 9)}
	if got := len(ToItems(tasks)); got != 1+1+4+4+3 {
		t.Errorf("%d items", got)
	}
}

func TestAWaypointAddedToADownloadHasNoOptions(t *testing.T) {
	urgent := with(point(0, 0), func(t *Task) { t.Priority = 9 })
	wantTasks(t, append(ToItems([]Task{urgent}), wp(9, 9)), Ask, urgent, point(9, 9))
}

func TestZonesSurviveARoundTrip(t *testing.T) {
	zones := []Zone{
		{KeepIn: true, Path: path(0, 0, 99, 0, 99, 99, 0, 99)},
		{Path: path(0, 0, 9, 0, 9, 9)},
		{Path: path(20, 0, 29, 0, 29, 9)},
		{Path: path(50, 50), RadiusM: 12.3},
		{KeepIn: true, Path: path(50, 50), RadiusM: 300},
	}
	got, err := ZonesFromItems(append(items{nav(common.MAV_CMD_NAV_FENCE_RETURN_POINT, 1, 1)}, ZonesToItems(zones)...))
	if err != nil || !reflect.DeepEqual(got, zones) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAnUploadedBowTieIsKeptOutOfOrRefused(t *testing.T) {
	bowTie := path(0, 0, 90, 0, 0, 60, 90, 60)
	got, err := ZonesFromItems(ZonesToItems([]Zone{{Path: bowTie}}))
	if err != nil || len(got) != 2 || len(got[0].Path) != 3 || len(got[1].Path) != 3 {
		t.Errorf("as a keep-out zone: %+v, %v", got, err)
	}
	_, errFence := ZonesFromItems(ZonesToItems([]Zone{{Path: bowTie, KeepIn: true}}))
	_, errArea := FromItems(ToItems([]Task{{Kind: Area, Path: bowTie}}), Ask)
	for _, err := range []error{errFence, errArea} {
		if err == nil || !strings.Contains(err.Error(), "edge 2-3 crosses edge 4-1") {
			t.Errorf("got %v", err)
		}
	}
}

func TestBadFencesAreRefused(t *testing.T) {
	corner := func(x, y float64, count float32) mavlink.Item {
		return nav(common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, x, y, count)
	}
	for want, fence := range map[string]items{
		"fence item 0: polygon has 3 of its 4 corners":                 {corner(0, 0, 4), corner(9, 0, 4), corner(9, 9, 4)},
		"fence item 0: polygon needs 3 corners, counted in param1":     {corner(0, 0, nan)},
		"fence item 2: polygon needs 3 different corners":              {corner(0, 0, 3), corner(9, 0, 3), corner(0, 0, 3)},
		"fence item 1: latitude 95 is not between -90 and 90":          {corner(0, 0, 3), placed(corner(0, 0, 3), 95, 0), corner(9, 9, 3)},
		"fence item 0: radius -1 is not above 0 and at most 1000000 m": {nav(common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, 0, 0, -1)},
		"fence item 0: not a fence shape: NAV_WAYPOINT; remove it":     {wp(0, 0)},
	} {
		if _, err := ZonesFromItems(fence); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzFromItems checks that whatever is accepted can be downloaded and uploaded
// again unchanged. Each item is made of two bytes.
func FuzzFromItems(f *testing.F) {
	f.Add([]byte{0, 1, 3, 0, 0, 2, 3, 0, 0, 3, 0, 4, 4, 0, 1, 5, 1, 6, 1, 17, 6, 0, 1, 8, 1, 9, 1, 30})
	f.Add([]byte{0, 0, 0, 1, 3, 0, 0, 5, 4, 0, 0, 6, 0, 14, 0, 13, 3, 0, 0, 9, 4, 0, 0, 8})       // lanes with lead-ins
	f.Add([]byte{0, 0, 3, 0, 0, 1, 3, 0, 0, 5, 0, 6, 0, 14, 0, 13, 3, 0, 0, 9, 0, 8, 4, 0})       // the trigger on in turns
	f.Add([]byte{8, 64, 7, 0, 5, 64, 9, 66, 11, 3, 12, 64, 0, 1, 4, 0, 0, 2, 4, 0, 2, 70, 10, 0}) // home, options, only off
	f.Add([]byte{13, 64, 13, 69, 13, 100})                                                        // a fence
	f.Fuzz(func(t *testing.T, data []byte) {
		var drawn items
		for i := 0; i+1 < len(data); i += 2 {
			x, y := float64(data[i+1]%8*10), float64(data[i+1]/8%8*10)
			odd := []float32{0, 3, -1, float32(math.Inf(1))}[data[i+1]/64]
			choices := items{
				wp(x, y), spline(x, y), wp(x, y, odd, odd), on, off, do(cmdOptions, odd, odd, odd, odd), do(cmdHole), takeoff,
				above(wp(x, y), AboveSea, odd), nav(common.MAV_CMD_NAV_LOITER_TIME, x, y, odd), triggerItem(float64(odd)),
				nav(common.MAV_CMD_DO_SET_ROI, x, y), placed(wp(x, y, odd), 0, 0),
				nav(common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, x, y, odd),
			}
			drawn = append(drawn, choices[int(data[i])%len(choices)])
		}
		if zones, err := ZonesFromItems(drawn); err == nil && len(ZonesToItems(zones)) > len(drawn) {
			t.Fatalf("%d items grew to %+v", len(drawn), zones)
		}
		if job, err := FromItems(drawn, Reading(len(data)%3)); err == nil {
			wantTasks(t, ToItems(job.Tasks), Ask, job.Tasks...)
		}
	})
}

func BenchmarkFromItems(b *testing.B) {
	var drawn items
	for i := range MaxItems / 5 {
		y := float64(i)
		drawn = append(drawn, wp(-500, y+99), wp(0, y), on, wp(100, y), off)
	}
	for b.Loop() {
		if _, err := FromItems(drawn, Ask); err != nil {
			b.Fatal(err)
		}
	}
}
