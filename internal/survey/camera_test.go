package survey_test

import (
	"math"
	"strings"
	"testing"

	"github.com/onboard/onboard/internal/survey"
)

func camera(sensorAcross, sensorAlong, focalMM, across, along float64) survey.Camera {
	return survey.Camera{
		SensorMM: survey.Size{Across: sensorAcross, Along: sensorAlong}, ImagePx: survey.Size{Across: across, Along: along},
		FocalMM: focalMM, FrontOverlap: 70, SideOverlap: 70,
	}
}

// The figures are those that QGroundControl saves in a plan: the first in its manual's page on that format.
func TestTheGeometryIsQGroundControls(t *testing.T) {
	for _, c := range []struct {
		survey.Camera
		heightM, gsd, spacingM, triggerM float64
	}{
		{camera(23.2, 15.4, 16, 5456, 3632), 940.6896551724138, 25, 409.2, 272.4},
		{camera(6.287, 4.712, 6, 4056, 3040), 50, 1.2923241288625904, 15.725, 11.785996055226825},
	} {
		spacingM, triggerM := c.Grid(c.heightM)
		if off := max(math.Abs(c.GSD(c.heightM)/c.gsd-1), math.Abs(c.HeightM(c.gsd)/c.heightM-1), math.Abs(spacingM/c.spacingM-1), math.Abs(triggerM/c.triggerM-1)); off > 5e-4 {
			t.Errorf("%+v: %g cm/px, %g and %g m", c, c.GSD(c.heightM), spacingM, triggerM)
		}
	}
}

func TestACropOrATurnLeavesThePixelAsItIs(t *testing.T) {
	whole := camera(13.2, 8.8, 8.8, 5472, 3648)
	for _, c := range []survey.Camera{camera(13.2, 8.8, 8.8, 4864, 3648), camera(13.2, 8.8, 8.8, 5472, 3078), camera(8.8, 13.2, 8.8, 3648, 5472)} {
		if acrossM, _ := c.FootprintM(100); math.Abs(c.GSD(100)-whole.GSD(100)) > 1e-9 || math.Abs(acrossM-150*c.ImagePx.Across/5472) > 1e-9 {
			t.Errorf("%+v: %g cm/px, %g m across", c, c.GSD(100), acrossM)
		}
	}
}

func TestAnImpossibleCameraIsRefused(t *testing.T) {
	share, whole := camera(13.2, 8.8, 8.8, 5472, 3648), camera(13.2, 8.8, 8.8, 5472, 3648)
	share.SideOverlap, whole.FrontOverlap = 0.7, 100
	for want, c := range map[string]survey.Camera{
		"needs all": camera(13.2, 8.8, 0, 5472, 3648), "different ways round": camera(13.2, 8.8, 8.8, 3648, 5472),
		"focal length is NaN": camera(13.2, 8.8, math.NaN(), 5472, 3648), "sensor is 5472 mm": camera(5472, 3648, 8.8, 13.2, 8.8),
		"in percent": share, "front overlap is 100%": whole,
	} {
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}
