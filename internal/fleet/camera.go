package fleet

import (
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
)

// watchCamera asks for the count of photographs when that is needed, and looks at the
// reports that no report of a cursor will lead to.
func (k *copter) watchCamera() {
	switch {
	case k.silent():
		if k.tracker.Abandon(k.job.ledger) {
			k.job.replan()
		}
		return
	case !k.airborne() || k.Active() == nil:
		k.credit(k.tracker.Develop)
	}
	if k.custody == flying {
		k.tellOfEvidence()
	}
	if k.hasCamera() && k.tracker.WantsCount(k.job.now, k.ClockRate) && !k.Unheard() && !k.job.rivalled() {
		k.AskShotCount()
	}
}

// savedShots is nil unless its camera's count is known.
func (k *copter) savedShots() *state.Shots {
	s := k.tracker.SavedShots(k.Active())
	if s != nil {
		s.Component = k.CameraComponent()
	}
	return s
}

func (k *copter) resumeShots(s *state.Shots) {
	if s != nil {
		k.BelieveCamera(s.Component)
		k.tracker.ResumeShots(k.Active(), *s)
	}
}

// hasCamera reports whether the job's photographs are this copter's to take.
func (k *copter) hasCamera() bool {
	return k.job.config.Settings.Photos != sortie.NoPhotos && k.Setup != nil && !k.Setup.Camera.Absent
}

// tellOfEvidence says, once, that only the copter's track shows what it does.
func (k *copter) tellOfEvidence() {
	if k.job.config.Settings.Photos == sortie.NoPhotos || k.Setup == nil || k.hasCamera() && !k.CameraMute() || k.toldOfEvidence {
		return
	}
	lacks := "reports no photographs"
	if k.toldOfEvidence = true; k.Setup.Camera.Absent {
		lacks = "has no camera"
	}
	k.job.say("Copter %d %s: its work is credited by its track", k.ID, lacks)
}

// onCameraStopped brings the copter home, and gives it no work until it is handed back or switched on again.
func (k *copter) onCameraStopped() {
	if !k.cameraStopped && k.hasCamera() {
		k.job.warn("Copter %d has stopped taking photographs: its tasks go to the others until it is handed back", k.ID)
		k.cameraStopped = true
		k.sendHome()
	}
}

// onPhoto is called once for each photograph, in order.
func (k *copter) onPhoto(p progress.Photo) { k.recordPhoto(p) }
