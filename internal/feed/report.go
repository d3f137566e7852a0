package feed

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/mavlink"
)

// A report travels once, as one change in a lane behind the others. So it has their
// share of the link and their repairs, and gives way to all that they do.

const (
	fetchType  = 42_204
	reportLane = lanes
)

// fetch is what is sent once a second for a report. It asks and acknowledges.
type fetch struct {
	Version uint8
	// Session and KBaud are as in a request. A session is for one report.
	Session uint32
	KBaud   uint16
	Job     uint16
	// Whole is set once all of it has come.
	Whole bool
	Lacks lack
}

// download is a console's wish for a report, in place of the status.
type download struct {
	// made brings the data, and is nil after that.
	made <-chan []byte
}

func (s *Server) handleFetch(now time.Time, p mavlink.Packet) {
	f, ok := unwrap[fetch](p, s.Self, fetchType)
	if !ok || f.Version < version || f.KBaud == 0 || s.Report == nil {
		return
	}
	if f.Whole {
		s.consoles = slices.DeleteFunc(s.consoles, func(c *console) bool { return c.address == p.From && c.Session == f.Session })
		return
	}
	c := s.admit(now, p.From, request{Session: f.Session})
	if c == nil {
		return
	}
	c.KBaud, c.channel, c.heardAt = f.KBaud, p.Channel, now
	if c.download == nil {
		c.download = &download{s.Report(f.Job)}
	}
	if c.download.made != nil { // a change of no pages says that it is being made
		s.SendOn(c.channel, c.address.System, wrap(c.address, pageType, page{Version: version, Lane: reportLane, Session: c.Session}))
	}
	c.streams[reportLane].acknowledge(now, 0, f.Lacks)
}

// queueReports puts those that have been made in their lane, and returns the consoles that want the status.
func queueReports(consoles []*console) (watching []*console) {
	for _, c := range consoles {
		if c.download == nil {
			watching = append(watching, c)
			continue
		}
		select {
		case data := <-c.download.made:
			// A small change would not be repaired, and pages of zeros cost little.
			count := min(max(smallPages+1, (len(data)+pageBytes-1)/pageBytes), math.MaxUint16)
			data = append(data, make([]byte, max(0, count*pageBytes-len(data)))...)[:count*pageBytes]
			made := &change{to: 1, data: data, header: page{
				Version: version, Lane: reportLane, Session: c.Session, Change: crc32.ChecksumIEEE(data), Count: uint16(count),
			}}
			made.queueAll()
			c.download.made, c.streams[reportLane].change = nil, made
		default:
		}
	}
	return watching
}

// Fetcher is the ground's end for one report. It is a mavlink.Exchange.
type Fetcher struct {
	// These are as in a Mirror.
	Self, Planner mavlink.Address
	Send          mavlink.Send
	Session       uint32
	Baud          int
	// Job is passed to the server's Report.
	Job uint16
	// Patience is how long the planner may take to answer at all. Later its pages may be
	// held up by more urgent traffic, for six times as long.
	Patience time.Duration
	// Progress, when set, is told how many bytes have come. The total is 0 while the report is being made.
	Progress func(bytes, total int)

	// Data is the report once it is whole, with zeros after its end.
	Data []byte

	coming           laneCopy
	askedAt, limitAt time.Time
	answered         bool
	err              error
}

// Tick asks, and goes on asking.
func (f *Fetcher) Tick(now time.Time) {
	if f.limitAt.IsZero() {
		f.limitAt = now.Add(f.Patience)
	}
	switch done, _ := f.Result(); {
	case done:
	case now.After(f.limitAt) && f.answered:
		f.err = fmt.Errorf("the report has stopped coming: %w", mavlink.ErrTimeout)
	case now.After(f.limitAt):
		f.err = errors.New("the planner does not answer a request for a report: its link may be signed, " +
			"it may be a release that keeps no record, or it may serve four consoles already")
	case now.Sub(f.askedAt) >= requestPeriod:
		f.askedAt = now
		f.ask()
	}
}

func (f *Fetcher) ask() {
	r := fetch{Version: version, Session: f.Session, KBaud: kBaud(f.Baud), Job: f.Job, Whole: f.Data != nil, Lacks: f.coming.lack()}
	f.Send(f.Planner.System, wrap(f.Planner, fetchType, r))
}

// Handle takes any packet, and ignores those that are not its pages. If the planner
// restarts, or another takes over, the report begins again.
func (f *Fetcher) Handle(now time.Time, pk mavlink.Packet) {
	p, ok := unwrap[page](pk, f.Self, pageType)
	if !ok || pk.From != f.Planner || p.Version != version || p.Session != f.Session || p.Lane != reportLane || f.Data != nil {
		return
	}
	f.answered, f.limitAt = true, now.Add(6*f.Patience)
	whole := p.Number < p.Count && f.coming.add(p)
	if f.Progress != nil {
		f.Progress(len(f.coming.data)-len(f.coming.missing)*pageBytes, len(f.coming.data))
	}
	if whole && crc32.ChecksumIEEE(f.coming.data) == p.Change {
		f.Data = f.coming.data
		f.ask()
	} else if whole {
		f.coming = laneCopy{}
	}
}

// Result reports whether the report has come, or will not.
func (f *Fetcher) Result() (done bool, err error) { return f.Data != nil || f.err != nil, f.err }
