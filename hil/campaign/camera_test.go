package campaign

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
)

var campaignCameras = flag.Float64("campaign.cameras", 0.4, "the share of the flights whose copters have cameras")

// cameras are those of a flight. They draw from a source of their own, so that a seed is the
// same flight with them and without.
type cameras struct {
	random *rand.Rand
	// witnessed is set if the copters know whether a trigger gave a photograph. Otherwise no camera fails.
	witnessed bool
	// missed counts the photographs that were made to fail.
	missed int
}

func (f *flight) cameraChance(p float64, what string) bool {
	happens := f.cameras.random.Float64() < p
	if happens {
		f.happened[what]++
	}
	return happens
}

// drawCameras gives all copters a camera, or none.
func (f *flight) drawCameras(seed uint64, config *fleet.Config) {
	c := &f.cameras
	if c.random = rand.New(rand.NewPCG(seed, 1)); !f.cameraChance(*campaignCameras, "cameras") {
		return
	}
	gimbals := f.cameraChance(0.8, "gimbals")
	if c.witnessed = c.random.IntN(4) > 0; gimbals && f.cameraChance(0.4, "aimed at points") {
		config.Settings.Photos = sortie.AimAtPoints
	}
	for i := range f.specs {
		s := &f.specs[i]
		if s.Params["CAM1_TYPE"] = 1; gimbals {
			s.Params["MNT1_TYPE"] = 1
		}
		if c.witnessed && f.cameraChance(0.3, "camera that reports by itself") {
			s.Params["CAM1_TYPE"] = 6
		} else if c.witnessed {
			s.Params["CAM1_FEEDBAK_PIN"] = 54
		}
		if s.Firmware != "4.3" && f.cameraChance(0.1, "slow shutter") {
			s.Params["CAM1_INTRVAL_MIN"] = 1
		}
	}
}

// gaveUpForCause reports whether a task was given up, and cameras have failed often enough for that.
func (c *cameras) gaveUpForCause(tasks []status.Task) bool {
	if c.missed < progress.MostMisses || !slices.ContainsFunc(tasks, func(t status.Task) bool { return strings.Contains(t.Reason, "missed in") }) {
		return false
	}
	c.missed = 0
	return true
}

// strikeCamera sometimes has a camera miss a few photographs, or die until it is mended.
func (f *flight) strikeCamera() {
	c := &f.cameras
	if !c.witnessed {
		return
	}
	i := c.random.IntN(len(f.World.Copters))
	k := f.World.Copters[i]
	switch {
	case f.cameraChance(0.3, "camera misses"):
		f.Note(fmt.Sprintf("> the camera misses (copter %d)", i+1))
		misses := 1 + c.random.IntN(2)
		k.SetShutter(func() bool {
			if misses == 0 || c.random.IntN(3) > 0 {
				return true
			}
			misses, c.missed = misses-1, c.missed+1
			f.Note(fmt.Sprintf("> a photograph is missed (copter %d)", i+1))
			return false
		})
	case f.cameraChance(0.1, "camera dies"):
		f.Note(fmt.Sprintf("> the camera dies (copter %d)", i+1))
		k.SetShutter(func() bool {
			c.missed++
			return false
		})
		f.after(time.Duration(20+c.random.IntN(400))*time.Second, func() {
			f.Note(fmt.Sprintf("> the camera is mended (copter %d)", i+1))
			k.SetShutter(nil)
		})
	}
}
