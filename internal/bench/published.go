package bench

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// Published is a problem from the literature: one depot, and points to visit from it.
type Published struct {
	planner.Problem
	// BestM is the best length known, or 0.
	BestM float64
}

// ReadPublished reads a capacitated routing problem as CVRPLIB has them, or one of
// Mennell's close-enough tours. Lengths are not rounded, and heights are ignored.
func ReadPublished(text string) (Published, error) {
	if strings.Contains(text, "DIMENSION") {
		return readCVRPLIB(text)
	}
	return readMennell(text)
}

// numbers reads a line of at least so many finite numbers.
func numbers(line string, least int) (row []float64, err error) {
	for field := range strings.FieldsSeq(strings.ReplaceAll(line, ",", " ")) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("%.40q is not a number", field)
		}
		row = append(row, x)
	}
	if len(row) < least {
		return nil, fmt.Errorf("it has %d numbers, and needs %d", len(row), least)
	}
	return row, nil
}

// add appends a point. Its ID counts from 1, as the customers of a published solution do.
func (p *Published) add(t planner.Task) {
	t.ID = strconv.Itoa(len(p.Tasks) + 1)
	p.Tasks = append(p.Tasks, t)
}

var mennellDepot = regexp.MustCompile(`(?m)^//Depot(?::| is)(.*)`)

// readMennell reads lines of x, y, z and radius, with the depot in a comment.
func readMennell(text string) (p Published, err error) {
	comment := mennellDepot.FindStringSubmatch(text)
	if comment == nil {
		return p, errors.New(`it has neither CVRPLIB's DIMENSION nor the line "//Depot" of Mennell's files`)
	}
	depot, err := numbers(comment[1], 2)
	if err != nil {
		return p, fmt.Errorf("the depot: %w", err)
	}
	p.Vehicles = []planner.Vehicle{{ID: "tour", Start: r2.Vec{X: depot[0], Y: depot[1]}}}
	for i, line := range strings.Split(text, "\n") {
		if line, _, _ = strings.Cut(line, "//"); strings.TrimSpace(line) == "" {
			continue
		}
		row, err := numbers(line, 4)
		if err != nil {
			return p, fmt.Errorf("line %d: %w", i+1, err)
		}
		p.add(planner.Task{Path: []r2.Vec{{X: row[0], Y: row[1]}}, RadiusM: row[3]})
	}
	return p, nil
}

// SetOverlap gives every point the radius of one of Mennell's overlap ratios: a share of
// the longer side of the box around the points and the depot.
func (p *Published) SetOverlap(percent float64) {
	low, high := p.Vehicles[0].Start, p.Vehicles[0].Start
	for _, t := range p.Tasks {
		at := t.Path[0]
		low, high = r2.Vec{X: min(low.X, at.X), Y: min(low.Y, at.Y)}, r2.Vec{X: max(high.X, at.X), Y: max(high.Y, at.Y)}
	}
	for i := range p.Tasks {
		p.Tasks[i].RadiusM = percent / 100 * max(high.X-low.X, high.Y-low.Y)
	}
}

// cvrplib is the numbers in a file, by the keyword or the section that they follow.
type cvrplib map[string][][]float64

// cvrplibColumns has the keywords that give numbers, and how many each line needs.
var cvrplibColumns = map[string]int{
	"DIMENSION": 1, "CAPACITY": 1, "DISTANCE": 1, "SERVICE_TIME": 1,
	"NODE_COORD_SECTION": 3, "DEMAND_SECTION": 2, "DEPOT_SECTION": 1,
}

// take reads one line that is not empty, and returns the keyword that is then in force.
func (f cvrplib) take(keyword, line string) (string, error) {
	if line[0] >= 'A' && line[0] <= 'Z' {
		keyword, line, _ = strings.Cut(line, ":")
		keyword, line = strings.TrimSpace(keyword), strings.TrimSpace(line)
	}
	row, err := numbers(line, max(1, cvrplibColumns[keyword]))
	switch {
	case keyword == "COMMENT" && len(row) == 1: // the older sets have their best length here
	case keyword == "NAME", keyword == "COMMENT", keyword == "EOF", keyword == "TYPE",
		keyword == "EDGE_WEIGHT_TYPE" && line == "EUC_2D", cvrplibColumns[keyword] > 0 && line == "":
		return keyword, nil
	case cvrplibColumns[keyword] == 0:
		return "", fmt.Errorf("%.40q is not supported: only coordinates (EUC_2D), a capacity, a route's length and a service time are", strings.TrimSpace(keyword+" "+line))
	case err != nil:
		return "", err
	}
	f[keyword] = append(f[keyword], row)
	return keyword, nil
}

// value is 0 for a keyword that is missing.
func (f cvrplib) value(keyword string) float64 {
	if rows := f[keyword]; rows != nil {
		return rows[0][0]
	}
	return 0
}

func readCVRPLIB(text string) (p Published, err error) {
	f, keyword := cvrplib{}, ""
	for i, line := range strings.Split(text, "\n") {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		if keyword, err = f.take(keyword, line); err != nil {
			return p, fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	nodes, demands := f["NODE_COORD_SECTION"], f["DEMAND_SECTION"]
	switch {
	case len(nodes) < 2 || float64(len(nodes)) != f.value("DIMENSION") || len(demands) != len(nodes):
		return p, fmt.Errorf("its DIMENSION is %g, but it has %d places and %d demands", f.value("DIMENSION"), len(nodes), len(demands))
	case f.value("DEPOT_SECTION") != nodes[0][0] || len(f["DEPOT_SECTION"]) > 2:
		return p, errors.New("its first node must be its only depot")
	case f.value("CAPACITY") <= 0:
		return p, errors.New("it has no CAPACITY")
	}
	fleet := planner.Vehicle{ID: "fleet", Start: r2.Vec{X: nodes[0][1], Y: nodes[0][2]}, Capacity: planner.AtMost(f.value("CAPACITY")), Sorties: len(nodes) - 1}
	if f["DISTANCE"] != nil {
		fleet.RangeM = planner.AtMost(f.value("DISTANCE"))
	}
	p.Vehicles, p.BestM = []planner.Vehicle{fleet}, f.value("COMMENT")
	for i := 1; i < len(nodes); i++ {
		if demands[i][0] != nodes[i][0] {
			return p, fmt.Errorf("node %g has its place and its demand in different rows", nodes[i][0])
		}
		p.add(planner.Task{Path: []r2.Vec{{X: nodes[i][1], Y: nodes[i][2]}}, Demand: demands[i][1], DwellM: f.value("SERVICE_TIME")})
	}
	return p, nil
}
