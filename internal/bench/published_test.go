package bench

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// rectangle has its depot and three customers at the corners of a 3 by 4 rectangle.
const rectangle = "NAME : \tbox\t\r\nCOMMENT : 20.5\nTYPE : CVRP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\n" +
	"DISTANCE : 16\nSERVICE_TIME : 1.5\nNODE_COORD_SECTION\t\n1 0 0\n2 3 0\n3\t3\t4\n4 0 4\n" +
	"DEMAND_SECTION\n1 0\n2 5\n3 5\n4 6\nDEPOT_SECTION\n\t1\n\t-1\nEOF\n"

const disks = "//The depot's (x,y,z) is given at file's end\r\n\r\n11 2 7 1 30\r\n21 2 0 5\r\n\r\n//Depot is 1, 2, 0\r\n"

func TestASolutionIsCheckedAndMeasured(t *testing.T) {
	for _, c := range []struct{ problem, solution, fault string }{
		{rectangle, "Route #1: 1 2\nRoute #2: 3\nCost 99", ""},
		{rectangle, "Route #1: 1 2", "leaves out 1"},
		{rectangle, "Route #1: 1 2\nRoute #2: 3 1", "twice"},
		{rectangle, "Route #1: 1 2\nRoute #2: 4", "unknown"},
		{rectangle, "Route #1: 1 3\nRoute #2: 2", "demand of 11"},
		{strings.Replace(rectangle, "1.5", "2.5", 1), "Route #1: 1 2\nRoute #2: 3", "length of 17"},
		{rectangle, "Cost 20", "no line"},
		{disks, "value : 20\n0,1,2", ""},
		{disks, "Route #1: 1\nRoute #2: 2", "2 routes"},
	} {
		p, err := ReadPublished(c.problem)
		if err != nil {
			t.Fatal(err)
		}
		lengthM, err := p.SolutionM(c.solution)
		if c.fault == "" && lengthM != 20 || c.fault != "" && (err == nil || !strings.Contains(err.Error(), c.fault)) {
			t.Errorf("%q gives %g, %v", c.solution, lengthM, err)
		}
	}
}

func TestATourMustTouchEveryDisk(t *testing.T) {
	p, _ := ReadPublished(disks)
	tour := []planner.Route{{Visits: []planner.Visit{{Task: "1"}, {Task: "2", Path: []r2.Vec{{X: 16, Y: 2}}}}}}
	if lengthM, err := p.LengthM(tour); math.Abs(lengthM-30) > 1e-9 || err != nil {
		t.Errorf("got %g, %v", lengthM, err)
	}
	if p.SetOverlap(10); p.Tasks[1].RadiusM != 2 {
		t.Errorf("a tenth of 20 is %g", p.Tasks[1].RadiusM)
	}
	if _, err := p.LengthM(tour); err == nil {
		t.Error("the tour passes with a smaller disk")
	}
}

func TestAFaultInAProblemIsNamed(t *testing.T) {
	for _, c := range []struct{ text, old, with, fault string }{
		{rectangle, "EUC_2D", "EXPLICIT", `line 5: "EDGE_WEIGHT_TYPE EXPLICIT" is not supported`},
		{rectangle, "EOF", "TIME_WINDOW_SECTION", "not supported"},
		{rectangle, "2 3 0", "2 3", "line 11: it has 2 numbers"},
		{rectangle, "4 0 4\n", "", "has 3 places"},
		{rectangle, "3 5\n4 6", "4 6\n3 5", "different rows"},
		{rectangle, "\t1\n", "2\n", "only depot"},
		{rectangle, "CAPACITY : 10\n", "", "no CAPACITY"},
		{disks, "21", "NaN", `line 4: "NaN" is not a number`},
		{disks, "//Depot", "//", "neither"},
	} {
		if _, err := ReadPublished(strings.Replace(c.text, c.old, c.with, 1)); err == nil || !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%q for %q gives %v", c.with, c.old, err)
		}
	}
}
