package fleet

import (
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/progress"
)

func (k *copter) onShot(s ardupilot.Shot) {
	if s.Located() {
		k.onPhoto(progress.Photo{Shot: s})
	}
}

// onPhoto is called once for each photograph, in order.
func (k *copter) onPhoto(p progress.Photo) { k.recordPhoto(p) }
