package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/settings"
)

func projectFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", "..", path))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func settingsFile(t *testing.T, toml string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "onboard.toml")
	if err := os.WriteFile(path, []byte(toml), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// parseRun reads `onboard run` with a settings file, and runs nothing.
func parseRun(t *testing.T, toml string, args ...string) (runCommand, []*kong.Flag) {
	t.Helper()
	var cli struct {
		Run runCommand `cmd:""`
	}
	parsed, err := kong.Must(&cli).Parse(append([]string{"run", "--config", settingsFile(t, toml)}, args...))
	if err != nil {
		t.Fatal(err)
	}
	cli.Run.Config = ""
	return cli.Run, parsed.Selected().Flags
}

func TestThePackagedSettingsHaveALinkAndNoRange(t *testing.T) {
	run, _ := parseRun(t, projectFile(t, "packaging/onboard.toml"))
	links, err := run.links()
	if err != nil || len(links) != 1 || !links[0].Local() || run.Web != "" {
		t.Errorf("the links are %v (%v), and the map is at %q", links, err, run.Web)
	}
	got, want := run.fleet(), fleet.DefaultConfig()
	want.Copters = map[int]fleet.Airframe{}
	if err := got.Check(); err != nil || got.Airframe.RangeM != 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v (%v)\nwant %+v", got, err, want)
	}
}

func TestThePackagedFileAndTheManualGiveEveryTrueDefault(t *testing.T) {
	packaged, manual := projectFile(t, "packaging/onboard.toml"), projectFile(t, "docs/settings.md")
	uncommented := regexp.MustCompile(`(?m)^#(\w+ = )`).ReplaceAllString(packaged, "$1")
	got, flags := parseRun(t, uncommented)
	if want, _ := parseRun(t, packaged); !reflect.DeepEqual(got, want) {
		t.Errorf("without its # signs the file gives\n%+v, not\n%+v", got, want)
	}
	for _, f := range flags {
		key := settings.Key(f)
		if key == "config" {
			continue
		}
		if !strings.Contains(uncommented, "\n"+key+" = ") && !strings.Contains(packaged, "["+key+".") {
			t.Errorf("packaging/onboard.toml lacks %s", key)
		}
		shown := "none"
		if f.HasDefault || f.IsBool() {
			shown = "`" + cmp.Or(f.Default, "false") + "`"
		}
		if row := fmt.Sprintf("| `%s` | %s |", key, shown); !strings.Contains(manual, row) {
			t.Errorf("docs/settings.md lacks %s", row)
		}
	}
}

func TestACoptersOwnValuesAddUpOverTheSources(t *testing.T) {
	t.Setenv("ONBOARD_COPTER", "2:speed=7")
	run, _ := parseRun(t, "[copter.2]\nrange = 2000\nspeed = 5\n[copter.3]\nrange = 3000\npad_height = -1.5", "--copter", "3:range=3500")
	want := map[int]fleet.Airframe{2: {RangeM: 2000, SpeedMPS: 7}, 3: {RangeM: 3500, PadHeightM: new(-1.5)}}
	if got := run.fleet().Copters; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestARangeMayBeAFlightTime(t *testing.T) {
	t.Setenv("ONBOARD_COPTER", "3:range=1h10min 4:range=900")
	run, _ := parseRun(t, "range = '20 min'\n[copter.2]\nspeed = 5\n[copter.4]\nrange = '10min'", "--speed", "8", "--copter", "3:speed=2")
	want := map[int]fleet.Airframe{2: {RangeM: 6000, SpeedMPS: 5}, 3: {RangeM: 8400, SpeedMPS: 2}, 4: {RangeM: 900}}
	if got := run.fleet(); got.Airframe.RangeM != 9600 || !reflect.DeepEqual(got.Copters, want) {
		t.Errorf("got %v and %v", got.Airframe, got.Copters)
	}
}

// The systemd unit counts on the exit code, to stop restarting.
func TestABadSettingIsBadUsage(t *testing.T) {
	for toml, want := range map[string]string{
		"rnage = 1":                    "rnage is not a setting: did you mean range?",
		`time = "2s"`:                  "did you mean budget?",
		"range = nan":                  "range",
		`wind = "8 W"`:                 "not like 8,270",
		"[copter.2]\nairspeed = 99":    "copter 2: airspeed",
		"layer_gap = -1":               "layer gap",
		"[copter.2]\nspeed = 99":       "copter 2: speed",
		"[copter.2]\npad_height = nan": "pad_height of copter 2",
		`link = ["udp:1"]`:             "udp:1",
	} {
		var out, log strings.Builder
		code := execute(t.Context(), []string{"run", "--config", settingsFile(t, toml)}, console{out: &out, log: &log})
		if code != exitUsage || !strings.Contains(log.String(), want) {
			t.Errorf("%q gives exit code %d and %q, want %q", toml, code, &log, want)
		}
	}
}
