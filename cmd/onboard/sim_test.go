package main

import (
	"context"
	"regexp"
	"strings"
	"testing"
)

func runSimOnce(args ...string) (code int, out, log string) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	var stdout, stderr strings.Builder
	code = execute(ctx, append([]string{"sim"}, args...), console{out: &stdout, log: &stderr})
	return code, stdout.String(), stderr.String()
}

func TestSimListsItsLoopbackPorts(t *testing.T) {
	code, out, log := runSimOnce("--vehicles", "2", "--home", "-35.36,149.16,584", "--port", "0")
	if want := regexp.MustCompile(`^(copter [12](  tcp:127\.0\.0\.1:\d+){2}\n){2}$`); code != exitOK || !want.MatchString(out) {
		t.Errorf("exit %d, printed %q and %q", code, out, log)
	}
}

func TestSimNamesABadFlag(t *testing.T) {
	for _, bad := range []string{"--home=35", "--home=136.9,35.1", "--home=35,x", "--vehicles=0", "--speedup=0", "--loss=20", "--range=-1", "--baud=-1"} {
		flag, _, _ := strings.Cut(bad, "=")
		if code, _, log := runSimOnce("--port=0", "--home=35,136", bad); code != exitUsage || !strings.Contains(log, flag) {
			t.Errorf("%s: exit %d, said %q", bad, code, log)
		}
	}
}

func TestSimCoptersHaveCamerasAlsoInAWind(t *testing.T) {
	c := simCommand{Vehicles: 2, Cameras: true}
	c.Wind.SpeedMPS = 5
	if p := c.copters()[1].Params; p["CAM1_TYPE"] != 1 || p["MNT1_TYPE"] != 1 || p["SIM_WIND_SPD"] != 5 {
		t.Errorf("the parameters are %v", p)
	}
}
