package task

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

var (
	field = geo.NewPlane(geo.Position{LatDeg: 47.398, LonDeg: 8.545})
	nan   = float32(math.NaN())
	at40  = Altitude{40, AboveHome}
)

// at is the position x metres east and y north, as MAVLink would carry it.
func at(x, y float64) geo.Position {
	p := field.Unproject(r2.Vec{X: x, Y: y})
	return geo.Position{LatDeg: math.Round(p.LatDeg*1e7) / 1e7, LonDeg: math.Round(p.LonDeg*1e7) / 1e7}
}

func path(xy ...float64) (positions []geo.Position) {
	for i := 0; i < len(xy); i += 2 {
		positions = append(positions, at(xy[i], xy[i+1]))
	}
	return positions
}

func nav(command common.MAV_CMD, x, y float64, params ...float32) mavlink.Item {
	item := stopItem(command, at(x, y), at40)
	item.Params[3] = nan
	copy(item.Params[:], params)
	return item
}

func wp(x, y float64, params ...float32) mavlink.Item {
	return nav(common.MAV_CMD_NAV_WAYPOINT, x, y, params...)
}

func spline(x, y float64) mavlink.Item { return nav(common.MAV_CMD_NAV_SPLINE_WAYPOINT, x, y) }

func do(command common.MAV_CMD, params ...float32) mavlink.Item {
	item := doItem(command, [4]float32{})
	copy(item.Params[:], params)
	return item
}

func above(item mavlink.Item, datum Datum, m float32) mavlink.Item {
	item.Frame, item.AltM = frameOf(datum), m
	return item
}

func placed(item mavlink.Item, lat, lon float64) mavlink.Item {
	item.LatDeg, item.LonDeg = lat, lon
	return item
}

var (
	on      = triggerItem(25)
	off     = triggerItem(0)
	home    = above(wp(-50, -50), AboveSea, 480)
	takeoff = nav(common.MAV_CMD_NAV_TAKEOFF, -50, -50, 15)
	rtl     = do(common.MAV_CMD_NAV_RETURN_TO_LAUNCH)
)

type items = []mavlink.Item

func point(x, y float64) Task { return Task{Kind: Point, Path: path(x, y), Altitude: at40} }

func line(xy ...float64) Task {
	return Task{Kind: Line, Path: path(xy...), Altitude: at40, TriggerM: 25}
}

func area(xy ...float64) Task { return Task{Kind: Area, Path: path(xy...), Altitude: at40} }

func with(t Task, change func(*Task)) Task {
	change(&t)
	return t
}

func wantTasks(t *testing.T, drawn items, as Reading, want ...Task) Job {
	t.Helper()
	job, err := FromItems(drawn, as)
	if err != nil {
		t.Fatal(err)
	}
	butForNames := func(a, b Task) bool {
		a.Name = b.Name
		return reflect.DeepEqual(a, b)
	}
	if !slices.EqualFunc(job.Tasks, want, butForNames) {
		t.Fatalf("got  %+v\nwant %+v", job.Tasks, want)
	}
	return job
}

func wantNote(t *testing.T, job Job, want string) {
	t.Helper()
	if notes := strings.Join(job.Notes, "\n"); !strings.Contains(notes, want) || want == "" && notes != "" {
		t.Errorf("notes are %q, want %q", notes, want)
	}
}
