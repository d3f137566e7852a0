package record

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func photos(from, to int) (entries []Entry) {
	for n := from; n <= to; n++ {
		entries = append(entries, Entry{Photo: &Photo{Copter: 1, Number: n}})
	}
	return entries
}

func numbers(r Record) (all []int) {
	for _, e := range r.Entries {
		if e.Photo != nil {
			all = append(all, e.Photo.Number)
		}
	}
	return all
}

func save(t *testing.T, s *Store, entries []Entry) (dropped bool) {
	t.Helper()
	s.Add(entries)
	dropped, err := s.Sync()
	check(t, err)
	return dropped
}

func TestAPowerCutAtAnyByteCostsOnlyTheLineThatItTears(t *testing.T) {
	dir := t.TempDir()
	save(t, NewStore(dir), photos(1, 2))
	path := file{number: 1}.in(dir)
	whole, err := os.ReadFile(path)
	check(t, err)
	for cut := range whole {
		check(t, os.WriteFile(path, whole[:cut], 0o640))
		if r := Read(dir); r.Damaged > 0 {
			t.Fatalf("at %d, a line that is still being written counts as damaged", cut)
		}
		save(t, NewStore(dir), photos(3, 3))
		kept := bytes.Count(whole[:cut+1], []byte("\n"))
		if r := Read(dir); !slices.Equal(numbers(r), append([]int{1, 2}[:kept], 3)) || r.Damaged > 1 {
			t.Fatalf("at %d: %v, %d damaged", cut, numbers(r), r.Damaged)
		}
	}
}

func TestNoDamagedByteChangesAnEntry(t *testing.T) {
	entries := photos(1, 3)
	whole := appendLine(appendLine(appendLine(nil, entries[0]), entries[1]), entries[2])
	for i := range whole[:len(whole)-1] {
		damaged := slices.Clone(whole)
		damaged[i] ^= 4
		var r Record
		r.addLines(damaged)
		for _, e := range r.Entries {
			if !slices.ContainsFunc(entries, func(was Entry) bool { return reflect.DeepEqual(was, e) }) {
				t.Fatalf("byte %d gave %+v", i, e.Photo)
			}
		}
		if len(r.Entries) == 0 || len(r.Entries) < 3 && r.Damaged+r.Newer == 0 {
			t.Fatalf("byte %d gave %+v", i, r)
		}
	}
}

func TestTheOldestEntriesGiveWayToTheLimit(t *testing.T) {
	const limit = 32_000
	dir, told := t.TempDir(), false
	for n := 0; n < 1000; n += 20 {
		told = save(t, &Store{dir: dir, limitBytes: limit}, photos(n+1, n+20)) || told
		files, err := filesIn(dir)
		check(t, err)
		total := 0
		for _, f := range files {
			total += f.size
		}
		if total > limit || told && total < limit*3/4 || Read(dir).Dropped != told {
			t.Fatalf("%d bytes; dropped: %v", total, told)
		}
	}
	if got := numbers(Read(dir)); !told || got[len(got)-1] != 1000 || got[0] != 1001-len(got) {
		t.Errorf("%v", got)
	}
	files, _ := filesIn(dir)
	check(t, os.Remove(files[2].in(dir)))
	if r := Read(dir); len(r.Faults) != 1 {
		t.Errorf("a missing file gave %v", r.Faults)
	}
}

func TestWhatCannotBeSavedIsKeptInMemoryAndSavedLater(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "card")
	s := NewStore(dir)
	s.Add(photos(1, 2))
	if _, err := s.Sync(); err == nil || !slices.Equal(numbers(s.Read()), []int{1, 2}) {
		t.Fatalf("%v, %v", err, numbers(s.Read()))
	}
	check(t, os.Mkdir(dir, 0o750))
	if save(t, s, photos(3, 3)); !slices.Equal(numbers(Read(dir)), []int{1, 2, 3}) {
		t.Errorf("%v", numbers(Read(dir)))
	}
}

func TestAFileThatCannotBeAddedToIsLeftForTheNext(t *testing.T) {
	dir := t.TempDir()
	check(t, os.Mkdir(file{number: 1}.in(dir), 0o750))
	if save(t, NewStore(dir), photos(1, 1)); len(Read(dir).Entries) != 1 || len(Read(dir).Faults) != 1 {
		t.Errorf("%+v", Read(dir))
	}
}

func TestMemoryIsBoundedTooAndSaysWhatItLost(t *testing.T) {
	s := &Store{limitBytes: 16_000}
	for n := range 1000 {
		save(t, s, photos(n, n))
	}
	if r := s.Read(); len(s.unsaved) > 16_000 || !r.Entries[0].Lost || r.Damaged > 0 || slices.Max(numbers(r)) != 999 {
		t.Errorf("%d bytes: %+v", len(s.unsaved), r)
	}
	for range longestQueue {
		s.Add(photos(1, 2))
	}
	if len(s.queue) > longestQueue+2 || !s.queue[len(s.queue)-1].Lost {
		t.Errorf("%d entries wait", len(s.queue))
	}
}

func TestAnEntryThatIsNotJSONCostsNoOther(t *testing.T) {
	s := NewStore("")
	s.Add(slices.Concat(photos(1, 1), []Entry{{Visit: &Visit{TookS: math.NaN()}}}, photos(2, 2)))
	if r := s.Read(); len(numbers(r)) != 2 || !r.Entries[1].Lost {
		t.Errorf("%+v", r)
	}
}

func TestLinesOfALaterFormatAreCountedAndLeft(t *testing.T) {
	var r Record
	r.addLines(appendLine([]byte(`{"version":2,"crc32":"other","entry":[]}`+"\n"), photos(1, 1)[0]))
	if r.Newer != 1 || r.Damaged != 0 || len(r.Entries) != 1 {
		t.Errorf("%+v", r)
	}
}
