package chart

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// Hatch is the pattern of keep-out zones, which a page with a Figure must define once.
const Hatch = `<pattern id="hatch" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">` +
	`<path d="M4 0V8" stroke="` + Danger + `" stroke-opacity=".35" stroke-width="2"/></pattern>`

const (
	keepInStyle  = `stroke="` + Danger + `" stroke-width="2" stroke-dasharray="12 5 1 5"`
	keepOutStyle = `fill="url(#hatch)" stroke="` + Danger + `" stroke-width="1.5"`
)

func drawZones(c *canvas, v view, zones []status.Zone) {
	for _, z := range zones {
		style, kind := keepOutStyle, "keep out"
		if z.KeepIn {
			style, kind = `fill="none" `+keepInStyle, "keep in"
		}
		c.titled(strings.TrimPrefix(z.Name+": "+kind, ": "), func() {
			if points := v.place(z.Path); z.RadiusM > 0 && len(points) > 0 {
				c.circle(points[0], z.RadiusM*v.pxPerM, style)
			} else {
				c.polygon([][]r2.Vec{points}, style)
			}
		})
	}
}

// drawTasks draws what lies under the routes: areas, disks, and lines as bands.
func drawTasks(c *canvas, v view, tasks []status.Task) {
	for _, t := range tasks {
		points := v.place(t.Path)
		if len(points) == 0 {
			continue
		}
		c.titled(describe(t), func() {
			switch {
			case task.Kind(t.Kind) == task.Area:
				rings := [][]r2.Vec{points}
				for _, hole := range t.Holes {
					rings = append(rings, v.place(hole))
				}
				c.polygon(rings, patchStyle(t.State))
			case len(points) > 1:
				c.line(points, bandStyle(t.State, v.weight))
			default:
				c.circle(points[0], t.RadiusM*v.pxPerM, patchStyle(t.State))
			}
		})
	}
}

func describe(t status.Task) string {
	return strings.TrimSuffix(fmt.Sprintf("%s: %s, %s", t.Name, t.State, t.Reason), ", ")
}

func patchStyle(state status.TaskState) string {
	return fmt.Sprintf(`fill="%[1]s" fill-opacity=".13" stroke="%[1]s" stroke-opacity=".7"`, TaskColour(state))
}

func bandStyle(state status.TaskState, weight float64) string {
	return fmt.Sprintf(`stroke="%s" stroke-opacity=".33" stroke-width="%.1f"`, TaskColour(state), 11*weight)
}

// drawCentres marks the points, and the start of anything else that cannot be flown.
func drawCentres(c *canvas, v view, tasks []status.Task) {
	for _, t := range tasks {
		if points := v.place(t.Path); len(points) == 1 || len(points) > 1 && t.State == status.TaskUnflyable {
			drawMark(c, points[0], t.State, 3.6*v.weight)
		}
	}
}

// drawMark gives each state its own shape, for readers who cannot tell the colours apart.
func drawMark(c *canvas, at r2.Vec, state status.TaskState, size float64) {
	stroke := fmt.Sprintf(`stroke="%s" stroke-width="%.1f"`, TaskColour(state), size/2)
	switch state {
	case status.TaskDone:
		c.circle(at, size, `fill="`+TaskColour(state)+`"`)
	case status.TaskPlanned:
		c.circle(at, size*0.85, `fill="#fff" `+stroke)
	case status.TaskUnflyable:
		c.printf(`<path d="M%.1f %.1fl9 9m0-9-9 9" stroke="%s" stroke-width="2.5"/>`, at.X-4.5, at.Y-4.5, Danger)
	default:
		c.printf(`<path d="M%.1f %.1fl%.1[3]f %.1[3]f-%.1[3]f %.1[3]f-%.1[3]f-%.1[3]fz" fill="#fff" %s/>`, at.X, at.Y-size*1.2, size*1.2, stroke)
	}
}
