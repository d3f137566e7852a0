package task

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

func (d *drawing) takeTrigger(i int) error {
	distanceM := widen(d.Items[i].Params[0])
	if err := checkLength("trigger distance", distanceM); err != nil {
		return err
	}
	last := len(d.stops) - 1
	switch {
	case distanceM > 0:
		if d.open == nil {
			d.open = &run{item: i, first: max(last, 0), triggerM: distanceM}
		}
		if last >= 0 {
			d.stops[last].triggerM = distanceM
		} else {
			d.note(i, "no waypoint before the trigger; the line begins at the next")
		}
	case d.open != nil:
		d.closeRun()
	case d.strayOff == 0 && last >= 1:
		d.strayOff = i
	}
	return nil
}

func (d *drawing) closeRun() {
	d.open.last = len(d.stops) - 1
	d.runs, d.open = append(d.runs, *d.open), nil
}

// settleTrigger deals with a trigger that is never turned off, or never on.
func (d *drawing) settleTrigger() error {
	if d.open != nil {
		if d.uploaded || d.As == Ask {
			return d.fault(d.open.item, ErrOpenLine)
		}
		if d.As == AsPath {
			d.closeRun()
		} else {
			d.note(d.open.item, "the trigger is never turned off; what follows is read as points")
		}
	}
	joinAnyway := !d.uploaded && d.As == AsPath && len(d.stops) > 1
	if len(d.runs) > 0 || d.strayOff == 0 && !joinAnyway {
		return nil
	}
	switch d.As {
	case AsPoints:
	case AsPath:
		d.runs = []run{{item: d.stops[0].item, last: len(d.stops) - 1}}
	default:
		return d.fault(d.strayOff, ErrSurvey)
	}
	return nil
}

func (d *drawing) findLines() error {
	var plain []run // those that may have a turnaround outside each end
	for _, r := range d.runs {
		passes := d.passes(r)
		if passes == nil {
			passes = []run{r}
			plain = append(plain, r)
		}
		for _, pass := range passes {
			if err := d.addLine(pass); err != nil {
				return err
			}
		}
	}
	d.dropTurnarounds(plain)
	return nil
}

func (d *drawing) addLine(r run) error {
	stops := d.stops[r.first : r.last+1]
	if !slices.ContainsFunc(stops, func(s stop) bool { return !samePlace(s.at, stops[0].at) }) {
		d.warn(r.item, "the trigger is on for no distance, so this is no line")
		return nil
	}
	path, altitude, err := d.trace(stops)
	if err != nil {
		return err
	}
	for _, s := range stops[1 : len(stops)-1] {
		if s.triggerM != 0 && s.triggerM != r.triggerM {
			d.note(s.item, "the trigger distance changes within a line; the shortest is used")
			r.triggerM = min(r.triggerM, s.triggerM)
		}
	}
	if r.triggerM == defaultTriggerM {
		r.triggerM = 0
	}
	// The line takes the photographs at its ends, and with no trigger item all of them.
	for i := range stops {
		ownPitch := !slices.Equal(stops[i].asked.PitchesDeg, stops[max(i, 1)].pitchOnArrival)
		stops[i].photo = stops[i].photo && d.Items[r.item].Command == common.MAV_CMD_DO_SET_CAM_TRIGG_DIST && (ownPitch || i > 0 && i < len(stops)-1)
	}
	asked := stops[0].asked
	line := Task{
		Kind: Line, Path: path, Altitude: altitude,
		Priority: asked.Priority, OneWay: asked.OneWay, PitchesDeg: d.pitchAlong(stops), TriggerM: r.triggerM, Survey: Survey{WidthM: asked.Survey.WidthM, ShotInterval: asked.Survey.ShotInterval},
	}
	for _, s := range stops {
		line.HeightsM = append(line.HeightsM, s.asked.Altitude.M)
	}
	if line.IsSwept() {
		line.SpacingM = asked.SpacingM
	}
	d.found = append(d.found, found{line.Tidied(), stops[0].item})
	return nil
}
