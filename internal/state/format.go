package state

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
)

// version is the format that this release writes.
const version = 1

// ErrNewer means that a later release wrote the file.
var ErrNewer = errors.New("written by a newer onboard")

// envelope is the file. Every version begins with its version number.
type envelope struct {
	Version int `json:"version"`
	// CRC32 is of State without white space. An SD card can damage a digit and
	// leave valid JSON.
	CRC32 uint32          `json:"crc32"`
	State json.RawMessage `json:"state"`
}

// Encode returns the content of a state file.
func Encode(s State) ([]byte, error) {
	body, err := Marshal(s)
	if err != nil {
		return nil, err
	}
	return seal(body), nil
}

func seal(body []byte) []byte {
	return fmt.Appendf(nil, `{"version":%d,"crc32":%d,"state":%s}`+"\n", version, crc32.ChecksumIEEE(body), body)
}

// Decode reads the content of a state file.
func Decode(data []byte) (State, error) {
	var head struct {
		Version int `json:"version"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return State{}, err
	}
	if head.Version > version {
		return State{}, fmt.Errorf("%w (format %d; this one reads up to %d)", ErrNewer, head.Version, version)
	}
	if head.Version < 1 {
		return State{}, errors.New("it has no format version")
	}
	var file envelope
	if err := json.Unmarshal(data, &file); err != nil {
		return State{}, err
	}
	var body bytes.Buffer
	if err := json.Compact(&body, file.State); err != nil {
		return State{}, err
	}
	if crc32.ChecksumIEEE(body.Bytes()) != file.CRC32 {
		return State{}, errors.New("its checksum is wrong")
	}
	return Unmarshal(file.State)
}

// Marshal returns a state as JSON, without the file's version and checksum.
func Marshal(s State) ([]byte, error) { return json.Marshal(toV1(s)) }

// Unmarshal is the inverse of Marshal.
func Unmarshal(data []byte) (State, error) {
	var stored stateV1
	if err := json.Unmarshal(data, &stored); err != nil {
		return State{}, err
	}
	if err := stored.check(); err != nil {
		return State{}, err
	}
	return stored.state(), nil
}
