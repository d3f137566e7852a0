package chart

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
)

// The map's part of the page, in pixels. The inset leaves room for the scale
// bar and the north arrow.
const (
	minMapHeight = 360.0
	maxMapHeight = 900.0
	maxInset     = 56.0
)

// view places the ground on the page.
type view struct {
	plane  geo.Plane
	centre geo.Position
	placed bool   // whether anything has a place
	box    r2.Box // on the page
	pxPerM float64
	// weight thins the strokes of a crowded map.
	weight float64
}

// newView fits s under the heading of a page.
func newView(s status.Snapshot) view {
	return fitView(s, r2.Vec{X: margin, Y: headHeight}, r2.Vec{X: pageWidth - 2*margin, Y: maxMapHeight})
}

// fitView fits s into a map with a top left corner, a width and a greatest height.
func fitView(s status.Snapshot, corner, most r2.Vec) view {
	var v view
	v.centre, v.placed = Centre(s)
	v.plane = geo.NewPlane(v.centre)
	frame, inset := Frame(s, v.plane), min(maxInset, most.X/12)
	size := r2.Vec{X: 2 * max(frame.Max.X, -frame.Min.X), Y: 2 * max(frame.Max.Y, -frame.Min.Y)}
	v.pxPerM = min((most.X-2*inset)/size.X, (most.Y-2*maxInset)/size.Y)
	height := math.Round(max(minMapHeight, size.Y*v.pxPerM+2*maxInset))
	v.box = r2.Box{Min: corner, Max: r2.Add(corner, r2.Vec{X: most.X, Y: height})}
	v.weight = max(0.45, min(1, math.Sqrt(120/float64(len(s.Tasks)+1))))
	return v
}

// place returns where a path lies on the page.
func (v view) place(path []geo.Position) []r2.Vec {
	points, middle := Project(v.plane, path), v.box.Center()
	for i, p := range points {
		points[i] = r2.Vec{X: middle.X + p.X*v.pxPerM, Y: middle.Y - p.Y*v.pxPerM}
	}
	return points
}

// frame gives the attributes of the map's rectangle.
func (v view) frame() string {
	return fmt.Sprintf(`x="%g" y="%g" width="%g" height="%g" rx="6"`, v.box.Min.X, v.box.Min.Y, v.box.Size().X, v.box.Size().Y)
}

// stepM is the length of the scale bar and of a grid square: at most 200 pixels, and a third of the map.
func (v view) stepM() float64 { return roundStep(min(200, v.box.Size().X/3) / v.pxPerM) }

// roundStep returns the greatest of 1, 2 or 5 times a power of ten that is at most a number.
func roundStep(most float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(most))))
	for _, times := range []float64{5, 2} {
		if times*decade <= most {
			return times * decade
		}
	}
	return decade
}

func drawGrid(c *canvas, v view) {
	step := v.stepM() * v.pxPerM
	d := ""
	for x := v.box.Min.X + 20; x < v.box.Max.X; x += step {
		d += fmt.Sprintf("M%.1f %gV%g", x, v.box.Min.Y, v.box.Max.Y)
	}
	for y := v.box.Max.Y - 18; y > v.box.Min.Y; y -= step {
		d += fmt.Sprintf("M%g %.1fH%g", v.box.Min.X, y, v.box.Max.X)
	}
	c.printf(`<path d="%s" stroke="#e9e7df"/>`, d)
}

func drawScale(c *canvas, v view) {
	if !v.placed {
		c.text(v.box.Center().X, v.box.Center().Y, `text-anchor="middle" fill="`+muted+`"`, "Nothing to show yet")
		return
	}
	x, y := v.box.Min.X+20, v.box.Max.Y-18
	c.printf(`<g class="scale"><path d="M%g %gv6h%.1fv-6" fill="none" stroke="%s" stroke-width="2"/>`, x, y-6, v.stepM()*v.pxPerM, ink)
	c.label(x+8, y-8, `font-weight="600" fill="`+ink+`"`, Length(v.stepM()))
	c.printf(`</g>`)
	c.label(v.box.Max.X-12, y+6, `font-size="12" text-anchor="end" fill="`+muted+`"`,
		fmt.Sprintf("centre %.5f, %.5f", v.centre.LatDeg, v.centre.LonDeg))
}

func drawNorth(c *canvas, v view) {
	x, y := v.box.Max.X-28, v.box.Min.Y+30
	c.printf(`<path d="M%g %gl8 24-8-6-8 6z" fill="%s"/>`, x, y, ink)
	c.text(x, y-6, `font-weight="700" text-anchor="middle" fill="`+ink+`"`, "N")
}

// beyond counts the tasks that are not on the map.
func (v view) beyond(tasks []status.Task) (n int) {
	for _, t := range tasks {
		if !slices.ContainsFunc(v.place(t.Path), v.box.Contains) {
			n++
		}
	}
	return n
}
