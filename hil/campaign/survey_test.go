package campaign

import (
	"flag"
	"math/rand/v2"
	"time"

	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/task"
)

var campaignTransit = flag.Float64("campaign.transit", 0.25, "the share of the flights that use layers only in transit")

// surveying is how a flight surveys. It has random numbers of its own.
type surveying struct {
	random *rand.Rand
	slopes bool
}

func (f *flight) surveysWith(p float64, what string) bool {
	happens := f.survey.random.Float64() < p
	if happens {
		f.happened[what]++
	}
	return happens
}

// drawSurvey may give the fleet a slow camera, and have it fly its work at one height. Most of those
// fleets have returns that climb to their layers, unless the hills have set them higher.
func (f *flight) drawSurvey(seed uint64, config *fleet.Config) {
	f.survey.random = rand.New(rand.NewPCG(seed, 1))
	f.survey.slopes = f.surveysWith(0.15, "sloping lines")
	if f.surveysWith(0.15, "slow camera") {
		config.Settings.ShotInterval = time.Duration(1000+f.survey.random.IntN(2000)) * time.Millisecond
	}
	config.Settings.TransitLayers = f.surveysWith(*campaignTransit, "layers only in transit")
	if config.Settings.TransitLayers && config.Settings.Terrain == nil && f.surveysWith(0.8, "returns on the layers") {
		for i := range f.specs {
			f.specs[i].Params["RTL_ALT"] = float32(100 * (config.Settings.AltitudeM + float64(i)*config.Settings.LayerGapM))
		}
	}
}

// slope may give the vertices of a line heights of their own.
func (f *flight) slope(t task.Task) task.Task {
	if !f.survey.slopes || t.Kind != task.Line || t.Altitude.Datum != "" || f.survey.random.IntN(2) == 0 {
		return t
	}
	if t.Altitude.Datum = task.AboveHome; f.Ground != nil {
		t.Altitude.Datum = task.AboveTerrain
	}
	for range t.Path {
		t.HeightsM = append(t.HeightsM, float64(28+f.survey.random.IntN(22)))
	}
	return t.Tidied()
}
