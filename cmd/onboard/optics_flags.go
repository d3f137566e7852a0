package main

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/onboard/onboard/internal/settings"
	"github.com/onboard/onboard/internal/survey"
	"github.com/onboard/onboard/internal/task"
)

// opticsFlags describe the camera, from which come the spacing, the trigger distance and the speed of a survey.
type opticsFlags struct {
	Sensor       settings.Size `group:"The camera" help:"Its sensor in millimetres, the side across the direction of flight first." placeholder:"13.2x8.8"`
	FocalLength  float64       `group:"The camera" help:"Its true focal length, not the 35 mm equivalent." placeholder:"MM"`
	ImageSize    settings.Size `group:"The camera" help:"Its image in pixels, in the same order." placeholder:"5472x3648"`
	FrontOverlap float64       `group:"The camera" help:"Percent of a photograph that the next one shows again (default: ${default})." placeholder:"PERCENT" default:"75"`
	SideOverlap  float64       `group:"The camera" help:"Percent of it that the next pass shows again (default: ${default})." placeholder:"PERCENT" default:"65"`
	GSD          float64       `group:"The camera" help:"Ground sample distance, in centimetres to a pixel. It sets the default altitude." placeholder:"CM"`
	ShotInterval intervalFlag  `group:"The camera" help:"The least seconds between two photographs. Copters slow down on lines to keep to it." placeholder:"S"`
}

// intervalFlag is a shot interval, written as a hover is.
type intervalFlag time.Duration

func (i *intervalFlag) UnmarshalText(text []byte) error {
	seconds, err := secondsIn(text)
	if err == nil {
		*(*time.Duration)(i), err = task.ShotIntervalOf(seconds)
	}
	return err
}

func (f opticsFlags) optics() survey.Camera {
	return survey.Camera{
		SensorMM: survey.Size(f.Sensor), ImagePx: survey.Size(f.ImageSize), FocalMM: f.FocalLength,
		FrontOverlap: f.FrontOverlap, SideOverlap: f.SideOverlap,
	}
}

// gsdHeightM is the height that gives the GSD, down to a centimetre, or 0 if none is asked for.
func (f opticsFlags) gsdHeightM() float64 {
	if f.GSD == 0 || !f.optics().Known() {
		return 0
	}
	return math.Floor(100*f.optics().HeightM(f.GSD)+1e-6) / 100
}

// checkOptics refuses flags that contradict each other, or that would do nothing. ceilingM may be 0.
func (f opticsFlags) checkOptics(altitudeGiven bool, ceilingM float64) error {
	const lowestM = 5 // a GSD that was meant in metres asks for less
	if err := f.optics().Check(); err != nil {
		return err
	}
	switch heightM := f.gsdHeightM(); {
	case !f.optics().Known() && (f.GSD != 0 || f.FrontOverlap != survey.DefaultFrontOverlap || f.SideOverlap != survey.DefaultSideOverlap):
		return errors.New("a GSD or an overlap needs the camera: give --sensor, --focal-length and --image-size")
	case f.GSD == 0:
	case altitudeGiven:
		return errors.New("--gsd sets the altitude: give the one or the other")
	case !(heightM >= lowestM) || math.IsInf(heightM, 1):
		return fmt.Errorf("gsd is %g cm to a pixel: this camera has %.2g cm from %d m up, and only --altitude flies lower", f.GSD, f.optics().GSD(lowestM), lowestM)
	case ceilingM > 0 && heightM > ceilingM:
		return fmt.Errorf("a GSD of %g cm needs a height of %.0f m, above the ceiling of %g m, from which it is %.3g cm",
			f.GSD, heightM, ceilingM, f.optics().GSD(ceilingM))
	}
	return nil
}
