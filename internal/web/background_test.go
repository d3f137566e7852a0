package web

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
)

func TestTheGroundUnderARouteIsMeasuredFromHome(t *testing.T) {
	plane := geo.NewPlane(field)
	// It rises eastwards, and is not known far to the north.
	ground := func(p geo.Position) (float64, bool) { v := plane.Project(p); return 500 + v.X/10, v.Y < 900 }
	corner := plane.Unproject(r2.Vec{X: 1000})
	got := groundAlong(status.Copter{Home: &field, Planned: []geo.Position{field, corner, corner, plane.Unproject(r2.Vec{X: 1000, Y: 990})}}, ground)
	for i, m := range got {
		if known := i < 190; i != 190 && (m != nil) != known || known && *m != math.Min(float64(i), 100) {
			t.Fatalf("sample %d of %d is %v", i, len(got), m)
		}
	}
	if len(got) != groundSamples {
		t.Errorf("%d samples", len(got))
	}
}

func TestABackgroundIsServedOnlyForASoundRequest(t *testing.T) {
	s := startService(t, status.Snapshot{}, Config{Tiles: spotTiles{}, Ground: func(geo.Position) (float64, bool) { return 0, true }})
	for path, want := range map[string]int{
		"/relief?of=35,136,-10,-1e-9,10,0": 200, "/relief?of=35,136,10,0,-10,5": 400, "/relief?of=35,136,0,0,NaN,5": 400,
		"/relief?of=95,136,0,0,5,5": 400, "/relief?of=35,136,0,0,1e300,5": 400, "/relief": 400,
		"/relief?of=35,136,0,0,50000,5": 204,
		"/tiles/14/1/1":                 200, "/tiles/15/1/1": 204, "/tiles/a/b/c": 404,
	} {
		if got, _, body := s.request(t, "GET", path, nil); got != want {
			t.Errorf("%s: %d, want %d: %.80q", path, got, want, body)
		}
	}
}
