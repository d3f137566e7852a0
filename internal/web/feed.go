package web

import (
	"crypto/rand"
	"encoding/json"
	"hash/maphash"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/status"
)

const (
	// editionLife is how long one snapshot serves all viewers.
	editionLife = 500 * time.Millisecond
	// keptEditions is how far a viewer may fall behind and still get only changes.
	keptEditions = 32
	// originDriftM is how far the job may move before the plane follows it.
	originDriftM = 10e3
)

// feed spares a poor link: it cuts the map into named parts, and sends a viewer
// only those that differ from the edition that it has. It is private to the page.
type feed struct {
	background background
	origin     *geo.Position
	made       time.Time
	parts      map[string]json.RawMessage
	editions   []edition // the latest is last
	seed       maphash.Seed
}

// edition is what the parts were at one time. Its id is random, so that none is
// mistaken for one from before a restart.
type edition struct {
	id     string
	hashes map[string]uint64
}

// delta brings a viewer to an edition. A part that is null is gone.
type delta struct {
	Edition string `json:"edition"`
	// Whole is set when the viewer must drop what it has.
	Whole bool `json:"whole,omitempty"`
	// Now dates the events: a Pi in a field rarely knows the time.
	Now   time.Time                  `json:"now"`
	Parts map[string]json.RawMessage `json:"parts"`
	// Console is set on a console.
	Console *desk `json:"console,omitempty"`
}

func (f *feed) stale(now time.Time) bool {
	return len(f.editions) == 0 || now.Sub(f.made) >= editionLife
}

func (f *feed) update(s status.Snapshot, now time.Time) error {
	if centre, ok := chart.Centre(s); !ok {
		f.origin = nil
	} else if f.origin == nil || geo.DistanceM(*f.origin, centre) > originDriftM {
		f.origin = &centre
	}
	parts, err := cut(s, f.origin, f.background)
	if err != nil {
		return err
	}
	if len(f.editions) == 0 {
		f.seed = maphash.MakeSeed()
	}
	e := edition{id: rand.Text()[:10], hashes: make(map[string]uint64, len(parts))}
	for name, data := range parts {
		e.hashes[name] = maphash.Bytes(f.seed, data)
	}
	f.made, f.parts = now, parts
	f.editions = append(f.editions[max(0, len(f.editions)-keptEditions+1):], e)
	return nil
}

func (f *feed) since(id string) delta {
	latest := f.editions[len(f.editions)-1]
	var had map[string]uint64
	for _, e := range f.editions {
		if e.id == id {
			had = e.hashes
		}
	}
	d := delta{Edition: latest.id, Whole: had == nil, Now: f.made, Parts: map[string]json.RawMessage{}}
	for name := range had {
		if f.parts[name] == nil {
			d.Parts[name] = nil
		}
	}
	for name, hash := range latest.hashes {
		if old, ok := had[name]; !ok || old != hash {
			d.Parts[name] = f.parts[name]
		}
	}
	return d
}
