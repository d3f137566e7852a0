package sortie

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/survey"
	"github.com/onboard/onboard/internal/task"
)

// The limits on one area.
const (
	maxSweeps   = 2000
	widestAreaM = 100e3
)

// Targets returns what must be flown for a task, with the defaults filled in.
// An area or a corridor gives its passes, which depend on the task and the spacing alone, and a
// line of no length gives a point. There is always a target, so that no task
// passes for done: one that gives nothing to fly has a single one with a Refusal.
func Targets(t task.Task, s Settings) []mission.Target {
	target := mission.Target{ID: t.Key(), Name: t.Name, Path: t.Path, Altitude: t.Altitude, Priority: t.Priority}
	if t.Altitude.Datum == "" {
		target.Altitude = task.Altitude{M: s.AltitudeM, Datum: task.AboveHome}
		if s.Terrain != nil {
			target.Altitude.Datum = task.AboveTerrain
		}
	}
	switch {
	case len(t.Path) == 0:
		target.Refusal = "has no position"
		return []mission.Target{target}
	case t.Kind == task.Point, t.Kind == task.Line && target.LengthM() <= mission.EpsilonM:
		target.Path, target.RadiusM, target.Hover = t.Path[:1], cmp.Or(t.RadiusM, s.RadiusM), t.Hover
		target.View = s.Photos.viewOf(t, true)
		return atEachPitch(target, t.PitchesDeg)
	}
	t = s.Fitted(t, nil)
	target.TriggerM, target.ShotInterval, target.OneWay = t.TriggerM, t.Survey.ShotInterval, t.Kind == task.Line && t.OneWay
	if target.View = s.Photos.viewOf(t, false); !target.View.Photographed {
		target.TriggerM = 0
	}
	if t.Kind == task.Line && t.Survey.WidthM <= t.SpacingM {
		target.HeightsM = t.HeightsM
		return []mission.Target{target}
	}
	return sweep(t, target)
}

// sweep returns copies of like, one for each pass over an area or along a corridor.
func sweep(area task.Task, like mission.Target) []mission.Target {
	refuse := func(reason string) []mission.Target {
		like.Path, like.Refusal = area.Path[:1], reason
		return []mission.Target{like}
	}
	like.Holes = area.Holes
	plane := geo.NewPlane(area.Path[0])
	var rings [][]r2.Vec
	for _, ring := range append([][]geo.Position{area.Path}, area.Holes...) {
		for _, p := range ring {
			if !(geo.DistanceM(area.Path[0], p) <= widestAreaM) {
				return refuse("is over " + lengthText(widestAreaM) + " across: cut it into parts")
			}
		}
		rings = append(rings, project(plane, ring))
	}
	passes, err := passesOf(area, rings, survey.Pattern{SpacingM: area.SpacingM, Limit: maxSweeps})
	if err != nil {
		return refuse(err.Error())
	}
	targets := make([]mission.Target, len(passes))
	for i, pass := range passes {
		line := task.Task{Kind: task.Line}
		for _, at := range pass.Path {
			line.Path = append(line.Path, mission.Rounded(plane.Unproject(at)))
		}
		targets[i] = like
		targets[i].ID, targets[i].Path = like.ID+"/"+line.Key(), line.Path
		if targets[i].HeightsM = pass.HeightsM; pass.HeightsM != nil {
			targets[i].Altitude.M = slices.Max(pass.HeightsM)
		}
	}
	return targets
}

func passesOf(t task.Task, rings [][]r2.Vec, pattern survey.Pattern) ([]survey.Line, error) {
	if t.Kind == task.Line {
		return pattern.Corridor(survey.Line{Path: rings[0], HeightsM: t.HeightsM}, t.Survey.WidthM)
	}
	if pattern.CrossHatch, pattern.Uncut = t.Survey.CrossHatch, t.Survey.Uncut; t.Survey.BearingDeg != 0 {
		pattern.Along.X, pattern.Along.Y = math.Sincos(t.Survey.BearingDeg * math.Pi / 180)
	}
	return pattern.Area(rings)
}

func project(plane geo.Plane, path []geo.Position) []r2.Vec {
	points := make([]r2.Vec, len(path))
	for i, p := range path {
		points[i] = plane.Project(p)
	}
	return points
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
