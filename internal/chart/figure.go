package chart

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
)

// Figure is a map of what was flown, for a page that has its own heading and legend.
type Figure struct {
	// Snapshot may have a copter several times, once for each of its tracks.
	status.Snapshot
	// Gaps are the stretches that are not done, and Covered the rest of their tasks.
	Gaps, Covered [][]geo.Position
	Photos        []Photo
}

// Photo is where a photograph was taken.
type Photo struct {
	At geo.Position
	// Presumed is set if it is only known to have been due there.
	Presumed bool
	// BearingDeg is where it looks, if it is Oblique.
	Oblique    bool
	BearingDeg float64
}

// SVG returns an element that is some pixels wide and at most so high, and the number of tasks that
// lie beyond its edge. The nth task links to "#task-n".
func (f Figure) SVG(width, mostHeight float64) (element string, beyond int) {
	v := fitView(f.Snapshot, r2.Vec{}, r2.Vec{X: width, Y: mostHeight})
	v.weight *= min(1, math.Sqrt(width/pageWidth))
	var c canvas
	c.printf(`<svg viewBox="0 0 %g %g" role="img" aria-label="Map of the tasks, the tracks and the photographs" `+
		`font-size="14" stroke-linejoin="round" stroke-linecap="round">`, width, v.box.Max.Y)
	c.printf(`<rect %s fill="%s"/>`, v.frame(), paper)
	drawGrid(&c, v)
	drawZones(&c, v, f.Zones)
	for i := range f.Tasks {
		c.printf(`<a href="#task-%d" tabindex="-1">`, i+1)
		drawTasks(&c, v, f.Tasks[i:i+1])
		c.printf(`</a>`)
	}
	c.printf(`<g pointer-events="none">`)
	for _, stretch := range f.Covered {
		c.line(v.place(stretch), bandStyle(status.TaskDone, v.weight))
	}
	for _, k := range f.Copters {
		flown := v.place(k.Flown)
		c.line(flown, flownStyle(CopterColour(k.ID), 0.55*v.weight))
		drawArrows(&c, flown, CopterColour(k.ID), 0.8*v.weight)
	}
	f.drawGaps(&c, v)
	drawCentres(&c, v, f.Tasks)
	f.drawPhotos(&c, v)
	drawFleet(&c, v, f.Copters)
	drawNames(&c, v, f.Snapshot)
	drawScale(&c, v)
	drawNorth(&c, v)
	c.printf(`</g></svg>`)
	return c.String(), v.beyond(f.Tasks)
}

// drawGaps marks all that is not done, so that even a gap of a metre can be seen.
func (f Figure) drawGaps(c *canvas, v view) {
	style := fmt.Sprintf(`class="gap" stroke="%s" stroke-width="%.1f"`, Danger, max(2, 3.6*v.weight))
	for _, gap := range f.Gaps {
		c.line(v.place(gap), style)
	}
	for _, t := range f.Tasks {
		if points := v.place(t.Path); len(points) == 1 && t.State != status.TaskDone {
			c.circle(points[0], max(t.RadiusM*v.pxPerM, 9*v.weight), `fill="none" `+style)
		}
	}
}

// drawPhotos draws a dot for each, with a stroke where it looks. Those on one pixel are one.
func (f Figure) drawPhotos(c *canvas, v view) {
	var dots, hollows, looks strings.Builder
	drawn := map[string]bool{}
	once := func(to *strings.Builder, mark string) {
		if !drawn[mark] {
			drawn[mark] = true
			to.WriteString(mark)
		}
	}
	for _, p := range f.Photos {
		for _, at := range v.place([]geo.Position{p.At}) {
			once(&dots, fmt.Sprintf("M%.0f %.0fh0", at.X, at.Y))
			if p.Presumed {
				fmt.Fprintf(&hollows, "M%.0f %.0fh0", at.X, at.Y)
			}
			if east, north := math.Sincos(p.BearingDeg * math.Pi / 180); p.Oblique {
				once(&looks, fmt.Sprintf("M%.0f %.0fl%.0f %.0f", at.X, at.Y, 12*v.weight*east, -12*v.weight*north))
			}
		}
	}
	c.printf(`<path d="%s" stroke="%s" stroke-width="%.1f"/>`, looks.String(), ink, 1.5*v.weight)
	c.printf(`<path class="photos" d="%s" stroke="%s" stroke-width="%.1f"/>`, dots.String(), ink, 5*v.weight)
	c.printf(`<path d="%s" stroke="#fff" stroke-width="%.1f"/>`, hollows.String(), 2.8*v.weight)
}
