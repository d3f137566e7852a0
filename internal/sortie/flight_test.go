package sortie_test

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task/taskfile"
	"github.com/onboard/onboard/mavlink"
)

// flyMissions has simulated copters fly one mission each, and returns their
// tracks and the range that each used.
func flyMissions(t *testing.T, r sortie.Request, missions []sortie.Mission) ([]hil.Track, []float64) {
	t.Helper()
	const batteryS = 30_000
	var specs []hil.CopterSpec
	for _, m := range missions {
		v := vehicleOf(r, m)
		specs = append(specs, hil.CopterSpec{
			System: uint8(v.ID), Home: v.Home, HomeAltitudeM: v.HomeAMSL, RangeM: 10 * batteryS, PowerOn: -time.Minute,
			Params: paramsOf(v),
		})
		maps.Copy(specs[len(specs)-1].Params, map[string]float32{"CAM1_TYPE": 1, "MNT1_TYPE": 1, "CAM1_INTRVAL_MIN": float32(v.Camera.Interval.Seconds())})
	}
	world, err := hil.NewWorld(hil.WorldOptions{Copters: specs, Ground: groundOf(r)})
	if err != nil {
		t.Fatal(err)
	}
	world.Step(time.Second)
	var longest time.Duration
	for i, m := range missions {
		items := world.Copters[i].Mission()[:1]
		for _, s := range m.Steps {
			items = append(items, s.Item)
		}
		if err := world.Copters[i].Overwrite(append([]mavlink.Item{}, items...), false); err != nil || !world.Copters[i].PilotStart() {
			t.Fatalf("copter %d does not start: %v", m.Vehicle, err)
		}
		longest = max(longest, m.Duration)
	}
	for range (longest + time.Minute) / time.Second {
		world.Step(time.Second)
	}
	usedM := make([]float64, len(missions))
	for i, m := range missions {
		usedM[i] = world.Copters[i].State().BatteryUsed * batteryS * vehicleOf(r, m).SpeedMPS
	}
	return world.Tracks(), usedM
}

// jobOf is what the judge is to find flown.
func jobOf(r sortie.Request, result sortie.Result) hil.Job {
	left := map[string]bool{}
	for _, l := range result.Unassigned {
		left[l.Target] = true
	}
	job := hil.Job{OnlyAtTasks: true}
	for _, t := range r.Targets {
		look := hil.LookDown
		if t.View.AtPoint {
			look = hil.LookAtCentre
		}
		if len(t.Path) == 1 {
			job.Disks = append(job.Disks, hil.Disk{Name: t.Name, Centre: t.Path[0], RadiusM: t.RadiusM, Look: look, Optional: left[t.ID]})
		} else {
			job.Lines = append(job.Lines, hil.Line{Name: t.Name, Path: t.Path, Trigger: true, Look: look, SpacingM: t.TriggerM, Optional: left[t.ID]})
		}
	}
	for _, z := range r.Zones {
		job.Zones = append(job.Zones, hil.Zone{Name: z.Name, KeepIn: z.KeepIn, Path: z.Path, RadiusM: z.RadiusM})
	}
	return job
}

func TestSimulatedCoptersFlyThePlansWithinTheirCost(t *testing.T) {
	flyRandomJobs(t, func(*rand.Rand, *mission.Vehicle) {})
}

// flyRandomJobs has simulated copters, each altered by vary, fly and be judged.
func flyRandomJobs(t *testing.T, vary func(*rand.Rand, *mission.Vehicle)) {
	t.Helper()
	leastShare, mostShare := 2.0, 0.0
	for seed := range max(1, *jobs/10) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 11))
			r := randomRequest(rng, seed%2 == 1)
			for i := range r.Vehicles {
				v := &r.Vehicles[i]
				v.RangeM, v.FullRangeM, v.MaxItems = 60e3, 60e3, 600
				vary(rng, v)
			}
			if seed%4 == 2 {
				aimAtPoints(&r)
				r.Vehicles[0].Camera.Interval = 2 * time.Second
			}
			result := plan(t, r)
			if len(result.Missions) == 0 {
				t.Skip("no copter may take off")
			}
			tracks, usedM := flyMissions(t, r, result.Missions)
			for i, m := range result.Missions {
				share := usedM[i] / m.CostM
				leastShare, mostShare = min(leastShare, share), max(mostShare, share)
				if share > 1.01 || share < 0.88 {
					t.Errorf("copter %d at %g m/s used %.0f m of its range, and was to use %.0f m", m.Vehicle, vehicleOf(r, m).SpeedMPS, usedM[i], m.CostM)
				}
			}
			for _, v := range hil.Judge(jobOf(r, result), tracks).Violations {
				if v.Rule != hil.RuleSeparation || len(result.Warnings) == 0 {
					t.Error(v.Rule, v.Detail)
				}
			}
		})
	}
	t.Logf("flights used %.3f to %.3f of their cost", leastShare, mostShare)
}

func TestSimulatedCoptersFlyARealFencedJob(t *testing.T) {
	job, err := taskfile.ReadFile("../../../shared/files/qgc-fence-circles.plan", taskfile.Options{})
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the sample files are not here")
	} else if err != nil {
		t.Fatal(err)
	}
	r := together(request(3, 8000, job.Tasks...))
	r.Zones = job.Zones
	for i, spec := range hil.Row(3, job.Home.Position) {
		r.Vehicles[i].Home = spec.Home
	}
	result, err := sortie.Plan(t.Context(), r)
	if err != nil || len(result.Unassigned)+len(result.Warnings) > 0 {
		t.Fatalf("left %v, with warnings %q: %v", result.Unassigned, result.Warnings, err)
	}
	tracks, _ := flyMissions(t, r, result.Missions)
	if verdict := hil.Judge(jobOf(r, result), tracks); !verdict.Passed() || verdict.DisksEntered != len(job.Tasks) {
		t.Error(verdict)
	}
}
