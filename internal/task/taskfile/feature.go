package taskfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/onboard/onboard/internal/task"
)

// feature is one placemark, row or record of a file.
type feature struct {
	place string
	// layers names the file's own title, and then the folders, sheet or layer
	// that it is in, outermost first.
	layers     []string
	properties []property
	shapes     []shape
	// err is why its shapes cannot be read, and absent why it has none.
	err    error
	absent string
	// marks is set when its format says that it marks a place on the ground.
	marks marker
}

// addFeature adds a feature as tasks or as zones, whichever it is.
func (r *reader) addFeature(f feature) error {
	if r.features++; r.features > maxShapes || errors.Is(f.err, errTooMany) {
		return errTooMany
	}
	if r.member != "" {
		f.place, f.layers = r.member+" "+f.place, slices.Insert(slices.Clip(f.layers), min(1, len(f.layers)), r.member)
	}
	if f.shapes = r.plainShapes(f.place, f.shapes); len(f.shapes) == 0 {
		f.absent = cmp.Or(f.absent, "no coordinates")
	}
	who := r.identify(f)
	switch {
	case who.role == roleKeepOut, who.role == roleKeepIn:
		return r.addZones(f, who)
	case who.role != roleTask:
		if f.absent == "" && f.shapes[0].kind == task.Point && r.markerOf(f, who.name) == marksHome {
			r.job.Home = cmp.Or(r.job.Home, task.NewHome(f.shapes[0].rings[0][0], 0))
		}
		r.notes.Add(f.place, who.told+"; left out")
		return nil
	case f.err != nil:
		return fmt.Errorf("%s: %w", f.place, f.err)
	case f.absent != "":
		r.notes.Add(f.place, f.absent+"; left out")
		return nil
	}
	q, err := r.ask(f.place, slices.Concat(f.properties, f.shapes[0].properties))
	if err != nil {
		return fmt.Errorf("%s: %w", f.place, err)
	}
	q.Name = who.name
	if !who.picked {
		q.marks = r.markerOf(f, who.name)
	}
	for _, s := range f.shapes {
		if err := r.addShape(f.place, q, s); err != nil {
			return err
		}
	}
	return nil
}
