package mavlink_test

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/net/dns/dnsmessage"
	"golang.org/x/sys/unix"
)

// isolated reports whether the test runs in a network namespace of its own, which
// has only loopback. If not, it has run the test again in one.
func isolated(t *testing.T) bool {
	const marker = "ONBOARD_TEST_ISOLATED"
	if os.Getenv(marker) == "" {
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), marker+"=1")
		cmd.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		}
		out, err := cmd.CombinedOutput()
		if _, ran := errors.AsType[*exec.ExitError](err); ran {
			t.Errorf("%s", out)
		} else if err != nil {
			t.Skipf("skipped: there is no network namespace to keep the queries in: %v", err)
		}
		return false
	}
	if all, err := net.Interfaces(); err != nil || len(all) == 0 || all[0].Flags&net.FlagUp != 0 {
		t.Fatalf("this is no new namespace: %v, %v", all, err)
	}
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	loopback, _ := unix.NewIfreq("lo")
	loopback.SetUint16(unix.IFF_UP | unix.IFF_MULTICAST)
	if err := errors.Join(err, unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, loopback), unix.Close(socket)); err != nil {
		t.Fatal(err)
	}
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		return nil, errors.New("there is no name server")
	}}
	return true
}

// respond answers for pi.local as RFC 6762 has it for a query from another port than
// 5353: to the asker alone. It misses the first query.
func respond(t *testing.T) {
	loopback, _ := net.InterfaceByName("lo")
	conn, err := net.ListenMulticastUDP("udp4", loopback, &net.UDPAddr{IP: net.IPv4(224, 0, 0, 251), Port: 5353})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	go func() {
		for buf, missed := make([]byte, 1500), false; ; missed = true {
			n, from, err := conn.ReadFromUDP(buf)
			if err != nil {
				return
			}
			var m dnsmessage.Message
			if !missed || m.Unpack(buf[:n]) != nil || len(m.Questions) == 0 || !strings.EqualFold(m.Questions[0].Name.String(), "pi.local.") {
				continue
			}
			m.Response, m.Authoritative, m.Answers = true, true, []dnsmessage.Resource{{
				Header: dnsmessage.ResourceHeader{Name: dnsmessage.MustNewName("pi.local."), Class: dnsmessage.ClassINET, TTL: 10},
				Body:   &dnsmessage.AResource{A: [4]byte{127, 0, 0, 7}},
			}}
			answer, _ := m.Pack()
			_, _ = conn.WriteToUDP(answer, from)
		}
	}()
}

func TestALocalNameIsFoundByMulticastDNS(t *testing.T) {
	t.Parallel()
	if !isolated(t) {
		return
	}
	respond(t)
	lost := open(t, station, "udpout:nobody.local:14550")
	server := open(t, planner, "udpin:127.0.0.7:14550", "tcpin:127.0.0.7:5760")
	for i, text := range []string{"udpout:pi.local:14550", "tcp:Pi.Local.:5760"} {
		if p := reach(t, open(t, station, text), server, i); p.Link != i {
			t.Errorf("%s came by link %d", text, p.Link)
		}
	}
	for limit := time.After(patience); !strings.Contains(lost.Links()[0].Err.Error(), "cannot find nobody.local: nothing on this network answers"); {
		select {
		case <-limit:
			t.Fatalf("got %v", lost.Links()[0].Err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}
