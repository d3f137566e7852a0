package survey

import (
	"cmp"
	"errors"
	"fmt"
)

// The overlaps that photogrammetry commonly asks for, in percent.
const (
	DefaultFrontOverlap = 75
	DefaultSideOverlap  = 65
)

// Size is that of a sensor or an image: across the direction of flight, and along it.
type Size struct{ Across, Along float64 }

// Camera is one that looks straight down, and how much its photographs are to overlap. With no
// sensor, lens or image it is not known.
type Camera struct {
	SensorMM, ImagePx Size
	// FocalMM is the true focal length, not its 35 mm equivalent.
	FocalMM float64
	// The overlaps are in percent: of one photograph with the next, and with those of the next pass.
	FrontOverlap, SideOverlap float64
}

// Known reports whether any of its sensor, lens and image is given.
func (c Camera) Known() bool { return c.SensorMM != Size{} || c.ImagePx != Size{} || c.FocalMM != 0 }

// Check says what is missing or impossible, or returns nil. One that is not known passes.
func (c Camera) Check() error {
	within := func(what string, value, least, most float64, unit string) error {
		if value >= least && value <= most {
			return nil
		}
		return fmt.Errorf("%s is %g%s: it must be from %g to %g%[3]s", what, value, unit, least, most)
	}
	overlaps := cmp.Or(within("front overlap", c.FrontOverlap, 0, 95, "%"), within("side overlap", c.SideOverlap, 0, 95, "%"))
	switch {
	case !c.Known() || overlaps != nil:
		return overlaps
	case c.SensorMM == Size{} || c.ImagePx == Size{} || c.FocalMM == 0:
		return errors.New("a camera needs all of its sensor, focal length and image size, such as 13.2x8.8, 8.8 and 5472x3648")
	case (c.SensorMM.Across-c.SensorMM.Along)*(c.ImagePx.Across-c.ImagePx.Along) < 0:
		return errors.New("the sensor and the image lie different ways round: give first, of each, the side that is across the direction of flight")
	case c.FrontOverlap > 0 && c.FrontOverlap < 1 || c.SideOverlap > 0 && c.SideOverlap < 1:
		return errors.New("an overlap is in percent: give 75, not 0.75")
	}
	return cmp.Or(within("focal length", c.FocalMM, 1, 2000, " mm"),
		within("a side of the sensor", c.SensorMM.Across, 1, 200, " mm"), within("a side of the sensor", c.SensorMM.Along, 1, 200, " mm"),
		within("a side of the image", c.ImagePx.Across, 32, 1e5, " pixels"), within("a side of the image", c.ImagePx.Along, 32, 1e5, " pixels"))
}

// pixelMM is the side of a pixel. An image is as wide as the sensor, unless its shape shows it to be cropped.
func (c Camera) pixelMM() float64 {
	const roundingShare = 0.03 // of the sizes that makers state
	acrossMM, alongMM := c.SensorMM.Across/c.ImagePx.Across, c.SensorMM.Along/c.ImagePx.Along
	if alongMM < (1-roundingShare)*acrossMM {
		return alongMM
	}
	return acrossMM
}

// GSD is the ground sample distance from a height, in centimetres to a pixel.
func (c Camera) GSD(heightM float64) float64 { return 100 * heightM * c.pixelMM() / c.FocalMM }

// HeightM is the height from which it has a GSD.
func (c Camera) HeightM(gsd float64) float64 { return gsd / c.GSD(1) }

// FootprintM is the ground that one photograph shows from a height.
func (c Camera) FootprintM(heightM float64) (acrossM, alongM float64) {
	return c.GSD(heightM) * c.ImagePx.Across / 100, c.GSD(heightM) * c.ImagePx.Along / 100
}

// Grid returns the distances between passes, and between photographs, that give the overlaps from a height.
func (c Camera) Grid(heightM float64) (spacingM, triggerM float64) {
	acrossM, alongM := c.FootprintM(heightM)
	return acrossM * (1 - c.SideOverlap/100), alongM * (1 - c.FrontOverlap/100)
}
