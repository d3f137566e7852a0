package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/record"
)

// Evidence may come twice: from two planners that both heard a copter, from a copy of a
// directory, or again after a restart. It counts once.

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// flightsOf joins tracks into flights, copter by copter.
func flightsOf(tracks []event) (flights []Flight) {
	// A copter that is unheard for longer than a battery lasts has been down meanwhile.
	const longestSilence, sameMoment = time.Hour, 2 * time.Second
	tracks = slices.Clone(tracks)
	slices.SortStableFunc(tracks, func(a, b event) int { return cmp.Compare(a.Track.Copter, b.Track.Copter) })
	for _, e := range tracks {
		t, end := e.Track, e.Add(seconds(e.Track.TookS))
		f := &Flight{}
		if len(flights) > 0 && flights[len(flights)-1].Copter == t.Copter {
			f = &flights[len(flights)-1]
		}
		timed := f.Flight > 0 && f.To.GPS == e.GPS
		during := timed && !e.Time.Before(f.From.Time.Add(-sameMoment)) && e.Time.Before(f.To.Time)
		if f.Flight == 0 || !during && (t.TookOff || f.Landed || timed && e.Time.Sub(f.To.Time) > longestSilence) {
			flights = append(flights, Flight{Sortie: Sortie{t.Copter, f.Flight + 1}, From: e.Moment, TookOff: t.TookOff, began: e.near})
			f = &flights[len(flights)-1]
		} else if f.Landed = f.Landed || t.Landed; during && !end.Time.After(f.To.Time) {
			continue
		}
		if n := len(f.Tracks); n > 0 && f.Tracks[n-1][len(f.Tracks[n-1])-1] == t.Path[0] {
			f.Tracks[n-1] = append(f.Tracks[n-1], t.Path[1:]...)
		} else {
			f.Tracks = append(f.Tracks, slices.Clone(t.Path))
		}
		f.To, f.Landed = end, f.Landed || t.Landed
	}
	return flights
}

// sortieAt returns a copter's last flight that had begun by some moment, or else its first.
func sortieAt(flights []Flight, copter int, at time.Time) Sortie {
	s := Sortie{copter, 1}
	for _, f := range flights {
		if f.Copter == copter && !f.began.After(at) {
			s = f.Sortie
		}
	}
	return s
}

// visitsOf sums up a task's visits for each flight.
func visitsOf(events []event, flights []Flight) (visits []Visit) {
	flown := map[Sortie]map[string]mission.Spans{}
	for _, e := range events {
		own := Visit{
			Sortie: sortieAt(flights, e.Visit.Copter, e.near), From: e.Moment, To: e.Add(seconds(e.Visit.TookS)),
			NearM: e.Visit.NearM, Unheard: e.Visit.Unheard,
		}
		i := slices.IndexFunc(visits, func(v Visit) bool { return v.Sortie == own.Sortie })
		if i < 0 {
			i, visits, flown[own.Sortie] = len(visits), append(visits, own), map[string]mission.Spans{}
		}
		v, spans := &visits[i], flown[own.Sortie]
		if e.Visit.Span == (record.Span{}) {
			if own.NearM != nil && (v.NearM == nil || *own.NearM < *v.NearM) {
				*v = own
			}
			continue
		}
		before := spans[e.Visit.Target]
		spans[e.Visit.Target] = before.With(e.Visit.Span.Span())
		addedM := spans[e.Visit.Target].LengthM() - before.LengthM()
		if v.LengthM += addedM; own.NearM == nil && addedM < mission.SeamM {
			continue // it was only credited again
		}
		v.From, v.To, v.Unheard = earlier(v.From, own.From), later(v.To, own.To), v.Unheard || own.Unheard
		if own.NearM != nil && (v.NearM == nil || *own.NearM > *v.NearM) {
			v.NearM = own.NearM
		}
	}
	slices.SortStableFunc(visits, func(a, b Visit) int { return a.From.Time.Compare(b.From.Time) })
	return visits
}

// photosOf lists photographs, given the tasks that each target is of.
func photosOf(events []event, flights []Flight, tasksOf map[string][]int) (photos []Photo) {
	type name struct {
		Sortie
		number int
	}
	latest := map[name]int{}
	for _, e := range events {
		kept := e.Photo
		p := Photo{Sortie: sortieAt(flights, kept.Copter, e.near), Moment: e.Moment, Number: kept.Number, Unreported: kept.Unreported, At: kept.At, Pose: kept.Pose}
		for _, target := range kept.Targets {
			p.Tasks = append(p.Tasks, tasksOf[target]...)
		}
		i, again := latest[name{p.Sortie, p.Number}]
		if !again || !p.Unreported && !photos[i].Unreported && p.At != photos[i].At {
			i, photos = len(photos), append(photos, p)
		}
		tasks := slices.Concat(photos[i].Tasks, p.Tasks)
		if slices.Sort(tasks); photos[i].Unreported && !p.Unreported {
			photos[i] = p
		}
		photos[i].Tasks, latest[name{p.Sortie, p.Number}] = slices.Compact(tasks), i
	}
	slices.SortStableFunc(photos, func(a, b Photo) int {
		return cmp.Or(cmp.Compare(a.Copter, b.Copter), cmp.Compare(a.Flight, b.Flight), cmp.Compare(a.Number, b.Number))
	})
	return photos
}

// placed reports whether the photograph's place is known.
func (p Photo) placed() bool { return p.At != geo.Position{} }

// LengthM is that of the flight's tracks.
func (f Flight) LengthM() (sumM float64) {
	for _, track := range f.Tracks {
		sumM += mission.Target{Path: track}.LengthM()
	}
	return sumM
}
