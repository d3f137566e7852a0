package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/record"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func at(eastM, northM float64) geo.Position {
	return mission.Rounded(geo.NewPlane(geo.Position{LatDeg: 47.4, LonDeg: 8.5}).Unproject(r2.Vec{X: eastM, Y: northM}))
}

// list has a point for each letter, which is done if that is a capital.
func list(letters string) *record.List {
	l := &record.List{}
	for _, letter := range letters {
		key := strings.ToLower(string(letter))
		l.Tasks = append(l.Tasks, record.Task{
			Key: key, Name: key, Kind: "point", Path: []geo.Position{at(100*float64(key[0]-'a'), 100)}, RadiusM: 10,
			Targets: []record.Target{{Progress: record.Progress{Done: key != string(letter)}}},
		})
	}
	return l
}

// planner writes a record, a second at a time. Several may share a clock.
type planner struct {
	Source
	clock *record.Moment
}

func planners(n int) (all []*planner) {
	clock := &record.Moment{Time: time.Date(2026, 5, 4, 9, 0, 0, 0, time.UTC), GPS: true}
	for i := range n {
		all = append(all, &planner{Source{Name: fmt.Sprint("pi", i+1)}, clock})
	}
	return all
}

func (p *planner) add(entries ...record.Entry) *planner {
	for _, e := range entries {
		*p.clock = p.clock.Add(time.Second)
		e.Moment = *p.clock
		p.Record.Entries = append(p.Record.Entries, e)
	}
	return p
}

func (p *planner) lists(letters string) *planner { return p.add(record.Entry{List: list(letters)}) }

func (p *planner) holds(letters string) *planner {
	p.Present = list(letters)
	return p
}

func (p *planner) track(copter int, tookOff, landed bool) *planner {
	return p.add(record.Entry{Track: &record.Track{Copter: copter, Path: []geo.Position{at(0, 0), at(50, 50)}, TookS: 0.5, TookOff: tookOff, Landed: landed}})
}

func (p *planner) does(copter int, letters string) *planner {
	for _, letter := range letters {
		p.add(record.Entry{Visit: &record.Visit{Copter: copter, Target: string(letter), NearM: new(4.0)}},
			record.Entry{Progress: map[string]record.Progress{string(letter): {Done: true}}})
	}
	return p
}

func (p *planner) flies(copter int, letters string) *planner {
	return p.track(copter, true, false).does(copter, letters).track(copter, false, true)
}

func (p *planner) shoots(number int, target string) *planner {
	return p.add(record.Entry{Photo: &record.Photo{Copter: 1, Number: number, At: at(float64(number), 95), Pose: &record.Pose{PitchDeg: -45}, Targets: []string{target}}})
}

func reportOf(t *testing.T, job int, all ...*planner) Report {
	t.Helper()
	var sources []Source
	for _, p := range all {
		sources = append(sources, p.Source)
	}
	r, err := Of(job, sources...)
	check(t, err)
	return r
}

// story tells every job: a task that is done in capitals, with its copters, ? if it has no record and - if it was removed.
func story(t *testing.T, all ...*planner) string {
	t.Helper()
	var jobs []string
	for i := range reportOf(t, 0, all...).Jobs {
		var words []string
		for _, task := range reportOf(t, i+1, all...).Tasks {
			word := task.Name
			if task.Outcome() == "done" {
				word = strings.ToUpper(word)
			}
			for _, v := range task.Visits {
				word += fmt.Sprint(v.Copter)
			}
			if task.Unrecorded > 0 {
				word += "?"
			}
			if task.Removed {
				word += "-"
			}
			words = append(words, word)
		}
		jobs = append(jobs, strings.Join(words, " "))
	}
	return strings.Join(jobs, " | ")
}

