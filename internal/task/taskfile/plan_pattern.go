package taskfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task"
)

// structureClearanceM is how far above a scanned structure its area is flown.
const structureClearanceM = 10

// planPattern is a complex item of a plan, in any of its versions.
type planPattern struct {
	Type, ComplexItemType string
	Polygon, Polyline     [][]number
	Angle, GridAngle      *number
	CorridorWidth         number
	Refly90Degrees        bool

	// A survey from version 4 on, or a corridor.
	Transects struct {
		CameraCalc                                     cameraCalc
		FollowTerrain, Refly90Degrees, HoverAndCapture bool
		Items                                          []planItem
	} `json:"TransectStyleComplexItem"`

	// An older survey.
	Grid struct {
		Altitude, Spacing number
		RelativeAltitude  *bool
		Angle             *number
	}
	GridAltitude, GridSpacing, CameraTriggerDistance number
	GridAltitudeRelative                             *bool

	// A structure scan, or a corridor of version 1.
	CameraCalc                cameraCalc
	StructureHeight, Altitude number
	AltitudeRelative          *bool
}

type cameraCalc struct {
	AdjustedFootprintSide, AdjustedFootprintFrontal number
	DistanceToSurface                               number
	// These are 0 unless it names a camera. ImageDensity is in centimetres to a pixel.
	ImageDensity, MinTriggerInterval number
	// DistanceMode replaced DistanceToSurfaceRelative in version 2.
	DistanceMode              number
	DistanceToSurfaceRelative *bool
}

func (r *reader) readPattern(place string, p planPattern) (err error) {
	t := task.Task{Kind: task.Area, PitchesDeg: r.pitch}
	vertices := p.Polygon
	if t.Survey.ShotInterval, err = task.ShotIntervalOf(p.camera().MinTriggerInterval.orZero()); err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	if gsd := p.Transects.CameraCalc.ImageDensity.orZero(); gsd > 0 {
		r.notes.Add(place, fmt.Sprintf("keeps the height, spacing and trigger distance that give its own camera %.3g cm/px", gsd))
	}
	switch name := cmp.Or(p.ComplexItemType, p.Type); strings.ToLower(name) {
	case "survey":
		if t.Altitude, err = p.altitude(); err == nil && p.Transects.HoverAndCapture {
			if stops := r.drawnBy(p, task.Point); stops != nil {
				return r.addPasses(place, stops, t)
			}
			r.notes.Add(place, "its stops for photographs cannot be read; it is swept without stopping")
		}
		t.SpacingM = cmp.Or(p.camera().AdjustedFootprintSide, p.Grid.Spacing, p.GridSpacing).orZero()
		t.TriggerM = cmp.Or(p.camera().AdjustedFootprintFrontal, p.CameraTriggerDistance).orZero()
		t.Survey.CrossHatch = p.Transects.Refly90Degrees || p.Refly90Degrees
		if angle := cmp.Or(p.Angle, p.Grid.Angle, p.GridAngle); angle != nil {
			t.Survey.BearingDeg = task.Bearing(angle.orZero())
		}
	case "structurescan":
		t.Altitude = task.Altitude{M: (p.Altitude + p.StructureHeight).orZero() + structureClearanceM, Datum: datumIf(p.AltitudeRelative)}
		r.notes.Add(place, fmt.Sprintf("a structure scan is read as its area, %d m above the top of the structure", structureClearanceM))
	case "corridorscan":
		t.Kind, vertices, t.TriggerM = task.Line, p.Polyline, p.camera().AdjustedFootprintFrontal.orZero()
		if t.Altitude, err = p.altitude(); err != nil {
			break
		}
		if passes := r.drawnBy(p, task.Line); passes != nil {
			return r.addPasses(place, passes, t)
		}
		t.SpacingM, t.Survey.WidthM = p.camera().AdjustedFootprintSide.orZero(), p.CorridorWidth.orZero()
	default:
		r.notes.Add(place, quote(name)+" is not a task; left out")
		return nil
	}
	if err == nil {
		t.Path, err = r.planPath(vertices)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return r.addWithDefaults(place, t)
}

func (p planPattern) camera() cameraCalc { return cmp.Or(p.Transects.CameraCalc, p.CameraCalc) }

func (p planPattern) altitude() (task.Altitude, error) {
	camera := p.camera()
	alt := task.Altitude{M: cmp.Or(camera.DistanceToSurface, p.Grid.Altitude, p.GridAltitude).orZero()}
	switch mode := camera.DistanceMode.orZero(); {
	case mode == 3, mode == 4, p.Transects.FollowTerrain: // worked out by the station, or by the autopilot
		alt.Datum = task.AboveTerrain
	case mode == 2:
		alt.Datum = task.AboveSea
	case mode == 1:
		alt.Datum = task.AboveHome
	case mode == 0:
		alt.Datum = datumIf(cmp.Or(camera.DistanceToSurfaceRelative, p.Grid.RelativeAltitude, p.GridAltitudeRelative))
	default:
		return alt, fmt.Errorf("altitude mode %g is not known; choose relative, AMSL or terrain", mode)
	}
	return alt, nil
}

func datumIf(relative *bool) task.Datum {
	if relative != nil && !*relative {
		return task.AboveSea
	}
	return task.AboveHome
}

// drawnBy returns the tasks of one kind that a pattern's own items draw, or nil if
// they draw anything else.
func (r *reader) drawnBy(p planPattern, kind task.Kind) []task.Task {
	m := task.Mission{First: task.NotHome, Place: linePlace}
	for _, entry := range p.Transects.Items {
		item, err := r.simpleItem(entry)
		if err != nil {
			return nil
		}
		// Of a survey's waypoints, only those that it stops at are no turnarounds.
		if kind != task.Point || item.Command != common.MAV_CMD_NAV_WAYPOINT || item.Params[0] > 0 {
			m.Items = append(m.Items, item)
		}
	}
	job, _, err := m.Read()
	if err != nil || slices.ContainsFunc(job.Tasks, func(t task.Task) bool { return t.Kind != kind }) {
		return nil
	}
	return job.Tasks
}

func (r *reader) addPasses(place string, passes []task.Task, corridor task.Task) error {
	for _, pass := range passes {
		if pass.PitchesDeg = corridor.PitchesDeg; pass.Kind == task.Point {
			pass.RadiusM = task.CaptureRadiusM
		}
		if pass.Survey.ShotInterval = corridor.Survey.ShotInterval; corridor.Altitude.M != 0 {
			pass.Altitude, pass.HeightsM = corridor.Altitude, nil // as drawn, not as worked out from terrain data
		}
		if err := r.addWithDefaults(place, pass); err != nil {
			return err
		}
	}
	return nil
}
