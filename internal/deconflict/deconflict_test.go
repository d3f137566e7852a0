package deconflict

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// newFleet sets copters down in a row to the east, for work from 30 m up to highM.
func newFleet(spacingM, highM float64, vehicles ...mission.Vehicle) (f Fleet) {
	site := &mission.Site{Plane: geo.NewPlane(geo.Position{LatDeg: 47, LonDeg: 8}), LayerGapM: 5, CeilingM: 120, LowM: 30, HighM: highM}
	for i, v := range vehicles {
		v.ID, v.Home, v.RangeM, v.Layer = i+1, site.Plane.Unproject(r2.Vec{X: spacingM * float64(i)}), 9000, mission.NoLayer
		f = append(f, site.NewCopter(v, geo.Airspace{}))
		f[i].Launches = true
	}
	return f
}

func layers(f Fleet) (all []int) {
	for _, c := range f {
		all = append(all, c.PlannedLayer)
	}
	return all
}

func lineRoute(c *mission.Copter, upM float64, from, to r2.Vec) mission.Route {
	lengthM := mission.DistanceM(from, to)
	p := &mission.Piece{
		Target: &mission.Target{TriggerM: 10}, Height: task.Altitude{M: upM, Datum: task.AboveHome},
		Path: []r2.Vec{from, to}, AtM: []float64{0, lengthM}, Span: mission.Span{ToM: lengthM},
	}
	return (&mission.Route{Copter: c}).With([]mission.Visit{p.Whole()})
}

func TestLayersAreAssigned(t *testing.T) {
	for name, c := range map[string]struct {
		vehicles []mission.Vehicle
		want     []int
		warnings int
	}{
		"nearest the work lowest":   {make([]mission.Vehicle, 3), []int{2, 1, 0}, 0},
		"standby above ready":       {[]mission.Vehicle{{}, {Role: mission.Standby}}, []int{0, 1}, 0},
		"wider across a doubt":      {[]mission.Vehicle{{}, {Level: mission.Level{ID: 1, DoubtM: 6}}}, []int{0, 3}, 0},
		"a low ceiling lowest":      {[]mission.Vehicle{{CeilingM: 32}, {}}, []int{0, 1}, 0},
		"none left under a ceiling": {[]mission.Vehicle{{CeilingM: 32}, {CeilingM: 33}}, []int{0, mission.NoLayer}, 1},
	} {
		f := newFleet(10, 30, c.vehicles...)
		if warnings := f.AssignLayers(r2.Vec{X: 1}); !slices.Equal(layers(f), c.want) || len(warnings) != c.warnings {
			t.Errorf("%s: layers %v, warnings %q", name, layers(f), warnings)
		}
	}
}

func TestOnlyTheLowerCopterAvoidsTheOthersPad(t *testing.T) {
	f := newFleet(10, 30, make([]mission.Vehicle, 2)...)
	f.AssignLayers(r2.Vec{})
	if low, high := f.Pads(f[0]), f.Pads(f[1]); !slices.Equal(low, []r2.Vec{f[1].Pad}) || len(high) > 0 {
		t.Errorf("the lower avoids %v and the higher %v", low, high)
	}
}

func TestLinesThatCrossAtOneAltitudeAreParted(t *testing.T) {
	f := newFleet(40, 35, make([]mission.Vehicle, 2)...)
	f.AssignLayers(r2.Vec{})
	routes := []mission.Route{
		lineRoute(f[0], 35, r2.Vec{X: -100, Y: 100}, r2.Vec{X: 100, Y: 300}),
		lineRoute(f[1], 30, r2.Vec{X: 100, Y: 100}, r2.Vec{X: -100, Y: 300}),
	}
	work := mission.WorkOf(routes...)
	if len((&separation{}).survey(routes, nil).conflicts) == 0 {
		t.Fatal("they do not meet to begin with")
	}
	out := f.Separate(t.Context(), routes)
	if left := (&separation{}).survey(out.Routes, nil).conflicts; len(left)+len(out.Warnings)+len(mission.Remaining(work, out.Routes...)) > 0 {
		t.Errorf("%d conflicts are left: %+v", len(left), out)
	}
}

