// Package planar reads routing problems in planar metres from JSON, and writes
// their plans. docs/method.md describes both formats.
package planar

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// Is reports whether data is meant as a planar problem: a JSON object with
// "vehicles" or "tasks", and nothing that marks GeoJSON or a .plan. A damaged
// file is judged by what comes before the damage.
func Is(data []byte) bool {
	dec := json.NewDecoder(bytes.NewReader(data))
	if open, err := dec.Token(); err != nil || open != json.Delim('{') {
		return false
	}
	found := false
	for dec.More() {
		key, err := dec.Token()
		if err != nil {
			break
		}
		switch key {
		case "vehicles", "tasks":
			found = true
		case "type", "features", "fileType", "mission":
			return false
		}
		if dec.Decode(new(json.RawMessage)) != nil {
			break
		}
	}
	return found
}

type problemJSON struct {
	Vehicles []json.RawMessage `json:"vehicles"`
	Tasks    []json.RawMessage `json:"tasks"`
}

type vehicleJSON struct {
	ID           string   `json:"id"`
	Start        position `json:"start"`
	End          position `json:"end"`
	Range        *float64 `json:"range"`
	FullRange    *float64 `json:"full_range"`
	Capacity     *float64 `json:"capacity"`
	Sorties      *int     `json:"sorties"`
	Speed        *float64 `json:"speed"`
	Overhead     float64  `json:"overhead"`
	FullOverhead *float64 `json:"full_overhead"`
}

type taskJSON struct {
	ID       string     `json:"id"`
	Point    position   `json:"point"`
	Radius   float64    `json:"radius"`
	Line     []position `json:"line"`
	OneWay   bool       `json:"one_way"`
	Split    bool       `json:"split"`
	Partial  bool       `json:"partial"`
	Demand   *float64   `json:"demand"`
	Dwell    float64    `json:"dwell"`
	Priority int        `json:"priority"`
}

// position holds pointers so that a null is not read as 0.
type position []*float64

func (p position) vec(field string) (r2.Vec, error) {
	if len(p) != 2 || p[0] == nil || p[1] == nil {
		return r2.Vec{}, fmt.Errorf("%s must be two numbers, [x, y] in metres", field)
	}
	return r2.Vec{X: *p[0], Y: *p[1]}, nil
}

// Read parses a problem. It refuses a field that it does not know, since a
// misspelt limit would otherwise be no limit. The values are left for
// planner.Solve to judge.
func Read(data []byte) (planner.Problem, error) {
	var file problemJSON
	if err := decode(data, &file); err != nil {
		return planner.Problem{}, err
	}
	if len(file.Tasks) > planner.MaxTasks {
		return planner.Problem{}, fmt.Errorf("%w: %d, and the limit is %d; plan the job in parts",
			planner.ErrTooManyTasks, len(file.Tasks), planner.MaxTasks)
	}
	vehicles, err := readAll("vehicle", file.Vehicles, readVehicle)
	if err != nil {
		return planner.Problem{}, err
	}
	tasks, err := readAll("task", file.Tasks, readTask)
	return planner.Problem{Vehicles: vehicles, Tasks: tasks}, err
}

// readAll reads a list, and names the entry that is at fault.
func readAll[T planner.Vehicle | planner.Task](kind string, list []json.RawMessage, read func([]byte) (T, error)) ([]T, error) {
	all := make([]T, len(list))
	for i, raw := range list {
		var err error
		if all[i], err = read(raw); err == nil {
			continue
		}
		var entry struct{ ID string }
		if json.Unmarshal(raw, &entry) == nil && entry.ID != "" {
			return nil, fmt.Errorf("%s %q: %w", kind, entry.ID, err)
		}
		return nil, fmt.Errorf("%s number %d: %w", kind, i+1, err)
	}
	return all, nil
}

