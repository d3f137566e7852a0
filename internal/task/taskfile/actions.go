package taskfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/onboard/onboard/internal/task"
)

// What is said of the actions of other makers' waypoints that cannot be kept.
const (
	headingLost = "headings are not kept: the camera faces the way that the copter flies"
	onePitch    = "a line or an area has one gimbal pitch; the first is kept"
	videoLost   = "video is not recorded"
	timedLost   = "photographs by time are not kept; give --as path and --trigger"
)

// actions gathers what one waypoint of a Litchi or DJI route does. The gimbal keeps its
// pitch from one waypoint to the next.
type actions struct {
	*reader
	place       string
	stayS       float64
	photographs bool
	pitchesDeg  []float64
}

func (a *actions) tilt(text string) error {
	deg, err := parsePitch(text)
	if err == nil {
		a.pitch = []float64{deg}
	}
	return err
}

func (a *actions) photograph() {
	a.photographs = true
	for _, deg := range a.pitch {
		a.pitchesDeg = task.WithPitch(a.pitchesDeg, deg)
	}
}

func (a *actions) lose(what string) { a.notes.Add(a.place, what) }

// properties gives a waypoint that takes no photograph of its own the pitch that it leaves the gimbal at.
func (a *actions) properties() (all []property) {
	if a.stayS != 0 {
		all = append(all, property{field{name: "stay", means: meansHover}, fmt.Sprintf("%.4f", a.stayS)})
	}
	if !a.photographs {
		a.photograph()
	}
	if slices.ContainsFunc(a.pitchesDeg, func(deg float64) bool { return deg > -80 }) {
		a.lose(headingLost)
	}
	if a.pitchesDeg != nil {
		all = append(all, property{field{name: "gimbal pitch", means: meansPitch}, formatPitches(a.pitchesDeg)})
	}
	return all
}

func parsePitch(text string) (float64, error) {
	deg, ok := parseNumber(strings.TrimSuffix(strings.TrimSpace(text), "°"))
	if !ok {
		return 0, fmt.Errorf("%s is not a number of degrees", quote(text))
	}
	return deg, task.CheckPitch(deg)
}

// parsePitches reads one pitch, or several between spaces or semicolons.
func parsePitches(text string) (pitchesDeg []float64, err error) {
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || r == ';' || r == '°' }) {
		deg, err := parsePitch(word)
		if err != nil {
			return nil, err
		}
		pitchesDeg = task.WithPitch(pitchesDeg, deg)
	}
	return pitchesDeg, nil
}

func formatPitches(pitchesDeg []float64) string {
	words := make([]string, len(pitchesDeg))
	for i, deg := range pitchesDeg {
		words[i] = formatNumber(deg)
	}
	return strings.Join(words, " ")
}
