package chart

import (
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Profile is one sortie seen from the side. In each path X is the distance flown over the
// ground, which never decreases, and Y is the height above sea level.
type Profile struct {
	Title  string
	Copter int
	// Flight runs through the waypoints from the pad to the pad, and Work has its stretches
	// along lines and its points.
	Flight []r2.Vec
	Work   [][]r2.Vec
	Ground []r2.Vec
	// LowestM and HighestM are its least and greatest height above the ground, away from the pad.
	LowestM, HighestM    float64
	ClearanceM, CeilingM float64
}

// SVG draws the profile. The picture refers to nothing outside itself.
func (p Profile) SVG(w io.Writer) error {
	const pageHeight, soil, soilEdge = 480.0, "#e4dcc6", "#8a7a52"
	box := r2.NewBox(margin+52, headHeight, pageWidth-margin, pageHeight-76)
	lengthM, lowM, highM := max(p.Flight[len(p.Flight)-1].X, 10), math.Inf(1), math.Inf(-1)
	for _, path := range [...][]r2.Vec{p.Flight, p.Ground} {
		for _, at := range path {
			lowM, highM = min(lowM, at.Y), max(highM, at.Y)
		}
	}
	spareM := max(highM-lowM, 20) / 10
	lowM, highM = lowM-spareM, highM+spareM
	// The sides leave room for the climb and the descent.
	place := func(at r2.Vec) r2.Vec {
		return r2.Vec{X: box.Min.X + 12 + (box.Size().X-24)*at.X/lengthM, Y: box.Max.Y - box.Size().Y*(at.Y-lowM)/(highM-lowM)}
	}
	raised := func(path []r2.Vec, byM float64) []r2.Vec {
		points := make([]r2.Vec, len(path))
		for i, at := range path {
			points[i] = place(r2.Vec{X: at.X, Y: at.Y + byM})
		}
		return points
	}

	var c canvas
	c.begin(pageHeight, p.Title, fmt.Sprintf("%s, from %.0f to %.0f m above the ground", Length(p.Flight[len(p.Flight)-1].X), p.LowestM, p.HighestM))
	frame, scale := view{box: box}.frame(), `font-size="12" fill="`+muted+`"`
	c.printf(`<clipPath id="frame"><rect %s/></clipPath><rect %[1]s fill="%s" stroke="%s"/>`, frame, paper, rule)
	for stepM, i := roundStep((highM-lowM)/4), 0.0; (math.Ceil(lowM/stepM)+i)*stepM < highM; i++ {
		m := (math.Ceil(lowM/stepM) + i) * stepM
		y := place(r2.Vec{Y: m}).Y
		c.line([]r2.Vec{{X: box.Min.X, Y: y}, {X: box.Max.X, Y: y}}, `stroke="#e9e7df"`)
		c.text(box.Min.X-6, y+4, scale+` text-anchor="end"`, fmt.Sprintf("%.0f m", m))
	}
	for stepM, m := roundStep(lengthM/5), 0.0; m <= lengthM; m += stepM {
		c.text(place(r2.Vec{X: m}).X, box.Max.Y+18, scale+` text-anchor="middle"`, Length(m))
	}
	clearanceStyle, ceilingStyle := `stroke="`+Danger+`" stroke-dasharray="2 4"`, `stroke="`+muted+`" stroke-dasharray="8 5"`
	colour := CopterColour(p.Copter)
	flightStyle, workStyle := `stroke="`+colour+`" stroke-width="2"`, `stroke="`+colour+`" stroke-opacity=".3" stroke-width="9"`
	c.printf(`<g clip-path="url(#frame)">`)
	if surface := raised(p.Ground, 0); len(surface) > 0 {
		left, right := box.Min.X-5, box.Max.X+5
		surface = append(surface, r2.Vec{X: right, Y: surface[len(surface)-1].Y}, r2.Vec{X: right, Y: pageHeight}, r2.Vec{X: left, Y: pageHeight}, r2.Vec{X: left, Y: surface[0].Y})
		c.polygon([][]r2.Vec{surface}, `fill="`+soil+`" stroke="`+soilEdge+`"`)
	}
	c.line(raised(p.Ground, p.ClearanceM), clearanceStyle)
	c.line(raised(p.Ground, p.CeilingM), ceilingStyle)
	for _, work := range p.Work {
		if points := raised(work, 0); len(points) == 1 {
			c.circle(points[0], 7, `fill="`+colour+`" fill-opacity=".3"`)
		} else {
			c.line(points, workStyle)
		}
	}
	waypoints := raised(p.Flight, 0)
	c.line(waypoints, flightStyle)
	for _, at := range waypoints {
		c.circle(at, 2.4, `fill="`+colour+`"`)
	}
	c.printf(`</g>`)

	l := legend{&c, r2.Vec{X: box.Min.X, Y: pageHeight - 28}}
	l.line(l.add("flight, with its waypoints"), flightStyle)
	l.line(l.add("work"), workStyle)
	l.line(l.add(fmt.Sprintf("clearance, %g m", p.ClearanceM)), clearanceStyle)
	l.line(l.add(fmt.Sprintf("ceiling, %g m", p.CeilingM)), ceilingStyle)
	return c.end(w)
}
