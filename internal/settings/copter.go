package settings

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"
)

// Copter is what sets one copter apart. A zero field says nothing, and of two
// entries for one copter the later wins.
type Copter struct {
	ID          int
	Range       Range
	SpeedMPS    float64
	AirspeedMPS float64
	PadHeightM  *float64
}

func isCopters(f *kong.Flag) bool {
	return f.Target.Type() == reflect.TypeFor[[]Copter]()
}

// UnmarshalText reads the form of a flag, "2:range=8000,speed=12".
func (c *Copter) UnmarshalText(text []byte) (err error) {
	id, pairs, found := strings.Cut(string(text), ":")
	if !found {
		return fmt.Errorf("%q is not like 2:range=8000,speed=12", text)
	}
	if *c, err = newCopter(id); err != nil {
		return err
	}
	for pair := range strings.SplitSeq(pairs, ",") {
		key, value, _ := strings.Cut(pair, "=")
		if err := c.set(key, value); err != nil {
			return err
		}
	}
	return nil
}

func newCopter(id string) (Copter, error) {
	n, err := strconv.ParseUint(id, 10, 8)
	if err != nil || n == 0 {
		return Copter{}, fmt.Errorf("%q is not a system id from 1 to 255", id)
	}
	return Copter{ID: int(n)}, nil
}

var errNotOfACopter = errors.New("a copter has only range, speed, airspeed and pad_height")

func (c *Copter) set(key, text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if key == "pad_height" {
		const highestM = 10000
		if err != nil || !(math.Abs(value) <= highestM) {
			return fmt.Errorf("pad_height of copter %d: %q is not a number of metres from -%d to %[3]d", c.ID, text, highestM)
		}
		c.PadHeightM = &value
		return nil
	}
	switch key {
	case "speed":
		c.SpeedMPS = value
	case "airspeed":
		c.AirspeedMPS = value
	case "range":
		if err = c.Range.UnmarshalText([]byte(text)); err != nil {
			return fmt.Errorf("range of copter %d: %w", c.ID, err)
		}
		value = c.Range.AtSpeedM(1)
	default:
		return fmt.Errorf("%q of copter %d: %w", key, c.ID, errNotOfACopter)
	}
	if err != nil || !(value > 0) || math.IsInf(value, 0) {
		return fmt.Errorf("%s of copter %d: %q is not a number above 0", key, c.ID, text)
	}
	return nil
}

// coptersFromTables reads the form of the file, a table [copter.2] for each.
func coptersFromTables(value any) ([]Copter, error) {
	errShape := errors.New("each copter needs a table with its system id, such as [copter.2]")
	tables, ok := value.(table)
	if !ok {
		return nil, errShape
	}
	var copters []Copter
	for _, id := range slices.Sorted(maps.Keys(tables)) {
		own, ok := tables[id].(table)
		if !ok {
			return nil, errShape
		}
		c, err := newCopter(id)
		if err != nil {
			return nil, err
		}
		for _, key := range slices.Sorted(maps.Keys(own)) {
			if err := c.set(key, fmt.Sprint(own[key])); errors.Is(err, errNotOfACopter) {
				return nil, fmt.Errorf("%w, and the other settings must stand above the first [copter.N]", err)
			} else if err != nil {
				return nil, err
			}
		}
		copters = append(copters, c)
	}
	return copters, nil
}
