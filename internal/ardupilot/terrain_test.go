package ardupilot

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
)

func TestTerrainIsCoveredOnlyWhereTheAutopilotSaysSo(t *testing.T) {
	// The leg crosses the date line, where the ground is highest.
	from, to := geo.Position{LatDeg: -16.8, LonDeg: 179.99}, geo.Position{LatDeg: -16.8, LonDeg: -179.99}
	for name, c := range map[string]struct {
		spacing func(lonE7 int32, try int) (spacing uint16, answers bool)
		want    Coverage
	}{
		"data everywhere":       {func(int32, int) (uint16, bool) { return 100, true }, Covered},
		"data read from a card": {func(_ int32, try int) (uint16, bool) { return uint16(min(try, 1) * 100), true }, Covered},
		"most answers lost":     {func(_ int32, try int) (uint16, bool) { return 100, try == 5 }, Covered},
		"no terrain built in":   {func(int32, int) (uint16, bool) { return 0, false }, Uncovered},
		"a hole of 400 m": {func(lonE7 int32, _ int) (uint16, bool) {
			if lonE7 > 1799930000 && lonE7 < 1799968000 {
				return 0, true
			}
			return 100, true
		}, Uncovered},
	} {
		t.Run(name, func(t *testing.T) {
			var asked []*common.MessageTerrainCheck
			terrain := newTerrain(1, func(_ uint8, m message.Message) { asked = append(asked, m.(*common.MessageTerrainCheck)) })
			if _, got := terrain.Along(from, to); got != Unknown {
				t.Errorf("before any answer it is %d", got)
			}
			tries := map[int32]int{}
			for tick := range 400 {
				asked = nil
				terrain.tick(time.Unix(0, 0).Add(time.Duration(tick)*50*time.Millisecond), recheckEvery, func(int) bool { return true })
				for _, q := range asked {
					if spacing, answers := c.spacing(q.Lon, tries[q.Lon]); answers {
						terrain.Handle(&common.MessageTerrainReport{Lat: q.Lat, Lon: q.Lon, Spacing: spacing, TerrainHeight: float32(max(q.Lon, -q.Lon)/10000 - 179900)})
					}
					tries[q.Lon]++
				}
			}
			if highestM, got := terrain.Along(from, to); got != c.want || got == Covered && highestM != 100 || len(tries) > 13 {
				t.Errorf("coverage %d up to %g m, from %d places", got, highestM, len(tries))
			}
		})
	}
}

func TestAFailsafeIsKnownByItsText(t *testing.T) {
	for text, want := range map[string]Failsafe{
		"Circle fence breached": FenceFailsafe, "Fence Breached": FenceFailsafe, "Fence breach cleared": "",
		"Radio Failsafe": RadioFailsafe, "Radio Failsafe Cleared": "", "Radio + Battery Failsafe - Continuing Landing": BatteryFailsafe,
		"GCS Failsafe": StationFailsafe, "EKF Failsafe: changed to LAND Mode": PositionFailsafe,
		"Failsafe: Terrain data missing": TerrainFailsafe, "Mission: 3 WP": "",
	} {
		if got := announcedFailsafe(text); got != want {
			t.Errorf("%q is %q, not %q", text, got, want)
		}
	}
}
