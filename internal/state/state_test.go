package state

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/wind"
	"github.com/onboard/onboard/mavlink"
)

func at(lat, lon float64) geo.Position { return geo.Position{LatDeg: lat, LonDeg: lon} }

// version1 is what testdata/version1.json holds. It uses every field of release 0.1.0.
func version1() State {
	point := task.Task{
		Name: "mast", Kind: task.Point, Path: []geo.Position{at(47.3981, 8.5461)}, RadiusM: 25, Hover: 3 * time.Second,
		Priority: 2, Altitude: task.Altitude{M: 470, Datum: task.AboveSea},
	}
	line := task.Task{Kind: task.Line, Path: []geo.Position{at(47.399, 8.545), at(47.399, 8.548)}, OneWay: true, TriggerM: 12}
	area := task.Task{
		Kind: task.Area, Path: []geo.Position{at(47.396, 8.545), at(47.396, 8.547), at(47.395, 8.546)}, SpacingM: 15,
		Survey: task.Survey{Uncut: true},
		Holes:  [][]geo.Position{{at(47.3958, 8.5459), at(47.3958, 8.5461), at(47.3956, 8.546)}},
	}
	steps := []mission.Step{
		{Item: mavlink.Item{Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Frame: common.MAV_FRAME_MISSION, Params: [4]float32{12}}},
		{
			Item: mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: 47.399, LonDeg: 8.548, AltM: 35},
			Work: []mission.Work{{Target: "b", Span: mission.Span{FromM: 80, ToM: 226.5}}, {Target: "a"}},
		},
		{Item: mavlink.Item{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH}},
	}
	return State{
		Tasks:     []Task{{Task: point}, {Task: line}, {Task: area, SweptAtM: 15}},
		Zones:     []task.Zone{{Name: "school", Path: []geo.Position{at(47.4, 8.55)}, RadiusM: 60}, {KeepIn: true, Path: area.Path}},
		Progress:  map[string]Progress{"a": {Done: true}, "b": {Flown: []mission.Span{{ToM: 83.25}}, Misses: 1}},
		Params:    map[string]Param{"RESERVE": {Value: 30, Replaced: 20}},
		DatumAMSL: 431.5, Holding: true, Recalled: true,
		Copters: []Copter{
			{
				ID: 1, Flying: true, Aloft: true, Guided: true, Parked: true, MayHaveJumped: true, Layer: 1, Home: at(47.3977, 8.5456), HomeAMSL: 430,
				At: at(47.399, 8.546), Uptime: 312250 * time.Millisecond, Slots: 650,
				Battery: Battery{UsedM: 1200, FlightLimitM: 5900, LearntRangeM: 5400},
				Active:  &Block{Start: 9, Steps: steps, Settled: 1}, Next: &Block{Start: 1, Steps: steps[2:]},
			},
			{ID: 2, Taken: "switched to RTL by its pilot or a failsafe", Layer: mission.NoLayer},
		},
	}
}

func fixture(t testing.TB) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func openWith(t *testing.T, content []byte) (store *Store, path string) {
	t.Helper()
	dir := t.TempDir()
	path = filepath.Join(dir, fileName)
	if content != nil {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	store, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store, path
}

func wantLoaded(t *testing.T, store *Store, want State) {
	t.Helper()
	if got, err := store.Load(); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("loaded %+v, %v\nwant %+v", got, err, want)
	}
}

func wantFile(t *testing.T, path string, want []byte) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func TestAVersion1FileOpensWhole(t *testing.T) {
	store, _ := openWith(t, fixture(t))
	wantLoaded(t, store, version1())
}

// Progress is stored by these ids, so a release that made others would lose it.
func TestTargetIDsAreThoseOfVersion1(t *testing.T) {
	var ids []string
	for _, stored := range version1().Tasks {
		for _, target := range sortie.Targets(stored.Task, sortie.DefaultSettings()) {
			ids = append(ids, target.ID)
		}
	}
	wantFile(t, "testdata/version1-targets.txt", []byte(strings.Join(ids, "\n")+"\n"))
}

func TestWhatIsSavedIsLoaded(t *testing.T) {
	store, _ := openWith(t, nil)
	wantLoaded(t, store, State{})
	if err := store.Save(version1()); err != nil {
		t.Fatal(err)
	}
	wantLoaded(t, store, version1())
}

