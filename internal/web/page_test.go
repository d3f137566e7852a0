package web

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/chart/charttest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/web/webtest"
)

const markup = `<img src=x onerror=alert(1)>`

var says = webtest.Says

func painted(colour string) string { return webtest.Painted("#map", colour) }

func TestThePageInChromium(t *testing.T) {
	b := webtest.Start(t)
	job := charttest.Job(geo.Position{LatDeg: -16.8, LonDeg: 180}, 8)
	job.Zones = nil // so that only the task that cannot be flown is red
	job.Tasks[0].Name, job.Summary, job.Waiting, job.Warnings[0], job.Events[0].Text, job.Copters[0].Note = markup, markup, markup, markup, markup, markup
	job.Copters[1].State, job.Copters[1].SilentS, job.Copters[1].BatteryPercent = status.CopterSilent, 31, nil
	job.Wind = &status.Wind{SpeedMPS: 6.2, FromDeg: 250}
	s := startService(t, job, Config{})
	b.Open(s.url, 390, 760)
	step := func(name string, run func()) {
		defer func() { b.T = t }()
		t.Run(name, func(t *testing.T) { b.T = t; run() })
	}
	cross := painted(chart.Danger)
	const pxPerM = `$("#scale").getBoundingClientRect().width / parseFloat($("#scale").textContent)`

	step("it tells the job and each copter on a phone's first screen", func() {
		for selector, texts := range map[string][]string{
			"header":                   {"Flying", "12 of 26 done"},
			"#copters li:first-child":  {"AUTO", "73%", "70 s to finish", "link ok"},
			"#copters li:nth-child(2)": {"Silent", "silent 31 s", "?"},
			"#wind":                    {"6 m/s", "forecast"},
			"#events li:first-child":   {"copter 3 launched"},
		} {
			for _, text := range texts {
				b.Until(says(selector, text))
			}
		}
		b.Until(`document.documentElement.scrollWidth <= 390 && $("#copters li:last-child").getBoundingClientRect().top < 760`)
		for id := 1; id <= 3; id++ {
			b.Until(painted(chart.CopterColour(id)))
		}
	})
	step("it draws each copter's profile, and offers no order", func() {
		for id := 1; id <= 3; id++ {
			b.Until(webtest.Painted("#profile", chart.CopterColour(id)))
		}
		b.Until(`![...document.querySelectorAll("#desk, #open, .handback")].some((e) => e.checkVisibility())`)
	})
	step("a tap names a task, and names stay text", func() {
		b.Touch(b.Place(cross))
		b.Until(says("#picked", "unflyable · inside a keep-out zone"))
		for _, selector := range []string{"#picked", "#summary", "#waiting", "#warnings", "#events", "#copters"} {
			b.Until(says(selector, markup))
		}
		b.Until(`!$("img")`)
	})
	step("a finger pans, two zoom, and a button brings the job back", func() {
		at, scale := b.Place(cross), b.Until(pxPerM)
		near := func(dx, dy float64) string {
			return fmt.Sprintf(`(([x, y]) => Math.hypot(x - %g, y - %g) < 2)(%s)`, at[0]+dx, at[1]+dy, cross)
		}
		x, y := at[0], at[1]
		b.Touch([]float64{x, y}, []float64{x + 40, y + 20}, []float64{x + 120, y + 60})
		b.Until(near(120, 60))
		x, y = x+120, y+60
		b.Touch([]float64{x - 30, y, x + 30, y}, []float64{x - 60, y, x + 60, y}, []float64{x - 90, y, x + 90, y})
		b.Until(`Math.abs(` + pxPerM + ` / ` + scale + ` - 3) < 0.05 && ` + near(120, 60))
		b.Until(`!$("#fit").click()`)
		b.Until(near(0, 0))
	})
	step("it says when the service is lost, and recovers by itself", func() {
		s.now.Store(nil)
		b.Until(says("#lost", "No contact with the service") + ` && !$("#lost").hidden && ` + says("h1", "No contact"))
		large := charttest.Job(geo.Position{LatDeg: 50, LonDeg: 8}, 333)
		large.Copters = large.Copters[:2]
		s.now.Store(&large)
		b.Until(`$("#lost").hidden && $("#copters").children.length === 2 && ` + says("header", "of "+strconv.Itoa(len(large.Tasks))))
		b.Until(painted(chart.CopterColour(1)) + ` && !` + painted(chart.CopterColour(3)))
	})
	step("an idle service has a page too", func() {
		s.now.Store(&status.Snapshot{State: status.Idle})
		b.Until(`!$("#empty").hidden && !$("#no-copters").hidden && ` + says("header", "no tasks"))
	})
	step("a standby names the planners, and misses no copters", func() {
		s.now.Store(&status.Snapshot{State: status.StandingBy, Planners: []status.Planner{
			{Name: "planner a", Role: status.Standby}, {Name: "planner b", Role: status.Leader}, {Name: "planner c", Role: status.Silent},
		}})
		b.Until(`$("#no-copters").hidden && ` + says("#planners", "The planner a is not up to date. The planner b leads. The planner c is not heard."))
	})
}

// spotTiles has tiles at zooms 14 and 15 that are blank but for a spot at one place.
type spotTiles struct{ at geo.Position }

func (spotTiles) Zooms() (least, most int) { return 14, 15 }
func (spotTiles) Attribution() string      { return markup }

func (s spotTiles) Tile(_ context.Context, zoom, x, y int) ([]byte, string, error) {
	if zoom == 15 {
		return nil, "", nil // as at the edge of a file
	}
	const side = 1024
	around := float64(int(side) << zoom)
	spotX := (s.at.LonDeg + 180) / 360 * around
	spotY := (1 - math.Log(math.Tan(math.Pi/4+s.at.LatDeg*math.Pi/360))/math.Pi) / 2 * around
	picture := image.NewPaletted(image.Rect(0, 0, side, side), color.Palette{color.Black, color.RGBA{0, 255, 255, 255}})
	for i := range picture.Pix {
		if math.Hypot(float64(x*side+i%side)+0.5-spotX, float64(y*side+i/side)+0.5-spotY) < 40 {
			picture.Pix[i] = 1
		}
	}
	var b bytes.Buffer
	err := png.Encode(&b, picture)
	return b.Bytes(), "image/png", err
}

func TestBackgroundsLieWhereTheyBelong(t *testing.T) {
	b := webtest.Start(t)
	job := charttest.Job(geo.Position{LatDeg: 64, LonDeg: -179.996}, 4)
	job.Zones, job.Tasks[0].Name, job.Tasks[0].RadiusM = nil, "", 0
	slope := func(p geo.Position) (float64, bool) { return 4000 * (p.LatDeg - 64), true }
	b.Open(startService(t, job, Config{Tiles: spotTiles{job.Tasks[0].Path[0]}, Ground: slope}).url, 1280, 720)

	const cyanUnderItsVeil, earth = "#2effff", "#cdbb9b"
	const corner = `String($("#map").getContext("2d").getImageData(3, 3, 1, 1).data)`
	b.Until(fmt.Sprintf(`(([x, y], [u, v]) => Math.hypot(x - u, y - v) < 1.5)(%s, %s)`, painted(cyanUnderItsVeil), painted(chart.Danger)))
	b.Until(says("#credit", markup) + ` && !$("img")`)
	b.Click("#layer")
	b.Until(`$("#credit").hidden && !` + painted(cyanUnderItsVeil) + ` && ` + corner + ` !== "250,250,247,255"`)
	b.Click("#layer")
	b.Until(corner + ` === "250,250,247,255" && ` + webtest.Painted("#profile", earth))
}
