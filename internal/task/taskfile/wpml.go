package taskfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/onboard/onboard/internal/task"
)

// DJI's WPML is KML with more elements. Its KMZ has the route as it was drawn,
// template.kml, and as it is flown, waylines.wpml.
var (
	wpmlMark        = regexp.MustCompile(`(?i)<(\w+:)?(executeHeight|waylineCoordinateSysParam|missionConfig)`)
	wpmlPlacemark   = regexp.MustCompile(`(?i)<Placemark`)
	wpmlSurvey      = regexp.MustCompile(`(?i)templateType>\s*mapping`)
	wpmlOnEllipsoid = regexp.MustCompile(`(?i)executeHeightMode>\s*WGS84`)
)

// wpmlChoice returns the one of a KMZ's two texts that is to be read: the route as
// flown, unless that has lost a survey's outline or the datum of its heights.
func wpmlChoice(template, waylines string) string {
	if wpmlPlacemark.MatchString(template) &&
		(!wpmlPlacemark.MatchString(waylines) || wpmlSurvey.MatchString(template) || wpmlOnEllipsoid.MatchString(waylines)) {
		return template
	}
	return cmp.Or(waylines, template)
}

func (r *reader) readWPML(text string) error {
	var takeoff []number // latitude, longitude, and height above the ellipsoid
	return walkXML(text, []string{"folder"}, func(e *element) (err error) {
		switch {
		case e.name == "takeoffrefpoint":
			if takeoff, _ = kmlTuple(splitRow(e.value())); takeoff != nil { // it is optional
				at, _ := r.degrees(float64(takeoff[0]), float64(takeoff[1]))
				r.job.Home = task.NewHome(at, 0)
			}
		case e.name == "placemark" && (e.parent == nil || e.parent.name != "folder"):
			return r.readWaypoint(e, cmp.Or(e.parent, e), takeoff)
		case e.name == "folder":
			for _, mark := range e.children {
				if mark.name == "placemark" && err == nil {
					err = r.readWaypoint(mark, e, takeoff)
				}
			}
		}
		return err
	})
}

// readWaypoint reads a waypoint, or the outline or the centre line of a survey.
func (r *reader) readWaypoint(mark, route *element, takeoff []number) error {
	f := feature{place: linePlace(mark.line), layers: []string{""}, properties: []property{{r.field("name"), mark.child("name").value()}}}
	f.shapes, f.err = r.kmlShapes(mark, "")
	for i := range f.shapes {
		f.shapes[i].heightsM = nil
		if f.shapes[i].kind != task.Point {
			r.notes.Add(f.place, "a DJI survey is read as its outline or its centre line, without its overlaps; give --spacing and --trigger")
		}
	}
	altitude, err := wpmlAltitude(mark, route, takeoff)
	switch {
	case err == nil:
		f.properties = append(f.properties, property{field{name: "height", means: meansAltitude, datum: altitude.Datum}, formatNumber(altitude.M)})
	case r.Defaults.Altitude.M == 0 && r.side == roleUnsaid:
		return fmt.Errorf("%s: %w; give the whole KMZ, or a height as --altitude", f.place, err)
	default:
		r.notes.Add("", err.Error()+"; --altitude is flown instead")
	}
	done, err := r.wpmlActions(f.place, mark, route)
	if err != nil {
		return fmt.Errorf("%s: %w", f.place, err)
	}
	f.properties = append(f.properties, done...)
	return r.addFeature(f)
}

// wpmlActions returns what a waypoint does as properties.
func (r *reader) wpmlActions(place string, mark, route *element) ([]property, error) {
	a := actions{reader: r, place: place}
	if own := mark.child("gimbalpitchangle").value(); own != "" && !strings.EqualFold(route.child("gimbalpitchmode").value(), "manual") {
		if err := a.tilt(own); err != nil {
			return nil, err
		}
	}
	for _, trigger := range mark.all("actiontriggertype") {
		if strings.HasPrefix(strings.ToLower(trigger.value()), "multiple") {
			a.lose("photographs between waypoints are not kept; give --as path and --trigger")
		}
	}
	for _, action := range mark.all("action") {
		if err := a.takeDJI(action.child("actionactuatorfunc").value(), action.child("actionactuatorfuncparam")); err != nil {
			return nil, err
		}
	}
	return a.properties(), nil
}

func (a *actions) takeDJI(name string, params *element) (err error) {
	switch pitch := params.child("gimbalpitchrotateangle").value(); strings.ToLower(name) {
	case "hover":
		seconds, _ := parseNumber(params.child("hovertime").value()) // what is no number is no time
		a.stayS += seconds
	case "gimbalrotate", "gimbalevenlyrotate":
		if params.child("gimbalyawrotateenable").value() == "1" {
			a.lose(headingLost)
		}
		if pitch != "" && params.child("gimbalpitchrotateenable").value() != "0" {
			err = a.tilt(pitch)
		}
	case "takephoto", "orientedshoot", "accurateshoot":
		if pitch != "" {
			err = a.tilt(pitch)
		}
		a.photograph()
	case "rotateyaw":
		a.lose(headingLost)
	case "startrecord", "stoprecord":
		a.lose(videoLost)
	default:
		a.lose("the action " + quote(name) + " is not kept")
	}
	return err
}

func wpmlAltitude(mark, route *element, takeoff []number) (task.Altitude, error) {
	system := route.child("waylinecoordinatesysparam")
	mode := cmp.Or(route.child("executeheightmode").value(), system.child("heightmode").value())
	height := cmp.Or(mark.child("executeheight").value(), mark.child("height").value())
	if global := route.child("globalheight").value(); height == "" || mark.child("useglobalheight").value() == "1" {
		height = cmp.Or(global, height, system.child("globalshootheight").value())
	}
	if above := system.child("surfacerelativeheight").value(); above != "" && system.child("surfacefollowmodeenable").value() == "1" {
		mode, height = "aboveGroundLevel", above
	}
	m, ok := parseNumber(height)
	switch mode := strings.ToLower(mode); {
	case height == "":
		return task.Altitude{}, nil
	case !ok:
		return task.Altitude{}, fmt.Errorf("its height %s is not a number", quote(height))
	case mode == "relativetostartpoint":
		return task.Altitude{M: m, Datum: task.AboveHome}, nil
	case mode == "egm96":
		return task.Altitude{M: m, Datum: task.AboveSea}, nil
	case mode == "abovegroundlevel", mode == "realtimefollowsurface":
		return task.Altitude{M: m, Datum: task.AboveTerrain}, nil
	case mode == "wgs84" && len(takeoff) == 3 && takeoff[2] != 0:
		return task.Altitude{M: m - float64(takeoff[2]), Datum: task.AboveHome}, nil
	case mode == "wgs84":
		return task.Altitude{}, errors.New("its heights are above the WGS 84 ellipsoid, which is up to 100 m from sea level")
	}
	return task.Altitude{}, fmt.Errorf("its height mode %s is not known", quote(mode))
}
