package mavlink

import (
	"bytes"
	"context"
	"errors"
	"net"
	"slices"
	"syscall"
	"time"
)

const (
	// A link that is down is tried again after leastRedial, and then ever more
	// slowly, up to mostRedial.
	leastRedial = 100 * time.Millisecond
	mostRedial  = time.Second
	dialTimeout = 5 * time.Second
	// tcpSilence is how long a server that has spoken may be silent. After a gap
	// in the network a new connection is back long before the old one would be.
	tcpSilence  = 15 * time.Second
	maxDatagram = 1 << 16
)

// transport brings a link up, calls up with a listener's address, and serves it
// until it fails or ctx ends.
type transport func(n *Node, ctx context.Context, index int, link Link, up func(bound string)) error

var transports = map[LinkKind]transport{
	UDPIn: (*Node).listenUDP, UDPOut: (*Node).dialUDP, TCPIn: (*Node).listenTCP, TCP: (*Node).dialTCP, Serial: (*Node).openDevice,
}

// maintain keeps a link up. The outcome of the first try goes to first.
func (n *Node) maintain(ctx context.Context, index int, link Link, first chan<- error) {
	tried := func(err error) {
		select {
		case first <- err:
		default:
		}
	}
	wait, logged := leastRedial, ""
	for {
		began := time.Now()
		err := transports[link.Kind](n, ctx, index, link, func(bound string) {
			n.update(index, func(s *LinkState) { s.Up, s.Err, s.Bound = true, nil, bound })
			n.log.Info("link is up", "link", link.String())
			logged = ""
			tried(nil)
		})
		n.update(index, func(s *LinkState) { s.Up, s.Err, s.Bound = false, err, "" })
		tried(err)
		if ctx.Err() != nil {
			return
		}
		if err.Error() != logged {
			logged = err.Error()
			n.log.Warn("link is down, and will be tried again", "link", link.String(), "why", err)
		}
		if time.Since(began) > mostRedial {
			wait = leastRedial
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
			wait = min(2*wait, mostRedial)
		}
	}
}

func (n *Node) openDevice(ctx context.Context, index int, link Link, up func(string)) error {
	device, err := openSerial(link.Address, link.Baud)
	if err != nil {
		return err
	}
	return n.serveStream(ctx, index, device, func() { up("") })
}

func (n *Node) dialTCP(ctx context.Context, index int, link Link, up func(string)) error {
	conn, err := dial(ctx, "tcp", link.Address)
	if err != nil {
		return err
	}
	return n.serveStream(ctx, index, &watchedStream{Conn: conn}, func() { up("") })
}

// watchedStream fails when its peer, having spoken, falls silent.
type watchedStream struct {
	net.Conn
	spoken bool
}

func (s *watchedStream) Read(b []byte) (int, error) {
	if s.spoken {
		if err := s.SetReadDeadline(time.Now().Add(tcpSilence)); err != nil {
			return 0, err
		}
	}
	s.spoken = true // by the time of the next call
	return s.Conn.Read(b)
}

func (n *Node) listenTCP(ctx context.Context, index int, link Link, up func(string)) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", link.Address)
	if err != nil {
		return err
	}
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { listener.Close() })()
	up(listener.Addr().String())
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		n.workers.Go(func() {
			err := n.serveStream(ctx, index, &clientStream{Conn: conn}, func() {})
			n.log.Debug("a client has left", "link", link.String(), "why", err)
		})
	}
}

// browserOpenings are how a browser begins a connection: with HTTP, or with TLS.
var browserOpenings = []string{"GET ", "HEAD ", "POST ", "OPTIONS ", "\x16\x03\x01"}

// clientStream fails if its client is a browser. Any web page can have one post
// frames to a port on its computer, and the decoder would skip the rest as garbage.
type clientStream struct {
	net.Conn
	spoken bool
}

func (s *clientStream) Read(b []byte) (int, error) {
	count, err := s.Conn.Read(b)
	if !s.spoken && slices.ContainsFunc(browserOpenings, func(opening string) bool { return bytes.HasPrefix(b[:count], []byte(opening)) }) {
		return 0, errors.New("it is a web browser")
	}
	s.spoken = true
	return count, err
}

func (n *Node) dialUDP(ctx context.Context, index int, link Link, up func(string)) error {
	conn, err := dial(ctx, "udp", link.Address)
	if err != nil {
		return err
	}
	return n.serveStream(ctx, index, udpStream{conn}, func() { up("") })
}

// udpStream is a connected UDP socket for which it is no failure that nothing
// listens at the other end yet.
type udpStream struct{ net.Conn }

func (s udpStream) Read(b []byte) (int, error) {
	count, err := s.Conn.Read(b)
	return count, unlessUnheard(err)
}

func (s udpStream) Write(b []byte) (int, error) {
	count, err := s.Conn.Write(b)
	return count, unlessUnheard(err)
}

func unlessUnheard(err error) error {
	if errors.Is(err, syscall.ECONNREFUSED) {
		return nil
	}
	return err
}
