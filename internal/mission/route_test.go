package mission

import (
	"math"
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

var origin = geo.Position{LatDeg: 47.4, LonDeg: 8.5}

// newCopter returns a copter at the origin of a site whose work is 30 m up.
func newCopter(v Vehicle, zones ...geo.Zone) *Copter {
	site := &Site{Plane: geo.NewPlane(origin), LayerGapM: 5, CeilingM: 120, ReservePercent: 20, LowM: 30, HighM: 30}
	v.Home = origin
	if v.RangeM == 0 {
		v.RangeM = 5000
	}
	return site.NewCopter(v, geo.Airspace{}.With(zones...))
}

func point(id string, x, y float64) Visit {
	return (&Piece{Target: &Target{ID: id}, Height: aboveHome(30), Centre: r2.Vec{X: x, Y: y}, RadiusM: 7}).Whole()
}

// line runs north from (300, 0) for 100 m, and then east for 50 m.
func line() Visit {
	return (&Piece{
		Target: &Target{ID: "line", TriggerM: 12}, Height: aboveHome(30), Span: Span{0, 150},
		Path: []r2.Vec{{X: 300}, {X: 300, Y: 100}, {X: 350, Y: 100}}, AtM: []float64{0, 100, 150},
	}).Whole()
}

func routeOf(c *Copter, visits ...Visit) Route { return (&Route{Copter: c}).With(visits) }

func TestARouteIsWrittenWithItsTriggersAndItsWork(t *testing.T) {
	r := routeOf(newCopter(Vehicle{Layer: 2, Camera: Camera{Absent: true}}), point("a", 100, 0), line().reversed())
	steps, held := r.Steps()
	var commands []common.MAV_CMD
	var work []Work
	for _, s := range steps {
		commands, work = append(commands, s.Item.Command), append(work, s.Work...)
		if s.Item.Command == common.MAV_CMD_NAV_WAYPOINT && s.Item.AltM != 40 {
			t.Errorf("a waypoint on layer 2 is %g m up", s.Item.AltM)
		}
	}
	const waypoint, trigger = common.MAV_CMD_NAV_WAYPOINT, common.MAV_CMD_DO_SET_CAM_TRIGG_DIST
	if held || len(steps) != r.Items || !slices.Equal(commands, []common.MAV_CMD{
		common.MAV_CMD_NAV_TAKEOFF, common.MAV_CMD_DO_CHANGE_SPEED, trigger, waypoint, waypoint,
		trigger, waypoint, waypoint, trigger, waypoint, common.MAV_CMD_NAV_RETURN_TO_LAUNCH,
	}) {
		t.Errorf("held is %t, with %d items counted of %v", held, r.Items, commands)
	}
	if !slices.Equal(work, []Work{{Target: "a"}, {"line", Span{150, 100}}, {"line", Span{100, 0}}}) {
		t.Errorf("it does %v", work)
	}
	if costM, _ := Cost(r.Copter.Vehicle, steps); math.Abs(costM-r.CostM) > 0.1 {
		t.Errorf("the route costs %g m and its steps %g m", r.CostM, costM)
	}
}

func TestAHeldMissionIsKeptOnlyWhileItIsRight(t *testing.T) {
	work := []Visit{point("a", 100, 0), line()}
	first := routeOf(newCopter(Vehicle{}), work...)
	steps, _ := first.Steps()
	for name, c := range map[string]struct {
		change func(*Copter)
		kept   bool
	}{
		"nothing changed": {func(*Copter) {}, true},
		"another layer":   {func(c *Copter) { c.PlannedLayer = 1 }, false},
		"another speed":   {func(c *Copter) { c.SpeedMPS = 8 }, false},
		"a flat battery":  {func(c *Copter) { c.RangeM = 2000 }, false},
		"a barred point":  {func(c *Copter) { c.Barred = map[string]string{"a": ""} }, false},
		"a zone in the way": {func(c *Copter) {
			*c = *newCopter(c.Vehicle, geo.Zone{Outline: []r2.Vec{{X: 200}}, RadiusM: 20})
		}, false},
	} {
		copter := newCopter(Vehicle{Current: steps})
		c.change(copter)
		routes := []Route{{Copter: copter}}
		Resume(routes, work)
		r := routes[0]
		if rest := Remaining(work, r); r.Kept() != c.kept || len(r.Visits) != 2 || len(rest) > 0 {
			t.Errorf("%s: kept is %t, with %d visits and %d left", name, r.Kept(), len(r.Visits), len(rest))
		}
	}
}

func TestATransitGoesAroundAPadAndCanBeFlownLevelHigherUp(t *testing.T) {
	c, pad := newCopter(Vehicle{}), r2.Vec{X: 100}
	c.Avoid([]r2.Vec{pad})
	r := routeOf(c, point("a", 200, 0))
	r = r.WithCruise(1, 50)
	points := r.Track.Points
	for i, w := range points[1:] {
		if offM := (geo.Segment{A: points[i].At, B: w.At}).DistanceM(pad); offM < PadBerthM {
			t.Errorf("leg %d passes %g m from the pad", i, offM)
		}
		if wantM := []float64{30, 50}[w.Visit]; w.Up.M != wantM {
			t.Errorf("waypoint %d is %g m up, not %g m", i+1, w.Up.M, wantM)
		}
	}
}

func TestTrimDropsTheLowestPriorityFirst(t *testing.T) {
	urgent, far, near := point("urgent", 900, 0), point("far", 0, 700), point("near", 50, 0)
	far.Piece.Rank, near.Piece.Rank = 1, 1
	r := routeOf(newCopter(Vehicle{RangeM: 3600}), near, urgent, far)
	if r.Fits() {
		t.Fatal("it fits as it is")
	}
	if r.Trim(); !r.Fits() || !slices.Equal(r.Visits, []Visit{near, urgent}) {
		t.Errorf("%d visits are left, with %g m of slack", len(r.Visits), r.SlackM())
	}
}

func TestRemainingIsWhatNoRouteFlies(t *testing.T) {
	whole := line()
	rest := Remaining([]Visit{whole}, Route{Visits: []Visit{whole.Piece.Along(Span{120, 30})}})
	if len(rest) != 2 || rest[0].Span != (Span{0, 30}) || rest[1].In != (r2.Vec{X: 320, Y: 100}) || Amount(rest...) != 0.4 {
		t.Errorf("got %+v", rest)
	}
}

func TestWorkIsInsertedWhereItAddsLeastAndAsItMayBeFlown(t *testing.T) {
	r, work := routeOf(newCopter(Vehicle{}), point("a", 400, 150), point("b", 250, -20)), line()
	if got := r.Inserted(work).Visits[1]; got != work.reversed() {
		t.Errorf("the second visit is %+v", got)
	}
	if work.Piece.Target.OneWay = true; !slices.Contains(r.Inserted(work).Visits, work) {
		t.Error("a one-way line is turned round")
	}
}
