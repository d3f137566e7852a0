package report

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/status"
)

// answer is what crosses a link: a report, or why there is none.
type answer struct {
	Report *Report `json:"report,omitempty"`
	Error  string  `json:"error,omitempty"`
}

// Pack returns a report, or the error in its place, as deflated JSON.
func Pack(r Report, err error) []byte {
	var doc, packed bytes.Buffer
	if err == nil {
		err = json.NewEncoder(&doc).Encode(answer{Report: &r})
	}
	if err != nil {
		_ = json.NewEncoder(&doc).Encode(answer{Error: err.Error()}) // any string can be encoded
	}
	zip, _ := flate.NewWriter(&packed, flate.DefaultCompression) // the level is valid
	_, _ = doc.WriteTo(zip)                                      // a Buffer never fails
	_ = zip.Close()
	return packed.Bytes()
}

// Unpack is the inverse of Pack. It ignores what follows the data.
func Unpack(data []byte) (Report, error) {
	var a answer
	err := json.NewDecoder(io.LimitReader(flate.NewReader(bytes.NewReader(data)), 4*record.LimitBytes)).Decode(&a)
	switch {
	case err == nil && a.Error != "":
		return Report{}, errors.New(a.Error)
	case err == nil && (a.Report == nil || !a.Report.sound()):
		err = errors.New("its parts do not fit together")
	}
	if err != nil {
		return Report{}, fmt.Errorf("the planner's report cannot be read (%w): install the same release at both ends", err)
	}
	return *a.Report, nil
}

// sound reports whether its indices and shapes are such as Of makes.
func (r Report) sound() bool {
	anyEmpty := func(paths ...[]geo.Position) bool {
		return slices.ContainsFunc(paths, func(path []geo.Position) bool { return len(path) == 0 })
	}
	stray := func(index int) bool { return index < 0 || index >= len(r.Tasks) }
	return r.Job >= 1 && r.Job <= len(r.Jobs) &&
		!slices.ContainsFunc(r.Tasks, func(t Task) bool { return anyEmpty(t.Path) || anyEmpty(t.Holes...) || anyEmpty(t.Gaps...) }) &&
		!slices.ContainsFunc(r.Zones, func(z status.Zone) bool { return anyEmpty(z.Path) }) &&
		!slices.ContainsFunc(r.Flights, func(f Flight) bool { return anyEmpty(f.Tracks...) }) &&
		!slices.ContainsFunc(r.Photos, func(p Photo) bool { return slices.ContainsFunc(p.Tasks, stray) })
}
