package settings

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"
)

type command struct {
	Config     string
	Link       []string `sep:"none"`
	Range      float64
	LayerGap   float64       `default:"5"`
	Time       time.Duration `default:"1s" aliases:"budget"`
	System     uint8
	WholeLines bool
	Objective  string `default:"distance" enum:"distance,makespan"`
	Passphrase string
	Copter     []Copter `sep:"none"`
}

// load runs a command line with a file, which it names in the variables.
func load(t *testing.T, file string, environ []string, args ...string) (command, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "onboard.toml")
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	var cli struct {
		Run command `cmd:""`
	}
	parsed, err := kong.Must(&cli).Parse(append([]string{"run"}, args...))
	if err == nil {
		err = Load(parsed, append(environ, "ONBOARD_CONFIG="+path, "HOME=/"))
	}
	cli.Run.Config = ""
	return cli.Run, err
}

func TestFlagsThenVariablesThenTheFileThenDefaults(t *testing.T) {
	const file = "\ufeff" + "range = 1e3\r\n" + `layer_gap = 7
		time = "2s"
		whole_lines = true
		link = ["tcp:file:1"]
		passphrase = "from the file"
		[copter.2]
		range = 2000
		speed = 7.5`
	got, err := load(t, file,
		[]string{"ONBOARD_LAYER_GAP=8", "ONBOARD_TIME=3s", "ONBOARD_LINK=/dev/serial0,921600 tcp:a:1", "ONBOARD_PASSPHRASE=", "ONBOARD_COPTER=2:speed=8"},
		"--layer-gap=5", "--whole-lines=false", "--copter=3:range=3000,speed=9")
	want := command{
		Range: 1000, LayerGap: 5, Time: 3 * time.Second, Objective: "distance", Passphrase: "from the file",
		Link: []string{"/dev/serial0,921600", "tcp:a:1"}, Copter: []Copter{{2, Range{M: 2000}, 7.5, 0, nil}, {2, Range{}, 8, 0, nil}, {3, Range{M: 3000}, 9, 0, nil}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestOneLinkNeedsNoList(t *testing.T) {
	if got, err := load(t, `link = "/dev/serial0,57600"`, nil); err != nil || !reflect.DeepEqual(got.Link, []string{"/dev/serial0,57600"}) {
		t.Errorf("got %q, %v", got.Link, err)
	}
}

func TestAMistakeInTheFileIsRefusedByName(t *testing.T) {
	for file, want := range map[string]string{
		"rnage = 1":                 "onboard.toml: rnage is not a setting: did you mean range?",
		"layer-gap = 1":             "did you mean layer_gap?",
		"RANGE_METRES = 1":          "did you mean range?",
		"[copters.2]":               "did you mean copter?",
		"budget = 1":                "did you mean time?",
		"colour = 1":                "colour is not a setting: onboard run --help lists them",
		`config = "other"`:          "config is not a setting",
		`range = "8 km"`:            `range: "8 km" is not a number`,
		"range = [1, 2]":            "range: it takes one value",
		"time = 1":                  `time: "1" is not a time with its unit`,
		"system = 256":              `system: "256" is not a whole number up to 255`,
		`whole_lines = "maybe"`:     `whole_lines: "maybe" is not true or false`,
		`objective = "time"`:        `objective: "time" is not one of distance, makespan`,
		"passphrase = 1_000":        "passphrase: its value must be text in quotes",
		"link = [14550]":            "link: its value must be text in quotes",
		"\n\ntime = 1s":             "onboard.toml, line 3: ",
		"range = 1\nrange = 2":      "range",
		"r\x00a\x00":                "save it as UTF-8",
		"[copter]\nrange = 1":       "such as [copter.2]",
		"[[copter]]\nrange = 1":     "such as [copter.2]",
		"[copter.0]":                `"0" is not a system id`,
		"[copter.2]\nrange = 0":     `range of copter 2: "0" is not a number above 0`,
		"[copter.2]\nspeed = nan":   "speed of copter 2",
		"[copter.2]\nlayer_gap = 6": `"layer_gap" of copter 2: a copter has only range, speed, airspeed and pad_height, and the other settings must stand above`,
	} {
		if _, err := load(t, file, nil, "--range=1"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", file, err, want)
		}
	}
}

func TestEveryMistakeIsToldAtOnce(t *testing.T) {
	_, err := load(t, "tim = 1\nsystem = -1", []string{"ONBOARD_LINKS=a", "ONBOARD_RANGE=1,5", "ONBOARD_COPTER=2", "ONBOARD_XYZZY=1"})
	for _, want := range []string{
		"variable ONBOARD_LINKS is not a setting: did you mean ONBOARD_LINK?", `variable ONBOARD_RANGE: "1,5" is not a number`,
		`variable ONBOARD_COPTER: "2" is not like 2:range=8000,speed=12`, "ONBOARD_XYZZY is not a setting: onboard run --help",
		"did you mean time?", `system: "-1"`,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is missing from %v", want, err)
		}
	}
}

func TestAMissingFileIsAnError(t *testing.T) {
	if _, err := load(t, "", nil, "--config", filepath.Join(t.TempDir(), "gone.toml")); err == nil || !strings.Contains(err.Error(), "gone.toml") {
		t.Errorf("got %v", err)
	}
}
