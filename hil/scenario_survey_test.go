package hil_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
)

var surveyScenario = scenario{
	name: "a survey at one height", fly: flySurvey, flags: []string{"--layers", "transit", "--shot-interval", "2", "--objective", "makespan"},
	copters: []hil.CopterSpec{{Params: params{"RTL_ALT": 3000}}, {Params: params{"RTL_ALT": 3500}}, {Params: params{"RTL_ALT": 6500}}},
}

// The survey's lines run east, one behind the other from home. The furthest rises to its middle.
const surveyLines, surveyHalfM, surveyFirstM, surveySpacingM = 9, 110, 70, 20

// surveyHeightM is the height that a line of the survey asks for, so far east of home.
func surveyHeightM(line int, eastM float64) float64 {
	if line < surveyLines-1 {
		return 30
	}
	return 55 - 25*math.Abs(eastM)/surveyHalfM
}

// flySurvey has three copters fly lines at their own heights and at the camera's speed, through
// a hold. The pilot of the second then sends it home, over the work of the first.
func flySurvey(f *flight) {
	plane := geo.NewPlane(f.home)
	f.heightsM = map[geo.Position]float64{}
	for line := range surveyLines {
		var path []geo.Position
		for _, eastM := range []float64{-surveyHalfM, 0, surveyHalfM} {
			at := plane.Unproject(r2.Vec{X: eastM, Y: float64(surveyFirstM + line*surveySpacingM)})
			path, f.heightsM[at] = append(path, at), surveyHeightM(line, eastM)
		}
		f.addLine(path...)
	}
	f.sendAndStart("--datum", "home")
	f.untilUnderWay()
	f.untilFlown(f.copters[0], 150)
	f.do("hold")
	f.aloft("all to stand", func() bool { return !slices.ContainsFunc(f.copters, func(c *aircraft) bool { return !c.atRest() }) })
	f.do("resume")
	f.untilFlown(f.copters[1], 200)
	f.taken, f.takenAt = f.copters[1], time.Now()
	f.taken.order(f.T, common.MAV_CMD_DO_SET_MODE, 1, float32(hil.RTL))
	f.finish()

	var tracks []hil.Track
	var offM, highestM float64
	slowestMPS := map[[2]float64]float64{}
	for _, c := range f.copters {
		const samplesPerS = 5
		track := f.observed(c)
		for i := range track.Samples {
			s := &track.Samples[i]
			s.Ours = s.Ours || geo.DistanceM(s.Position, f.home) > surveyFirstM-surveySpacingM
			from, to := plane.Project(track.Samples[max(0, i-2*samplesPerS)].Position), plane.Project(s.Position)
			line := math.Round((to.Y - surveyFirstM) / surveySpacingM)
			if line < 0 || math.Abs(to.Y-surveyFirstM-line*surveySpacingM) > 1.5 || math.Abs(to.Y-from.Y) > 1.5 {
				continue
			}
			// A transit may run along a line too, so each few metres of one count by their slowest pass.
			stretch, mps := [2]float64{line, math.Round(to.X / 5)}, math.Abs(to.X-from.X)/2
			slowestMPS[stretch] = min(cmp.Or(slowestMPS[stretch], mps), mps)
			if mps > 2 && mps < 5 && (s.At.Before(f.takenAt) || line == surveyLines-1) {
				upM := s.AltitudeM - track.Samples[0].AltitudeM
				offM, highestM = max(offM, math.Abs(upM-surveyHeightM(int(line), to.X))), max(highestM, upM)
			}
		}
		tracks = append(tracks, track)
	}
	closestM, fastestMPS := hil.Judge(hil.Job{}, tracks).ClosestM, slices.Max(slices.Collect(maps.Values(slowestMPS)))
	f.Logf("lines were flown within %.1f m of their heights, up to %.1f m, at %.2f m/s at most; with the RTL the copters came within %.1f m", offM, highestM, fastestMPS, closestM)
	if offM > 2 || highestM < 53 || fastestMPS > 5 || fastestMPS < 4.3 || closestM < 4 {
		f.Error("that is not as it was asked")
	}
}
