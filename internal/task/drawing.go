package task

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// drawing reads mission items by the drawing convention, in two passes: the
// first lists the places flown to and where the trigger is on among them, the
// second cuts that list into lines, areas and points.
type drawing struct {
	Mission
	uploaded bool

	stops    []stop
	runs     []run
	open     *run      // while the trigger is on
	options  Task      // what the last options and survey items set
	pitch    []float64 // what the last gimbal item set, if any
	hole     bool      // the next stop begins a hole
	strayOff int       // the first item to turn off a trigger that was not on, or 0

	// home is set when item 0 is no task but home.
	home  bool
	found []found
	// warnings has those of the notes that say that something will not be flown as drawn.
	notes, warnings Notebook
}

// stop is a place that the mission flies to.
type stop struct {
	item    int
	command common.MAV_CMD
	at      geo.Position
	// asked has its own altitude, radius and hover, and the options in force.
	asked    Task
	triggerM float64 // set when the trigger is turned on here
	hole     bool
	photo    bool // an item that takes photographs follows it
	// pitchOnArrival is the gimbal's on the leg to it, if any was set.
	pitchOnArrival []float64
	used           bool // by a line or an area, or as a turnaround
}

// run is the stops from first to last, over which the trigger is on.
type run struct {
	item        int
	first, last int
	triggerM    float64
}

// found is a task and the item that it begins at.
type found struct {
	Task
	item int
}

func (d *drawing) read() (job Job, err error) {
	start := 0
	job.Home = d.Home
	var doubt string
	if d.home, doubt = d.beginsWithHome(); doubt != "" {
		d.note(0, doubt)
	}
	if d.home {
		if job.Home, err = homeOf(d.Items[0]); err != nil {
			return Job{}, d.fault(0, err)
		}
		start = 1
	}
	for i := start; i < len(d.Items); i++ {
		if err := d.take(i); err != nil {
			return Job{}, d.fault(i, err)
		}
	}
	if err := d.settleTrigger(); err != nil {
		return Job{}, err
	}
	if err := d.findLines(); err != nil {
		return Job{}, err
	}
	if err := d.findAreas(); err != nil {
		return Job{}, err
	}
	d.dropPhotoTurnarounds()
	d.findStructures()
	d.dropWayHome(job.Home)
	d.findPoints()
	if job.Zones, err = readFence(d.Items, d.Place); err != nil {
		return Job{}, err
	}
	slices.SortStableFunc(d.found, func(a, b found) int { return cmp.Compare(a.item, b.item) })
	for _, f := range d.found {
		job.Tasks = append(job.Tasks, f.Task)
	}
	job.Notes = d.notes.Notes()
	return job, nil
}

func (d *drawing) fault(item int, err error) error {
	return fmt.Errorf("%s: %w", d.Place(item), err)
}

func (d *drawing) note(item int, remark string) { d.notes.Add(d.Place(item), remark) }

func (d *drawing) warn(item int, remark string) {
	d.note(item, remark)
	d.warnings.Add(d.Place(item), remark)
}

func (d *drawing) take(i int) error {
	item := d.Items[i]
	switch roleOf(item.Command) {
	case roleStop:
		return d.takeStop(i)
	case roleSight:
		return d.takeSight(i)
	case roleTrigger:
		return d.takeTrigger(i)
	case roleOptions:
		return d.takeOptions(item)
	case roleSurvey:
		return d.takeSurvey(item)
	case roleHole:
		d.hole = true
	case roleJump:
		if d.uploaded {
			return fmt.Errorf("%s is not allowed; remove it, as each task is flown once", commandName(item.Command))
		}
		d.note(i, commandName(item.Command)+" is left out: each task is flown once")
	case roleFence:
		if d.uploaded {
			return errors.New("a fence item in the mission; upload it as the fence")
		}
	case rolePhoto:
		d.takePhoto(i)
	case roleGimbal:
		d.takeGimbal(i)
	case roleRoutine:
		if d.uploaded {
			break
		}
		fallthrough
	case roleUnknown:
		d.warn(i, commandName(item.Command)+" is not a task; left out")
	}
	return nil
}

