package taskfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/task"
)

const (
	surveyArea = `{"type":"Polygon","coordinates":[[[7.3,46.2],[7.31,46.2],[7.31,46.21],[7.3,46.2]]]}`
	stroke     = `{"type":"LineString","coordinates":[[7.3,46.2],[7.31,46.2]]}`
)

func surveyed(geometry, properties string) string {
	return `{"type":"Feature","properties":{` + properties + `},"geometry":` + geometry + `}`
}

func savedSurvey(members string) string {
	return `{"fileType":"Plan","mission":{"items":[{"type":"ComplexItem",` + members + `}]}}`
}

func TestASurveysOwnValuesAreRead(t *testing.T) {
	area, corners := surveyArea, `"complexItemType":"survey","polygon":[[46.2,7.3],[46.2,7.31],[46.21,7.31]],`
	for text, want := range map[string]task.Survey{
		surveyed(area, `"sweep_direction":0`):                                                                  {BearingDeg: 180},
		surveyed(area, `"Sweep angle":"-45°","cross_hatch":true,"width":9`):                                    {BearingDeg: 135, CrossHatch: true},
		surveyed(stroke, `"width":"100 ft","sweep_direction":30`):                                              {WidthM: 30.48},
		surveyed(stroke, `"width":"narrow"`):                                                                   {},
		surveyed(stroke, `"shot_interval":"1.5 s"`):                                                            {ShotInterval: 1500 * time.Millisecond},
		savedSurvey(corners + `"TransectStyleComplexItem":{"CameraCalc":{"MinTriggerInterval":2}}`):            {ShotInterval: 2 * time.Second},
		savedSurvey(corners + `"angle":0`):                                                                     {BearingDeg: 180},
		savedSurvey(corners + `"angle":200,"TransectStyleComplexItem":{"Refly90Degrees":true}`):                {BearingDeg: 20, CrossHatch: true},
		savedSurvey(corners + `"grid":{"angle":90},"refly90Degrees":true`):                                     {BearingDeg: 90, CrossHatch: true},
		savedSurvey(`"complexItemType":"CorridorScan","polyline":[[46.2,7.3],[46.2,7.31]],"CorridorWidth":50`): {WidthM: 50},
	} {
		job := mustRead(t, text, Options{})
		if got := job.Tasks[0].Survey; got != want {
			t.Errorf("%s: got %+v", text, got)
		}
		wantReadBack(t, job)
	}
	for _, properties := range []string{`"sweep_direction":"along"`, `"cross_hatch":"twice"`} {
		if _, err := Read([]byte(surveyed(area, properties)), Options{}); err == nil || !strings.Contains(err.Error(), " is not ") {
			t.Errorf("%s: %v", properties, err)
		}
	}
}

func TestHolesAreKeptOutOfOnlyIfThatIsAsked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "field.geojson")
	holed := strings.Replace(surveyArea, "]]]", "]],[[7.306,46.202],[7.308,46.202],[7.308,46.204],[7.306,46.202]]]", 1)
	if err := os.WriteFile(path, []byte(surveyed(holed, `"name":"field"`)), 0o600); err != nil {
		t.Fatal(err)
	}
	job, err := Load(path, Options{}, ZoneOptions{})
	if err != nil || len(job.Zones) != 0 || !strings.Contains(strings.Join(job.Notes, "\n"), "--keep-out-holes") {
		t.Errorf("unasked: zones %v, notes %q, %v", job.Zones, job.Notes, err)
	}
	job, err = Load(path, Options{}, ZoneOptions{KeepOutHoles: true})
	if err != nil || len(job.Zones) != 1 || job.Zones[0].Name != "a hole in field" || job.Zones[0].KeepIn || len(job.Zones[0].Path) != 3 || len(job.Tasks[0].Holes) != 1 {
		t.Errorf("asked: zones %+v, %v", job.Zones, err)
	}
}
