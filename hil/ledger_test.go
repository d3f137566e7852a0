package hil_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
)

// lag is what the judge allows for packets waiting in sockets on a loaded machine.
const lag = 500 * time.Millisecond

// ledger is what was asked and what was claimed, kept apart from the service's own books.
type ledger struct {
	job hil.Job
	// properties are more GeoJSON properties for the disks, by their names.
	properties map[string]string
	// heightsM are the third coordinates of the vertices that have one.
	heightsM map[geo.Position]float64
	// taken is the copter that its pilot paused or sent home, if any.
	taken *aircraft
	// takenAt is when that was, and givenBackAt when it was handed back.
	takenAt, givenBackAt time.Time
}

// writeTasks returns the path of a GeoJSON file with all the tasks and zones so far.
func (f *flight) writeTasks() string {
	pair := func(p geo.Position) string {
		if m, given := f.heightsM[p]; given {
			return fmt.Sprintf("[%.7f,%.7f,%g]", p.LonDeg, p.LatDeg, m)
		}
		return fmt.Sprintf("[%.7f,%.7f]", p.LonDeg, p.LatDeg)
	}
	list := func(path []geo.Position) string {
		var pairs []string
		for _, p := range path {
			pairs = append(pairs, pair(p))
		}
		return "[" + strings.Join(pairs, ",") + "]"
	}
	const feature = `{"type":"Feature","properties":{%s},"geometry":{"type":%q,"coordinates":%s}}`
	var features []string
	for _, disk := range f.job.Disks {
		properties := fmt.Sprintf(`"radius":%g`, disk.RadiusM)
		if more := f.properties[disk.Name]; more != "" {
			properties += "," + more
		}
		features = append(features, fmt.Sprintf(feature, properties, "Point", pair(disk.Centre)))
	}
	for _, line := range f.job.Lines {
		features = append(features, fmt.Sprintf(feature, "", "LineString", list(line.Path)))
	}
	for _, zone := range f.job.Zones {
		side := `"zone":"keep-out"`
		if zone.KeepIn {
			side = `"zone":"keep-in"`
		}
		if zone.RadiusM > 0 {
			features = append(features, fmt.Sprintf(feature, fmt.Sprintf(`%s,"radius":%g`, side, zone.RadiusM), "Point", pair(zone.Path[0])))
		} else {
			features = append(features, fmt.Sprintf(feature, side, "Polygon", "["+list(slices.Concat(zone.Path, zone.Path[:1]))+"]"))
		}
	}
	path := filepath.Join(f.dir, "tasks.geojson")
	if err := os.WriteFile(path, []byte(`{"type":"FeatureCollection","features":[`+strings.Join(features, ",")+"]}"), 0o644); err != nil {
		f.Fatal(err)
	}
	return path
}

// judge judges the telemetry, and the ground truth too where there is one.
func (f *flight) judge() {
	f.Helper()
	unclaimed := slices.ContainsFunc(f.job.Disks, func(d hil.Disk) bool { return !d.Optional && d.ClaimedAt.IsZero() }) ||
		slices.ContainsFunc(f.job.Lines, func(l hil.Line) bool { return !l.Optional && l.ClaimedAt.IsZero() })
	if unclaimed {
		f.Error("not every task was seen to be called done")
	}
	var tracks []hil.Track
	for _, c := range f.copters {
		tracks = append(tracks, f.observed(c))
	}
	f.report("telemetry", tracks)
	if f.sim == nil {
		return
	}
	f.sim.Do(func(w *hil.World) { tracks = w.Tracks() })
	for i, c := range f.copters {
		tracks[i].Takeovers = f.observed(c).Takeovers
	}
	f.report("ground truth", tracks)
}

func (f *flight) report(source string, tracks []hil.Track) {
	f.Helper()
	verdict := hil.Judge(f.job, tracks)
	f.Logf("%s: %v", source, verdict)
	if !verdict.Passed() || verdict.Flew != len(f.copters) {
		f.Errorf("by %s the flight failed, or not all %d copters flew", source, len(f.copters))
	}
}

// observed is a copter's telemetry at its true altitude, with what the radio and the pilot know.
func (f *flight) observed(c *aircraft) hil.Track {
	track := c.track()
	c.locked(func() {
		track.Orders = slices.Clone(c.orders)
		if c == f.taken {
			track.Takeovers = []hil.Takeover{{By: hil.Pilot, HeardAt: cmp.Or(c.pauseHeard, c.firstHeard[hil.RTL]).Add(lag), Until: f.givenBackAt}}
		}
	})
	track.Samples = slices.Clone(track.Samples)
	for i, s := range track.Samples {
		track.Samples[i].AltitudeM -= c.gpsErrorM
		track.Samples[i].Ours = c != f.taken || s.At.Before(f.takenAt) || !f.givenBackAt.IsZero() && s.At.After(f.givenBackAt)
	}
	return track
}

func (a *aircraft) underWay() bool {
	const clearM = 30
	now := a.latest()
	return now.Airborne && geo.DistanceM(now.Position, a.track().Home) > clearM
}

// atRest says whether it has stayed in one place in the air for two seconds of its own.
func (a *aircraft) atRest() bool {
	const count = 10
	samples := a.track().Samples
	return len(samples) > count && a.latest().Airborne && flownM(samples[len(samples)-count:]) < 0.5
}

func flownM(samples []hil.Sample) (m float64) {
	for i := 1; i < len(samples); i++ {
		m += geo.DistanceM(samples[i-1].Position, samples[i].Position)
	}
	return m
}
