package settings

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/onboard/onboard/internal/airframe"
)

// Wind is a forecast: a speed, and the bearing that it blows from.
type Wind struct {
	SpeedMPS, FromDeg float64
}

// UnmarshalText reads "8,270", or "0" for calm air.
func (w *Wind) UnmarshalText(text []byte) error {
	speed, from, hasFrom := strings.Cut(string(text), ",")
	if !hasFrom {
		from = "0"
	}
	speedMPS, speedErr := strconv.ParseFloat(strings.TrimSpace(speed), 64)
	fromDeg, fromErr := strconv.ParseFloat(strings.TrimSpace(from), 64)
	if speedErr != nil || fromErr != nil || !hasFrom && speedMPS != 0 {
		return fmt.Errorf("%q is not like 8,270: the speed in m/s, and the degrees that it blows from", text)
	}
	*w = Wind{speedMPS, fromDeg}
	return airframe.CheckWind(speedMPS, fromDeg)
}