func (d *drawing) takeStop(i int) (err error) {
	item := d.Items[i]
	s := stop{item: i, command: item.Command, at: positionOf(item), asked: d.options, hole: d.hole, pitchOnArrival: d.pitch}
	s.asked.PitchesDeg = d.pitch
	if item.Command == common.MAV_CMD_NAV_WAYPOINT {
		s.asked.RadiusM = param(item, 2)
	}
	switch item.Command {
	case common.MAV_CMD_NAV_WAYPOINT, common.MAV_CMD_NAV_SPLINE_WAYPOINT, common.MAV_CMD_NAV_LOITER_TIME:
		if s.asked.Hover, err = HoverFor(param(item, 1)); err != nil {
			return err
		}
	}
	// To an autopilot, an altitude of 0 is whatever height it has.
	if item.AltM != 0 {
		s.asked.Altitude = Altitude{M: widen(item.AltM), Datum: datumOf(item.Frame)}
	}
	if err := cmp.Or(s.at.Check(), s.asked.Check()); err != nil {
		return err
	}
	if s.at == (geo.Position{}) {
		d.stayPut(s)
		return nil
	}
	if err := checkFrame(item); err != nil {
		return err
	}
	d.stops, d.hole = append(d.stops, s), false
	return nil
}

// stayPut takes a stop at 0,0, which to an autopilot is wherever it is.
func (d *drawing) stayPut(s stop) {
	if n := len(d.stops); n > 0 && s.asked.Hover > 0 && d.stops[n-1].item == s.item-1 {
		before := &d.stops[n-1].asked
		before.Hover = min(before.Hover+s.asked.Hover, maxHover)
		return
	}
	d.warn(s.item, "no position (0,0); left out")
}

// takeSight reads a region of interest. Its altitude is that of the thing
// looked at, not one to fly at.
func (d *drawing) takeSight(i int) error {
	item := d.Items[i]
	at := positionOf(item)
	if at == (geo.Position{}) || math.IsNaN(at.LatDeg) && math.IsNaN(at.LonDeg) && item.Command != common.MAV_CMD_DO_SET_ROI_LOCATION {
		return nil // it cancels the one before
	}
	if err := at.Check(); err != nil {
		return err
	}
	if item.Frame != common.MAV_FRAME_MISSION {
		if err := checkFrame(item); err != nil {
			return err
		}
	}
	d.found = append(d.found, found{Task{Kind: Point, Path: []geo.Position{at}, Priority: d.options.Priority}, i})
	return nil
}

func checkFrame(item mavlink.Item) error {
	if datumOf(item.Frame) == "" {
		return fmt.Errorf("frame %d is not global; use 0, 3 or 10", uint64(item.Frame))
	}
	return nil
}

func (d *drawing) takeOptions(item mavlink.Item) error {
	priority, err := PriorityOf(param(item, 1))
	d.options = Task{Priority: priority, OneWay: param(item, 2) != 0, SpacingM: param(item, 3), TriggerM: param(item, 4), Survey: d.options.Survey}
	return cmp.Or(err, d.options.Check())
}

func (d *drawing) takeSurvey(item mavlink.Item) error {
	interval, err := ShotIntervalOf(param(item, 4))
	d.options.Survey = Survey{CrossHatch: param(item, 2) != 0, WidthM: param(item, 3), ShotInterval: interval}
	if deg := param(item, 1); deg != 0 {
		d.options.Survey.BearingDeg = Bearing(deg)
	}
	return cmp.Or(err, d.options.Check())
}

func (d *drawing) findPoints() {
	for _, s := range d.stops {
		held := s.command == common.MAV_CMD_NAV_LOITER_TIME && s.asked.Hover > 0
		if s.used && !held && !s.photo {
			if s.asked.Hover > 0 {
				d.warn(s.item, "no hover within a line or an area; use LOITER_TIME")
			}
			continue
		}
		d.found = append(d.found, found{Task{
			Kind: Point, Path: []geo.Position{s.at}, Altitude: s.asked.Altitude,
			Priority: s.asked.Priority, RadiusM: s.asked.RadiusM, Hover: s.asked.Hover, PitchesDeg: s.asked.PitchesDeg,
		}, s.item})
	}
}

// trace marks stops as used, and returns their positions and the highest of their altitudes.
func (d *drawing) trace(stops []stop) (path []geo.Position, top Altitude, err error) {
	for i := range stops {
		s := &stops[i]
		s.used = true
		path = append(path, s.at)
		switch alt := s.asked.Altitude; {
		case alt == Altitude{} || alt == top:
		case top == Altitude{}:
			top = alt
		case alt.Datum != top.Datum:
			return nil, top, d.fault(s.item, fmt.Errorf(
				"mixed altitude frames in one task: above %s after above %s; use one", alt.Datum, top.Datum))
		default:
			top.M = max(top.M, alt.M)
		}
	}
	return path, top, nil
}