func TestRecordsAreUnitedAndCutIntoJobs(t *testing.T) {
	for name, c := range map[string]struct {
		write func(a, b *planner)
		want  string
	}{
		"a takeover": {func(a, b *planner) {
			a.lists("abc").track(1, true, false).does(1, "a").holds("abc")
			b.lists("ABc").does(2, "c").holds("ABC")
		}, "A1 B? C2"},
		"a standby that lagged": {func(a, b *planner) {
			a.lists("abc").flies(1, "a")
			b.lists("abc").does(2, "ab").holds("ABc")
		}, "A12 B2 c"},
		"there and back": {func(a, b *planner) {
			a.lists("abc").does(1, "a")
			b.lists("Abc").does(2, "b")
			a.lists("ABc").does(1, "c").holds("ABC")
		}, "A1 B2 C1"},
		"a split radio": {func(a, b *planner) {
			a.lists("abc").does(1, "a")
			b.lists("abc").does(2, "b")
			a.lists("Abc").does(1, "c").holds("AbC")
		}, "A1 B2 C1"},
		"yesterday's state does not do today's work": {func(a, b *planner) {
			a.lists("ab").flies(1, "ab").holds("AB")
			b.lists("AB").lists("").lists("ab").does(2, "a").holds("Ab")
		}, "A1 B1 | A2 b"},
		"flown again, with a clear that nobody recorded": {func(a, b *planner) {
			a.lists("ab").flies(1, "ab")
			b.lists("ab").does(2, "a").holds("Ab")
		}, "A1 B1 | A2 b"},
		"flown again after the state was deleted": {func(a, _ *planner) {
			a.lists("abc").flies(1, "a").lists("abc").flies(2, "b").holds("aBc")
		}, "A1 b c | a B2 c"},
		"a state that is behind its record": {func(a, _ *planner) {
			a.lists("ab").track(1, true, false).does(1, "ab").lists("ab").holds("Ab")
		}, "A1 B1"},
		"tomorrow's list, with one of today's tasks": {func(a, _ *planner) {
			a.lists("abc").flies(1, "ab").lists("ABc").holds("Bd")
		}, "B1 d A1-"},
		"tomorrow's list, with none": {func(a, _ *planner) { a.lists("ab").flies(1, "a").lists("Ab").holds("de") }, "A1 b | d e"},
		"cleared":                    {func(a, _ *planner) { a.lists("ab").flies(1, "a").lists("Ab").holds("") }, "A1 b"},
		"its first list was dropped": {func(a, _ *planner) { a.flies(1, "b").lists("AB").holds("") }, "A? B1"},
		"two states and no record":   {func(a, b *planner) { a.holds("Abc"); b.holds("aBc") }, "A? B? c"},
		"a copy of a directory": {func(a, b *planner) {
			b.Source = a.lists("ab").flies(1, "a").lists("Ab").lists("").lists("ab").flies(2, "b").holds("aB").Source
		}, "A1 b | a B2"},
		"an upload before any copter has given the time": {func(a, b *planner) {
			a.lists("ab").does(1, "a")
			b.lists("Ab").flies(2, "b")
			a.Record.Entries = append(a.Record.Entries, record.Entry{Moment: record.Moment{Time: time.Unix(9, 0)}, List: list("AB")})
			a.lists("de").flies(1, "d").holds("De")
		}, "A1 B2 | D1 e"},
	} {
		t.Run(name, func(t *testing.T) {
			p := planners(2)
			c.write(p[0], p[1])
			for range 2 {
				if got := story(t, p...); got != c.want {
					t.Errorf("%s, not %s", got, c.want)
				}
				slices.Reverse(p)
			}
		})
	}
}

func TestTheLatestJobThatWasFlownIsReportedUnlessAnotherIsAskedFor(t *testing.T) {
	p := planners(1)[0].lists("a").flies(1, "a").lists("b").flies(1, "b").holds("c")
	if r := reportOf(t, 0, p); r.Job != 2 || len(r.Jobs) != 3 || !r.Jobs[2].Present {
		t.Errorf("job %d of %+v", r.Job, r.Jobs)
	}
	if _, err := Of(4, p.Source); !errors.Is(err, ErrNoJob) {
		t.Error(err)
	}
	if _, err := Of(0, Source{Present: list("")}); !errors.Is(err, ErrNoJob) {
		t.Error(err)
	}
}

