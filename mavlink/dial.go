package mavlink

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/pion/logging"
	"github.com/pion/mdns/v2"
	"golang.org/x/net/ipv4"
)

const (
	// ownResolverLead is how long this computer's resolver has a .local name to itself.
	ownResolverLead = 200 * time.Millisecond
	queryPeriod     = 500 * time.Millisecond
	// lookUpTimeout is under the patience of the ground commands, so that they can say what failed.
	lookUpTimeout = 3 * time.Second
)

// dial connects to HOST:PORT.
func dial(ctx context.Context, network, address string) (net.Conn, error) {
	host, port, _ := net.SplitHostPort(address)
	if host = strings.TrimSuffix(host, "."); strings.HasSuffix(strings.ToLower(host), ".local") {
		found, err := lookUpLocal(ctx, host)
		if err != nil {
			return nil, err
		}
		address = net.JoinHostPort(found, port)
	}
	return (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, address)
}

// lookUpLocal returns the IPv4 address of a .local name, or the name itself if this
// computer's resolver knows it. That of a static Linux binary has no multicast DNS,
// but the name may be in its hosts file.
func lookUpLocal(ctx context.Context, name string) (string, error) {
	var own sync.WaitGroup
	defer own.Wait()
	ctx, cancel := context.WithTimeout(ctx, lookUpTimeout)
	defer cancel()
	known := false
	own.Go(func() {
		if _, err := net.DefaultResolver.LookupHost(ctx, name); err == nil {
			known = true
			cancel()
		}
	})
	err := errNoResponder
	select {
	case <-ctx.Done():
	case <-time.After(ownResolverLead):
		var address string
		if address, err = askByMulticast(ctx, name); err == nil {
			return address, nil
		}
	}
	if own.Wait(); known {
		return name, nil
	}
	return "", fmt.Errorf("cannot find %s: %w", name, err)
}

var errNoResponder = errors.New("nothing on this network answers to that name; check that both are on one network, or give its IP address")

func askByMulticast(ctx context.Context, name string) (string, error) {
	socket, err := new(net.ListenConfig).ListenPacket(ctx, "udp4", mdns.DefaultAddressIPv4)
	if err != nil {
		return "", err
	}
	defer socket.Close()
	asker, err := mdns.NewServer(ipv4.NewPacketConn(socket), nil, mdns.WithIncludeLoopback(true), mdns.WithQueryInterval(queryPeriod),
		mdns.WithLoggerFactory(&logging.DefaultLoggerFactory{DefaultLogLevel: logging.LogLevelDisabled}))
	if err != nil {
		return "", err
	}
	defer asker.Close()
	_, address, err := asker.QueryAddr(ctx, name)
	if err != nil {
		return "", errNoResponder
	}
	return address.String(), nil
}
