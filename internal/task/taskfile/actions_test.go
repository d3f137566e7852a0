package taskfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestCameraActionsAreKeptOrNoted(t *testing.T) {
	const litchi = "latitude,longitude,altitude(m),gimbalmode,gimbalpitchangle,actiontype1,actionparam1,actiontype2,actionparam2," +
		"actiontype3,actionparam3,actiontype4,actionparam4,photo_timeinterval,photo_distinterval\n"
	dji := func(waypoints ...string) (text string) {
		for i, actions := range waypoints {
			text += fmt.Sprintf("<Placemark><Point><coordinates>8.%d,47</coordinates></Point><wpml:executeHeight>30</wpml:executeHeight>%s</Placemark>", i, actions)
		}
		return `<kml xmlns:wpml="w"><Folder><wpml:executeHeightMode>relativeToStartPoint</wpml:executeHeightMode>` + text + "</Folder></kml>"
	}
	action := func(name, pitch string) string {
		return "<wpml:action><wpml:actionActuatorFunc>" + name + "</wpml:actionActuatorFunc><wpml:actionActuatorFuncParam><wpml:gimbalPitchRotateAngle>" +
			pitch + "</wpml:gimbalPitchRotateAngle></wpml:actionActuatorFuncParam></wpml:action>"
	}
	survey := func(transects string) string {
		return `{"fileType":"Plan","mission":{"items":[{"command":205,"frame":2,"params":[-70,0,0,0,0,0,2]},
			{"type":"ComplexItem","complexItemType":"survey","polygon":[[47,8],[47.001,8],[47,8.001]],"TransectStyleComplexItem":{` + transects + `}}]}}`
	}
	stop := func(lat string, holdS int) string {
		return fmt.Sprintf(`{"command":16,"frame":3,"params":[%d,0,0,0,%s,8,30]}`, holdS, lat)
	}
	const capture = `,{"command":2000,"frame":2,"params":[0,0,1,0,0,0,0]},`
	for name, c := range map[string]struct {
		text string
		as   Shape
		want string
		note string
	}{
		"Litchi's photograph":   {litchi + "47,8,30,0,0,0,2000,1,0,-1,0,-1,0,-1,-1", "", "point[]", ""},
		"Litchi's own pitch":    {litchi + "47,8,30,2,-85,1,0,-1,0,-1,0,-1,0,-1,-1", "", "point[-85]", ""},
		"Litchi's tilts":        {litchi + "47,8,30,0,0,5,-30,1,0,5,-90,1,0,-1,-1\n47,8.1,30,0,0,-1,0,-1,0,-1,0,-1,0,-1,-1", "", "point[-30 -90] point[-90]", headingLost},
		"a tilt after the shot": {litchi + "47,8,30,0,0,1,0,5,-85,-1,0,-1,0,-1,-1", "", "point[]", ""},
		"Litchi's video":        {litchi + "47,8,30,0,0,2,0,-1,0,-1,0,-1,0,-1,-1", "", "point[]", videoLost},
		"Litchi's focus":        {litchi + "47,8,30,1,-20,-1,0,-1,0,-1,0,-1,0,-1,-1", "", "point[]", "point of interest"},
		"Litchi's timer":        {litchi + "47,8,30,0,0,-1,0,-1,0,-1,0,-1,0,2,-1", "", "point[]", timedLost},
		"Litchi's interval":     {litchi + "47,8,30,0,0,-1,0,-1,0,-1,0,-1,0,-1,25", "", "point[]", "only with --as path"},
		"that as a path":        {litchi + "47,8,30,2,-88,-1,0,-1,0,-1,0,-1,0,-1,25\n47,8.01,30,2,-88,-1,0,-1,0,-1,0,-1,0,-1,25", Path, "line[-88]25", ""},
		"DJI's gimbal":          {dji(action("gimbalRotate", "-90")+action("takePhoto", ""), action("takePhoto", "")), "", "point[-90] point[-90]", ""},
		"DJI's oriented shots":  {dji(action("orientedShoot", "-27.5") + action("orientedShoot", "-40")), "", "point[-27.5 -40]", headingLost},
		"DJI's zoom":            {dji(action("zoom", "")), "", "point[]", `"zoom" is not kept`},
		"a column":              {"lat,lon,gimbal pitch\n47,8,-45° -90°", "", "point[-45 -90]", ""},
		"a survey's gimbal":     {survey(""), "", "area[-70]", ""},
		"hover and capture": {
			survey(`"HoverAndCapture":true,"Items":[` + stop("46.9999", 0) + "," + stop("47", 4) + capture + stop("47.0002", 4) + capture + stop("47.0003", 0) + "]"),
			"", "point[-70] point[-70]", "",
		},
	} {
		job := mustRead(t, c.text, Options{As: c.as})
		var got []string
		for _, task := range job.Tasks {
			got = append(got, strings.TrimSuffix(fmt.Sprintf("%s%v%g", task.Kind, task.PitchesDeg, task.TriggerM), "0"))
		}
		notes := strings.Join(job.Notes, "\n")
		if text := strings.Join(got, " "); text != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %q, with the notes %q", name, text, notes)
		}
		wantReadBack(t, job)
	}
}

func TestAnImpossiblePitchIsRefusedByItsPlace(t *testing.T) {
	if _, err := Read([]byte("lat,lon,gimbal_pitch\n47,8,-120"), Options{}); err == nil || !strings.Contains(err.Error(), "line 2: gimbal_pitch: gimbal pitch -120 is not between") {
		t.Errorf("got %v", err)
	}
}
