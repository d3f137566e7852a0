// Package chart draws a job on a map: as an SVG picture, and as the frame and
// the colours that the live page and the KML share with it.
package chart

import (
	"fmt"
	"io"
	"strings"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// The page, in pixels.
const (
	pageWidth  = 1100.0
	margin     = 24.0
	headHeight = 76.0
	font       = "system-ui,'Segoe UI',Helvetica,Arial,sans-serif"
)

// SVG writes s as a map with north up, a legend and a scale bar, over the relief of the
// ground unless that is nil. The picture refers to nothing outside itself.
func SVG(w io.Writer, s status.Snapshot, ground Ground) error {
	v := newView(s)
	var key canvas
	height := drawLegend(&key, s, v) + margin

	var c canvas
	c.begin(height, headline(s), shorten(s.Summary, 130))
	c.printf(`<defs><clipPath id="frame"><rect %s/></clipPath>`, v.frame())
	c.printf(`%s</defs>`, Hatch)
	c.printf(`<g clip-path="url(#frame)"><rect %s fill="%s"/>`, v.frame(), paper)
	if ground != nil && v.placed {
		key.text(v.box.Max.X, 60, `font-size="13" text-anchor="end" fill="`+muted+`"`, drawRelief(&c, v, ground))
	} else {
		drawGrid(&c, v)
	}
	drawZones(&c, v, s.Zones)
	drawTasks(&c, v, s.Tasks)
	drawRoutes(&c, v, s.Copters)
	drawCentres(&c, v, s.Tasks)
	drawFleet(&c, v, s.Copters)
	drawNames(&c, v, s)
	drawScale(&c, v)
	drawNorth(&c, v)
	c.printf(`</g><rect %s fill="none" stroke="%s"/>`, v.frame(), rule)
	c.WriteString(key.String())
	return c.end(w)
}

// headline gives the job in a few figures.
func headline(s status.Snapshot) string {
	parts := []string{task.Count(len(s.Tasks), "task"), task.Count(len(s.Copters), "copter")}
	if s.DistanceM > 0 {
		parts = append(parts, Length(s.DistanceM))
	}
	if s.SavedM >= 1 {
		parts = append(parts, Length(s.SavedM)+" saved by the disks, in the same order")
	}
	return strings.Join(parts, " · ")
}

// Length is the likes of "240 m" and "1.5 km".
func Length(m float64) string {
	if m < 999.5 {
		return fmt.Sprintf("%.0f m", m)
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", m/1000), ".0") + " km"
}
