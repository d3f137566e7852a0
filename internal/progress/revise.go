package progress

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
)

// sameM is how far a vertex may move and still be the same. A station that
// downloads the list and sends it back as 32-bit floats moves it by up to 0.9 m.
const sameM = 1.0

// Revised returns the ledger for a new task list. A task that was begun under
// the old one keeps its geometry and its sweeps, so that its progress still fits
// when Inherit takes that over.
func (l Ledger) Revised(tasks []task.Task, settings sortie.Settings) Ledger {
	begun := map[shape][]entry{}
	for _, e := range l.entries {
		if e.begun() {
			s := shapeOf(e.Task.Task)
			begun[s] = append(begun[s], e)
		}
	}
	unchanged := make(map[string]bool, len(tasks))
	for _, t := range tasks {
		unchanged[t.Key()] = true
	}
	stored := make([]state.Task, len(tasks))
	for i, t := range tasks {
		stored[i].Task = t
		if old, ok := takeSame(begun, t, unchanged); ok {
			if !samePath(old.Path, t.Path) {
				stored[i].Task = t.Reversed()
			}
			stored[i].Path, stored[i].Holes, stored[i].SweptAtM = old.Path, old.Holes, old.SweptAtM
			stored[i].Survey.Uncut = old.Survey.Uncut
		}
	}
	return NewLedger(stored, settings)
}

// Inherit takes over the progress of an older ledger.
func (l Ledger) Inherit(old Ledger) {
	_, progress := old.Saved()
	l.Resume(progress)
	for id, was := range old.targets {
		if t := l.targets[id]; t != nil {
			t.claims, t.unphotographed = slices.Clone(was.claims), was.unphotographed
			l.reckon(id)
		}
	}
}

// shape sorts tasks into heaps, such that the same task falls on the same heap or
// the next.
type shape struct {
	kind     task.Kind
	vertices int
	band     int
}

func shapeOf(t task.Task) shape {
	const bandsPerDegree = 1e4
	south := math.Inf(1)
	for _, p := range t.Path {
		south = min(south, p.LatDeg)
	}
	return shape{kind: t.Kind, vertices: len(t.Path), band: int(math.Floor(south * bandsPerDegree))}
}

// takeSame finds the old task that t stands for, and takes it off its heap. An
// old task that was sent again unchanged stands for no other.
func takeSame(heaps map[shape][]entry, t task.Task, unchanged map[string]bool) (entry, bool) {
	own := shapeOf(t)
	for _, step := range []int{0, -1, 1} {
		s := own
		s.band += step
		for i, old := range heaps[s] {
			if sameGeometry(old.Task.Task, t) && (!unchanged[old.Key()] || old.Key() == t.Key()) {
				heaps[s] = slices.Delete(heaps[s], i, i+1)
				return old, true
			}
		}
	}
	return entry{}, false
}

func sameGeometry(old, t task.Task) bool {
	if !slices.EqualFunc(old.Holes, t.Holes, samePath) {
		return false
	}
	if samePath(old.Path, t.Path) {
		return true
	}
	return !t.OneWay && samePath(old.Path, t.Reversed().Path)
}

func samePath(a, b []geo.Position) bool {
	return slices.EqualFunc(a, b, func(p, q geo.Position) bool { return geo.DistanceM(p, q) <= sameM })
}
