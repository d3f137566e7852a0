package record

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/onboard/onboard/geo"
)

// version is the format that this release writes. Each line has its own.
const version = 1

// Record is what could be read of one planner's entries, in the order of their writing.
type Record struct {
	Entries []Entry
	// Dropped is set if the oldest have given way to LimitBytes.
	Dropped bool
	// Damaged counts the lines that cannot be read, and Newer those of a later format.
	Damaged, Newer int
	// Faults name the files that are missing or cannot be read.
	Faults []string
}

// appendLine leaves out an entry that JSON cannot hold, such as one with a NaN, and marks its place.
func appendLine(lines []byte, e Entry) []byte {
	body, err := json.Marshal(e)
	if err != nil {
		body = []byte(`{"lost":true}`)
	}
	return fmt.Appendf(lines, `{"version":%d,"crc32":%d,"entry":%s}`+"\n", version, crc32.ChecksumIEEE(body), body)
}

// addLines reads whole lines. A last one without its end is still being written, or was cut off.
func (r *Record) addLines(lines []byte) {
	for line := range bytes.Lines(lines[:bytes.LastIndexByte(lines, '\n')+1]) {
		var sealed struct {
			Version int             `json:"version"`
			CRC32   uint32          `json:"crc32"`
			Entry   json.RawMessage `json:"entry"`
		}
		var e Entry
		switch err := json.Unmarshal(line, &sealed); {
		case sealed.Version > version:
			r.Newer++
		case err != nil || sealed.CRC32 != crc32.ChecksumIEEE(sealed.Entry) || json.Unmarshal(sealed.Entry, &e) != nil || !e.sound():
			r.Damaged++
		default:
			r.Entries = append(r.Entries, e)
		}
	}
}

// sound refuses shapes that the service could not have written.
func (e Entry) sound() bool {
	shapeless := func(t Task) bool {
		return len(t.Path) == 0 || len(t.Targets) == 0 || slices.ContainsFunc(t.Holes, isEmpty)
	}
	if l := e.List; l != nil {
		return !slices.ContainsFunc(l.Tasks, shapeless) && !slices.ContainsFunc(l.Zones, func(z Zone) bool { return isEmpty(z.Path) })
	}
	return e.Track == nil || !isEmpty(e.Track.Path)
}

func isEmpty(path []geo.Position) bool { return len(path) == 0 }