func readVehicle(raw []byte) (planner.Vehicle, error) {
	var in vehicleJSON
	if err := decode(raw, &in); err != nil {
		return planner.Vehicle{}, err
	}
	v := planner.Vehicle{
		ID: in.ID, Sorties: valueOr(in.Sorties, 1), SpeedMPS: valueOr(in.Speed, 1),
		OverheadM: in.Overhead, FullOverheadM: valueOr(in.FullOverhead, in.Overhead),
	}
	if v.Sorties < 1 {
		return v, fmt.Errorf("sorties is %d; it must be 1 or more", v.Sorties)
	}
	if v.SpeedMPS <= 0 {
		return v, fmt.Errorf("speed is %g; it must be above 0", v.SpeedMPS)
	}
	var startErr, endErr, rangeErr, fullErr, capacityErr error
	v.Start, startErr = in.Start.vec("start")
	if in.End != nil {
		v.End = new(r2.Vec)
		*v.End, endErr = in.End.vec("end")
	}
	v.RangeM, rangeErr = limit("range", in.Range)
	v.FullRangeM, fullErr = limit("full_range", in.FullRange)
	v.Capacity, capacityErr = limit("capacity", in.Capacity)
	return v, errors.Join(startErr, endErr, rangeErr, fullErr, capacityErr)
}

func limit(field string, value *float64) (planner.Limit, error) {
	switch {
	case value == nil:
		return planner.Limit{}, nil
	case *value < 0:
		return planner.Limit{}, fmt.Errorf("%s is %g; it must not be negative, and is left out for no limit", field, *value)
	}
	return planner.AtMost(*value), nil
}

func readTask(raw []byte) (planner.Task, error) {
	var in taskJSON
	if err := decode(raw, &in); err != nil {
		return planner.Task{}, err
	}
	t := planner.Task{
		ID: in.ID, RadiusM: in.Radius, OneWay: in.OneWay, Split: in.Split, Partial: in.Partial,
		Demand: valueOr(in.Demand, 0), DwellM: in.Dwell, Priority: in.Priority,
	}
	switch {
	case (in.Point == nil) == (in.Line == nil):
		return t, errors.New("it must have either a point or a line")
	case in.Point != nil:
		at, err := in.Point.vec("point")
		t.Path, t.Demand = []r2.Vec{at}, valueOr(in.Demand, 1)
		return t, err
	case len(in.Line) < 2:
		return t, errors.New("a line needs two or more vertices")
	}
	t.Path = make([]r2.Vec, len(in.Line))
	for i, p := range in.Line {
		var err error
		if t.Path[i], err = p.vec("each vertex of a line"); err != nil {
			return t, fmt.Errorf("vertex %d: %w", i+1, err)
		}
	}
	return t, nil
}

func valueOr[T int | float64](value *T, otherwise T) T {
	if value == nil {
		return otherwise
	}
	return *value
}

// decode reads exactly one JSON object, and words its faults for the file's author.
func decode[T problemJSON | vehicleJSON | taskJSON](data []byte, into *T) error {
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.DisallowUnknownFields()
	err := dec.Decode(into)
	lineAt := func(offset int64) int { return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")) }
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch {
	case err == nil && len(bytes.TrimSpace(data[dec.InputOffset():])) > 0:
		return fmt.Errorf("line %d: text follows the end of the problem", lineAt(dec.InputOffset()))
	case err == nil:
		return nil
	case errors.As(err, &syntax):
		return fmt.Errorf("line %d is not valid JSON: %w", lineAt(syntax.Offset), err)
	case errors.As(err, &mismatch) && mismatch.Field == "":
		return fmt.Errorf("found %s where an object belongs", mismatch.Value)
	case errors.As(err, &mismatch):
		return fmt.Errorf("%s cannot take the %s that it is given; docs/method.md lists the fields", mismatch.Field, mismatch.Value)
	case strings.HasPrefix(err.Error(), "json: unknown field"):
		return fmt.Errorf("%s; docs/method.md lists the fields", strings.TrimPrefix(err.Error(), "json: "))
	}
	return errors.New("the JSON ends too early; the file may be cut short")
}
