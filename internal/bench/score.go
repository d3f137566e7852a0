package bench

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// LengthM checks routes against the problem, and measures them. It takes nothing from the
// planner but each visit's task and position.
func (p *Published) LengthM(routes []planner.Route) (totalM float64, err error) {
	const tolerance = 1e-6
	v, visited := p.Vehicles[0], map[int]bool{}
	if len(routes) > max(1, v.Sorties) {
		return 0, fmt.Errorf("it has %d routes", len(routes))
	}
	for n, route := range routes {
		at, lengthM, dwellM, demand := v.Start, 0.0, 0.0, 0.0
		for _, visit := range route.Visits {
			i, _ := strconv.Atoi(visit.Task)
			if i < 1 || i > len(p.Tasks) || visited[i] {
				return 0, fmt.Errorf("point %s is unknown, or visited twice", visit.Task)
			}
			t := p.Tasks[i-1]
			next := t.Path[0]
			if len(visit.Path) > 0 {
				next = visit.Path[0]
			}
			if !(r2.Norm(r2.Sub(next, t.Path[0])) <= t.RadiusM+tolerance) {
				return 0, fmt.Errorf("point %d is missed", i)
			}
			lengthM, dwellM, demand = lengthM+r2.Norm(r2.Sub(next, at)), dwellM+t.DwellM, demand+t.Demand
			at, visited[i] = next, true
		}
		lengthM += r2.Norm(r2.Sub(v.Start, at))
		if lengthM+dwellM > v.RangeM.Value()+tolerance || demand > v.Capacity.Value()+tolerance {
			return 0, fmt.Errorf("route %d is over a limit, with a length of %g and a demand of %g", n+1, lengthM+dwellM, demand)
		}
		totalM += lengthM
	}
	if len(visited) < len(p.Tasks) {
		return 0, fmt.Errorf("it leaves out %d of the points", len(p.Tasks)-len(visited))
	}
	return totalM, nil
}

var (
	solutionRoute = regexp.MustCompile(`(?m)^Route #\d+ *:(.*)`)
	solutionValue = regexp.MustCompile(`(?m)^value *:(.*)`)
)

// SolutionM returns the length of a published solution. CVRPLIB's routes are checked and
// measured, since their stated cost may be of rounded legs. Lei and Hao's tours state theirs.
func (p *Published) SolutionM(text string) (float64, error) {
	if value := solutionValue.FindStringSubmatch(text); value != nil {
		row, err := numbers(value[1], 1)
		if err != nil {
			return 0, fmt.Errorf("its value: %w", err)
		}
		return row[0], nil
	}
	var routes []planner.Route
	for _, line := range solutionRoute.FindAllStringSubmatch(text, -1) {
		var route planner.Route
		for id := range strings.FieldsSeq(line[1]) {
			route.Visits = append(route.Visits, planner.Visit{Task: id})
		}
		routes = append(routes, route)
	}
	if routes == nil {
		return 0, errors.New(`it has no line "Route #1: …" or "value : …"`)
	}
	return p.LengthM(routes)
}

// ReadBests reads lines that each hold a problem's name and its best length. A line that
// begins with # is a comment.
func ReadBests(text string) (map[string]float64, error) {
	bests := map[string]float64{}
	for i, line := range strings.Split(text, "\n") {
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if len(fields) == 0 || fields[0][0] == '#' {
			continue
		}
		row, err := numbers(strings.Join(fields[1:], " "), 1)
		if err != nil || len(row) > 1 || row[0] <= 0 {
			return nil, fmt.Errorf("line %d is not a name and a length", i+1)
		}
		bests[fields[0]] = row[0]
	}
	return bests, nil
}
