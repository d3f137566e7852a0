package taskfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Litchi's action types, and its gimbal modes.
const (
	litchiStay, litchiPhoto, litchiRecord, litchiTurn, litchiTilt = 0, 1, 2, 4, 5
	litchiFocus, litchiInterpolate                                = 1, 2
)

// isLitchiColumn reports whether litchiActions reads a column, by its compact name.
func isLitchiColumn(name string) bool {
	return strings.HasPrefix(name, "actiontype") || strings.HasPrefix(name, "actionparam") ||
		slices.Contains([]string{"gimbalmode", "gimbalpitchangle", "phototimeinterval", "photodistinterval"}, name)
}

// litchiActions returns what a Litchi row does as properties. Action N is the columns actiontypeN and
// actionparamN, which is in milliseconds or degrees. The row's own pitch counts only in one gimbal mode.
func (r *reader) litchiActions(w row) ([]property, error) {
	cell := func(name string) string {
		if i := slices.IndexFunc(w.columns, func(f field) bool { return f.compact == name }); i >= 0 && i < len(w.cells) {
			return w.cells[i]
		}
		return ""
	}
	value := func(name string) float64 {
		v, _ := parseNumber(cell(name)) // what is no number is 0, which is off
		return v
	}
	a := actions{reader: r, place: w.place}
	if mode := value("gimbalmode"); mode == litchiFocus {
		a.lose("a point of interest is not kept; make it the task, and give --photos aim")
	} else if pitch := cell("gimbalpitchangle"); !isBlank(pitch) && (mode == litchiInterpolate || cell("gimbalmode") == "") {
		if err := a.tilt(pitch); err != nil {
			return nil, fmt.Errorf("gimbalpitchangle: %w", err)
		}
	}
	for i, text := range w.cells {
		n, isType := strings.CutPrefix(w.columns[i].compact, "actiontype")
		if action, ok := parseNumber(text); isType && ok {
			if err := a.takeLitchi(action, cell("actionparam"+n)); err != nil {
				return nil, fmt.Errorf("actionparam%s: %w", n, err)
			}
		}
	}
	if value("phototimeinterval") > 0 {
		a.lose(timedLost)
	}
	if everyM := value("photodistinterval"); everyM > 0 && r.As == Path {
		r.pathTriggerM = min(cmp.Or(r.pathTriggerM, everyM), everyM)
	} else if everyM > 0 {
		a.lose("photographs between waypoints are kept only with --as path")
	}
	return a.properties(), nil
}

func (a *actions) takeLitchi(action float64, param string) (err error) {
	switch {
	case action == litchiStay && !isBlank(param):
		var stayS float64
		stayS, err = a.measure(param, "ms", timeUnits)
		a.stayS += stayS
	case action == litchiPhoto:
		a.photograph()
	case action == litchiRecord:
		a.lose(videoLost)
	case action == litchiTurn:
		a.lose(headingLost)
	case action == litchiTilt:
		err = a.tilt(param)
	}
	return err
}
