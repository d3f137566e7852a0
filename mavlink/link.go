package mavlink

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

// LinkKind is how a link is made.
type LinkKind string

// The kinds of link.
const (
	UDPIn  LinkKind = "udpin"  // listens, and answers whoever is heard
	UDPOut LinkKind = "udpout" // sends to one address
	TCP    LinkKind = "tcp"    // connects
	TCPIn  LinkKind = "tcpin"  // listens
	Serial LinkKind = "serial"
)

const (
	defaultBaud = 57_600
	spellings   = "write udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, tcpin:HOST:PORT, /dev/DEVICE,BAUD or COM3,BAUD"
)

// Link is one way to reach other systems.
type Link struct {
	Kind LinkKind
	// Address is HOST:PORT, or a serial device's path or name. A host to connect or
	// send to that ends in .local is also looked for by multicast DNS.
	Address string
	Baud    int
	// Key, when set, signs what is sent, and only frames signed with it are taken.
	Key *Key
}

// ParseLink reads a link as MAVProxy spells it. "udp:" is "udpin:", and a serial
// device without a rate runs at 57,600 baud.
func ParseLink(text string) (Link, error) {
	link, err := parseLink(strings.TrimSpace(text))
	if err != nil {
		return Link{}, fmt.Errorf("link %q: %w", text, err)
	}
	return link, nil
}

func parseLink(text string) (Link, error) {
	prefix, address, _ := strings.Cut(text, ":")
	kind := LinkKind(strings.ToLower(prefix))
	switch kind {
	case "udp":
		return parseSocket(UDPIn, address)
	case UDPIn, UDPOut, TCP, TCPIn:
		return parseSocket(kind, address)
	}
	if strings.HasPrefix(text, "/") || strings.HasPrefix(text, ".") || strings.HasPrefix(text, `\\.\`) || strings.HasPrefix(strings.ToUpper(text), "COM") {
		return parseSerial(text)
	}
	return Link{}, errors.New(spellings)
}

func parseSocket(kind LinkKind, address string) (Link, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil || strings.ContainsAny(host, "/ ") {
		return Link{}, fmt.Errorf("write %s:HOST:PORT, with an IPv6 address in brackets", kind)
	}
	link := Link{Kind: kind, Address: address}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 && !link.listens() {
		return Link{}, fmt.Errorf("the port must be a number from 1 to 65535, not %q", port)
	}
	if host == "" {
		return Link{}, errors.New("the host is missing: 127.0.0.1 is this computer alone, and 0.0.0.0 listens on every network")
	}
	return link, nil
}

func parseSerial(text string) (Link, error) {
	path, rate, hasRate := strings.Cut(text, ",")
	link := Link{Kind: Serial, Address: strings.TrimSpace(path), Baud: defaultBaud}
	if !hasRate {
		// mavlink-router and MAVSDK put a colon here, which some paths have too.
		if at := strings.LastIndexByte(path, ':'); at >= 0 {
			if baud, err := strconv.Atoi(path[at+1:]); err == nil && baud >= 1200 {
				return Link{}, fmt.Errorf("put a comma before the baud rate: %s,%d", path[:at], baud)
			}
		}
		return link, nil
	}
	baud, err := strconv.ParseUint(strings.TrimSpace(rate), 10, 31)
	if err != nil || baud < 1200 {
		return Link{}, fmt.Errorf("the baud rate must be a number such as 57600 or 921600, not %q", rate)
	}
	link.Baud = int(baud)
	return link, nil
}

// String spells the link as ParseLink reads it.
func (l Link) String() string {
	if l.Kind == Serial {
		return fmt.Sprintf("%s,%d", l.Address, l.Baud)
	}
	return string(l.Kind) + ":" + l.Address
}

// Local says whether the link is serial or stays on this computer.
func (l Link) Local() bool {
	if l.Kind == Serial {
		return true
	}
	host, _, _ := net.SplitHostPort(l.Address)
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

func (l Link) listens() bool { return l.Kind == UDPIn || l.Kind == TCPIn }

// LinkState is how a link of a Node is doing.
type LinkState struct {
	Link Link
	// Up is set while it is connected, open or listening. Otherwise Err says why not.
	Up  bool
	Err error
	// Bound is the HOST:PORT that a listener has.
	Bound string
	// Channels is the number of connections or UDP peers that it has now.
	Channels int
	// Bytes counts all that was read, and Frames the frames among it that were taken.
	Bytes, Frames int64
	// Rejected counts the frames that were unsigned, wrongly signed or replayed.
	Rejected int64
	// Dropped counts the frames that it was too slow to send.
	Dropped int64
}
