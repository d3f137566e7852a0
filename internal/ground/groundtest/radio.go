package groundtest

import (
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/onboard/onboard/mavlink"
)

const (
	// radioBytesPerS is 57,600 baud.
	radioBytesPerS = 5760
	radioDelay     = 50 * time.Millisecond
	signatureBytes = 13
)

// Radio is a 57,600 baud link that both directions share. Each frame takes its
// time on the air as if it were signed, and 50 ms more.
type Radio struct {
	// Loss is the chance, from 0 to 1, that a frame is lost.
	Loss   float64
	Random *rand.Rand
	// Airtime is how long it has been in use, by frames that were lost too.
	Airtime time.Duration

	busyUntil time.Time
	flying    []onAir
	encoder   mavlink.Encoder
}

type onAir struct {
	at      time.Time
	deliver func()
}

// Send transmits a packet. Tick calls deliver with it, unless it is lost.
func (r *Radio) Send(now time.Time, p mavlink.Packet, deliver func(mavlink.Packet)) {
	takes := time.Duration(len(r.encoder.Encode(p.Message))+signatureBytes) * time.Second / radioBytesPerS
	if r.busyUntil.Before(now) {
		r.busyUntil = now
	}
	r.busyUntil, r.Airtime = r.busyUntil.Add(takes), r.Airtime+takes
	if r.Random.Float64() >= r.Loss {
		r.flying = append(r.flying, onAir{r.busyUntil.Add(radioDelay), func() { deliver(p) }})
	}
}

// Tick delivers what has arrived.
func (r *Radio) Tick(now time.Time) {
	for len(r.flying) > 0 && !r.flying[0].at.After(now) {
		first := r.flying[0]
		r.flying = r.flying[1:]
		first.deliver()
	}
}

// Relay puts a Radio, in real time, before a TCP listener until the test ends. It
// returns the link for one client, and a switch that cuts the radio while it is set.
func Relay(t *testing.T, address string, loss float64) (link mavlink.Link, cut *atomic.Bool) {
	t.Helper()
	far, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var workers sync.WaitGroup
	var mu sync.Mutex
	radio, cut := Radio{Loss: loss, Random: rand.New(rand.NewPCG(1, 1))}, new(atomic.Bool)
	carry := func(from, to net.Conn) {
		defer to.Close()
		var decoder mavlink.Decoder
		for buf := make([]byte, 4096); ; {
			n, err := from.Read(buf)
			if err != nil {
				return
			}
			mu.Lock()
			for _, p := range decoder.Decode(buf[:n]) {
				radio.Send(time.Now(), p, func(p mavlink.Packet) {
					if !cut.Load() {
						_, _ = to.Write((&mavlink.Encoder{From: p.From}).Encode(p.Message)) // the reader sees it close
					}
				})
			}
			mu.Unlock()
		}
	}
	workers.Go(func() {
		if near, err := listener.Accept(); err == nil {
			workers.Go(func() { carry(near, far) })
			carry(far, near)
		}
	})
	workers.Go(func() {
		for tick := time.Tick(5 * time.Millisecond); t.Context().Err() == nil; <-tick {
			mu.Lock()
			radio.Tick(time.Now())
			mu.Unlock()
		}
		listener.Close()
		far.Close()
	})
	t.Cleanup(workers.Wait)
	return mavlink.Link{Kind: mavlink.TCP, Address: listener.Addr().String()}, cut
}
