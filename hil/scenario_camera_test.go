package hil_test

import (
	"slices"
	"strings"

	"github.com/onboard/onboard/hil"
)

var cameraScenarios = []scenario{
	{name: "photographs straight down", fly: flyPhotographs(hil.LookDown), copters: slices.Repeat([]hil.CopterSpec{{Params: withCamera}}, 2)},
	{
		name: "aimed photographs", fly: flyPhotographs(hil.LookAtCentre), copters: slices.Repeat([]hil.CopterSpec{{Params: withCamera}}, 2),
		flags: []string{"--photos", "aim"},
	},
	{name: "a dead camera", fly: flyDeadCamera, copters: []hil.CopterSpec{{Params: params{"CAM1_TYPE": 1, "MNT1_TYPE": 7, "CAM1_FEEDBAK_PIN": 3}}, {Params: withCamera}}},
}

// photograph draws the usual job, and asks for its photographs and no others.
func (f *flight) photograph(atPoints hil.Look) {
	f.lastSpeedup = launchSpeedup // the service waits for a camera's word by its own clock
	f.draw()
	for i := range f.job.Disks {
		f.job.Disks[i].Look = atPoints
	}
	for i := range f.job.Lines {
		f.job.Lines[i].Look, f.job.Lines[i].SpacingM = hil.LookDown, 10
	}
}

func flyPhotographs(atPoints hil.Look) func(*flight) {
	return func(f *flight) {
		f.photograph(atPoints)
		f.job.OnlyAtTasks = true
		f.sendAndStart()
		f.finish()
	}
}

// flyDeadCamera has a first copter whose feedback pin never tells of a photograph.
func flyDeadCamera(f *flight) {
	if f.sim != nil {
		f.sim.Do(func(w *hil.World) { w.Copters[0].SetShutter(func() bool { return false }) })
	}
	f.photograph(hil.LookDown)
	f.sendAndStart()
	f.untilUnderWay()
	f.slowDown()
	f.until("the first copter taken off its work", func() bool {
		return strings.Contains(f.status.Copters[0].Note, "camera has stopped") && !f.status.Busy
	})
	f.finish()
	if track := f.copters[0].track(); len(track.Photos) > 0 || !slices.ContainsFunc(track.Samples, func(s hil.Sample) bool { return s.Airborne }) {
		f.Errorf("the first copter never flew, or took %d photographs", len(track.Photos))
	}
}
