package taskfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// zone is a zone as a file gives it.
type zone struct {
	task.Zone
	holes [][]geo.Position
	// floors and ceilings have each limit as often as the file gives it.
	floors, ceilings []limit
	// fault is why it cannot be read. Path may still say where it is.
	fault error
	// remarks are noted if it is near enough to matter.
	remarks []string
	// island is set on a keep-in zone that was a hole in a keep-out zone.
	island bool

	file *reader
	// feature is the same for the parts of one feature.
	feature int
	place   string
	labels  []string
}

func (z zone) note(remark string) { z.file.notes.Add(z.String(), remark) }

func (z zone) String() string {
	if z.Name == "" {
		return z.place
	}
	return z.place + " " + quote(z.Name)
}

var errNoRadius = errors.New("it is a point with no radius, and no polygon is around it (if points are corners, join them with onboard tasks --as area)")

// addZones adds a zone for each shape of a feature, whether it can be read or not.
func (r *reader) addZones(f feature, who identity) error {
	like := zone{Zone: task.Zone{Name: who.name, KeepIn: who.role == roleKeepIn}, file: r, feature: r.features, place: f.place, labels: who.labels}
	if who.told != "" && who.role != r.side {
		like.note(fmt.Sprintf("read as a %s, since %s", who.role, who.told))
	}
	if like.fault = f.err; f.err == nil && f.absent != "" {
		like.fault = errors.New(f.absent)
	}
	if like.fault != nil {
		f.shapes = []shape{{}}
	}
	for _, s := range f.shapes {
		z := like
		if z.fault == nil {
			z.Path, z.holes = task.TidyRing(s.rings[0]), s.rings[1:]
			z.fault = z.read(s, slices.Concat(s.properties, f.properties))
		}
		if r.zones = append(r.zones, z); len(r.zones) > maxShapes {
			return errTooMany
		}
	}
	return nil
}

// addZone adds a zone of a format that has no properties.
func (r *reader) addZone(place string, z task.Zone, err error) error {
	s := shape{kind: task.Area, rings: [][]geo.Position{z.Path}, geozone: true}
	if len(z.Path) == 1 {
		s.kind, s.properties = task.Point, radiusOf(z.RadiusM)
	}
	side := roleKeepOut
	if z.KeepIn {
		side = roleKeepIn
	}
	r.features++
	r.ownFence = true
	return r.addZones(feature{place: place, shapes: []shape{s}, err: err}, identity{role: side})
}

func radiusOf(m float64) []property {
	return []property{{field{name: "radius", means: meansRadius, unit: "m"}, formatNumber(m)}}
}

// read fills in a zone's size and limits, or says why it cannot.
func (z *zone) read(s shape, properties []property) error {
	if slices.ContainsFunc(z.Path, isNowhere) {
		z.Path = nil
		return errors.New("it has the position 0,0, which stands for none")
	}
	if err := z.file.setUnits(z.place, properties, s.kind == task.Point); err != nil {
		return err
	}
	z.floors, z.ceilings = z.file.limits(properties, meansFloor), z.file.limits(properties, meansCeiling)
	settleDatums(z.floors, z.ceilings)
	geozone := isGeozone(feature{shapes: []shape{s}, properties: properties})
	for _, p := range properties {
		switch {
		case p.means == meansNothing && !isBlank(p.value) && !geozone && !isReference(p.value):
			z.file.leaveUnread(p.name)
		case p.means == meansBuffer && !isBlank(p.value) && s.kind != task.Point:
			z.remarks = append(z.remarks, quote(p.name)+" is taken to be drawn in already; if it is not, raise --margin")
		case p.means == meansClass && p.value == "NO_RESTRICTION":
			z.remarks = append(z.remarks, "open to drones, and kept all the same; --skip-zone NAME leaves one out")
		case p.means == meansTimes && limitedInTime.MatchString(p.value):
			z.remarks = append(z.remarks, "closed only at times, and kept at all times; --skip-zone NAME leaves one out")
		}
	}
	switch {
	case s.kind == task.Point:
		return z.readRadius(properties, geozone)
	case !s.encloses() && s.kind == task.Line:
		return errors.New("it is a line that does not close")
	case len(z.Path) < 3:
		return errors.New("it has under 3 different corners")
	}
	return nil
}

