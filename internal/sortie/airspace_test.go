package sortie_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

func TestAKeptAirspaceFollowsEveryChangeOfTheZones(t *testing.T) {
	r, cache := request(2, 8000, point(400, 0), point(400, 300), point(-300, 20)), new(sortie.AirspaceCache)
	r.Zones = []task.Zone{circle(200, 0, 50)}
	for _, c := range []struct {
		name   string
		change func()
	}{
		{"nothing", func() {}},
		{"a zone added", func() { r.Zones = append(slices.Clip(r.Zones), circle(-300, 20, 40)) }},
		{"a zone renamed", func() { r.Zones = slices.Clone(r.Zones); r.Zones[1].Name = "mast" }},
		{"a zone moved", func() { r.Zones = []task.Zone{circle(400, 150, 50), r.Zones[1], circle(40e3, 0, 500)} }},
		{"the margin", func() { r.Settings.MarginM = 20 }},
		{"an own fence", func() { r.Vehicles[0].Fence = []task.Zone{circle(200, 0, 30)} }},
		{"another own fence", func() { r.Vehicles[0].Fence = []task.Zone{circle(200, 150, 60)} }},
		{"a range that reaches a far zone", func() {
			r.Vehicles[0].RangeM, r.Vehicles[0].FullRangeM = 150e3, 150e3
			add(&r, point(42e3, 0))
		}},
	} {
		c.change()
		kept := r
		kept.Airspaces = cache
		if want := plan(t, r); !reflect.DeepEqual(plan(t, kept), want) {
			t.Errorf("%s: the plan differs from one made afresh", c.name)
		}
	}
}