func TestWorkOverAReservedPadWaitsForALaterSortie(t *testing.T) {
	f := newFleet(50, 30, mission.Vehicle{}, mission.Vehicle{Role: mission.Reserved})
	f.AssignLayers(r2.Vec{})
	out := f.Separate(t.Context(), []mission.Route{lineRoute(f[0], 30, r2.Vec{X: 50, Y: -80}, r2.Vec{X: 50, Y: 80})})
	if len(out.Routes) != 1 || out.Routes[0].Sortie != 1 || len(out.Unplaced)+len(out.Warnings) > 0 {
		t.Errorf("got %+v", out)
	}
}

func TestOnlyThePartOfALineOverAHigherPadIsHandedOver(t *testing.T) {
	f := newFleet(50, 30, make([]mission.Vehicle, 2)...)
	for i, c := range f {
		*c = *c.Site.NewCopter(mission.Vehicle{ID: c.ID, Role: mission.Airborne, Home: c.Home, At: c.Home, AtAMSL: float64(30 + 5*i), Layer: i, RangeM: 9000 / float64(1+4*i)}, geo.Airspace{})
	}
	f.MarkPads()
	long, home := lineRoute(f[0], 30, r2.Vec{X: 50, Y: -900}, r2.Vec{X: 50, Y: 900}), mission.Route{Copter: f[1]}
	long.Visits[0].Piece.Split = true
	out := f.Separate(t.Context(), []mission.Route{long.With([]mission.Visit{long.Visits[0].Piece.Along(mission.Span{FromM: 1800})}), home.With(nil)})
	var got []mission.Span
	for _, r := range out.Routes {
		for _, v := range r.Visits {
			got = append(got, v.Span)
		}
	}
	if want := []mission.Span{{FromM: 1800, ToM: 910}, {FromM: 890}, {FromM: 890, ToM: 910}}; !slices.Equal(got, want) || len(out.Warnings) > 0 {
		t.Errorf("they fly %v, with the warnings %q", got, out.Warnings)
	}
}

func TestASharedPadIsWarnedOf(t *testing.T) {
	f := newFleet(2, 30, make([]mission.Vehicle, 2)...)
	f.AssignLayers(r2.Vec{})
	routes := []mission.Route{lineRoute(f[0], 30, r2.Vec{Y: 50}, r2.Vec{Y: 90}), lineRoute(f[1], 30, r2.Vec{Y: -50}, r2.Vec{Y: -90})}
	if out := f.Separate(t.Context(), routes); len(out.Routes) != 2 || len(out.Warnings) != 1 || !strings.Contains(out.Warnings[0], "share a pad") {
		t.Errorf("%d routes, with the warnings %q", len(out.Routes), out.Warnings)
	}
}

func TestLegsMeetWhereSamplingFindsThemClose(t *testing.T) {
	rng, met := rand.New(rand.NewPCG(3, 4)), 0
	place := func() r3.Vector {
		return r3.Vector{X: 30 * rng.Float64(), Y: 30 * rng.Float64(), Z: 15 * rng.Float64()}
	}
	for range 300 {
		a, b, nearest := newLeg(place(), place(), 0, 0), newLeg(place(), place(), 0, 0), math.Inf(1)
		for i := range 101 * 101 {
			d := a.a.Add(a.b.Sub(a.a).Mul(float64(i/101) / 100)).Sub(b.a.Add(b.b.Sub(b.a).Mul(float64(i%101) / 100)))
			nearest = min(nearest, r3.Vector{X: d.X / apartM, Y: d.Y / apartM, Z: d.Z / aboveM}.Norm())
		}
		meets := mayMeet(&a.box, &b.box, 0) && a.meets(&b, 0)
		if nearest < 1 && !meets || nearest > 1.05 && meets {
			t.Fatalf("%v and %v come within %g of the limit, and meets is %t", a, b, nearest, meets)
		}
		if meets {
			met++
		}
	}
	if met < 30 || met > 270 {
		t.Errorf("%d of 300 meet, which tests too little", met)
	}
}
