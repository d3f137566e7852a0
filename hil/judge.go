package hil

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/geo"
)

// What the judge allows, in metres.
const (
	lineToleranceM = 3
	separationM    = 4
	atHomeM        = 3
)

// Job is what the copters were asked to do.
type Job struct {
	Disks []Disk
	Lines []Line
	Areas []Area
	Zones []Zone
	// OnlyAtTasks forbids a photograph that is in no disk, on no line and of no area.
	OnlyAtTasks bool
	// Start is when the operator first said start. Zero means never.
	Start time.Time
	// RangeM, unless it is 0, is the most that a copter may fly between takeoff and landing.
	RangeM float64
	// Ground, unless nil, gives the height of the ground as the tracks count it. Away from
	// where it took off, a copter must then be ClearanceM above it or more. It must be no
	// more than CeilingM above it, unless that is 0.
	Ground               func(geo.Position) float64
	ClearanceM, CeilingM float64
}

// Disk is a place that a copter must enter in flight.
type Disk struct {
	Name    string
	Centre  geo.Position
	RadiusM float64
	// Look, unless it is 0, asks for a photograph from inside it.
	Look Look
	// Optional excuses a task that was withdrawn, or reported as unflyable.
	Optional bool
	// ClaimedAt is when the station first called it done, or zero.
	ClaimedAt time.Time
}

// Line must be followed from end to end, in any number of pieces.
type Line struct {
	Name string
	Path []geo.Position
	// Trigger disregards flight with the camera known to be off.
	Trigger bool
	// Look, unless it is 0, asks for a photograph at each end and, unless that is 0, every SpacingM.
	Look     Look
	SpacingM float64
	// Optional and ClaimedAt are as in Disk.
	Optional  bool
	ClaimedAt time.Time
}

// Zone is a polygon, or a circle around Path[0] when RadiusM is set. Copters
// must stay inside every zone that has KeepIn, and outside all others.
type Zone struct {
	Name    string
	KeepIn  bool
	Path    []geo.Position
	RadiusM float64
}

// Rule is one thing that the judge checks.
type Rule string

// The rules.
const (
	RuleDisk       Rule = "disk missed"
	RuleLine       Rule = "line missed"
	RulePhoto      Rule = "photograph missing"
	RuleArea       Rule = "area not covered"
	RuleStrayPhoto Rule = "photograph in transit"
	RuleClaim      Rule = "falsely done"
	RuleZone       Rule = "zone breached"
	RuleStart      Rule = "armed early"
	RuleHome       Rule = "not home"
	RuleRange      Rule = "past its range"
	RulePilot      Rule = "taken from its pilot"
	RuleWayHome    Rule = "no way home"
	RuleSeparation Rule = "too close"
	RuleGround     Rule = "hit the ground"
	RuleClearance  Rule = "too low"
	RuleCeiling    Rule = "too high"
	RuleOneLeader  Rule = "obeyed two planners in turn"
	RuleFence      Rule = "own fence breached"
)

// Violation is one broken rule. Each is given once for a task, a copter or a pair.
type Violation struct {
	Rule Rule
	// At is zero for what never happened.
	At     time.Time
	Detail string
}

// Verdict is the judge's finding.
type Verdict struct {
	Violations []Violation
	// Disks and Lines count the tasks that are not optional.
	Disks, DisksEntered  int
	Lines, LinesFollowed int
	// LineErrorM is the farthest that any part of a followed line was from a track.
	LineErrorM float64
	// Photos counts the photographs. Of the tasks that have theirs, LookErrorDeg is the worst aim in
	// a disk, and EndErrorM the farthest that a line's end is from one.
	Photos                  int
	LookErrorDeg, EndErrorM float64
	// ClosestM is the least distance between two copters flying for the
	// station, or +Inf when no two did.
	ClosestM float64
	// LowestM and HighestM are the heights above the job's Ground between which copters flew for
	// the station, away from their pads. They are +Inf and -Inf when none did.
	LowestM, HighestM float64
	// Flew counts the copters that took off, and FlownM their distance over the ground.
	Flew   int
	FlownM float64
}

// Judge holds flown tracks against a job and the rules of flight.
func Judge(job Job, tracks []Track) Verdict {
	v := Verdict{ClosestM: math.Inf(1), LowestM: math.Inf(1), HighestM: math.Inf(-1)}
	if len(tracks) == 0 {
		tracks = []Track{{}}
	}
	plane := geo.NewPlane(tracks[0].Home)
	flights := make([]flight, len(tracks))
	for i, t := range tracks {
		flights[i] = newFlight(plane, t)
	}
	for i, disk := range job.Disks {
		v.judgeDisk(taskName(disk.Name, "disk", i), disk, plane, flights)
	}
	for i, line := range job.Lines {
		v.judgeLine(taskName(line.Name, "line", i), line, plane, flights)
	}
	v.judgePhotos(job, plane, tracks)
	for i := range flights {
		f := &flights[i]
		v.judgeConduct(job, f)
		v.judgeMishaps(f)
		v.judgeRange(job, f)
		v.judgeHeight(job, f)
		v.judgeTakeovers(f)
		v.judgeLeaders(f)
		for k, zone := range job.Zones {
			v.judgeZone(taskName(zone.Name, "zone", k), zone, plane, f)
		}
		for k := range i {
			v.judgeSeparation(&flights[k], f)
		}
	}
	return v
}

func taskName(name, kind string, index int) string {
	if name != "" {
		return name
	}
	return fmt.Sprintf("%s %d", kind, index+1)
}

func (v *Verdict) add(rule Rule, at time.Time, format string, args ...any) {
	v.Violations = append(v.Violations, Violation{rule, at, fmt.Sprintf(format, args...)})
}

// Passed says whether every rule was kept.
func (v Verdict) Passed() bool { return len(v.Violations) == 0 }

// Broke says whether one rule was broken.
func (v Verdict) Broke(rule Rule) bool {
	return slices.ContainsFunc(v.Violations, func(b Violation) bool { return b.Rule == rule })
}

// String gives the figures on one line, and each violation on a line of its own.
func (v Verdict) String() string {
	var b strings.Builder
	word := "FAIL"
	if v.Passed() {
		word = "PASS"
	}
	fmt.Fprintf(&b, "%s: %d of %d disks entered, %d of %d lines followed (within %.1f m), %.2f km flown by %d",
		word, v.DisksEntered, v.Disks, v.LinesFollowed, v.Lines, v.LineErrorM, v.FlownM/1000, v.Flew)
	if v.Photos > 0 {
		fmt.Fprintf(&b, ", %d photographs (aimed to %.1f°, %.1f m from the ends of lines)", v.Photos, v.LookErrorDeg, v.EndErrorM)
	}
	if !math.IsInf(v.ClosestM, 1) {
		fmt.Fprintf(&b, ", never closer than %.1f m", v.ClosestM)
	}
	if v.LowestM <= v.HighestM {
		fmt.Fprintf(&b, ", %.1f to %.1f m above the ground", v.LowestM, v.HighestM)
	}
	for _, broken := range v.Violations {
		fmt.Fprintf(&b, "\n  %s: %s", broken.Rule, broken.Detail)
		if !broken.At.IsZero() {
			b.WriteString(broken.At.Format(" (at 15:04:05.00)"))
		}
	}
	return b.String()
}
