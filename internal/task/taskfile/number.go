package taskfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const digits = "0123456789"

var (
	typedSigns  = strings.NewReplacer("−", "-", "’", "'", "–", "-", "\u00a0", " ", "\u202f", " ")
	plainNumber = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)
	// thousands could be a whole number with its digits grouped.
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,])\d{3}$`)
	grouped   = regexp.MustCompile(`^[-+]?\d{1,3}([ ']\d{3})+([.,]\d+)?$|^[-+]?\d{1,3}(,\d{3})+\.\d+$|^[-+]?\d{1,3}(\.\d{3})+,\d+$|^[-+]?\d{1,3}(,\d{3}){2,}$`)
	withUnit  = regexp.MustCompile(`^(.*\d)\s*([a-z]+)\.?$`)
)

// Units, in metres and in seconds.
var (
	lengthUnits = map[string]float64{
		"": 1, "m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1,
		"km": 1000, "kilometer": 1000, "kilometers": 1000, "kilometre": 1000, "kilometres": 1000, "cm": 0.01,
		"ft": footM, "foot": footM, "feet": footM, "yd": 0.9144, "yards": 0.9144,
		"mi": 1609.344, "mile": 1609.344, "miles": 1609.344, "nm": 1852, "nmi": 1852, "nauticalmile": 1852, "nauticalmiles": 1852,
	}
	timeUnits = map[string]float64{
		"": 1, "s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "ms": 0.001, "min": 60, "mins": 60, "minute": 60, "minutes": 60,
	}
)

// tidyNumber removes the spaces around a cell, and the marks with which a
// spreadsheet keeps it as text.
func tidyNumber(text string) string {
	if strings.ContainsFunc(text, func(c rune) bool { return c > unicode.MaxASCII }) {
		text = typedSigns.Replace(width.Fold.String(text))
	}
	text = strings.TrimSpace(text)
	if inner, ok := strings.CutPrefix(text, `="`); ok {
		return strings.TrimSuffix(inner, `"`)
	}
	return strings.TrimPrefix(text, "'")
}

// parseNumber reads a finite number with a decimal point or a decimal comma.
func parseNumber(text string) (float64, bool) {
	if strings.Trim(text, "-."+digits) == "" { // nearly all are this plain
		v, err := strconv.ParseFloat(text, 64)
		return v, err == nil
	}
	if text = tidyNumber(text); !plainNumber.MatchString(text) {
		return 0, false
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return v, err == nil
}

// ungrouped removes the marks that can only be between a number's thousands.
func ungrouped(text string) string {
	if !grouped.MatchString(text) {
		return text
	}
	return strings.ReplaceAll(text, text[strings.IndexAny(text, " ',."):][:1], "")
}

// formatNumber writes a number so that no mark in it can be taken for thousands.
func formatNumber(v float64) string {
	text := strconv.FormatFloat(v, 'f', -1, 64)
	if thousands.MatchString(text) {
		return text + "0"
	}
	return text
}

// isBlank reports whether a cell says that it has no value.
func isBlank(text string) bool {
	switch strings.ToLower(tidyNumber(text)) {
	case "", "-", "—", "na", "n/a", "#n/a", "nan", "null", "<null>", "none", "default", `\n`:
		return true
	}
	return false
}

// measure reads a number in the unit written after it, or else in unit.
func (r *reader) measure(text, unit string, units map[string]float64) (float64, error) {
	amount := strings.ToLower(tidyNumber(text))
	if match := withUnit.FindStringSubmatch(amount); match != nil {
		amount, unit = match[1], match[2]
	}
	scale, ok := units[unit]
	if !ok {
		return 0, fmt.Errorf("the unit %s is not known here; use m, km, ft, mi or NM for a length, and s or min for a time", quote(unit))
	}
	if grouped.MatchString(amount) {
		amount = ungrouped(amount)
	} else if match := thousands.FindStringSubmatch(amount); match != nil && (match[1] == ",") != r.decimalComma {
		return 0, fmt.Errorf("%s could be thousands or a decimal; write it without a thousands mark", quote(text))
	}
	v, ok := parseNumber(amount)
	if !ok {
		return 0, errors.New(quote(text) + " is not a number; correct it, empty it for the default, or rename it if it means something else")
	}
	if scale == 1 {
		return v, nil
	}
	// Nine digits keep 100 ft from becoming 30.480000000000004 m.
	return strconv.ParseFloat(strconv.FormatFloat(v*scale, 'g', 9, 64), 64)
}
