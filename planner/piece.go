package planner

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// taskFacts is what is worked out once about a task.
type taskFacts struct {
	lengthM float64
	level   int
	// alongM is how far along the line each vertex is, if it may be cut.
	alongM []float64
	// verdict says why none of the task can be flown, if so.
	verdict
	// stretches cover a line that can be flown only in pieces.
	stretches []stretch
	// givenUp marks a line that was cut, and then could not be flown whole.
	givenUp bool
}

// piece is a task, or a stretch of a line: one job of the engine.
type piece struct {
	task       int
	fromM, toM float64
}

// survey works out the facts of every task, and the fleet's slots.
func (s *solver) survey() {
	s.findRoutes()
	priorities := make([]int, len(s.Tasks))
	for i := range s.Tasks {
		priorities[i] = s.Tasks[i].Priority
	}
	slices.Sort(priorities)
	priorities = slices.Compact(priorities)
	s.levels, s.facts = len(priorities), make([]taskFacts, len(s.Tasks))
	visits := len(s.Tasks)
	for i := range s.Tasks {
		task, facts := &s.Tasks[i], &s.facts[i]
		rank, _ := slices.BinarySearch(priorities, task.Priority)
		facts.level, facts.lengthM = s.levels-1-rank, engine.PathLength(task.Path)
		if task.Split && facts.lengthM > 0 {
			facts.alongM = make([]float64, len(task.Path))
			for k := 1; k < len(task.Path); k++ {
				facts.alongM[k] = facts.alongM[k-1] + engine.Distance(task.Path[k-1], task.Path[k])
			}
			s.splits = true
		}
		if s.abandoned || (s.pricers != nil || i%64 == 63) && s.abandons() {
			continue // nothing more will be placed, so it needs no verdict
		}
		if task.InReach && len(s.kinds) > 0 {
			continue
		}
		if facts.verdict = s.judge(s.whole(i)); (facts.reason == OutOfRange || facts.reason == OverCapacity) && facts.alongM != nil {
			s.cutToReach(i, 2*MaxTasks-visits)
			visits, s.long = visits+len(facts.stretches), s.long || facts.stretches != nil
		}
	}
	if s.splits {
		visits += leastCuts
	}
	s.layOut(s.Vehicles, visits)
}

func (s *solver) whole(task int) piece { return piece{task, 0, s.facts[task].lengthM} }

// inner returns the vertices of a piece that lie strictly between its ends.
func (s *solver) inner(p piece) []r2.Vec {
	first, end := s.innerRange(p)
	return s.Tasks[p.task].Path[first:end]
}

func (s *solver) innerRange(p piece) (first, end int) {
	alongM := s.facts[p.task].alongM
	first = sort.Search(len(alongM), func(i int) bool { return alongM[i] > p.fromM })
	end, _ = slices.BinarySearch(alongM, p.toM)
	return first, max(first, end)
}

// pointAt is the position atM along a line that may be cut.
func (s *solver) pointAt(task int, atM float64) r2.Vec {
	path, alongM := s.Tasks[task].Path, s.facts[task].alongM
	i, vertex := slices.BinarySearch(alongM, atM)
	if vertex {
		return path[i]
	}
	share := (atM - alongM[i-1]) / (alongM[i] - alongM[i-1])
	return r2.Add(path[i-1], r2.Scale(share, r2.Sub(path[i], path[i-1])))
}

func (s *solver) job(p piece) engine.Job {
	task, facts := &s.Tasks[p.task], &s.facts[p.task]
	job := engine.Job{
		A: task.Path[0], B: task.Path[len(task.Path)-1], LengthM: p.toM - p.fromM,
		Line: len(task.Path) > 1, Level: facts.level, Weight: s.weight(p),
	}
	vertices := float64(len(task.Path))
	if p != s.whole(p.task) {
		job.A, job.B, vertices = s.pointAt(p.task, p.fromM), s.pointAt(p.task, p.toM), float64(2+len(s.inner(p)))
	}
	if job.OneWay = job.Line && task.OneWay; !job.Line {
		job.RadiusM = task.RadiusM
	}
	job.DwellM, job.Demand = task.DwellM+vertices*task.VertexDwellM, task.Demand+vertices*task.VertexDemand
	if job.Line && task.StretchDwellM != nil {
		if m := task.StretchDwellM(p.fromM, p.toM); m > 0 { // not NaN
			job.DwellM += m
		}
	}
	return job
}

// join says what a piece saves by being flown along with the one before: a
// visit, and the two ends at the cut less the line's own vertices there.
func (s *solver) join(job *engine.Job, p piece) {
	task, alongM := &s.Tasks[p.task], s.facts[p.task].alongM
	ends := 2.0
	for i, _ := slices.BinarySearch(alongM, p.fromM); alongM[i] == p.fromM; i++ {
		ends--
	}
	job.Joins = true
	job.JointDwellM, job.JointDemand = task.DwellM+ends*task.VertexDwellM, task.Demand+ends*task.VertexDemand
}

// wholeWeight is what serving a task is worth. A piece has its share by length.
const wholeWeight = 1 << 40

// weight adds up exactly, wherever a line is cut.
func (s *solver) weight(p piece) int64 {
	if p == s.whole(p.task) {
		return wholeWeight
	}
	lengthM := s.facts[p.task].lengthM
	return int64(math.Round(p.toM/lengthM*wholeWeight)) - int64(math.Round(p.fromM/lengthM*wholeWeight))
}
