package settings

import (
	"fmt"
	"strconv"
	"strings"
)

// Size is two sides, such as those of a sensor.
type Size struct{ Across, Along float64 }

// UnmarshalText reads "13.2x8.8". No text is no size.
func (s *Size) UnmarshalText(text []byte) error {
	if *s = (Size{}); len(text) == 0 {
		return nil
	}
	across, along, _ := strings.Cut(strings.NewReplacer("X", "x", "×", "x", " ", "").Replace(string(text)), "x")
	var acrossErr, alongErr error
	s.Across, acrossErr = strconv.ParseFloat(across, 64)
	s.Along, alongErr = strconv.ParseFloat(along, 64)
	if acrossErr != nil || alongErr != nil {
		return fmt.Errorf("%q is not two numbers like 13.2x8.8, the side across the direction of flight first", text)
	}
	return nil
}
