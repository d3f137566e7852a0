package report

import (
	"math"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/export"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/record"
)

// properties describe a feature, by the names of the spreadsheets' columns.
type properties struct {
	Role        string   `json:"role"`
	Task        int      `json:"task,omitempty"`
	Name        string   `json:"name,omitempty"`
	RadiusM     float64  `json:"radius_m,omitempty"`
	Outcome     string   `json:"outcome,omitempty"`
	Why         string   `json:"why,omitempty"`
	DonePercent *int     `json:"done_percent,omitempty"`
	GapM        float64  `json:"gap_m,omitempty"`
	Copters     []int    `json:"copters,omitempty"`
	Copter      int      `json:"copter,omitempty"`
	Flight      int      `json:"flight,omitempty"`
	Number      *int     `json:"number,omitempty"`
	Time        string   `json:"time,omitempty"`
	From        string   `json:"from,omitempty"`
	To          string   `json:"to,omitempty"`
	Clock       string   `json:"clock,omitempty"`
	NearM       *float64 `json:"near_m,omitempty"`
	PhotoCount  *int     `json:"photo_count,omitempty"`
	Photos      string   `json:"photos,omitempty"`
	Remarks     string   `json:"remarks,omitempty"`
	Reported    *bool    `json:"reported,omitempty"`
	Tasks       []int    `json:"tasks,omitempty"`
	Names       []string `json:"names,omitempty"`
	*record.Pose
	Stroke string `json:"stroke"`
}

func (r Report) geoJSON() ([]byte, error) {
	var features export.Features[properties]
	tenths := func(m float64) float64 { return math.Round(10*m) / 10 }
	for _, z := range r.Zones {
		features.AddZone(z, properties{Role: export.ZoneRole(z), Name: z.Name, RadiusM: z.RadiusM, Stroke: chart.Danger})
	}
	for i, rolls := range r.rollsByTask() {
		t := r.Tasks[i]
		f := factsOf(t, rolls)
		features.AddTask(t.Task, properties{
			Role: "task", Task: i + 1, Name: t.Name, RadiusM: t.RadiusM, Outcome: t.Outcome(), Why: r.why(t), DonePercent: new(t.Percent()),
			GapM: tenths(t.GapM), Copters: f.copters, From: stamp(f.from), To: stamp(f.to), Clock: clockOf(f.from), NearM: f.nearM,
			PhotoCount: &f.photoCount, Photos: f.photos, Remarks: strings.Join(t.remarks(), " / "), Stroke: chart.TaskColour(t.State),
		})
		for _, gap := range t.Gaps {
			features.AddPath(gap, properties{Role: "unflown", Task: i + 1, GapM: tenths(mission.Target{Path: gap}.LengthM()), Stroke: chart.Danger})
		}
	}
	for _, f := range r.Flights {
		for _, track := range f.Tracks {
			features.AddPath(track, properties{
				Role: "route", Copter: f.Copter, Flight: f.Flight, From: stamp(f.From), To: stamp(f.To), Clock: clockOf(f.From), Stroke: chart.CopterColour(f.Copter),
			})
		}
	}
	for _, p := range r.Photos {
		if names, numbers := r.taskNames(p); p.placed() {
			features.AddPath([]geo.Position{p.At}, properties{
				Role: "exposure", Copter: p.Copter, Flight: p.Flight, Number: &p.Number, Time: stamp(p.Moment), Clock: clockOf(p.Moment),
				Reported: new(!p.Unreported), Tasks: numbers, Names: names, Pose: p.Pose, Stroke: chart.CopterColour(p.Copter),
			})
		}
	}
	return features.JSON()
}
