package feed

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

const (
	// steadyShare is the part of the link that keeps all consoles current. Their
	// requests add under 1% each.
	steadyShare = 0.07
	// peakShare is what pages may take while the channel has room.
	peakShare = 0.3
	// mostOwedBytes is the most of one round that the next waits for. More is a new
	// job or plan, and the copters' news must go on beside it.
	mostOwedBytes = 1000
	// smallPages is the most pages of a change that is overtaken, not repaired.
	smallPages = 2

	// lease is how long a console is sent to after a request, and memory how long
	// it can come back and get only what has changed.
	lease, memory = 5 * time.Second, 10 * time.Minute
	maxConsoles   = 4
	// crossing is how soon after a page a request may not know of it yet.
	crossing = 300 * time.Millisecond
	// tickSlack is how much of the time between two ticks may be made up.
	tickSlack = 50 * time.Millisecond
)

// periods are the times between two changes of a lane, if the link has room.
var periods = [lanes]time.Duration{vitalsLane: time.Second, geometryLane: 2 * time.Second}

// milestone changes when a task is done or a waypoint is passed. The geometry then goes
// at once, or a copter would be seen to leave its route.
type milestone struct {
	counts    status.Counts
	waypoints int
}

func milestoneOf(s status.Snapshot) milestone {
	m := milestone{counts: s.Counts}
	for _, c := range s.Copters {
		m.waypoints += len(c.Planned)
	}
	return m
}

// Server is the planner's end. It sends nothing, and takes no snapshot, unless a
// console asks. It is not safe for concurrent use.
type Server struct {
	Self mavlink.Address
	// SendOn sends by one channel, numbered as in a Packet.
	SendOn func(channel int, system uint8, m message.Message)
	// Airtime holds pages to the steady share while their channel has no room for more.
	Airtime *airtime.Budget
	// Snapshot returns the status as it is now, with its geometry.
	Snapshot func() (status.Snapshot, error)
	// Report, when set, begins to make the report of a job, and must not block.
	Report func(job uint16) <-chan []byte

	consoles []*console
	packer   packer
	// roundAt is when changes are next made, and pageAt when the next page may go.
	roundAt, pageAt time.Time
	repairedBytes   int
}

// console is one that has asked, with its latest request.
type console struct {
	request
	address  mavlink.Address
	channel  int
	heardAt  time.Time
	streams  [reportLane + 1]stream
	download *download
}

// stream is one lane on its way to one console.
type stream struct {
	// base is the edition that the console has, and offered are those that it may get.
	base    edition
	offered history
	// change is nil once it has arrived.
	change *change
	madeAt time.Time
	madeOf milestone
}

// change leads from one edition to another.
type change struct {
	from, to uint32
	data     []byte
	header   page
	// queue is the pages to send.
	queue  []uint16
	sentAt time.Time
}

func (c *change) page(number uint16) []byte { return c.data[int(number)*pageBytes:][:pageBytes] }

// costBytes is what some pages take of the link.
func (c *change) costBytes(numbers ...uint16) (sum int) {
	for _, number := range numbers {
		sum += envelopeBytes + len(bytes.TrimRight(c.page(number), "\x00"))
	}
	return sum
}

func (c *change) queueAll() {
	for number := range c.header.Count {
		c.queue = append(c.queue, number)
	}
}

// Concerns reports whether Handle has any use for a packet.
func Concerns(p mavlink.Packet) bool {
	_, extension := p.Message.(*common.MessageV2Extension)
	return extension
}

// Handle takes a packet from any link.
func (s *Server) Handle(now time.Time, p mavlink.Packet) {
	s.handleFetch(now, p)
	r, ok := unwrap[request](p, s.Self, requestType)
	if !ok || r.Version < version || r.KBaud == 0 {
		return
	}
	c := s.admit(now, p.From, r)
	if c == nil || int32(r.ClockMS-c.ClockMS) < 0 {
		return
	}
	c.request, c.channel, c.heardAt = r, p.Channel, now
	for lane := range lanes {
		s.repairedBytes += c.streams[lane].acknowledge(now, r.Has[lane], r.Lacks[lane])
	}
}

// admit returns the console that a request is from, or nil if there is no room for it.
func (s *Server) admit(now time.Time, from mavlink.Address, r request) *console {
	if i := slices.IndexFunc(s.consoles, func(c *console) bool { return c.address == from && c.Session == r.Session }); i >= 0 {
		return s.consoles[i]
	}
	if len(s.consoles) == maxConsoles {
		s.forget(now, lease)
	}
	if len(s.consoles) == maxConsoles {
		return nil
	}
	c := &console{request: r, address: from}
	s.consoles = append(s.consoles, c)
	return c
}

func (s *Server) forget(now time.Time, after time.Duration) {
	s.consoles = slices.DeleteFunc(s.consoles, func(c *console) bool { return now.Sub(c.heardAt) > after })
}

