package feed

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mergepatch"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

const (
	// version is that of the layouts and the dictionary in this file. A console
	// gives the highest that it reads, and a planner answers in no higher one.
	version = 1
	// Both travel in V2_EXTENSION messages, little-endian. MAVLink 2 leaves out the
	// zeros at a payload's end.
	requestType = 42_202
	pageType    = 42_203

	pageBytes = 231
	// envelopeBytes is what a page costs besides its data, in a signed frame.
	envelopeBytes = 25 + 5 + len(common.MessageV2Extension{}.Payload) - pageBytes
	// keptEditions is how many of a lane each end remembers. The planner sends fewer
	// than that without hearing from the console.
	keptEditions = 8
)

// dictionary primes the compressor, for which a second's patch is too short to learn from.
var dictionary = []byte(`{"tasks":[{"name":"point ","kind":"line","state":"planned","progress":0,"copter":1,"radius_m":"area","holes":` +
	`"zones":[{"keep_in":false,"path":[{"lat":"summary":"busy":true,"distance_m":"saved_by_disks_m":"warnings":["advice":"waiting":"unflyable":` +
	`"mode":"AUTO","armed":true,"home":"note":"flying""returning""events":[[1,29],[{"number":,"text":"Copter  tasks done","time":"20` +
	`"legs":[[1,"work":"point"},{"routes":[[{"flown":[[0,"planned":[[1,}],"tasks":[[0,[{"copter":null,"progress":1,"state":"done"}],[` +
	`"counts":{"done":,"planned":"tasks_left":"silent_s":{"clock_s":,"copters":[[{"altitude_m":,"battery_percent":,"finish_s":` +
	`,"heading_deg":,"position":{"lat":,"lon":},"range_m":}],[{"finish_s":`)

// request is what a console sends once a second. It asks, acknowledges and keeps time.
type request struct {
	Version uint8
	// Session tells apart consoles with one address, and the runs of one console.
	Session uint32
	// ClockMS is the console's time.
	ClockMS uint32
	// KBaud is the speed of its link, in thousands of baud.
	KBaud uint16
	// Has is its latest edition of each lane, or 0.
	Has   [lanes]uint32
	Lacks [lanes]lack
}

// lack names the first pages that are missing of a change which has begun to come.
type lack struct {
	Change uint32
	Count  uint8
	Pages  [24]uint16
}

// page is a part of a change.
type page struct {
	Version, Lane uint8
	Session       uint32
	// Change is the CRC-32 of the data of all its pages.
	Change uint32
	// TakenMS is a time on the console's clock, no later than the status was taken.
	TakenMS       uint32
	Number, Count uint16
	Data          [pageBytes]byte
}

func wrap[T request | fetch | page](to mavlink.Address, kind uint16, content T) *common.MessageV2Extension {
	m := &common.MessageV2Extension{TargetSystem: to.System, TargetComponent: to.Component, MessageType: kind}
	_, _ = binary.Encode(m.Payload[:], binary.LittleEndian, content) // each fits
	return m
}

func unwrap[T request | fetch | page](p mavlink.Packet, self mavlink.Address, kind uint16) (content T, ok bool) {
	m, ok := p.Message.(*common.MessageV2Extension)
	if !ok || m.MessageType != kind || m.TargetSystem != self.System || m.TargetComponent != self.Component {
		return content, false
	}
	_, err := binary.Decode(m.Payload[:], binary.LittleEndian, &content)
	return content, err == nil
}

// edition is a lane's JSON at one moment. Its id comes from its content, so that
// it means the same after a restart. The zero edition is that of having nothing.
type edition struct {
	id  uint32
	doc json.RawMessage
}

func editionOf(lane int, s status.Snapshot, now time.Time) (_ edition, err error) {
	var doc []byte
	if lane == geometryLane {
		doc, err = json.Marshal(geometryOf(s))
	} else {
		doc, err = json.Marshal(vitalsOf(s, now))
	}
	doc = rounded(doc)
	return edition{max(1, crc32.ChecksumIEEE(doc)), doc}, err
}

// history is the latest editions of a lane. The newest is last.
type history []edition

func (h history) find(id uint32) edition {
	if i := slices.IndexFunc(h, func(e edition) bool { return e.id == id }); i >= 0 {
		return h[i]
	}
	return edition{}
}

func (h history) with(e edition) history {
	h = slices.DeleteFunc(h, func(old edition) bool { return old.id == e.id })
	return append(slices.Delete(h, 0, max(0, len(h)+1-keptEditions)), e)
}

func (h history) newest() edition {
	if len(h) == 0 {
		return edition{}
	}
	return h[len(h)-1]
}

// packer makes changes with one compressor, since each takes a megabyte.
type packer struct{ zip *flate.Writer }

// pack returns the data of a change, in whole pages: the ids of both editions and,
// if they differ, the deflated patch.
func (p *packer) pack(base, next edition) []byte {
	data := bytes.NewBuffer(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, base.id), next.id))
	if base.id != next.id {
		if p.zip == nil {
			p.zip, _ = flate.NewWriterDict(io.Discard, flate.DefaultCompression, dictionary) // the level is valid
		}
		p.zip.Reset(data)
		_, _ = p.zip.Write(mergepatch.Diff(base.doc, next.doc)) // a Buffer never fails
		_ = p.zip.Close()
	}
	return append(data.Bytes(), make([]byte, (pageBytes-data.Len()%pageBytes)%pageBytes)...)
}

var errNoBase = errors.New("the change is to an edition that is not held")

// unpack returns the edition that a change makes of one in the history.
func (h history) unpack(data []byte) (edition, error) {
	baseID, id := binary.LittleEndian.Uint32(data), binary.LittleEndian.Uint32(data[4:])
	base := h.find(baseID)
	switch {
	case base.id != baseID || id == 0:
		return edition{}, errNoBase
	case id == baseID:
		return base, nil
	}
	var patch json.RawMessage
	unzipped := io.LimitReader(flate.NewReaderDict(bytes.NewReader(data[8:]), dictionary), mergepatch.MaxBytes)
	if err := json.NewDecoder(unzipped).Decode(&patch); err != nil {
		return edition{}, fmt.Errorf("a patch cannot be read: %w", err)
	}
	doc, err := mergepatch.Apply(base.doc, patch)
	return edition{id, doc}, err
}
