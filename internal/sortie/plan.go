package sortie

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/deconflict"
	"github.com/onboard/onboard/internal/mission"
)

// planning is the making of one plan. What is left to do is always worked out from
// the routes, so no step can lose work.
type planning struct {
	*field
	stages
	// unspent is the part of the budget that no wave has been given.
	unspent time.Duration
	// workers are the copters that may be given work, in order of layer.
	workers    deconflict.Fleet
	lowestRank int
	left       map[string][]Unassigned // by target
	warnings   []string
	err        error // the first from the planner
}

// Plan shares the targets among the vehicles and writes their missions. A
// context's deadline shortens the budget. The error is for a bad request or a
// cancelled context; work that cannot be flown is in the result.
func Plan(ctx context.Context, r Request) (Result, error) {
	if err := r.check(); err != nil {
		return Result{}, err
	}
	if r.Settings.Terrain != nil && r.Settings.Objective == Distance {
		r.Settings.Objective = Time // metres over the ground would make light of a hill
	}
	stages, stop := newStages(ctx, r)
	defer stop()
	p := &planning{field: newField(ctx, r, chooseOrigin(r)), stages: stages, unspent: r.Settings.Budget, left: map[string][]Unassigned{}}
	if !slices.ContainsFunc(p.copters, usable) {
		return p.withoutCopters(r.Targets), nil
	}
	p.enlist(r.Targets)
	work := p.withinReach(p.prepare(r.Targets))
	p.narrowBand(work)
	apart := p.copters.Separate(p.finishing, p.shareApart(work))
	if p.cancelled() {
		return Result{}, ctx.Err()
	}
	if p.err != nil {
		return Result{}, p.err
	}
	for _, w := range apart.Unplaced {
		p.leave(w.Piece.Target, w.Span, because(TooClose, "would bring two copters too close"))
	}
	p.warnings = append(p.warnings, apart.Warnings...)
	result := p.result(apart.Routes, r.Targets)
	result.Settles = apart.Settles
	return result, nil
}

// cancelled reports whether nobody waits for the plan any more.
func (p *planning) cancelled() bool { return errors.Is(p.searching.Err(), context.Canceled) }

// withoutCopters leaves only what no copter ever could fly.
func (p *planning) withoutCopters(targets []mission.Target) Result {
	for i := range targets {
		if t := &targets[i]; t.Refusal != "" {
			p.leave(t, mission.Span{}, Unassigned{Reason: t.Refusal})
		}
	}
	return Result{Unassigned: p.unassigned(targets)}
}

// narrowBand forgets the heights of the targets that will not be flown.
func (p *planning) narrowBand(work []mission.Visit) {
	if len(work) == 0 {
		return
	}
	byHeight := func(a, b mission.Visit) int { return cmp.Compare(a.Piece.Height.M, b.Piece.Height.M) }
	targets := []mission.Target{*slices.MinFunc(work, byHeight).Piece.Target, *slices.MaxFunc(work, byHeight).Piece.Target}
	for _, w := range work {
		if w.Piece.Target.HeightsM != nil {
			targets = append(targets, *w.Piece.Target)
		}
	}
	p.site.FitBand(p.copters, targets)
	p.copters.MarkPads()
}

func (p *planning) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

func (p *planning) result(routes []mission.Route, targets []mission.Target) Result {
	slices.SortStableFunc(routes, func(a, b mission.Route) int {
		return cmp.Or(cmp.Compare(a.Copter.ID, b.Copter.ID), cmp.Compare(a.Sortie, b.Sortie))
	})
	result := Result{Unassigned: p.unassigned(targets)}
	for i := range routes {
		r := &routes[i]
		m := missionOf(r)
		result.Missions = append(result.Missions, m)
		result.DistanceM += m.DistanceM
		result.CentreDistanceM += m.DistanceM + savedByDisksM(r)
		switch c := r.Copter; {
		case r.CutOff() && c.Airspace.Connects(c.Start, c.Pad) && p.Terrain != nil:
			p.warn("copter %d has no way home over ground that is known and under its ceiling, and flies straight and high", c.ID)
		case r.CutOff():
			p.warn("copter %d has no way home around the fence, and flies straight", c.ID)
		case !c.Flying(r.Sortie) || c.AtHome(c.Start) || m.CostM <= c.UsableM(0):
		case m.CostM > c.RangeM:
			p.warn("copter %d may not get home: it needs %s and has %.0f m", c.ID, lengthText(m.CostM), max(0, c.RangeM))
		default:
			p.warn("copter %d needs its reserve to get home", c.ID)
		}
	}
	p.warnOfGround(routes)
	result.Warnings = p.warnings
	return result
}

func usable(c *mission.Copter) bool {
	return c.Role == mission.Airborne || c.OnGround() && c.FullRangeM > 0
}

// enlist finds the copters that may be given work, and gives those on the ground
// a layer to plan with.
func (p *planning) enlist(targets []mission.Target) {
	barred := make([][]*mission.Copter, len(p.zones))
	for _, c := range p.copters {
		_, outside := c.Airspace.Breach(c.Pad)
		if c.Launches = usable(c) && !outside && c.Unsurveyed == nil; c.Unsurveyed != nil && usable(c) {
			p.warn("copter %d may not take off: home has no elevation data: %v", c.ID, c.Unsurveyed)
		}
		if zone, byRequest := p.site.Airspace.Breach(c.Pad); byRequest && usable(c) {
			barred[zone] = append(barred[zone], c)
		} else if outside && usable(c) {
			p.warn("copter %d may not take off: home is outside its own fence", c.ID)
		}
	}
	for zone, copters := range barred {
		if len(copters) > 0 {
			p.warn("%s may not take off: home is %s", mission.Names(copters), wrongSide(p.zones[zone]))
		}
	}
	var toward r2.Vec
	for i := 0; i < len(targets); i += 1 + len(targets)/64 {
		if path := targets[i].Path; len(path) > 0 && geo.DistanceM(p.origin, path[0]) < p.radiusM {
			toward = r2.Add(toward, p.site.Plane.Project(path[0]))
		}
	}
	p.warnings = append(p.warnings, p.copters.AssignLayers(toward)...)
	p.workers = p.copters.Workers()
}
