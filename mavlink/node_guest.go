package mavlink

import (
	"fmt"
	"net"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/frame"
)

// checkGuests refuses a guest's link that leads back into one of the node's own,
// where each frame would go round for ever.
func checkGuests(config Config) error {
	for _, guest := range config.Guests {
		if guest.Key != nil {
			return fmt.Errorf("link %s: a guest signs for itself, and its link takes no key", guest)
		}
		for _, own := range config.Links {
			if own.feeds(guest) || guest.feeds(own) {
				return fmt.Errorf("link %s would lead back into %s: give one of them another port", guest, own)
			}
		}
	}
	return nil
}

// feeds reports whether a link reaches a listener on this computer.
func (l Link) feeds(listener Link) bool {
	_, port, _ := net.SplitHostPort(l.Address)
	_, listensAt, _ := net.SplitHostPort(listener.Address)
	return l.Local() && port == listensAt && (l.Kind == UDPOut && listener.Kind == UDPIn || l.Kind == TCP && listener.Kind == TCPIn)
}

func (n *Node) isGuest(link int) bool { return link >= n.ownLinks }

// passOn writes a guest's frame to the node's own links, or one from those to the guests.
func (n *Node) passOn(from int, f frame.Frame) {
	now := time.Now()
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, c := range n.channels {
		if n.isGuest(c.link) != n.isGuest(from) {
			n.queue(now, c, f)
		}
	}
}

// noteGuest counts a frame that a guest has sent.
func (n *Node) noteGuest(c *channel) {
	n.update(c.link, func(s *LinkState) {
		s.Frames++
		c.heardAt = time.Now()
	})
}
