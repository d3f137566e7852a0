package task

import (
	"cmp"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// ToItems draws tasks by the drawing convention, so that FromItems gives them
// back but for their names. It does so with or without the first item, which
// is not a task, because Mission Planner drops it.
func ToItems(tasks []Task) []mavlink.Item {
	// This has no value for a station to show or to reckon with. A home would be
	// shown as a waypoint by the stations that expect none.
	items := []mavlink.Item{doItem(common.MAV_CMD_DO_SET_ROI_NONE, [4]float32{})}
	var options, survey [4]float32
	var pitch []float64
	for i, t := range tasks {
		// An options item also keeps two areas apart, and keeps a first
		// waypoint above sea level from being taken for home.
		apart := i > 0 && t.Kind == Area && tasks[i-1].Kind == Area || i == 0 && t.Altitude.Datum == AboveSea
		if wanted := optionsFor(t, options); wanted != options || apart {
			items, options = append(items, doItem(cmdOptions, wanted)), wanted
		}
		if wanted := surveyFor(t, survey); wanted != survey {
			items, survey = append(items, doItem(cmdSurvey, wanted)), wanted
		}
		items, pitch = appendPitch(items, pitch, t.PitchesDeg)
		switch t.Kind {
		case Point:
			items, pitch = appendPhotos(append(items, pointItem(t, likeTurnaround(tasks, i))), pitch, t.PitchesDeg)
		case Line:
			for k, at := range t.Path {
				if items = append(items, stopItem(common.MAV_CMD_NAV_WAYPOINT, at, t.AltitudeAt(k))); k == 0 {
					items = append(items, triggerItem(cmp.Or(t.TriggerM, defaultTriggerM)))
				}
			}
			items = append(items, triggerItem(0))
		case Area:
			items = appendStops(items, common.MAV_CMD_NAV_SPLINE_WAYPOINT, t.Path, t.Altitude)
			for _, hole := range t.Holes {
				items = append(items, doItem(cmdHole, [4]float32{}))
				items = appendStops(items, common.MAV_CMD_NAV_SPLINE_WAYPOINT, hole, t.Altitude)
			}
		}
	}
	// These are so that what the operator adds has none.
	items, _ = appendPitch(items, pitch, nil)
	if options != [4]float32{} {
		items = append(items, doItem(cmdOptions, [4]float32{}))
	}
	if survey != [4]float32{} {
		items = append(items, doItem(cmdSurvey, [4]float32{}))
	}
	return items
}

// optionsFor changes those of the options in force that bear on t.
func optionsFor(t Task, options [4]float32) [4]float32 {
	options[0] = float32(t.Priority)
	switch t.Kind {
	case Line:
		if options[1] = flag(t.OneWay); t.IsSwept() {
			options[2] = float32(t.SpacingM)
		}
	case Area:
		options[2], options[3] = float32(t.SpacingM), float32(t.TriggerM)
	}
	return options
}

// surveyFor is optionsFor for the survey item.
func surveyFor(t Task, survey [4]float32) [4]float32 {
	switch t.Kind {
	case Line:
		survey[2], survey[3] = float32(t.Survey.WidthM), float32(t.Survey.ShotInterval.Seconds())
	case Area:
		survey[0], survey[1], survey[3] = float32(t.Survey.BearingDeg), flag(t.Survey.CrossHatch), float32(t.Survey.ShotInterval.Seconds())
	}
	return survey
}

func flag(set bool) float32 {
	if set {
		return 1
	}
	return 0
}

// likeTurnaround reports whether the point at i lies anywhere near straight on
// from a line before or after it, or follows a point that has shutter items.
func likeTurnaround(tasks []Task, i int) bool {
	at := tasks[i].Path[0]
	if i > 0 && len(tasks[i-1].PitchesDeg) > 1 {
		return true
	}
	if i > 0 && tasks[i-1].Kind == Line {
		if path := tasks[i-1].Path; continues(path[len(path)-2], path[len(path)-1], at, looseSlope) {
			return true
		}
	}
	return i+1 < len(tasks) && tasks[i+1].Kind == Line && continues(tasks[i+1].Path[1], tasks[i+1].Path[0], at, looseSlope)
}

func pointItem(t Task, likeTurnaround bool) mavlink.Item {
	item := stopItem(common.MAV_CMD_NAV_WAYPOINT, t.Path[0], t.Altitude)
	item.Params = [4]float32{float32(t.Hover.Seconds()), float32(t.RadiusM)}
	if likeTurnaround && item.Params == [4]float32{} {
		item.Command = common.MAV_CMD_NAV_LOITER_TIME // always a point
	}
	return item
}

func appendStops(items []mavlink.Item, command common.MAV_CMD, path []geo.Position, altitude Altitude) []mavlink.Item {
	for _, at := range path {
		items = append(items, stopItem(command, at, altitude))
	}
	return items
}

func stopItem(command common.MAV_CMD, at geo.Position, altitude Altitude) mavlink.Item {
	return mavlink.Item{
		Command: command, Frame: frameOf(altitude.Datum),
		LatDeg: at.LatDeg, LonDeg: at.LonDeg, AltM: float32(altitude.M),
	}
}

func triggerItem(distanceM float64) mavlink.Item {
	return doItem(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, [4]float32{float32(distanceM)})
}

func doItem(command common.MAV_CMD, params [4]float32) mavlink.Item {
	return mavlink.Item{Command: command, Frame: common.MAV_FRAME_MISSION, Params: params}
}
