package chart

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// Ground gives the height of the ground at a place, if that is known.
type Ground func(geo.Position) (heightM float64, known bool)

// The pale tints of the lowest and the highest ground, and the two of the stripes where it is unknown.
var (
	lowTint, highTint = color.NRGBA{222, 234, 214, 255}, color.NRGBA{252, 243, 226, 255}
	unknownTints      = [2]color.NRGBA{{255, 255, 255, 255}, {222, 226, 232, 255}}
)

// relief is the heights at the pixels of a picture, and at one more all around. NaN is unknown.
type relief struct {
	size              image.Point
	pixelM            r2.Vec
	heightsM          []float32
	lowestM, highestM float64
}

// Relief returns a PNG of a box of a plane, with north up. The ground is lit from the
// north-west and has contours, all pale enough to draw on. Unknown ground is striped.
func Relief(ground Ground, plane geo.Plane, box r2.Box, size image.Point) []byte {
	return sampleRelief(ground, plane, box, size).png()
}

func sampleRelief(ground Ground, plane geo.Plane, box r2.Box, size image.Point) relief {
	r := relief{
		size: size, pixelM: r2.Vec{X: box.Size().X / float64(size.X), Y: box.Size().Y / float64(size.Y)},
		heightsM: make([]float32, (size.X+2)*(size.Y+2)), lowestM: math.Inf(1), highestM: math.Inf(-1),
	}
	inHalves(image.Rectangle{Max: size}.Inset(-1), func(x, y int) {
		m, known := ground(plane.Unproject(r2.Vec{X: box.Min.X + (float64(x)+0.5)*r.pixelM.X, Y: box.Max.Y - (float64(y)+0.5)*r.pixelM.Y}))
		if known {
			r.lowestM, r.highestM = min(r.lowestM, m), max(r.highestM, m)
		} else {
			m = math.NaN()
		}
		r.heightsM[(y+1)*(size.X+2)+x+1] = float32(m)
	})
	return r
}

// inHalves visits all pixels of one half of a box before any of the other, and so on within
// each. Row by row, a wide map would have each part of its files unpacked again for every row.
func inHalves(box image.Rectangle, visit func(x, y int)) {
	first, second := box, box
	switch middle := box.Min.Add(box.Size().Div(2)); {
	case box.Size() == image.Pt(1, 1):
		visit(box.Min.X, box.Min.Y)
		return
	case box.Dx() > box.Dy():
		first.Max.X, second.Min.X = middle.X, middle.X
	default:
		first.Max.Y, second.Min.Y = middle.Y, middle.Y
	}
	inHalves(first, visit)
	inHalves(second, visit)
}

func (r relief) at(x, y int) float64 { return float64(r.heightsM[(y+1)*(r.size.X+2)+x+1]) }

// facing is how much the ground slopes towards the north-west, over some pixels to each side.
func (r relief) facing(x, y, pixels int) float64 {
	west, east, north, south := max(x-pixels, -1), min(x+pixels, r.size.X), max(y-pixels, -1), min(y+pixels, r.size.Y)
	return (r.at(east, y)-r.at(west, y))/(float64(east-west)*r.pixelM.X) + (r.at(x, south)-r.at(x, north))/(float64(south-north)*r.pixelM.Y)
}

// contourM is the height between two contours.
func (r relief) contourM() float64 { return roundStep(max(r.highestM-r.lowestM, 12) / 6) }

func (r relief) png() []byte {
	// Few shades and tints make a small file.
	const shades, tints, stripePixels, smoothM = 28, 9, 5, 40
	palette := color.Palette{unknownTints[0], unknownTints[1]}
	for i := range shades * tints {
		share, light := float64(i/shades)/(tints-1), 0.68+0.36*float64(i%shades)/(shades-1)
		mix := func(low, high uint8) uint8 {
			return uint8(min(255, light*(float64(low)+share*(float64(high)-float64(low)))))
		}
		palette = append(palette, color.NRGBA{mix(lowTint.R, highTint.R), mix(lowTint.G, highTint.G), mix(lowTint.B, highTint.B), 255})
	}
	picture, contourM := image.NewPaletted(image.Rectangle{Max: r.size}, palette), r.contourM()
	for i := range picture.Pix {
		x, y := i%r.size.X, i/r.size.X
		m, eastM, northM := r.at(x, y), (r.at(x+1, y)-r.at(x-1, y))/2, (r.at(x, y-1)-r.at(x, y+1))/2
		if math.IsNaN(m + eastM + northM) {
			picture.Pix[i] = uint8((x + y) / stripePixels % 2)
			continue
		}
		// The slope over a longer way hides the facets of coarse data.
		facing := r.facing(x, y, 1)
		if wide := r.facing(x, y, min(int(smoothM/r.pixelM.X)+1, r.size.X/30+1)); !math.IsNaN(wide) {
			facing += 0.85 * (wide - facing)
		}
		light := 0.72 + 0.45*math.Tanh(1.2*facing)
		if perPixelM := math.Hypot(eastM, northM); perPixelM > 0 {
			light -= 0.28 * max(0, 1-math.Abs(math.Remainder(m, contourM))/perPixelM/0.8)
		}
		tint := math.Round((tints - 1) * (math.Floor(m/contourM) - math.Floor(r.lowestM/contourM)) * contourM / max(r.highestM-r.lowestM, 12))
		picture.Pix[i] = uint8(len(unknownTints) + int(min(max(tint, 0), tints-1))*shades + int(math.Round((shades-1)*min(max(light, 0), 1))))
	}
	var b bytes.Buffer
	_ = png.Encode(&b, picture) // a Buffer never fails
	return b.Bytes()
}

// drawRelief shades the map, and returns the words that explain it.
func drawRelief(c *canvas, v view, ground Ground) string {
	size := v.box.Size()
	half := r2.Scale(0.5/v.pxPerM, size)
	r := sampleRelief(ground, v.plane, r2.Box{Min: r2.Scale(-1, half), Max: half}, image.Pt(int(size.X), int(size.Y)))
	c.printf(`<image x="%g" y="%g" width="%g" height="%g" href="data:image/png;base64,%s"/>`,
		v.box.Min.X, v.box.Min.Y, size.X, size.Y, base64.StdEncoding.EncodeToString(r.png()))
	words := "no elevation data"
	if r.lowestM <= r.highestM {
		words = fmt.Sprintf("ground %.0f to %.0f m, contours every %g m", r.lowestM, r.highestM, r.contourM())
	}
	return words
}
