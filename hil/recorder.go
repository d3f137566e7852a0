package hil

import (
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

const (
	// askInterval is the pause between requests for streams, and between readings of the mission.
	askInterval        = 500 * time.Millisecond
	recordedIntervalUS = 200e3
)

// Recorder makes a Track of a real autopilot's telemetry. It asks for the
// streams that it needs, and reads the mission again and again in flight to see
// that it ends at home. It cannot see the camera trigger or who set a mode, so
// every sample is Ours. It is not safe for concurrent use.
type Recorder struct {
	peer   *mavlink.Peer
	track  Track
	latest Sample
	// missing are the ids of the streams that have not come yet.
	missing []uint32
	askedAt time.Time
	// reading began when the current item was readingFrom.
	reading     *mavlink.Download
	readingFrom int
}

// NewRecorder records the remote end of a peer.
func NewRecorder(peer *mavlink.Peer) *Recorder {
	return &Recorder{
		peer: peer, track: Track{System: peer.Remote.System}, latest: Sample{Ours: true},
		missing: []uint32{
			(*common.MessageGlobalPositionInt)(nil).GetID(), (*common.MessageExtendedSysState)(nil).GetID(),
			(*common.MessageMissionCurrent)(nil).GetID(), (*common.MessageSysStatus)(nil).GetID(),
		},
	}
}

// Track is what has been recorded. Its home is the first position.
func (r *Recorder) Track() Track { return r.track }

// Handle takes any packet.
func (r *Recorder) Handle(now time.Time, p mavlink.Packet) {
	if p.From != r.peer.Remote {
		return
	}
	r.missing = slices.DeleteFunc(r.missing, func(id uint32) bool { return id == p.Message.GetID() })
	s := &r.latest
	switch m := p.Message.(type) {
	case *common.MessageHeartbeat:
		s.Mode, s.Armed = Mode(m.CustomMode), m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
	case *common.MessageExtendedSysState:
		s.Airborne = m.LandedState > common.MAV_LANDED_STATE_ON_GROUND
	case *common.MessageMissionCurrent:
		s.Current, s.Paused = int(m.Seq), m.MissionState == common.MISSION_STATE_PAUSED && s.Mode == Auto
	case *common.MessageStatustext:
		s.Crashed = s.Crashed || strings.HasPrefix(m.Text, "Crash: Disarming")
	case *common.MessageSysStatus:
		s.Breached = m.OnboardControlSensorsPresent&^m.OnboardControlSensorsHealth&common.MAV_SYS_STATUS_GEOFENCE != 0
		if m.BatteryRemaining >= 0 {
			s.BatteryUsed = 1 - float64(m.BatteryRemaining)/100
		}
	case *common.MessageGlobalPositionInt:
		if m.Lat == 0 && m.Lon == 0 {
			return
		}
		s.At, s.AltitudeM = now, float64(m.Alt)/1000
		s.Position = geo.Position{LatDeg: float64(m.Lat) / 1e7, LonDeg: float64(m.Lon) / 1e7}
		if len(r.track.Samples) == 0 {
			r.track.Home = s.Position
		}
		r.track.Samples = append(r.track.Samples, *s)
		s.Stranded = ""
	}
	if r.reading != nil {
		r.reading.Handle(now, p)
		r.checkReading()
	}
}

// Tick asks for what is due. Call it at least every 50 ms.
func (r *Recorder) Tick(now time.Time) {
	if r.reading == nil && now.Sub(r.askedAt) >= askInterval {
		r.askedAt = now
		for _, id := range r.missing {
			r.peer.Command(common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(id), recordedIntervalUS).Tick(now)
		}
		if r.latest.Airborne {
			r.reading, r.readingFrom = r.peer.ReadMission(common.MAV_MISSION_TYPE_MISSION), r.latest.Current
		}
	}
	if r.reading != nil {
		r.reading.Tick(now)
		r.checkReading()
	}
}

// checkReading passes over a reading that failed, as it does during an upload,
// or that a change of item may have overtaken.
func (r *Recorder) checkReading() {
	done, err := r.reading.Result()
	if !done {
		return
	}
	if s := &r.latest; err == nil && s.Current == r.readingFrom && s.Mode != RTL {
		_, s.Stranded = wayHome(r.reading.Items(), s.Current)
	}
	r.reading = nil
}
