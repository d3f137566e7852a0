package chart

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart/charttest"
)

// cone is a hill of 200 m on the field, with nothing known from 400 m east of it.
func cone(at geo.Position) (float64, bool) {
	p := geo.NewPlane(field).Project(at)
	return 500 + max(0, 200-r2.Norm(p)/2), p.X < 400
}

func TestReliefIsLitFromTheNorthWestAndStripedWhereUnknown(t *testing.T) {
	picture, err := png.Decode(bytes.NewReader(Relief(cone, geo.NewPlane(field), r2.NewBox(-500, -500, 500, 500), image.Pt(100, 100))))
	if err != nil {
		t.Fatal(err)
	}
	green := func(x, y int) float64 { _, g, _, _ := picture.At(x, y).RGBA(); return float64(g >> 8) }
	if lit, flat, shaded := green(34, 34), green(3, 3), green(65, 65); lit <= flat || shaded >= flat-20 {
		t.Errorf("the north-west slope has %g, the plain %g and the south-east slope %g", lit, flat, shaded)
	}
	if green(95, 50) == green(95, 55) || math.Max(green(95, 50), green(95, 55)) != 255 || green(3, 3) != green(3, 8) {
		t.Error("the stripes are not where the ground is unknown")
	}
}

func TestTheMapExplainsItsRelief(t *testing.T) {
	for want, ground := range map[string]Ground{
		"ground 500 to 700 m, contours every 20 m": cone,
		"no elevation data":                        func(geo.Position) (float64, bool) { return 0, false },
	} {
		var b strings.Builder
		if err := SVG(&b, charttest.Job(field, 8), ground); err != nil || !strings.Contains(b.String(), want) || !strings.Contains(b.String(), `href="data:image/png`) {
			t.Errorf("the picture lacks its relief or %q: %v", want, err)
		}
	}
}

func TestReliefAsksForEachPartOfTheGroundInOneGo(t *testing.T) {
	plane, last, changes := geo.NewPlane(field), [2]bool{}, 0
	Relief(func(at geo.Position) (float64, bool) {
		p := plane.Project(at)
		if quarter := [2]bool{p.X > 0, p.Y < 0}; quarter != last {
			last, changes = quarter, changes+1
		}
		return 0, true
	}, plane, r2.NewBox(-500, -500, 500, 500), image.Pt(62, 62))
	if changes != 3 {
		t.Errorf("it goes from one quarter to another %d times", changes)
	}
}
