package settings

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Range is what a full battery gives in level cruise: a distance, or else a time.
type Range struct {
	M    float64
	Time time.Duration
}

// AtSpeedM returns it in metres.
func (r Range) AtSpeedM(speedMPS float64) float64 { return r.M + r.Time.Seconds()*speedMPS }

var timeWords = strings.NewReplacer(" ", "", "minutes", "m", "mins", "m", "min", "m")

// UnmarshalText reads "8000", "20min" or "1h10min". It refuses "20m", which could be either.
func (r *Range) UnmarshalText(text []byte) error {
	if m, err := strconv.ParseFloat(string(text), 64); err == nil {
		*r = Range{M: m}
		return nil
	}
	given := strings.ToLower(strings.TrimSpace(string(text)))
	flight, err := time.ParseDuration(timeWords.Replace(given))
	if err != nil || flight <= 0 || strings.HasSuffix(given, "m") && !strings.Contains(given, "h") {
		return fmt.Errorf("%q is not a number of metres without a unit, such as 8000, or a flight time such as 20min", text)
	}
	*r = Range{Time: flight}
	return nil
}
