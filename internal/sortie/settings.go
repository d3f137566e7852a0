package sortie

import (
	"fmt"
	"time"

	"github.com/onboard/onboard/internal/survey"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/planner"
)

// Objective is what a plan makes as small as it can.
type Objective string

// The objectives.
const (
	// Distance is the total flown by all copters. With Terrain it stands for Time.
	Distance Objective = "distance"
	// Makespan is the time until the last copter is home.
	Makespan Objective = "makespan"
	// Time is the flying time of all copters together, which is what batteries pay for.
	Time Objective = "time"
)

// Settings are the operator's choices that shape a plan.
type Settings struct {
	Objective Objective
	// Budget bounds the whole of Plan.
	Budget time.Duration
	// Iterations, when set, bounds the search instead, and the same request
	// then always gives the same plan.
	Iterations int
	Seed       uint64
	// Threads is how many cores the search uses; 0 means all.
	Threads int
	// ReservePercent of a full battery is never planned with.
	ReservePercent float64
	// RadiusM, AltitudeM, SpacingM and TriggerM serve tasks that give none.
	RadiusM, AltitudeM, SpacingM, TriggerM float64
	// Optics, if known, give a task its spacing and trigger distance instead, by its height.
	Optics survey.Camera
	// ShotInterval serves tasks that give none.
	ShotInterval time.Duration
	Photos       Photos
	// LayerGapM is the height between two copters' layers.
	LayerGapM float64
	// TransitLayers has work flown at the height that it asks for, wherever routes then keep copters apart.
	TransitLayers bool
	// CeilingM is the most that a copter may be above its home, or with Terrain above the ground.
	CeilingM float64
	// Terrain is nil where the ground is taken to be flat. ClearanceM is the least height above it.
	Terrain    *terrain.Map
	ClearanceM float64
	// MarginM is how far routes stay from a fence.
	MarginM float64
	// WholeLines keeps each line to one copter and one sortie, unless it has
	// more vertices than a mission holds.
	WholeLines bool
	// Search chooses the planner's search; empty means its default.
	Search planner.Search
}

// DefaultSettings returns the settings that apply when nothing else is said.
func DefaultSettings() Settings {
	return Settings{
		Objective:      Distance,
		Search:         planner.Tuned,
		Budget:         time.Second,
		Seed:           1,
		ReservePercent: 20,
		RadiusM:        10,
		AltitudeM:      30,
		SpacingM:       20,
		TriggerM:       10,
		Photos:         LookDown,
		Optics:         survey.Camera{FrontOverlap: survey.DefaultFrontOverlap, SideOverlap: survey.DefaultSideOverlap},
		LayerGapM:      5,
		CeilingM:       120,
		ClearanceM:     20,
		MarginM:        5,
	}
}

// Check names the first setting that no plan can be made with, or returns nil.
func (s Settings) Check() error {
	switch {
	case s.Objective != Distance && s.Objective != Makespan && s.Objective != Time:
		return fmt.Errorf("objective is %q: it must be %s, %s or %s", s.Objective, Distance, Makespan, Time)
	case s.Search != "" && s.Search != planner.Tuned && s.Search != planner.Paper:
		return fmt.Errorf("search is %q: it must be %s or %s", s.Search, planner.Tuned, planner.Paper)
	case s.Photos.check() != nil:
		return s.Photos.check()
	case s.Iterations < 0:
		return fmt.Errorf("iterations is %d: it must be 0 or more", s.Iterations)
	case s.Budget < 0 || s.Budget == 0 && s.Iterations == 0:
		return fmt.Errorf("time budget is %v: it must be more than 0", s.Budget)
	case s.Threads < 0:
		return fmt.Errorf("threads is %d: it must be 0 (all cores) or more", s.Threads)
	}
	for _, b := range []struct {
		name, unit         string
		value, least, most float64
	}{
		{"reserve", "%", s.ReservePercent, 0, 90},
		{"radius", " m", s.RadiusM, 0, 10000},
		{"ceiling", " m", s.CeilingM, 1, 10000},
		{"altitude", " m", s.AltitudeM, 1, 10000},
		{"spacing", " m", s.SpacingM, 0.1, 10000},
		{"trigger distance", " m", s.TriggerM, 0.1, 10000},
		{"shot interval", " s", s.ShotInterval.Seconds(), 0, 60},
		{"layer gap", " m", s.LayerGapM, 1, 1000},
		{"clearance", " m", s.ClearanceM, 1, 10000},
		{"margin", " m", s.MarginM, 0, 10000},
	} {
		if !(b.value >= b.least && b.value <= b.most) {
			return fmt.Errorf("%s is %g%s: it must be from %g to %g%[3]s", b.name, b.value, b.unit, b.least, b.most)
		}
	}
	if s.Terrain != nil && s.ClearanceM > s.CeilingM {
		return fmt.Errorf("clearance is %g m, above the ceiling of %g m: lower the one or raise the other", s.ClearanceM, s.CeilingM)
	}
	if s.AltitudeM > s.CeilingM {
		return fmt.Errorf("altitude is %g m, above the ceiling of %g m: lower the one or raise the other", s.AltitudeM, s.CeilingM)
	}
	return s.Optics.Check()
}
