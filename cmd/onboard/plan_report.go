package main

import (
	"encoding/json"
	"io"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
)

// planReport is a geographic plan in the form of a planar one, with positions as
// [lon, lat]. docs/missions.md describes it.
type planReport struct {
	DistanceM       float64       `json:"distance"`
	CentreDistanceM float64       `json:"centre_distance"`
	MakespanS       float64       `json:"makespan"`
	Routes          []routeReport `json:"routes"`
	Unassigned      []leftReport  `json:"unassigned"`
	Warnings        []string      `json:"warnings"`
}

type routeReport struct {
	Vehicle   int           `json:"vehicle,string"`
	Sortie    int           `json:"sortie"`
	Layer     int           `json:"layer"`
	DistanceM float64       `json:"distance"`
	CostM     float64       `json:"cost"`
	DurationS float64       `json:"duration"`
	Items     int           `json:"items"`
	Visits    []visitReport `json:"visits"`
	// Track is every waypoint from home to home, those of detours too.
	Track [][2]float64 `json:"track"`

	batteryPercent float64
}

type visitReport struct {
	Task      string       `json:"task"`
	Path      [][2]float64 `json:"path"`
	AltitudeM float32      `json:"altitude"`
	AlongM    []float64    `json:"along,omitempty"`
}

type leftReport struct {
	Task        string    `json:"task"`
	Reason      string    `json:"reason"`
	NeedsRangeM float64   `json:"needs_range,omitempty"`
	AlongM      []float64 `json:"along,omitempty"`
}

func newPlanReport(r sortie.Request, result sortie.Result) planReport {
	names := make(map[string]string, len(r.Targets))
	for _, t := range r.Targets {
		names[t.ID] = t.Name
	}
	report := planReport{
		DistanceM: result.DistanceM, CentreDistanceM: result.CentreDistanceM, MakespanS: result.Makespan().Seconds(),
		Routes: []routeReport{}, Unassigned: []leftReport{}, Warnings: append([]string{}, result.Warnings...),
	}
	for _, m := range result.Missions {
		route := newRouteReport(m, names)
		route.batteryPercent = 100 * m.CostM / r.Vehicles[0].FullRangeM
		report.Routes = append(report.Routes, route)
	}
	for _, l := range result.Unassigned {
		report.Unassigned = append(report.Unassigned, leftReport{names[l.Target], l.Reason, l.NeedsRangeM, alongM(l.Span)})
	}
	return report
}

func newRouteReport(m sortie.Mission, names map[string]string) routeReport {
	route := routeReport{
		Vehicle: m.Vehicle, Sortie: m.Sortie, Layer: m.Layer, DistanceM: m.DistanceM, CostM: m.CostM,
		DurationS: m.Duration.Seconds(), Items: 1 + len(m.Steps),
	}
	var line mission.Work // the last stretch flown
	lineVisit, lineEnd := 0, -1
	for _, step := range m.Steps {
		if c := step.Item.Command; c != common.MAV_CMD_NAV_WAYPOINT && c != common.MAV_CMD_NAV_TAKEOFF {
			continue
		}
		here, n := [2]float64{step.Item.LonDeg, step.Item.LatDeg}, len(route.Track)
		for _, w := range step.Work {
			switch {
			case w.Span == mission.Span{}:
				route.Visits = append(route.Visits, visitReport{Task: names[w.Target], Path: [][2]float64{here}, AltitudeM: step.Item.AltM})
				continue
			case lineEnd == n-1 && w.Target == line.Target && w.Span.FromM == line.Span.ToM:
				visit := &route.Visits[lineVisit]
				visit.Path, visit.AlongM[1] = append(visit.Path, here), w.Span.ToM
			default:
				lineVisit = len(route.Visits)
				route.Visits = append(route.Visits, visitReport{names[w.Target], [][2]float64{route.Track[n-1], here}, step.Item.AltM, alongM(w.Span)})
			}
			line, lineEnd = w, n
		}
		route.Track = append(route.Track, here)
	}
	return route
}

func alongM(s mission.Span) []float64 {
	if s == (mission.Span{}) {
		return nil
	}
	return []float64{s.FromM, s.ToM}
}

func (p planReport) writeJSON(out io.Writer) error { return json.NewEncoder(out).Encode(p) }
