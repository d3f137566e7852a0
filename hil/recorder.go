package hil

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

const (
	// askInterval is the pause between requests for streams, and between readings of the mission.
	askInterval        = 500 * time.Millisecond
	recordedIntervalUS = 200e3
)

var gimbalStatusID = (*common.MessageGimbalDeviceAttitudeStatus)(nil).GetID()

// Recorder makes a Track of a real autopilot's telemetry. It asks for the
// streams that it needs, and reads the mission again and again in flight to see
// that it ends at home. It cannot see the camera trigger or who set a mode, so
// every sample is Ours. Its photographs are those of CAMERA_FEEDBACK, with the gimbal as last told.
// It is not safe for concurrent use.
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
	// gimbal has the pitch from level and the yaw from the nose.
	gimbal Photo
}

// NewRecorder records the remote end of a peer.
func NewRecorder(peer *mavlink.Peer) *Recorder {
	return &Recorder{
		peer: peer, track: Track{System: peer.Remote.System}, latest: Sample{Ours: true}, gimbal: Photo{PitchDeg: -90},
		missing: []uint32{
			(*common.MessageGlobalPositionInt)(nil).GetID(), (*common.MessageExtendedSysState)(nil).GetID(),
			(*common.MessageMissionCurrent)(nil).GetID(), (*common.MessageSysStatus)(nil).GetID(), gimbalStatusID,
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
	r.missing = slices.DeleteFunc(r.missing, func(id uint32) bool { return id == p.Message.GetID() || id == gimbalStatusID && r.latest.Airborne })
	s := &r.latest
	switch m := p.Message.(type) {
	case *common.MessageHeartbeat:
		s.Mode, s.Armed = Mode(m.CustomMode), m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
	case *common.MessageExtendedSysState:
		s.Airborne = m.LandedState > common.MAV_LANDED_STATE_ON_GROUND
	case *common.MessageMissionCurrent:
		s.Current, s.Paused = int(m.Seq), m.MissionState == common.MISSION_STATE_PAUSED && s.Mode == Auto
	case *common.MessageGimbalDeviceAttitudeStatus:
		// Roll is taken to be nought, which keeps the yaw of a gimbal that looks straight down.
		w, x, y, z := float64(m.Q[0]), float64(m.Q[1]), float64(m.Q[2]), float64(m.Q[3])
		r.gimbal.PitchDeg = math.Atan2(2*(w*y-x*z), 1-2*(x*x+y*y)) * 180 / math.Pi
		r.gimbal.YawDeg = math.Atan2(2*(w*z-x*y), 1-2*(x*x+z*z)) * 180 / math.Pi
	case *ardupilotmega.MessageCameraFeedback:
		if m.Lat != 0 || m.Lng != 0 {
			r.track.Photos = append(r.track.Photos, Photo{
				At: now, Position: geo.Position{LatDeg: float64(m.Lat) / 1e7, LonDeg: float64(m.Lng) / 1e7}, AltitudeM: float64(m.AltMsl),
				PitchDeg: r.gimbal.PitchDeg, YawDeg: math.Mod(float64(m.Yaw)+r.gimbal.YawDeg+720, 360),
			})
		}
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