// readRadius sizes a circle. A buffer goes around what a radius gives.
func (z *zone) readRadius(properties []property, geozone bool) error {
	const smallM = 10
	var radiusM, bufferM float64
	for _, p := range properties {
		if !p.sizesCircle() || isBlank(p.value) {
			continue
		}
		m, err := z.file.measure(p.value, p.unit, lengthUnits)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		switch _, bare := parseNumber(p.value); {
		case geozone && lengthUnits[p.unit] == footM:
			z.remarks = append(z.remarks, "its radius is read in feet, as its limits are")
		case !bare || p.unit != "" || m <= 0:
		case m < 1:
			return fmt.Errorf("its %s of %s is too small for metres, and has no unit", p.name, p.value)
		case m < smallM:
			z.remarks = append(z.remarks, fmt.Sprintf("warning: its size has no unit, and is read as under %d m; if kilometres or miles are meant, add the unit", smallM))
		}
		size := &radiusM
		switch p.means {
		case meansDiameter:
			m /= 2
		case meansBuffer:
			size = &bufferM
		}
		if m < 0 || m > 0 && *size > 0 && max(m, *size) > 1.01*min(m, *size) {
			return fmt.Errorf("its %s of %s is negative, or not the size that it gives elsewhere", p.name, quote(p.value))
		}
		*size = max(*size, m)
	}
	if z.RadiusM = radiusM + bufferM; z.KeepIn {
		z.RadiusM = cmp.Or(radiusM, bufferM)
	}
	switch {
	case z.RadiusM == 0 && geozone: // which has no labels
		return errors.New("it is a point with no radius")
	case z.RadiusM > 0:
		return task.CheckCircle(z.RadiusM)
	}
	for _, p := range properties {
		if p.means == meansNothing && sizeName.MatchString(p.compact) && strings.ContainsAny(p.value, digits[1:]) || p.means == meansRemark && sizeText.MatchString(p.value) {
			return fmt.Errorf("it is a point with no radius, though its %s may give one", quote(p.name))
		}
	}
	return errNoRadius
}

var (
	sizeName = regexp.MustCompile(`^r$|^rad|radi[iu]|dist$|distance|size|range|extent|buffer|diam|km$|nm$`)
	sizeText = regexp.MustCompile(`(?i)radius\W*(of )?\d|\d ?[a-z]* radius`)
)

// finishZoneFile makes zones of what a mission or a bare list draws, unless it has
// a fence of its own.
func (r *reader) finishZoneFile() error {
	if r.ownFence && len(r.found) > 0 {
		r.notes.Add("", "only its fence is used, not its "+task.Describe(r.tasks()))
		r.found = nil
	}
	for _, t := range r.found {
		s := shape{kind: t.Kind, rings: append([][]geo.Position{t.Path}, t.Holes...), properties: radiusOf(t.RadiusM)}
		r.features++
		if err := r.addZones(feature{place: t.place, shapes: []shape{s}}, identity{name: t.Name, labels: []string{t.Name}, role: r.side}); err != nil {
			return err
		}
	}
	if len(r.zones) == 0 {
		return errors.New("no polygon, closed line or point with a radius in it")
	}
	if r.side == roleKeepOut && !slices.ContainsFunc(r.zones, func(z zone) bool { return !z.KeepIn }) {
		r.notes.Add("", "its fence is drawn to keep copters in, and is used to keep them out")
		for i := range r.zones {
			r.zones[i].KeepIn = false
		}
	}
	return nil
}
