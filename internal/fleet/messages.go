package fleet

import (
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/status"
)

const (
	// mostSaidAtOnce bounds a list that goes out as texts on the radio.
	mostSaidAtOnce = 5
	eventsKept     = 30
)

// operatorMessages sends texts to the ground station and the log, and keeps the latest
// for the status.
type operatorMessages struct {
	send   func(common.MAV_SEVERITY, string)
	log    *slog.Logger
	clock  func() time.Time
	events []status.Event
	count  int
}

func (m *operatorMessages) say(format string, args ...any) {
	m.post(common.MAV_SEVERITY_NOTICE, fmt.Sprintf(format, args...))
}

func (m *operatorMessages) warn(format string, args ...any) {
	m.post(common.MAV_SEVERITY_WARNING, fmt.Sprintf(format, args...))
}

// alarm is a warning that must not go unseen.
func (m *operatorMessages) alarm(text string) { m.post(common.MAV_SEVERITY_CRITICAL, text) }

func (m *operatorMessages) post(severity common.MAV_SEVERITY, text string) {
	m.record(severity != common.MAV_SEVERITY_NOTICE, text)
	m.send(severity, text)
}

// record is for a text that reaches the ground station in some other way.
func (m *operatorMessages) record(warning bool, text string) {
	m.count++
	m.events = append(m.events, status.Event{Number: m.count, Time: m.clock(), Warning: warning, Text: text})
	if len(m.events) > eventsKept {
		m.events = slices.Delete(m.events, 0, 1)
	}
	if warning {
		m.log.Warn(text)
	} else {
		m.log.Info(text)
	}
}

func distance(m float64) string {
	if m < 1000 {
		return fmt.Sprintf("%.0f m", m)
	}
	return fmt.Sprintf("%.1f km", m/1000)
}