func TestWhatIsLostIsSaid(t *testing.T) {
	p := planners(2)
	p[0].lists("ab").flies(1, "a").add(record.Entry{Lost: true}).holds("Ab")
	p[0].Record.Dropped, p[0].Record.Damaged, p[0].Record.Newer = true, 2, 1
	p[1].holds("AB")
	page, err := reportOf(t, 0, p...).Page(nil)
	check(t, err)
	for _, words := range []string{
		"dropped its oldest part, which is all before 4 May 2026 09:00:01", "2 lines that cannot be read", "1 line from a newer onboard",
		"could not be saved", "pi2 has 1 task done that no record shows",
	} {
		if !bytes.Contains(page, []byte(words)) {
			t.Errorf("the page does not say %q", words)
		}
	}
}

func TestAReasonOutlastsThePlanThatGaveItButNotTheNext(t *testing.T) {
	p := planners(1)[0].add(record.Entry{Reasons: map[string]record.Reason{"a": {Text: "is in a zone", State: "unflyable"}}}).lists("ab").flies(1, "b")
	p.holds("aB")
	for _, want := range []string{"is in a zone", "still to fly"} {
		if r := reportOf(t, 0, p); r.why(r.Tasks[0]) != want {
			t.Errorf("%q, not %q", r.why(r.Tasks[0]), want)
		}
		p.add(record.Entry{Reasons: map[string]record.Reason{}})
	}
}

func TestGapsAreWhatIsNotDoneThoughItWasFlown(t *testing.T) {
	line := record.Task{Key: "l", Kind: "line", Path: []geo.Position{at(0, 0), at(100, 0), at(100, 100)}, Targets: []record.Target{{}}}
	flown := func(spans ...record.Span) record.Entry {
		return record.Entry{Progress: map[string]record.Progress{"l": {Flown: spans}}}
	}
	p := planners(1)[0].add(record.Entry{List: &record.List{Tasks: []record.Task{line}}},
		record.Entry{Visit: &record.Visit{Copter: 1, Target: "l", Span: record.Span{0, 150}}},
		flown(record.Span{0, 150}), flown(record.Span{0, 80}, record.Span{120, 170}))
	got := reportOf(t, 0, p).Tasks[0]
	want := [][]geo.Position{{at(80, 0), at(100, 0), at(100, 20)}, {at(100, 70), at(100, 100)}}
	same := func(a, b []geo.Position) bool {
		return slices.EqualFunc(a, b, func(p, q geo.Position) bool { return geo.DistanceM(p, q) < 0.1 })
	}
	if !slices.EqualFunc(got.Gaps, want, same) || got.Percent() != 65 || math.Abs(got.Unrecorded-0.1) > 0.001 {
		t.Errorf("%+v", got)
	}
}

func sheetOf(t *testing.T, render func() ([]byte, error)) [][]string {
	t.Helper()
	data, err := render()
	check(t, err)
	rows, err := csv.NewReader(bytes.NewReader(data[len("\ufeff"):])).ReadAll()
	check(t, err)
	return rows[1:]
}

