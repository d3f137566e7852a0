package replica

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mergepatch"
)

// pageBytes keeps a signed frame within the 252 bytes of a radio's packet.
const pageBytes = 200

// dictionary primes the compressor, for which a patch is too short to learn from.
var dictionary = []byte(`{"settings":{"tasks":[{"kind":"line","path":[{"lat":"kind":"point","radius_m":"zones":"history":{"edits":[{"lineage":[` +
	`"at_ms":"timed":true"since":["steps":[{"command":16,"frame":3,"params":[0,0,0,0],"alt_m":"work":[{"target":"span_m":["next":null` +
	`"active":{"start":"settled":"restarted":true"flying":true"aloft":true"air":{"wind_east_mps":"wind_north_mps":"measured_wind":{"east_mps":` +
	`"north_mps":"doubt_mps":{"state":{"copters":[[{"at":{"lat":,"lon":},"battery":{"used_m":},"uptime_ms":}],[{"progress":{"done":true},"flown_m":[[`)

// edition is a state and its planner's settings at one moment, as JSON.
type edition struct {
	id  uint32
	doc json.RawMessage
}

// Change names a patch. It makes one edition for those who hold another, which is 0 for none.
type Change struct{ Base, Edition uint32 }

// Page is a part of a change.
type Page struct {
	Change
	// Offer is set when it is a standby's, and else it is the leader's.
	Offer         bool
	Number, Count uint16
	Data          [pageBytes]byte
}

// Lack names the first pages that are missing of the change to an edition.
type Lack struct {
	Edition uint32
	First   uint16
	// Pages has a bit for each page from First on.
	Pages uint64
}

// outgoing is a change that is being sent.
type outgoing struct {
	Change
	offer bool
	data  []byte
	// due lists the pages that are still to go, and sentAt is when the last went.
	due    []uint16
	sentAt time.Time
}

// packer makes changes with one compressor, since each takes a megabyte.
type packer struct{ zip *flate.Writer }

// pack returns a change with all its pages due. Its data is a byte that is 1 if it builds on
// its base, and the deflated patch.
func (p *packer) pack(base, next edition) *outgoing {
	data := bytes.NewBuffer([]byte{0})
	if base.doc != nil {
		data.Bytes()[0] = 1
	}
	if p.zip == nil {
		p.zip, _ = flate.NewWriterDict(io.Discard, flate.DefaultCompression, dictionary) // the level is valid
	}
	p.zip.Reset(data)
	_, _ = p.zip.Write(mergepatch.Diff(base.doc, next.doc)) // a Buffer never fails
	_ = p.zip.Close()
	o := &outgoing{Change: Change{base.id, next.id}, data: data.Bytes()}
	o.repeat(Lack{})
	return o
}

func (o *outgoing) count() int { return (len(o.data) + pageBytes - 1) / pageBytes }

// repeat makes due what someone lacks: all, unless they have begun to get this change.
func (o *outgoing) repeat(l Lack) {
	for n := range o.count() {
		if bit := n - int(l.First); l.Edition != o.Edition || bit >= 0 && l.Pages>>bit&1 == 1 {
			o.due = append(o.due, uint16(n))
		}
	}
}

// next takes a page that is due.
func (o *outgoing) next(now time.Time) Page {
	p := Page{Change: o.Change, Offer: o.offer, Number: o.due[0], Count: uint16(o.count())}
	copy(p.Data[:], o.data[int(p.Number)*pageBytes:])
	o.due, o.sentAt = o.due[1:], now
	return p
}

// incoming is a change that is being received. A page of another one begins that.
type incoming struct {
	Change
	pages   [][]byte
	missing int
}

// add takes a page, and reports whether it was the last that was missing.
func (in *incoming) add(p Page) (complete bool) {
	if p.Number >= p.Count {
		return false
	}
	if in.Change != p.Change || len(in.pages) != int(p.Count) {
		*in = incoming{Change: p.Change, pages: make([][]byte, p.Count), missing: int(p.Count)}
	}
	if in.pages[p.Number] != nil {
		return false
	}
	in.pages[p.Number] = p.Data[:]
	in.missing--
	return in.missing == 0
}

func (in *incoming) lack() (l Lack) {
	first := slices.IndexFunc(in.pages, func(data []byte) bool { return data == nil })
	if first < 0 {
		return l
	}
	l.Edition, l.First = in.Edition, uint16(first)
	for bit, data := range in.pages[first:min(first+64, len(in.pages))] {
		if data == nil {
			l.Pages |= 1 << bit
		}
	}
	return l
}

// unpack returns the edition that a complete change makes of its base, which may be nil.
func (in *incoming) unpack(base json.RawMessage) (edition, error) {
	data := bytes.Join(in.pages, nil)
	if data[0] == 0 {
		base = nil
	} else if base == nil {
		return edition{}, errors.New("the change is to an edition that is not held")
	}
	var patch json.RawMessage
	unzipped := io.LimitReader(flate.NewReaderDict(bytes.NewReader(data[1:]), dictionary), mergepatch.MaxBytes)
	if err := json.NewDecoder(unzipped).Decode(&patch); err != nil {
		return edition{}, fmt.Errorf("a patch cannot be read: %w", err)
	}
	doc, err := mergepatch.Apply(base, patch)
	if err != nil {
		return edition{}, err
	}
	return edition{in.Edition, doc}, nil
}
