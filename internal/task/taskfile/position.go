package taskfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/crs"
)

const reproject = "convert the file to WGS 84 with a tool that has its grids, as in ogr2ogr -t_srs EPSG:4326 out.geojson FILE"

var errNotDegrees = errors.New("not degrees")

// position returns the place at coordinates that a file gives as latitude and
// longitude, or as northing and easting. The file's own system counts before
// --crs, and a projected one only for what cannot be degrees.
func (r *reader) position(y, x float64) (geo.Position, error) {
	system := cmp.Or(r.grid(), r.system, r.CRS)
	if system == nil || x == 0 && y == 0 {
		return r.degrees(y, x)
	}
	// A grid's origin may be in its country, so a file's own is believed once it has proved right.
	fitsDegrees := math.Abs(y) <= 360 && math.Abs(x) <= 360 && (!r.inMetres || system != r.system)
	if system.Projected() {
		if r.inDegrees, r.inMetres = r.inDegrees || fitsDegrees, r.inMetres || !fitsDegrees; r.inDegrees && r.inMetres {
			return geo.Position{}, errors.New("some of the file's coordinates look like degrees and some do not; give all alike")
		}
	}
	switch {
	case system.Projected() && fitsDegrees:
		r.notes.Add("", "its coordinates are degrees, so "+system.Name+" is not used for it")
		if system = r.system; system == nil || system.Projected() {
			return r.degrees(y, x)
		}
	case r.CRS != nil && r.CRS.Name != system.Name:
		r.notes.Add("", "it gives its own coordinate system, so --crs is not used for it")
	}
	r.notes.Add("", "coordinates are converted from "+system.Name+" to WGS 84, which may leave them up to 2 m off")
	if !system.Projected() {
		at, err := r.degrees(y, x)
		if err != nil {
			return at, err
		}
		return system.Position(at.LonDeg, at.LatDeg)
	}
	if r.Swap {
		x, y = y, x
	}
	at, err := system.Position(x, y)
	if err != nil {
		if _, otherErr := system.Position(y, x); otherErr == nil {
			return at, fmt.Errorf("%w: easting and northing look swapped; give or leave out --swap", err)
		}
	}
	return at, err
}

// grid returns the projected system that the file or --crs gives, or nil.
func (r *reader) grid() *crs.System {
	for _, system := range []*crs.System{r.system, r.CRS} {
		if system.Projected() {
			return system
		}
	}
	return nil
}

// namedSystem is what a text in a file was found to name.
type namedSystem struct {
	system *crs.System
	err    error
}

// useSystem makes the system that a text names that of the coordinates which follow.
func (r *reader) useSystem(text string) error {
	named, seen := r.systems[text]
	if !seen {
		named.system, named.err = crs.Parse(text)
		r.systems[text] = named
	}
	if named.err != nil {
		return fmt.Errorf("%w; %s", named.err, reproject)
	}
	r.system = named.system
	return nil
}

// degrees checks a latitude and a longitude.
func (r *reader) degrees(lat, lon float64) (geo.Position, error) {
	if r.Swap {
		lat, lon = lon, lat
	}
	at := geo.Position{LatDeg: lat, LonDeg: lon}
	err := at.Check()
	switch {
	case err == nil:
	case math.Abs(lat) > 360 || math.Abs(lon) > 360:
		err = fmt.Errorf("%.10g, %.10g are %w: if they are projected, name their system, as in --crs EPSG:32632", lat, lon, errNotDegrees)
	case swapped(at).Check() == nil && r.Swap:
		err = fmt.Errorf("%w; leave out --swap", err)
	case swapped(at).Check() == nil:
		err = fmt.Errorf("%w: latitude and longitude look swapped; give --swap", err)
	}
	return at, err
}

func swapped(at geo.Position) geo.Position {
	return geo.Position{LatDeg: at.LonDeg, LonDeg: at.LatDeg}
}

// notePolar warns of the one swap that shows without a home to compare with.
func (r *reader) notePolar() {
	const antarcticDeg, arcticDeg = -62, 72
	if len(r.job.Tasks) == 0 {
		return
	}
	at := r.job.Tasks[0].Path[0]
	if (at.LatDeg < antarcticDeg || at.LatDeg > arcticDeg) && math.Abs(at.LonDeg) < arcticDeg {
		r.notes.Add(r.found[0].place, fmt.Sprintf("%s is polar; if latitude and longitude are swapped, give --swap", at))
	}
}

// CheckSwap refuses tasks that are far from a place where they are expected,
// such as home, and near it once latitude and longitude are exchanged.
func CheckSwap(tasks []task.Task, expected geo.Position) error {
	if len(tasks) == 0 {
		return nil
	}
	if middle, _ := task.Middle(tasks); onlyNearSwapped(middle, expected) {
		return fmt.Errorf("latitude and longitude look swapped: the tasks are at %s, %.0f km from %s; "+
			"correct the one that is wrong, or give --swap", middle, geo.DistanceM(middle, expected)/1000, expected)
	}
	return nil
}

func onlyNearSwapped(at, expected geo.Position) bool {
	return geo.DistanceM(at, expected) > task.PlaneRadiusM && swapped(at).Check() == nil &&
		geo.DistanceM(swapped(at), expected) < task.PlaneRadiusM/2
}