func TestEachPhotographIsListedOnceUnderItsFlightAndItsTask(t *testing.T) {
	p := planners(2)
	unreported := func(number int) record.Entry {
		return record.Entry{Photo: &record.Photo{Copter: 1, Number: number, Unreported: true, Targets: []string{"a"}}}
	}
	p[0].lists("ab").track(1, true, false).shoots(1, "a").shoots(2, "a")
	p[1].lists("ab").add(unreported(1)).shoots(2, "a").add(unreported(3)).shoots(7, "b").track(1, false, true)
	p[1].track(1, true, false).shoots(1, "b") // on a fresh battery
	r := reportOf(t, 0, p...)
	var got []string
	for _, row := range sheetOf(t, r.photosCSV) {
		got = append(got, strings.Join([]string{row[1], row[2], row[5], row[7], row[13]}, " "))
	}
	if want := []string{"1 1 true a -45.0", "1 2 true a -45.0", "1 3 false a ", "1 7 true b -45.0", "2 1 true b -45.0"}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
	if rows := sheetOf(t, r.tasksCSV); rows[0][13] != "copter 1 flight 1: 1-3" || rows[1][13] != "copter 1 flight 1: 7 / copter 1 flight 2: 1" {
		t.Errorf("%q", rows)
	}
	if page, _ := r.Page(nil); !bytes.Contains(page, []byte("not on record: 3 between these")) {
		t.Error("the page does not tell of numbers 4 to 6")
	}
	var collection struct {
		Features []struct{ Properties properties }
	}
	data, err := r.geoJSON()
	check(t, errors.Join(err, json.Unmarshal(data, &collection)))
	if last := collection.Features[len(collection.Features)-1].Properties; last.Flight != 2 || last.PitchDeg != -45 || last.Names[0] != "b" {
		t.Errorf("%+v", last)
	}
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-A1": "'-A1", "@SUM(A1)": "'@SUM(A1)", "\t=1": "' =1", "\u00a0＝1": "'\u00a0＝1", `"=1`: `'"=1`,
		"a;=1": "a;'=1", "a\r\n=1": "a  =1", "007": "'007", "3-4": "'3-4", "1E5": "'1E5", "12": "12", "Mast 3-4, \"north\"": "Mast 3-4, \"north\"", "塔": "塔",
	} {
		p := planners(1)[0].lists("a").shoots(1, "a")
		p.Record.Entries[0].List.Tasks[0].Name = name
		r := reportOf(t, 0, p)
		if inTasks, inPhotos := sheetOf(t, r.tasksCSV)[0][1], sheetOf(t, r.photosCSV)[0][7]; inTasks != want || inPhotos != want {
			t.Errorf("%q is %q and %q, not %q", name, inTasks, inPhotos, want)
		}
	}
}

func TestAReportIsTheSameAfterALink(t *testing.T) {
	r := reportOf(t, 0, planners(1)[0].lists("ab").flies(1, "a").shoots(1, "a"))
	after, err := Unpack(append(Pack(r, nil), 0, 0, 0))
	check(t, err)
	for _, file := range Files {
		a, _ := file.Render(r)
		if b, err := file.Render(after); err != nil || !bytes.Equal(a, b) {
			t.Errorf("%s differs: %v", file.Suffix, err)
		}
	}
	if _, err := Unpack(Pack(Report{}, errors.New("no such job"))); err == nil || err.Error() != "no such job" {
		t.Error(err)
	}
	r.Photos[0].Tasks = []int{2}
	for _, data := range [][]byte{Pack(r, nil), Pack(Report{}, nil), []byte("not deflated")} {
		if _, err := Unpack(data); err == nil || !strings.Contains(err.Error(), "same release") {
			t.Error(err)
		}
	}
}

func TestTheRecordOfVersion1StillReads(t *testing.T) {
	s, err := Directory("testdata/version1")
	check(t, err)
	if s.Record.Damaged > 0 || len(s.Record.Entries) == 0 {
		t.Fatalf("%+v", s.Record)
	}
	r, err := Of(0, s)
	check(t, err)
	for _, file := range Files[1:3] {
		want := sheetOf(t, func() ([]byte, error) { return os.ReadFile("testdata/version1" + file.Suffix) })
		if got := sheetOf(t, func() ([]byte, error) { return file.Render(r) }); !reflect.DeepEqual(got, want) {
			t.Errorf("%q", got)
		}
	}
}
