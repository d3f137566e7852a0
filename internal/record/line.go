package record

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"

	"github.com/onboard/onboard/geo"
)

// lineStart has the version of the format. Each line has its own, so releases can share a file.
const lineStart = `{"version":1,"crc32":`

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
	return fmt.Appendf(lines, lineStart+`%d,"entry":%s}`+"\n", crc32.ChecksumIEEE(body), body)
}

// addLines reads whole lines. A last one without its end is still being written, or was cut off.
func (r *Record) addLines(lines []byte) {
	for line := range bytes.Lines(lines[:bytes.LastIndexByte(lines, '\n')+1]) {
		if e, ok := parseLine(line); ok {
			r.Entries = append(r.Entries, e)
		} else if isNewer(line) {
			r.Newer++
		} else {
			r.Damaged++
		}
	}
}

// parseLine takes only the very form that appendLine writes, so that the JSON is read but once.
func parseLine(line []byte) (e Entry, ok bool) {
	rest, ours := bytes.CutPrefix(line, []byte(lineStart))
	sum, body, _ := bytes.Cut(bytes.TrimSuffix(rest, []byte("}\n")), []byte(`,"entry":`))
	ok = ours && string(sum) == strconv.FormatUint(uint64(crc32.ChecksumIEEE(body)), 10) && json.Unmarshal(body, &e) == nil
	return e, ok && e.sound()
}

func isNewer(line []byte) bool {
	var head struct {
		Version int `json:"version"`
	}
	return json.Unmarshal(line, &head) == nil && head.Version > 1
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
