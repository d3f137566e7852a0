package taskfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// planFile is a QGroundControl .plan. Its older .mission and .fence files have
// one of its parts at the top.
type planFile struct {
	planMission
	planFence
	Mission     *planMission
	GeoFence    *planFence
	RallyPoints struct{ Points []json.RawMessage }
}

type planMission struct {
	Items, ComplexItems []json.RawMessage
	PlannedHomePosition json.RawMessage
}

type planFence struct {
	Polygon  [][]number // in version 1, to be kept in
	Polygons []struct {
		Inclusion *bool
		Polygon   [][]number
	}
	Circles []struct {
		Inclusion *bool
		Circle    struct {
			Center []number
			Radius number
		}
	}
}

// planItem is a simple item, or a pattern when it has a ComplexItemType.
type planItem struct {
	Command *number
	Frame   number
	// Params has all seven, or four when Coordinate has the rest.
	Params, Coordinate             []number
	Param1, Param2, Param3, Param4 number
	planPattern
}

func isPlan(raw json.RawMessage) bool {
	probe, err := unmarshal[struct {
		Type, FileType, GroundStation string
		Mission, GeoFence             *struct{}
	}](raw)
	return err == nil && probe.Type == "" &&
		(probe.FileType != "" || probe.GroundStation != "" || probe.Mission != nil || probe.GeoFence != nil)
}

func (r *reader) readPlan(raw json.RawMessage) error {
	file, err := unmarshal[planFile](raw)
	if err != nil {
		return err
	}
	if file.Mission != nil {
		file.planMission = *file.Mission
	}
	if file.GeoFence != nil {
		file.planFence = *file.GeoFence
	}
	if n := len(file.RallyPoints.Points); n > 0 {
		r.notes.Add("", task.Count(n, "rally point")+" left out")
	}
	if err := r.readPlanMission(file.planMission); err != nil {
		return err
	}
	return r.readPlanFence(file.planFence)
}

func (r *reader) readPlanMission(mission planMission) error {
	home, err := unmarshal[[]number](mission.PlannedHomePosition)
	if err != nil {
		old, _ := unmarshal[planItem](mission.PlannedHomePosition) // a plan needs no home
		home = old.Coordinate
	}
	if at, err := r.planPath([][]number{home}); err == nil {
		r.job.Home = task.NewHome(at[0], append(home, 0)[2].orZero())
	}

	raws := slices.Concat(mission.Items, mission.ComplexItems)
	if len(raws) > maxShapes {
		return errTooMany
	}
	var places []string
	m := task.Mission{First: task.NotHome, Home: r.job.Home, Place: func(i int) string { return places[i] }}
	for i, raw := range raws {
		place := fmt.Sprintf("item %d", i+1)
		entry, err := unmarshal[planItem](raw)
		if err == nil && entry.Command == nil {
			if err := r.readPattern(place, entry.planPattern); err != nil {
				return err
			}
			continue
		}
		var item mavlink.Item
		if err == nil {
			item, err = r.simpleItem(entry)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", place, err)
		}
		r.pitch, _ = task.PitchAfter(item, r.pitch) // the mission tells what is lost
		m.Items, places = append(m.Items, item), append(places, place)
	}
	if len(r.found) > 0 {
		m.As = task.AsPoints // a trigger turned off here is a pattern's
	}
	return r.addMission(m)
}

func (r *reader) simpleItem(entry planItem) (mavlink.Item, error) {
	values := entry.Params
	if values == nil {
		values = []number{entry.Param1, entry.Param2, entry.Param3, entry.Param4}
	}
	if len(values) == 4 {
		values = slices.Concat(values, entry.Coordinate)
	}
	var params [7]float64
	if entry.Command == nil || len(values) != len(params) {
		return mavlink.Item{}, errors.New("a simple item needs a command and 7 params; save the plan again in QGroundControl")
	}
	for i, v := range values {
		params[i] = float64(v)
	}
	return r.item(float64(*entry.Command), float64(entry.Frame), params)
}

// planPath reads positions given as latitude, then longitude.
func (r *reader) planPath(tuples [][]number) ([]geo.Position, error) {
	if len(tuples) == 0 {
		return nil, errors.New("it has no vertices; draw it or delete it")
	}
	path := make([]geo.Position, len(tuples))
	for i, tuple := range tuples {
		if len(tuple) < 2 || len(tuple) > 3 {
			return nil, fmt.Errorf("vertex %d is not a latitude and a longitude", i+1)
		}
		var err error
		if path[i], err = r.degrees(float64(tuple[0]), float64(tuple[1])); err != nil {
			return nil, err
		}
	}
	return path, nil
}

func (r *reader) readPlanFence(fence planFence) error {
	add := func(place string, radiusM float64, vertices [][]number, inclusion *bool) error {
		path, err := r.planPath(vertices)
		if inclusion == nil {
			err = errors.New(`it does not say whether it is an "inclusion"; save the plan again in QGroundControl`)
		}
		return r.addZone(place, task.Zone{KeepIn: inclusion != nil && *inclusion, Path: path, RadiusM: radiusM}, err)
	}
	if len(fence.Polygon) > 0 {
		if err := add("fence", 0, fence.Polygon, new(true)); err != nil {
			return err
		}
	}
	for i, p := range fence.Polygons {
		if err := add(fmt.Sprintf("fence polygon %d", i+1), 0, p.Polygon, p.Inclusion); err != nil {
			return err
		}
	}
	for i, c := range fence.Circles {
		if err := add(fmt.Sprintf("fence circle %d", i+1), c.Circle.Radius.orZero(), [][]number{c.Circle.Center}, c.Inclusion); err != nil {
			return err
		}
	}
	return nil
}
