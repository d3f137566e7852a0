package main

import (
	"encoding/json"
	"io"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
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
	Photographs     int           `json:"photographs"`

	// raisedM is the most that a layer adds to the height of a line, and coarsestGSD the greatest of the visits'.
	raisedM, coarsestGSD float64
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
	Task string       `json:"task"`
	Path [][2]float64 `json:"path"`
	// AltitudeM is the highest of AltitudesM, which are left out if they are all alike.
	AltitudeM  float32   `json:"altitude"`
	AlongM     []float64 `json:"along,omitempty"`
	AltitudesM []float32 `json:"altitudes,omitempty"`
	SpeedMPS   float64   `json:"speed,omitempty"`
	GSD        float64   `json:"gsd,omitempty"`

	target  *mission.Target
	lowered bool
}

type leftReport struct {
	Task        string    `json:"task"`
	Reason      string    `json:"reason"`
	NeedsRangeM float64   `json:"needs_range,omitempty"`
	AlongM      []float64 `json:"along,omitempty"`
}

func newPlanReport(r sortie.Request, result sortie.Result) planReport {
	targets := make(map[string]*mission.Target, len(r.Targets))
	for i, t := range r.Targets {
		targets[t.ID] = &r.Targets[i]
	}
	report := planReport{
		DistanceM: result.DistanceM, CentreDistanceM: result.CentreDistanceM, MakespanS: result.Makespan().Seconds(),
		Routes: []routeReport{}, Unassigned: []leftReport{}, Warnings: append([]string{}, result.Warnings...),
	}
	for _, m := range result.Missions {
		route := newRouteReport(m, targets)
		for i := range route.Visits {
			report.count(r, &route.Visits[i], float64(m.Layer)*r.Settings.LayerGapM)
		}
		route.batteryPercent = 100 * m.CostM / r.Vehicles[0].FullRangeM
		report.Routes = append(report.Routes, route)
	}
	for _, l := range result.Unassigned {
		report.Unassigned = append(report.Unassigned, leftReport{targets[l.Target].Name, l.Reason, l.NeedsRangeM, alongM(l.Span)})
	}
	return report
}

// count adds up the photographs of a visit by a copter whose layer is so high, and gives it its resolution.
func (p *planReport) count(r sortie.Request, v *visitReport, layerM float64) {
	if v.AlongM == nil {
		if v.target.View.Photographed {
			p.Photographs++
		}
		return
	}
	if v.AltitudeM = slices.Max(v.AltitudesM); slices.Min(v.AltitudesM) == v.AltitudeM {
		v.AltitudesM = nil
	}
	p.Photographs += v.target.Photographs(mission.Span{FromM: v.AlongM[0], ToM: v.AlongM[1]})
	if v.lowered {
		layerM = 0
	}
	if heightM, _ := v.target.Altitude.AboveGroundM(&task.Home{AMSL: r.DatumAMSL, HasAMSL: true}); r.Settings.Optics.Known() && heightM > 0 {
		v.GSD = r.Settings.Optics.GSD(heightM + layerM)
	}
	p.raisedM, p.coarsestGSD = max(p.raisedM, layerM), max(p.coarsestGSD, v.GSD)
}

func newRouteReport(m sortie.Mission, targets map[string]*mission.Target) routeReport {
	route := routeReport{
		Vehicle: m.Vehicle, Sortie: m.Sortie, Layer: m.Layer, DistanceM: m.DistanceM, CostM: m.CostM,
		DurationS: m.Duration.Seconds(), Items: 1 + len(m.Steps),
	}
	var line mission.Work // the last stretch flown
	lineVisit, lineEnd, lastM := 0, -1, float32(0)
	for _, step := range m.Steps {
		if c := step.Item.Command; c != common.MAV_CMD_NAV_WAYPOINT && c != common.MAV_CMD_NAV_TAKEOFF {
			continue
		}
		here, n := [2]float64{step.Item.LonDeg, step.Item.LatDeg}, len(route.Track)
		for _, w := range step.Work {
			switch {
			case w.Span == mission.Span{}:
				route.Visits = append(route.Visits, visitReport{Task: targets[w.Target].Name, Path: [][2]float64{here}, AltitudeM: step.Item.AltM, target: targets[w.Target]})
				continue
			case lineEnd == n-1 && w.Target == line.Target && w.Span.FromM == line.Span.ToM:
				visit := &route.Visits[lineVisit]
				visit.Path, visit.AltitudesM, visit.AlongM[1] = append(visit.Path, here), append(visit.AltitudesM, step.Item.AltM), w.Span.ToM
			default:
				lineVisit = len(route.Visits)
				route.Visits = append(route.Visits, visitReport{
					Task: targets[w.Target].Name, Path: [][2]float64{route.Track[n-1], here}, AlongM: alongM(w.Span),
					AltitudesM: []float32{lastM, step.Item.AltM}, SpeedMPS: step.SpeedMPS, target: targets[w.Target], lowered: step.LeavesLayer(),
				})
			}
			line, lineEnd = w, n
		}
		route.Track, lastM = append(route.Track, here), step.Item.AltM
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