// acknowledge notes what a console has, and returns the bytes that it queues for repair.
func (s *stream) acknowledge(now time.Time, has uint32, lacks lack) int {
	if has != s.base.id {
		s.base = s.offered.find(has)
	}
	c := s.change
	switch {
	case c == nil:
	case has == c.to && len(c.queue) == 0 || s.base.id != c.from && c.header.Count > smallPages:
		s.change = nil
	case len(c.queue) > 0 || now.Sub(c.sentAt) < crossing || c.header.Count <= smallPages:
	case lacks.Change != c.header.Change:
		c.queueAll()
		return c.costBytes(c.queue...)
	default:
		missing := lacks.Pages[:min(int(lacks.Count), len(lacks.Pages))]
		c.queue = slices.DeleteFunc(missing, func(number uint16) bool { return number >= c.header.Count })
		return c.costBytes(c.queue...)
	}
	return 0
}

func (s *stream) due(now time.Time, lane int, reached milestone) bool {
	free := s.change == nil || s.change.header.Count <= smallPages && len(s.change.queue) == 0
	return free && (now.Sub(s.madeAt) >= periods[lane]-tickSlack || reached != s.madeOf)
}

// Tick makes the changes that are due, and sends the pages that there is room for.
// Call it at least every 50 ms. An error is that of the snapshot or its encoding,
// and a later tick tries again.
func (s *Server) Tick(now time.Time) (err error) {
	s.forget(now, memory)
	asking := slices.DeleteFunc(slices.Clone(s.consoles), func(c *console) bool { return now.Sub(c.heardAt) > lease })
	if len(asking) == 0 {
		return nil
	}
	bytesPerS := math.Inf(1)
	for _, c := range asking {
		bytesPerS = min(bytesPerS, 100*float64(c.KBaud))
	}
	duration := func(bytes int, share float64) time.Duration {
		return time.Duration(float64(bytes) / (share * bytesPerS) * float64(time.Second))
	}
	if watching := queueReports(asking); len(watching) > 0 && !now.Before(s.roundAt) {
		var owedBytes int
		owedBytes, err = s.round(now, watching)
		s.roundAt = now.Add(max(periods[vitalsLane], duration(min(owedBytes+s.repairedBytes, mostOwedBytes), steadyShare)))
		s.repairedBytes = 0
	}
	if earliest := now.Add(-tickSlack); s.pageAt.Before(earliest) {
		s.pageAt = earliest
	}
	for !now.Before(s.pageAt) {
		c, next := nextInLine(asking)
		if c == nil {
			break
		}
		p, cost := next.header, next.costBytes(next.queue[0])
		if !s.Airtime.Admit(now, c.channel, airtime.Frame{Class: airtime.Console, Bytes: cost, LeastBytesPerS: steadyShare * bytesPerS}) {
			break
		}
		p.Number, next.queue, next.sentAt = next.queue[0], next.queue[1:], now
		copy(p.Data[:], next.page(p.Number))
		s.SendOn(c.channel, c.address.System, wrap(c.address, pageType, p))
		s.pageAt = s.pageAt.Add(duration(cost, peakShare))
	}
	return err
}

// nextInLine returns the change whose turn it is: by lane, and then console by console.
func nextInLine(consoles []*console) (to *console, next *change) {
	for lane := 0; lane <= reportLane && next == nil; lane++ {
		for _, c := range consoles {
			if own := c.streams[lane].change; own != nil && len(own.queue) > 0 && (next == nil || own.sentAt.Before(next.sentAt)) {
				to, next = c, own
			}
		}
	}
	return to, next
}

// round makes a change for each stream that is due, and returns the bytes of those
// that keep a console current.
func (s *Server) round(now time.Time, consoles []*console) (owedBytes int, err error) {
	snapshot, err := s.Snapshot()
	if err != nil {
		return 0, err
	}
	reached := milestoneOf(snapshot)
	for lane := range lanes {
		var next edition
		for _, c := range consoles {
			stream := &c.streams[lane]
			if !stream.due(now, lane, reached) {
				continue
			}
			if next.id == 0 {
				if next, err = editionOf(lane, snapshot, now); err != nil {
					return owedBytes, err
				}
			}
			if next.id == c.Has[lane] {
				stream.base = next // which it may have from before our restart
			}
			data := s.packer.pack(stream.base, next)
			made := &change{from: stream.base.id, to: next.id, data: data, header: page{
				Version: version, Lane: uint8(lane), Session: c.Session, Change: crc32.ChecksumIEEE(data),
				TakenMS: c.ClockMS + uint32(now.Sub(c.heardAt).Milliseconds()), Count: uint16(len(data) / pageBytes),
			}}
			made.queueAll()
			stream.change, stream.madeAt, stream.madeOf, stream.offered = made, now, reached, stream.offered.with(next)
			if made.from != 0 {
				owedBytes += made.costBytes(made.queue...)
			}
		}
	}
	return owedBytes, nil
}
