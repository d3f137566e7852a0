package taskfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// skip leaves out the zones that the operator names. A name that fits one which
// cannot be read leaves out no other.
func (o ZoneOptions) skip(zones []zone, notes *task.Notebook) []zone {
	for _, name := range o.Skip {
		named := func(z zone) bool { return slices.ContainsFunc(z.labels, sameLabel(name)) }
		unreadable := func(z zone) bool { return z.fault != nil && (named(z) || sameLabel(name)(z.place)) }
		switch {
		case slices.ContainsFunc(zones, unreadable):
			zones = leaveOut(zones, unreadable, "cannot be read; left out, as --skip-zone asks")
		case slices.ContainsFunc(zones, named):
			zones = leaveOut(zones, named, "left out, as --skip-zone asks")
		default:
			notes.Add("", "--skip-zone "+quote(name)+" names no zone")
		}
	}
	return zones
}

func leaveOut(zones []zone, unwanted func(zone) bool, remark string) []zone {
	return slices.DeleteFunc(zones, func(z zone) bool {
		if !unwanted(z) {
			return false
		}
		z.note(remark)
		return true
	})
}

// withoutLabels leaves out the bare points that lie in a polygon from the ground up,
// of their own file and side. Maps name their zones with such pins.
func withoutLabels(zones []zone) []zone {
	type group struct {
		file   *reader
		keepIn bool
	}
	first := slices.IndexFunc(zones, func(z zone) bool { return errors.Is(z.fault, errNoRadius) })
	if first < 0 {
		return zones
	}
	plane, polygons := geo.NewPlane(zones[first].Path[0]), map[group][]geo.Zone{}
	for _, z := range zones {
		if z.fault == nil && z.RadiusM == 0 && !z.island && !slices.ContainsFunc(z.floors, func(l limit) bool { return l.M > 0 }) {
			corners := make([]r2.Vec, len(z.Path))
			for i, at := range z.Path {
				corners[i] = plane.Project(at)
			}
			polygons[group{z.file, z.KeepIn}] = append(polygons[group{z.file, z.KeepIn}], geo.Zone{Outline: corners})
		}
	}
	outside := map[group]geo.Airspace{}
	for g, outlines := range polygons {
		outside[g] = geo.Airspace{}.With(outlines...)
	}
	return leaveOut(zones, func(z zone) bool {
		return errors.Is(z.fault, errNoRadius) && !outside[group{z.file, z.KeepIn}].Contains(plane.Project(z.Path[0]))
	}, "a point with no radius inside a zone is taken for its label")
}

// checkFaults refuses the zones that cannot be read, unless they are to be skipped.
func (o ZoneOptions) checkFaults(zones []zone) ([]zone, error) {
	const mostNamed = 5
	unreadable := func(z zone) bool { return z.fault != nil }
	if o.SkipUnreadable {
		return leaveOut(zones, unreadable, "cannot be read; left out, as --skip-unreadable-zones asks"), nil
	}
	faulty := slices.DeleteFunc(slices.Clone(zones), func(z zone) bool { return !unreadable(z) })
	if len(faulty) == 0 {
		return zones, nil
	}
	z, others := faulty[0], ""
	if len(faulty) > 1 {
		var names []string
		for _, other := range faulty[1:min(len(faulty), mostNamed)] {
			names = append(names, other.String())
		}
		others = fmt.Sprintf(". So too for %d more, such as %s; --skip-unreadable-zones leaves out all", len(faulty)-1, strings.Join(names, ", "))
	}
	return nil, z.file.named(fmt.Errorf("%s may be a zone, and cannot be read: %w. Mend it, or leave it out with --skip-zone %q%s",
		z, z.fault, cmp.Or(z.Name, z.place), others))
}