func TestTheOptionalFieldsAreSavedToo(t *testing.T) {
	store, _ := openWith(t, nil)
	s := version1()
	s.WrittenZones = map[int][]task.Zone{2: s.Zones}
	s.Progress["p"] = Progress{Failsafes: 1, Withheld: "is withheld"}
	s.Copters[0].PilotMode, s.Copters[0].Level, s.Copters[0].HeightDoubtM = new(uint32(0)), 2, 10
	s.Copters[0].SpeedMPS, s.Copters[0].Terrain = 4, mission.TerrainFlight{AboveM: 30, PeakM: 95, Draped: true}
	s.Copters[0].Active.Restarted = true
	s.Copters[0].Air, s.Copters[0].Drag = airframe.Air{WindMPS: r2.Vec{X: 3, Y: -4}, AirspeedMPS: 9, LeanMPS2: 5}, wind.Drag{AirspeedMPS: 11, LinearShare: 0.2, Boxy: true}
	s.Copters[0].Wind, s.Copters[0].WindAt = wind.Reading{WindMPS: r2.Vec{X: 2, Y: -3}, DoubtMPS: 0.5}, time.Unix(1e9, 0).UTC()
	if err := store.Save(s); err != nil {
		t.Fatal(err)
	}
	wantLoaded(t, store, s)
}

func TestADamagedFileIsKeptAside(t *testing.T) {
	whole := fixture(t)
	for name, content := range map[string][]byte{
		"empty":           {},
		"cut short":       whole[:len(whole)/2],
		"zeros":           make([]byte, 512),
		"one digit wrong": bytes.Replace(whole, []byte("47.3981"), []byte("47.3881"), 1),
		"no version":      []byte("{}"),
	} {
		t.Run(name, func(t *testing.T) {
			store, path := openWith(t, content)
			if err := os.WriteFile(path+".damaged-1", []byte("earlier"), 0o600); err != nil {
				t.Fatal(err)
			}
			var damaged *DamagedError
			if _, err := store.Load(); !errors.As(err, &damaged) {
				t.Fatalf("Load: %v", err)
			}
			wantFile(t, damaged.KeptAs, content)
			wantFile(t, path+".damaged-1", []byte("earlier"))
			wantLoaded(t, store, State{})
		})
	}
}

func TestANewerFileIsRefusedUntouched(t *testing.T) {
	newer := []byte(`{"version": 2, "crc32": "of another kind", "state": []}`)
	store, path := openWith(t, newer)
	if _, err := store.Load(); !errors.Is(err, ErrNewer) {
		t.Errorf("Load: %v", err)
	}
	wantFile(t, path, newer)
}

func TestAFailedSaveLeavesTheOldFileMarkedStale(t *testing.T) {
	store, path := openWith(t, fixture(t))
	if err := os.MkdirAll(filepath.Join(path+".new", "in the way"), 0o700); err != nil {
		t.Fatal(err)
	}
	if store.Save(State{}) == nil {
		t.Error("the save passed")
	}
	stale := version1()
	stale.Stale = true
	wantLoaded(t, store, stale)
	if err := errors.Join(os.RemoveAll(path+".new"), store.Save(version1())); err != nil {
		t.Fatal(err)
	}
	wantLoaded(t, store, version1())
}

func TestASaveCutShortIsOverwrittenByTheNext(t *testing.T) {
	store, path := openWith(t, nil)
	if err := os.WriteFile(path+".new", bytes.Repeat([]byte("x"), 1e4), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := store.Save(version1()); err != nil {
		t.Fatal(err)
	}
	wantLoaded(t, store, version1())
}

func TestTwoServicesCannotShareADirectory(t *testing.T) {
	_, path := openWith(t, nil)
	if _, err := Open(filepath.Dir(path)); err == nil || !strings.Contains(err.Error(), "another onboard") {
		t.Errorf("Open: %v", err)
	}
}

// FuzzDecode tries each input as a file and, to get past the checksum, as a body.
func FuzzDecode(f *testing.F) {
	whole, err := Encode(version1())
	if err != nil {
		f.Fatal(err)
	}
	f.Add(whole)
	f.Add(whole[bytes.Index(whole, []byte(`{"tasks"`)) : len(whole)-2])
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, seal(data)} {
			read, err := Decode(file)
			if err != nil {
				continue
			}
			again, err := Encode(read)
			if err == nil {
				_, err = Decode(again)
			}
			if err != nil {
				t.Errorf("what was read cannot be saved and read again: %v", err)
			}
		}
	})
}

func TestWhatWasAddedToVersion1IsKept(t *testing.T) {
	s := version1()
	s.Tasks[1].Survey, s.Tasks[2].Survey = task.Survey{WidthM: 40}, task.Survey{BearingDeg: 180, CrossHatch: true}
	s.Copters[0].Drag, s.Copters[0].Air = wind.Drag{AirspeedMPS: 11, LinearShare: 0.45, Boxy: true}, airframe.Forecast(airframe.WindFrom(5, 200), 12, 10)
	data, err := Encode(s)
	if got, _ := Decode(data); err != nil || !reflect.DeepEqual(got, s) {
		t.Errorf("got %+v, %v", got, err)
	}
}
