package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/ground/groundtest"
	"github.com/onboard/onboard/internal/service"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/web/webtest"
	"github.com/onboard/onboard/mavlink"
)

// startFleet runs two simulated copters and their planner, and returns its address.
func startFleet(t *testing.T) (*hil.Sim, string) {
	sim, err := hil.NewSim(hil.SimOptions{Copters: fleettest.Copters(2), Speedup: 3, Record: true})
	if err != nil {
		t.Fatal(err)
	}
	var flying sync.WaitGroup
	flying.Go(func() { sim.Run(t.Context()) })
	t.Cleanup(flying.Wait)
	config := service.Config{Fleet: fleettest.Config(15_000), Links: []mavlink.Link{{Kind: mavlink.TCPIn, Address: "127.0.0.1:0"}}}
	config.Fleet.Settings.Objective = sortie.Makespan
	for _, ports := range sim.Ports() {
		link, _ := mavlink.ParseLink(ports.First)
		config.Links = append(config.Links, link)
	}
	planner, err := service.Start(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = planner.Wait() })
	return sim, planner.Links()[0].Bound
}

// startConsole runs the command, and returns the address that it prints.
func startConsole(t *testing.T, flags ...string) (address string, stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	printed, out := io.Pipe()
	var running sync.WaitGroup
	running.Go(func() {
		defer out.Close()
		if code := execute(ctx, append([]string{"console", "--web", "127.0.0.1:0"}, flags...), console{out: out, log: t.Output()}); code != exitOK {
			t.Errorf("the console ended with %d", code)
		}
	})
	t.Cleanup(running.Wait)
	address, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Error(err)
	}
	return strings.TrimSpace(address), cancel
}

func TestAJobIsFlownFromTheConsoleOverALossyRadio(t *testing.T) {
	const markup = `<img src=x onerror=alert(1)>`
	b, says := webtest.Start(t), webtest.Says
	sim, planner := startFleet(t)
	radio, cut := groundtest.Relay(t, planner, 0.1)
	address, stopConsole := startConsole(t, "--link", radio.String())

	job, rows := hil.Job{}, "name,lat,lon,radius,altitude\n"
	for i, m := range [][2]float64{{-1500, 200}, {-1300, 700}, {-900, 900}, {900, 900}, {1300, 700}, {1500, 200}} {
		at := fleettest.At(m[0], m[1])
		job.Disks = append(job.Disks, hil.Disk{Centre: at, RadiusM: 30})
		rows += fmt.Sprintf("%s %d,%.7f,%.7f,30,\n", markup, i, at.LatDeg, at.LonDeg)
	}
	file := filepath.Join(t.TempDir(), markup+".csv")
	if err := os.WriteFile(file, []byte(rows+rows[strings.LastIndex(rows, markup):]), 0o600); err != nil {
		t.Fatal(err)
	}
	step := func(name string, run func()) {
		defer func() { b.T = t }()
		if !t.Run(name, func(t *testing.T) { b.T = t; run() }) {
			t.FailNow()
		}
	}
	// The radio may lose every try of any order but a hold or a recall, and then the operator gives it again.
	accepted := func(what string, give func()) {
		b.T.Helper()
		for range 3 {
			give()
			b.Until(`$("#fates .what").innerText.startsWith("` + what + `")`)
			if b.Until(`!$("#fates .sending") && $("#fates li").className`) == `"accepted"` {
				return
			}
		}
		b.T.Fatal(b.Until(`$("#fates").innerText`))
	}

	step("without the token the page only watches", func() {
		bare, _, _ := strings.Cut(address, "#")
		b.Open(bare, 1280, 720)
		b.Until(says("#locked", "can only watch") + ` && $("#recall").disabled && $("#open").hidden`)
		b.Open(address, 1280, 720)
		b.Until(webtest.InReach("#recall") + ` && !location.hash && $("#copters").children.length === 2 && $("#start").disabled`)
	})
	step("a dropped file is shown with its notes, and sent only when asked", func() {
		b.Drop(file)
		b.Until(says("#draft-summary", "6 points") + ` && ` + says("#draft-name", markup) + ` && ` + says("#draft-notes", "repeat"))
		b.Until(webtest.Painted("#map", "#a3129c"))
		b.Until(says("#done", "no tasks") + ` && !$("#preview").hidden`)
		b.Click("#send")
		b.Until(says("#fates", "accepted") + ` && ` + says("h1", "Ready") + ` && ` + says("#done", "0 of 6") + ` && !$("img")`)
		for id := 1; id <= 2; id++ {
			b.Until(webtest.Painted("#profile", chart.CopterColour(id)))
		}
	})
	step("a start is confirmed first, and recall stays in sight", func() {
		for _, size := range [][2]int{{360, 640}, {740, 360}, {1280, 720}} {
			b.Resize(size[0], size[1])
			b.Click("#start")
			b.Until(says("#question", "Launch 2 copters?") + ` && ` + webtest.InReach("#recall") + ` && ` + webtest.InReach("#yes"))
			b.Click("#no")
		}
		b.Until(says("h1", "Ready") + ` && !$("#events").innerText.includes("Start")`)
		job.Start = time.Now()
		accepted("Start", func() { b.Click("#start"); b.Click("#yes") })
		b.Until(`[...document.querySelectorAll("#copters .state")].every((e) => e.textContent === "flying")`)
	})
	step("hold and resume", func() {
		accepted("Hold", func() { b.Click("#hold") })
		b.Until(says("h1", "Holding"))
		accepted("Resume", func() { b.Click("#resume") })
		b.Until(says("h1", "Flying"))
	})
	step("a lost radio is shown, and a recall given meanwhile arrives when it is back", func() {
		cut.Store(true)
		b.Until(says("#lost", "No contact with the planner") + ` && ` + says("h1", "No contact") + ` && ` + says("#contact", "s old"))
		b.Click("#recall")
		b.Until(says("#fates", "Recall: on its way"))
		cut.Store(false)
		b.Until(says("#fates", "Recall: accepted") + ` && ` + says("h1", "Returning") + ` && $("#lost").hidden`)
		accepted("Resume", func() { b.Click("#resume") })
		b.Until(says("h1", "Flying"))
	})
	step("a copter that its pilot took is handed back", func() {
		sim.Do(func(w *hil.World) { w.Copters[1].PilotMode(hil.Brake) })
		accepted("Hand back copter 2", func() {
			b.Click("#copters li:last-child .handback")
			b.Until(webtest.InReach("#yes"))
			sim.Do(func(w *hil.World) { w.Copters[1].HandBack() }) // which tells the judge
			b.Click("#yes")
		})
		b.Until(`$("#copters li:last-child .handback").hidden`)
	})
	step("the job is finished", func() {
		sim.SetSpeedup(40)
		b.Until(says("h1", "Finished") + ` && ` + says("#done", "6 of 6 done"))
		var verdict hil.Verdict
		sim.Do(func(w *hil.World) { verdict = hil.Judge(job, w.Tracks()) })
		if !verdict.Passed() {
			b.T.Error(verdict)
		}
	})
	step("its report comes over the radio, with the file's names", func() {
		b.Until(`fetch($("#report").href).then((r) => r.text()).then((page) => (window.report = page)) && true`)
		b.Until(`window.report.includes("6 of 6") && window.report.includes("&lt;img src=x onerror=alert(1)&gt; 5 (point 6)")`)
	})
	step("a page whose console has stopped says so, and that its order went nowhere", func() {
		stopConsole()
		b.Until(says("#lost", "No contact with the console"))
		b.Click("#recall")
		b.Until(says("#fates", "Recall: not answered"))
	})
}

