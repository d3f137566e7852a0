// Package charttest makes jobs for the tests of the maps.
package charttest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
)

// Job returns three copters half way through points and lines around home, with
// an area, a task in a keep-out zone, and a keep-in fence.
func Job(home geo.Position, tasksEach int) status.Snapshot {
	plane, random := geo.NewPlane(home), rand.New(rand.NewPCG(1, 2))
	at := func(x, y float64) geo.Position { return plane.Unproject(r2.Vec{X: x, Y: y}) }
	s := status.Snapshot{
		State: status.Flying, Summary: "a survey of the east field", DistanceM: 5400, SavedM: 620,
		Warnings: []string{"mast: inside a keep-out zone"},
		Tasks: []status.Task{
			{Name: "mast", Kind: "point", State: status.TaskUnflyable, Reason: "inside a keep-out zone", Path: []geo.Position{at(-640, 330)}, RadiusM: 15},
			{Name: "orchard", Kind: "area", State: status.TaskWaiting,
				Path:  []geo.Position{at(560, -200), at(760, -240), at(780, 80), at(600, 60)},
				Holes: [][]geo.Position{{at(640, -100), at(720, -100), at(690, -20)}}},
		},
		Zones: []status.Zone{
			{Name: "village", Path: []geo.Position{at(-640, 300)}, RadiusM: 90},
			{KeepIn: true, Path: []geo.Position{at(-780, -560), at(700, -580), at(850, -200), at(820, 540), at(-800, 560)}},
		},
	}
	for id := 1; id <= 3; id++ {
		pad := at(float64(id)*6, 0)
		route, reached, altitudeM := []geo.Position{pad}, 1, float64(25+5*id)
		var legs []status.Leg
		for i := range tasksEach {
			sin, cos := math.Sincos((float64(id) + (float64(i)+0.5)/float64(tasksEach)) * 2 * math.Pi / 3)
			m := 250 + 250*random.Float64()
			t := status.Task{Name: fmt.Sprintf("task %d", len(s.Tasks)), Kind: "point", State: status.TaskPlanned, Copter: id,
				Path: []geo.Position{at(m*cos, m*sin)}, RadiusM: 25}
			if legs = append(legs, status.Leg{AltitudeM: altitudeM, Work: "point"}); i%4 == 2 {
				legs = append(legs[:len(legs)-1], status.Leg{AltitudeM: altitudeM}, status.Leg{AltitudeM: altitudeM, Work: "line"})
				t.Kind, t.RadiusM, t.Path = "line", 0, append(t.Path, at(m*cos-70*sin, m*sin+70*cos))
			}
			if route = append(route, t.Path...); i < tasksEach/2 {
				t.State, t.Progress, reached = status.TaskDone, 1, len(route)
				s.Counts.Done++
			}
			s.Tasks = append(s.Tasks, t)
		}
		battery, now := 95-22*id, route[reached-1]
		s.Copters = append(s.Copters, status.Copter{
			ID: id, State: status.CopterFlying, Mode: "AUTO", Armed: true, BatteryPercent: &battery, RangeM: 2100, SilentS: 0.2,
			FinishS: float64(70 * id), TasksLeft: tasksEach - tasksEach/2, AltitudeM: altitudeM, HeadingDeg: float64(290 - 120*id),
			Home: &pad, Position: &now, Flown: route[:reached:reached], Planned: append(route[reached-1:], pad),
			Legs: append(legs[reached-1:], status.Leg{AltitudeM: altitudeM}),
		})
		s.Events = append(s.Events, status.Event{Number: id, Time: time.Unix(int64(1.8e9+8*id), 0), Text: fmt.Sprintf("copter %d launched", id)})
	}
	s.Counts.Total, s.Counts.Planned, s.Counts.Waiting, s.Counts.Unflyable = len(s.Tasks), 3*tasksEach-s.Counts.Done, 1, 1
	return s
}
