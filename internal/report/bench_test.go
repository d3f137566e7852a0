package report

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/record"
)

// survey returns the entries of a job of 100 points, with photographs that are as unlike as real ones.
func survey(day, photos int) (entries []record.Entry) {
	random, l := rand.New(rand.NewPCG(uint64(day), 0)), &record.List{}
	now := record.Moment{Time: time.Date(2026, 5, day, 9, 0, 0, 0, time.UTC), GPS: true}
	around := func(middle, spread float64) float64 {
		return float64(int(10*(middle+spread*random.NormFloat64()))) / 10
	}
	entries = append(entries, record.Entry{Moment: now, List: &record.List{}}, record.Entry{Moment: now, List: l})
	for i := range photos {
		now = now.Add(time.Duration(900+random.IntN(200)) * time.Millisecond)
		here := at(around(float64(10*(i%100)), 1), around(float64(i/5), 1))
		if i%(photos/100) == 0 {
			t := list("a").Tasks[0]
			t.Key, t.Path[0] = here.String(), here
			l.Tasks = append(l.Tasks, t)
			entries = append(entries, record.Entry{Moment: now, Visit: &record.Visit{Copter: 1, Target: t.Key, NearM: new(around(5, 1))}},
				record.Entry{Moment: now, Progress: map[string]record.Progress{t.Key: {Done: true}}},
				record.Entry{Moment: now, Track: &record.Track{Copter: 1, Path: append(t.Path, at(0, around(0, 99))), TookS: 0.5}})
		}
		entries = append(entries, record.Entry{Moment: now, Photo: &record.Photo{
			Copter: 1, Number: i + 1, At: here, Targets: []string{l.Tasks[len(l.Tasks)-1].Key},
			Pose: &record.Pose{AMSLM: around(460, 0.5), AboveHomeM: around(30, 0.5), RollDeg: around(0, 2), PitchDeg: around(-80, 2), YawDeg: around(90, 3)},
		}})
	}
	return entries
}

// BenchmarkFullRecord makes the report of 100 tasks and 1,000 photographs from a record that is at its limit.
func BenchmarkFullRecord(b *testing.B) {
	dir := b.TempDir()
	store := record.NewStore(dir)
	for day, dropped := 1, false; !dropped; day++ {
		var err error
		store.Add(survey(day, 1000))
		dropped, err = store.Sync()
		check(b, err)
	}
	b.ReportAllocs()
	for b.Loop() {
		r, err := Of(0, Source{Record: record.Read(dir)})
		check(b, err)
		b.ReportMetric(float64(len(Pack(r, nil))), "link-bytes")
		b.ReportMetric(float64(len(r.Jobs)), "jobs")
	}
}
