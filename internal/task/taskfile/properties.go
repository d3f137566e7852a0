package taskfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/onboard/onboard/internal/task"
)

// property is one property of a feature, or one cell of a row.
type property struct {
	field
	value string
}

// remark returns a property that is only read for what it says of zones.
func remark(name, text string) property {
	return property{field{name: name, compact: name, means: meansRemark}, text}
}

// request is what a feature's properties ask for.
type request struct {
	task.Task
	// datum is set when a property says what altitudes are measured from.
	datum task.Datum
	// reversed is set on a line to be flown from its last vertex.
	reversed bool
	marks    marker
}

// ask reads a task's properties, on top of the defaults.
func (r *reader) ask(place string, properties []property) (request, error) {
	q := request{Task: r.Defaults}
	q.Altitude = task.Altitude{}
	if err := r.setUnits(place, properties, false); err != nil {
		return q, err
	}
	given := map[meaning]property{}
	for _, p := range properties {
		switch {
		case p.means > meansNothing && p.means < meansClass, p.compact == "kind", isBlank(p.value):
		case p.means < meansRadius:
			r.leaveUnread(p.name)
		default:
			before := q
			if err := r.apply(&q, place, p); err != nil {
				return q, fmt.Errorf("%s: %w", p.name, err)
			}
			if other, twice := given[p.means]; twice && !sameRequest(before, q) {
				return q, fmt.Errorf("%s and %s disagree; rename or remove one", quote(other.name), quote(p.name))
			}
			given[p.means] = p
		}
	}
	if q.Altitude.M != 0 {
		q.Altitude.Datum = cmp.Or(q.Altitude.Datum, q.datum, r.Datum, task.AboveHome)
	}
	return q, nil
}

func sameRequest(a, b request) bool {
	return a.RadiusM == b.RadiusM && a.Altitude == b.Altitude && a.Hover == b.Hover && a.datum == b.datum &&
		a.Priority == b.Priority && a.SpacingM == b.SpacingM && a.TriggerM == b.TriggerM && a.Survey == b.Survey &&
		slices.Equal(a.PitchesDeg, b.PitchesDeg)
}

func (r *reader) apply(q *request, place string, p property) error {
	length := func(m *float64) error {
		v, err := r.measure(p.value, p.unit, lengthUnits)
		*m = cmp.Or(v, *m)
		return err
	}
	switch p.means {
	case meansRadius:
		return length(&q.RadiusM)
	case meansSpacing:
		return length(&q.SpacingM)
	case meansTrigger:
		return length(&q.TriggerM)
	case meansWidth:
		// Asset lists have widths of all sorts, which must not refuse the file.
		if m, err := r.measure(p.value, p.unit, lengthUnits); err == nil && m >= 0 {
			q.Survey.WidthM = m
		} else {
			r.notes.Add(place, quote(p.name)+" is not a length; not used")
		}
	case meansSweepDirection:
		deg, ok := parseNumber(strings.TrimSuffix(strings.TrimSpace(p.value), "°"))
		if q.Survey.BearingDeg = task.Bearing(deg); !ok {
			return fmt.Errorf("%s is not a number of degrees from north", quote(p.value))
		}
	case meansCrossHatch:
		word := strings.ToLower(strings.TrimSpace(p.value))
		if q.Survey.CrossHatch = slices.Contains(yesWords, word); !q.Survey.CrossHatch && !slices.Contains(noWords, word) {
			return fmt.Errorf("%s is not yes or no", quote(p.value))
		}
	case meansAltitude:
		q.Altitude.Datum = p.datum
		if i := strings.LastIndexByte(p.value, ' '); i > 0 && datumWords[strings.ToLower(p.value[i+1:])] != "" {
			p.value, q.Altitude.Datum = p.value[:i], datumWords[strings.ToLower(p.value[i+1:])]
		}
		return length(&q.Altitude.M)
	case meansDatum:
		return q.setDatum(p.value)
	case meansHover:
		seconds, err := r.measure(p.value, p.unit, timeUnits)
		if err == nil {
			q.Hover, err = task.HoverFor(seconds)
		}
		return err
	case meansShotInterval:
		seconds, err := r.measure(p.value, p.unit, timeUnits)
		if err == nil && seconds != 0 {
			q.Survey.ShotInterval, err = task.ShotIntervalOf(seconds)
		}
		return err
	case meansPitch:
		var err error
		q.PitchesDeg, err = parsePitches(p.value)
		return err
	case meansPriority:
		return r.setPriority(q, place, p)
	case meansDirection:
		r.setDirection(q, place, p)
	}
	return nil
}

var yesWords, noWords = strings.Fields("true yes y 1"), strings.Fields("false no n 0")

func (q *request) setDatum(value string) error {
	word := strings.TrimSuffix(strings.TrimPrefix(strings.Join(wordsOf(value), ""), "above"), "level")
	number, numeric := parseNumber(value)
	switch {
	case numeric && number == 0: // Litchi's two modes
		q.datum = task.AboveHome
	case numeric && number == 1:
		q.datum = task.AboveTerrain
	case datumWords[word] != "":
		q.datum = datumWords[word]
	case word != "clamptoground" && word != "clampedtoground" && number != -1: // no altitude, in a converted KML
		return fmt.Errorf("%s is not known; use home, sea or terrain", quote(value))
	}
	return nil
}

func (r *reader) setPriority(q *request, place string, p property) (err error) {
	ranks := map[string]int{"low": -1, "normal": 0, "medium": 0, "high": 1, "urgent": 2, "critical": 2}
	if v, ok := parseNumber(p.value); ok {
		q.Priority, err = task.PriorityOf(v)
	} else if rank, ok := ranks[strings.ToLower(strings.TrimSpace(p.value))]; ok {
		q.Priority = rank
	} else {
		r.notes.Add(place, quote(p.name)+" is not a whole number, low, normal or high; not used")
	}
	return err
}

func (r *reader) setDirection(q *request, place string, p property) {
	word := strings.Join(wordsOf(p.value), "")
	if v, ok := parseNumber(p.value); ok {
		word = fmt.Sprint(v)
	}
	switch word {
	case "true", "yes", "y", "1", "forward", "forwards", "oneway":
		q.OneWay = true
	case "reverse", "reversed", "backward", "backwards", "-1":
		q.OneWay, q.reversed = true, true
	case "false", "no", "n", "0", "both", "any", "either", "twoway":
		q.OneWay = false
	default:
		r.notes.Add(place, quote(p.name)+" is not forward, reverse or both; not used")
	}
}

// maxUnread is how many unread names a note lists.
const maxUnread = 8

func (r *reader) leaveUnread(name string) {
	if name != "" && len(r.unread) <= maxUnread && !slices.Contains(r.unread, clip(name, 40)) {
		r.unread = append(r.unread, clip(name, 40))
	}
}

// unreadNote lists the names that meant nothing, so that a misspelt one shows.
func (r *reader) unreadNote() []string {
	if len(r.unread) == 0 {
		return nil
	}
	if len(r.unread) > maxUnread {
		r.unread[maxUnread] = "…"
	}
	return []string{"properties or columns not used: " + strings.Join(r.unread, ", ")}
}
