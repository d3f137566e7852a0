package feed

import (
	"encoding/json"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart/charttest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

var home = geo.Position{LatDeg: -16.8, LonDeg: 180}

// jobField serves a job that the test may change.
func jobField(t *testing.T, tasksEach int) (*field, *status.Snapshot) {
	job := charttest.Job(home, tasksEach)
	return newField(t, 1, 0, func() status.Snapshot { return job }), &job
}

func TestAViewIsTheStatusToADecimetre(t *testing.T) {
	f, job := jobField(t, 8)
	job.Tasks[0].Name = `"lat":1.23456789 <b>\`
	m := f.open()
	f.run(3 * time.Second)
	v := m.View()
	near := func(a, b geo.Position) bool { return geo.DistanceM(a, b) < 0.1 }
	sameTask := func(a, b status.Task) bool {
		return a.Name == b.Name && a.State == b.State && a.RadiusM == b.RadiusM && len(a.Holes) == len(b.Holes) && slices.EqualFunc(a.Path, b.Path, near)
	}
	sameCopter := func(a, b status.Copter) bool {
		return a.State == b.State && *a.BatteryPercent == *b.BatteryPercent && slices.EqualFunc(a.Planned, b.Planned, near) &&
			slices.Equal(a.Legs, b.Legs) && slices.EqualFunc(a.Flown, b.Flown, near)
	}
	if !slices.EqualFunc(v.Tasks, job.Tasks, sameTask) || !slices.EqualFunc(v.Copters, job.Copters, sameCopter) || len(v.Zones) != 2 ||
		v.Counts != job.Counts || !slices.Equal(v.Warnings, job.Warnings) || !v.Events[2].Time.Equal(job.Events[2].Time) || v.MapBehind {
		t.Errorf("got %+v\nwant %+v", v, *job)
	}
}

func TestARouteKeepsStepWithItsCopter(t *testing.T) {
	f, job := jobField(t, 20)
	m := f.open()
	f.agree(5 * time.Second)
	for c := &job.Copters[0]; len(c.Legs) > 1; {
		c.Planned, c.Legs, c.FinishS = c.Planned[1:], c.Legs[1:], float64(len(c.Legs))
		f.until(2*time.Second, "the copter's news", func() bool { return m.View().Copters[0].FinishS == c.FinishS })
		f.until(300*time.Millisecond, "its route", func() bool { return len(m.View().Copters[0].Planned) == len(c.Planned) })
	}
}

func TestNothingIsSentOrTakenUnlessAConsoleAsks(t *testing.T) {
	f, _ := jobField(t, 8)
	if f.run(time.Minute) > 0 || f.snapshots > 0 {
		t.Fatal("it worked for nobody")
	}
	m := f.open()
	f.agree(5 * time.Second)
	f.close(m)
	f.run(lease + time.Second)
	if before := f.snapshots; f.run(time.Minute) > 0 || f.snapshots > before {
		t.Error("it went on for a console that has left")
	}
}

func TestTheMapIsNotSentAgainAfterAnOutageOrThePlannersRestart(t *testing.T) {
	f, job := jobField(t, 333)
	f.open()
	f.agree(20 * time.Second)
	f.run(2 * time.Second)
	f.radio.Loss = 1
	job.Tasks[500].State = status.TaskUnflyable
	f.run(5 * time.Minute)
	f.radio.Loss = 0
	afterOutage := f.run(5 * time.Second)
	f.agree(0)
	f.boot()
	if afterRestart := f.run(5 * time.Second); max(afterOutage, afterRestart) > 0.06 {
		t.Errorf("%.0f%% of the link after an outage, and %.0f%% after a restart", 100*afterOutage, 100*afterRestart)
	}
}

func TestMirrorsAgreeAgainAfterAnyMishap(t *testing.T) {
	for seed := range uint64(10) {
		job, random := charttest.Job(home, 10), rand.New(rand.NewPCG(seed, 1))
		f := newField(t, seed, 0, func() status.Snapshot { return job })
		f.open()
		f.open()
		for range 25 {
			switch f.radio.Loss = []float64{0, 0.1, 0.5, 1}[random.IntN(4)]; random.IntN(5) {
			case 0:
				f.boot()
			case 1:
				f.close(f.mirrors[0])
				f.open()
			case 2:
				job = charttest.Job(home, 1+random.IntN(40))
			default:
				job.Tasks[random.IntN(len(job.Tasks))].Progress, job.Copters[0].RangeM = random.Float64(), 1000*random.Float64()
			}
			f.run(time.Duration(random.IntN(80)) * step)
		}
		f.radio.Loss = 0.2
		f.agree(time.Minute)
	}
}

func TestAViewIsNeverYoungerThanItIs(t *testing.T) {
	var f *field
	f = newField(t, 1, 0.1, func() status.Snapshot { return status.Snapshot{Summary: f.now.Format(time.RFC3339Nano)} })
	m, oldest := f.open(), time.Duration(0)
	for i := range 4000 {
		// Now and then, four seconds of other frames are queued on the radio.
		for jam := 0; i%400 == 200 && jam < 400; jam++ {
			f.radio.Send(f.now, mavlink.Packet{Message: &common.MessageStatustext{Text: strings.Repeat("x", 32)}}, func(mavlink.Packet) {})
		}
		f.step()
		if v := m.View(); !v.TakenAt.IsZero() {
			taken, err := time.Parse(time.RFC3339Nano, v.Summary)
			if oldest = max(oldest, f.now.Sub(v.TakenAt)); err != nil || v.TakenAt.After(taken) {
				t.Fatalf("a status of %v is shown as of %v: %v", taken, v.TakenAt, err)
			}
		}
	}
	if last := f.now.Sub(m.View().TakenAt); oldest < 4*time.Second || last > 4*time.Second {
		t.Errorf("the view was at most %v old, and %v at the end", oldest, last)
	}
}

func TestTheCoptersStayLiveWhileALargeMapComes(t *testing.T) {
	f, job := jobField(t, 8)
	m := f.open()
	f.agree(5 * time.Second)
	*job = charttest.Job(home, 1000)
	wasBehind, coming := false, 0.0
	f.until(2*time.Minute, "the new map", func() bool {
		v := m.View()
		if age := f.now.Sub(v.TakenAt); age > 3500*time.Millisecond {
			t.Fatalf("the copters are %v old", age)
		}
		wasBehind, coming = wasBehind || v.MapBehind, max(coming, v.MapComing)
		return len(v.Tasks) == len(job.Tasks)
	})
	if !wasBehind || coming < 0.9 {
		t.Errorf("the old map was called behind: %v; the new one was seen %.0f%% here", wasBehind, 100*coming)
	}
}

func TestAMapGivesWayToAnUploadOnItsOwnLinkOnly(t *testing.T) {
	// upload returns how long 100 items take, and the share of the map that came meanwhile.
	upload := func(consoles, channel int) (time.Duration, float64) {
		f, _ := jobField(t, 1000)
		vehicle := mavlink.Vehicle{Self: planner, OnUpload: func(u *mavlink.Incoming) { u.Accept() }}
		station := mavlink.Peer{Self: mavlink.Address{System: 255, Component: 190}, Remote: planner, Send: func(_ uint8, m message.Message) {
			f.radio.Send(f.now, mavlink.Packet{From: mavlink.Address{System: 255, Component: 190}, Channel: channel, Message: m}, func(p mavlink.Packet) {
				vehicle.Handle(f.now, p)
				f.server.Airtime.Heard(f.now, p)
			})
		}}
		transfer := station.Upload(common.MAV_MISSION_TYPE_MISSION, slices.Repeat([]mavlink.Item{{Command: common.MAV_CMD_NAV_WAYPOINT}}, 100))
		vehicle.Send = func(system uint8, m message.Message) {
			f.server.Airtime.Sent(f.now, 0, system, m)
			f.radio.Send(f.now, mavlink.Packet{From: planner, Message: m}, func(p mavlink.Packet) { transfer.Handle(f.now, p) })
		}
		f.everyStep = func() { transfer.Tick(f.now); vehicle.Tick(f.now) }
		m := &Mirror{}
		for range consoles {
			m = f.open()
		}
		took := f.until(time.Minute, "the upload", func() bool { done, err := transfer.Result(); return done && err == nil })
		return took, m.View().MapComing
	}
	alone, _ := upload(0, 1)
	beside, slowly := upload(1, 1)
	_, quickly := upload(1, 2)
	t.Logf("an upload takes %v alone, and %v beside a console", alone, beside)
	if beside > alone*11/10 || slowly == 0 || quickly < 3*slowly {
		t.Errorf("%.0f%% of the map came meanwhile, and %.0f%% when the upload was on another link", 100*slowly, 100*quickly)
	}
}

func TestAFifthConsoleWaitsForRoom(t *testing.T) {
	f, _ := jobField(t, 2)
	for range maxConsoles {
		f.open()
	}
	f.agree(10 * time.Second)
	fifth := f.open()
	if f.run(10 * time.Second); !fifth.View().TakenAt.IsZero() {
		t.Error("it was served")
	}
	f.close(f.mirrors[0])
	f.agree(15 * time.Second)
}

// deliver hands a mirror a change of one page, from nothing to a patch.
func deliver(m *Mirror, header page, patch string) {
	data := new(packer).pack(edition{}, edition{7, json.RawMessage(patch)})
	header.Change, header.Count, header.Data = crc32.ChecksumIEEE(data[:pageBytes]), 1, [pageBytes]byte(data)
	m.Handle(time.Unix(1, 0), mavlink.Packet{From: planner, Message: wrap(laptop, pageType, header)})
}

func TestWhatALaterReleaseAddsIsIgnored(t *testing.T) {
	m := &Mirror{Self: laptop, Planner: planner}
	deliver(m, page{Version: version}, `{"state":"flying","leader":{"id":3},"copters":[{"id":1,"photographs":12}]}`)
	deliver(m, page{Version: version, Lane: lanes}, `{"state":"idle"}`)
	deliver(m, page{Version: version + 1}, `{"state":"idle"}`)
	if v := m.View(); v.State != status.Flying || len(v.Copters) != 1 || v.Err != nil {
		t.Errorf("got %+v", v)
	}

	f, _ := jobField(t, 2)
	f.server.Handle(f.now, mavlink.Packet{From: laptop, Message: wrap(planner, requestType, request{Version: version + 1, KBaud: 57})})
	if f.run(time.Second) == 0 {
		t.Error("a later console got no answer")
	}
}

func TestAStatusThatCannotBeReadIsReportedAndNotShown(t *testing.T) {
	m := &Mirror{Self: laptop, Planner: planner}
	deliver(m, page{Version: version}, `{"copters":"three"}`)
	if v := m.View(); v.Err == nil || !v.TakenAt.IsZero() {
		t.Errorf("got %+v", v)
	}
}

func TestAThinnedTrailKeepsItsCourseAndChangesOnlyAtItsEnd(t *testing.T) {
	plane, random := geo.NewPlane(home), rand.New(rand.NewPCG(1, 1))
	var trail []geo.Position
	for i := range 2000 {
		sin, cos := math.Sincos(float64(i) / 300)
		trail = append(trail, plane.Unproject(r2.Vec{X: 600*cos + random.NormFloat64()/5, Y: 600 * sin}))
	}
	kept, earlier := thin(trail), thin(trail[:1500])
	if n := len(earlier) - 1; len(kept) > 80 || !slices.Equal(earlier[:n], kept[:n]) {
		t.Errorf("%d vertices are kept, or not the same ones as before", len(kept))
	}
	leg := 0
	for _, p := range trail[1:] {
		if offM := (geo.Segment{A: plane.Project(kept[leg]), B: plane.Project(kept[leg+1])}).DistanceM(plane.Project(p)); offM > trailToleranceM+0.01 {
			t.Fatalf("%v is %.1f m off", p, offM)
		}
		if p == kept[leg+1] {
			leg++
		}
	}
}
