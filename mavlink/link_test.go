package mavlink_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/onboard/onboard/mavlink"
)

func TestLinksAreSpeltAsInMAVProxy(t *testing.T) {
	for text, want := range map[string]struct {
		spelt string
		local bool
	}{
		"udpin:0.0.0.0:14550":    {"udpin:0.0.0.0:14550", false},
		"udp:127.0.0.1:14550":    {"udpin:127.0.0.1:14550", true},
		"udpout:gcs.example:1":   {"udpout:gcs.example:1", false},
		"TCP:localhost:5760":     {"tcp:localhost:5760", true},
		"tcpin:[::1]:0":          {"tcpin:[::1]:0", true},
		"/dev/serial0,921600":    {"/dev/serial0,921600", true},
		"/dev/by-path/usb-0:1.2": {"/dev/by-path/usb-0:1.2,57600", true},
		"com3":                   {"com3,57600", true},
		`\\.\COM12`:              {`\\.\COM12,57600`, true},
		"COM3,115200":            {"COM3,115200", true},
	} {
		link, err := mavlink.ParseLink(text)
		if err != nil || link.String() != want.spelt || link.Local() != want.local {
			t.Errorf("%q: got %v, local %v, %v", text, link, link.Local(), err)
		}
	}
	for text, hint := range map[string]string{
		"": "udpin:HOST:PORT", "127.0.0.1:14550": "udpin:HOST:PORT", "tcp:5760": "tcp:HOST:PORT", "udp://host:1": "udpin:HOST:PORT",
		"udpin::14550": "host is missing", "tcp:host:0": "port", "tcp:host:70000": "port",
		"/dev/serial0,fast": "baud", "/dev/serial0:57600": "/dev/serial0,57600", "COM3:57600": "COM3,57600",
	} {
		if _, err := mavlink.ParseLink(text); err == nil || !strings.Contains(err.Error(), hint) {
			t.Errorf("%q: got %v, want a word of %q", text, err, hint)
		}
	}
}

func TestAKeyFileHoldsDigitsOrBytes(t *testing.T) {
	want := mavlink.KeyFromPassphrase("abc")
	const digits = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // SHA-256 of "abc", from FIPS 180
	for content, good := range map[string]bool{
		digits + "\r\n": true, strings.ToUpper(digits): true, string(want[:]): true,
		"abc": false, digits[2:]: false, strings.Repeat("0", 64): false,
	} {
		path := filepath.Join(t.TempDir(), "key")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if key, err := mavlink.ReadKey(path); (err == nil) != good || good && *key != *want {
			t.Errorf("%q: %v", content, err)
		}
	}
}
