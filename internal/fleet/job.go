package fleet

import (
	"slices"
	"time"

	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// job is what the coordinator and all its copters share: the work, the rules for flying
// it, and the ways to ask for a plan, a save or the operator's attention.
type job struct {
	// vehicle is what ground stations talk to.
	vehicle *station.Vehicle
	// now is the time of the event that is being handled.
	now time.Time
	// config includes the parameters that were set in the field.
	config Config

	ledger    progress.Ledger
	zones     []task.Zone
	airspaces sortie.AirspaceCache
	// writtenZones are, by copter, the zones that we may have stored in its fence.
	writtenZones map[int][]task.Zone
	datumAMSL    float64
	copters      []*copter // in order of id

	order     order
	orderedAt time.Time
	start     launchSequence
	// rivalUntil is when a second planner, if not heard again, counts as gone.
	rivalUntil time.Time
	// lead is how the planner stands among those that hold elections, and given counts what
	// the operator has given it. The two functions are those of Ports.
	lead     Lead
	given    [state.Subjects]int
	stamped  func(copter int, term uint32)
	describe func(*status.Snapshot)
	// completed is set from the completion of a target until progress has been told.
	completed bool

	plans    replanner
	saves    saver
	recorder *record.Recorder
}

func (j *job) since(t time.Time) time.Duration { return j.now.Sub(t) }

func (j *job) find(id int) (index int, known bool) {
	return slices.BinarySearchFunc(j.copters, id, func(k *copter, id int) int { return k.ID - id })
}

func (j *job) anyCopter(is func(*copter) bool) bool { return slices.ContainsFunc(j.copters, is) }

func (j *job) rivalled() bool { return j.now.Before(j.rivalUntil) }

// replan asks for a plan, after an event in the fleet.
func (j *job) replan() { j.plans.apply(planWanted, j.now) }

// replanNow asks for a plan after the job has changed. No plan or transfer that was
// begun before is worth finishing.
func (j *job) replanNow() { j.plans.apply(planWantedNow, j.now) }

// saveSoon notes a decision that a restart must know of.
func (j *job) saveSoon() { j.saves.decide(j.now) }

// flushAndReady begins a save if one is due, and reports whether a copter may be told
// something that a restart must know about.
func (j *job) flushAndReady() bool {
	j.saves.flush(j.now)
	return j.saves.ready(j.now)
}
