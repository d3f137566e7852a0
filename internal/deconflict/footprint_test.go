package deconflict

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
)

func TestATailwindCarriesACopterPastTheEndOfALeg(t *testing.T) {
	track := mission.Track{Points: []mission.Waypoint{{}, {At: r2.Vec{X: 100}}, {At: r2.Vec{X: 100, Y: 20}}}}
	pastM := func(windMPS float64) float64 {
		c := &mission.Copter{Site: new(mission.Site)}
		c.SpeedMPS, c.Limits.LevelMPS2, c.Air = 10, 2.5, airframe.Air{WindMPS: r2.Vec{X: windMPS}, AirspeedMPS: 15, LeanMPS2: 3}
		return overrun(c, track, 1).X - 100
	}
	if calm, against, with := pastM(0), pastM(-13), pastM(13); calm != 0 || against != 0 || with < 1 {
		t.Errorf("it goes %.1f m past the corner in a calm, %.1f m into a wind and %.1f m with it", calm, against, with)
	}
}