func TestTheConsoleSaysWhyItCannotStart(t *testing.T) {
	notTiles := filepath.Join(t.TempDir(), "map.mbtiles")
	if err := os.WriteFile(notTiles, []byte("a picture"), 0o600); err != nil {
		t.Fatal(err)
	}
	for flags, want := range map[string]string{
		"--tiles " + notTiles:    "neither an MBTiles",
		"--link-speed 1200":      "too slow",
		"--pass 14550":           "udpin:HOST:PORT",
		"--keep-out nowhere.kml": "nowhere.kml",
		"--web nowhere":          "--web",
	} {
		var log strings.Builder
		args := append([]string{"console", "--link", "tcpin:127.0.0.1:0"}, strings.Fields(flags)...)
		if code := execute(t.Context(), args, console{out: io.Discard, log: &log}); code == exitOK || !strings.Contains(log.String(), want) {
			t.Errorf("%s: exit %d, and %s", flags, code, &log)
		}
	}
}

func TestAPagesOptionsAreTheFlagsOfSend(t *testing.T) {
	file := filepath.Join(t.TempDir(), "a.csv")
	if err := os.WriteFile(file, []byte("lat,lon\n-25,28\n-25.001,28\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	job, err := new(consoleCommand).read(t.Context(), file, ` --as path  --altitude "45" --near -25,28,900`)
	if err != nil || len(job.Tasks) != 1 || job.Tasks[0].Altitude.M != 45 {
		t.Errorf("got %+v, %v", job, err)
	}
	for options, want := range map[string]string{"--fence " + file: "cannot name files", "--help": "unknown flag", `--as "path`: "the options"} {
		if _, err := new(consoleCommand).read(t.Context(), file, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", options, err)
		}
	}
}
