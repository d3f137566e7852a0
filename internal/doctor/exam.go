package doctor

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/mavlink"
)

const (
	// Each message is asked for askRounds times, so that a lossy link gives it,
	// and so that two copters with one id both do.
	askRounds = 6
	askPeriod = 500 * time.Millisecond
	// An exam is broken off when the copter falls silent, or the link is too poor to finish.
	longestSilence = 10 * time.Second
	longestExam    = 2 * time.Minute
)

// exam gathers what one copter tells about itself.
type exam struct {
	peer    *mavlink.Peer
	reader  *ardupilot.Reader
	storage storageQuery
	rounds  int
	deaf    bool

	beganAt, heardAt, askAt time.Time

	gps    *common.MessageGpsRawInt
	health *common.MessageSysStatus
	// complaints are the reasons that it has given for not arming.
	complaints []string
	twins      twins
}

func newExam(now time.Time, peer *mavlink.Peer) *exam {
	return &exam{
		peer: peer, reader: ardupilot.NewReader(peer.Self, peer.Remote, peer.Send), storage: newStorageQuery(peer),
		beganAt: now, heardAt: now, askAt: now,
	}
}

// tick says whether the exam is over.
func (e *exam) tick(now time.Time) (done bool) {
	if (e.rounds < askRounds || e.gps == nil || e.health == nil) && !now.Before(e.askAt) {
		e.rounds, e.askAt = e.rounds+1, now.Add(askPeriod)
		for _, m := range []message.Message{&common.MessageAutopilotVersion{}, &common.MessageGlobalPositionInt{}, e.gps, e.health} {
			e.peer.Send(e.peer.Remote.System, &common.MessageCommandLong{
				TargetSystem: e.peer.Remote.System, TargetComponent: e.peer.Remote.Component,
				Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: float32(m.GetID()),
			})
		}
		e.storage.ask()
	}
	e.reader.Tick(now)
	e.storage.cardKB.Tick(now)
	e.deaf = e.reader.Deaf(now)
	cardAsked, _ := e.storage.cardKB.Result()
	complete := e.reader.Fresh() && cardAsked && now.Sub(e.beganAt) >= askRounds*askPeriod
	return complete || e.deaf || now.Sub(e.heardAt) >= longestSilence || now.Sub(e.beganAt) >= longestExam
}

func (e *exam) handle(now time.Time, p mavlink.Packet) {
	e.heardAt = now
	e.reader.Handle(now, p)
	e.storage.cardKB.Handle(now, p)
	e.twins.handle(now, p)
	switch m := p.Message.(type) {
	case *common.MessageFileTransferProtocol:
		e.storage.handle(m)
	case *common.MessageGpsRawInt:
		e.gps = m
	case *common.MessageSysStatus:
		e.health = m
	case *common.MessageStatustext:
		if why, ok := strings.CutPrefix(m.Text, "PreArm: "); ok && !slices.Contains(e.complaints, why) {
			e.complaints = append(e.complaints, why)
		}
	}
}

func (e *exam) report(flight ardupilot.Flight) CopterReport {
	r := CopterReport{ID: e.peer.Remote.System, Findings: e.twins.findings()}
	switch {
	case e.deaf:
		r.Findings = append(r.Findings, problem("check for "+ardupilot.DeafCauses, "it is heard, but answers nothing"))
	case e.reader.Setup() == nil:
		r.Findings = append(r.Findings, problem("check its power and its radio, and try again", "its link failed before its set-up was read"))
	default:
		r.Facts = e.facts()
		r.Findings = slices.Concat(r.Findings, e.checkGPS(), e.checkBattery(), e.checkArming(), e.reader.Check(flight), e.checkSpeed(), e.checkStorage())
	}
	return r
}

func (e *exam) facts() []string {
	var facts []string
	setup := e.reader.Setup()
	if setup.Version != (ardupilot.Version{}) {
		facts = append(facts, "ArduCopter "+setup.Version.String())
	}
	if e.gps != nil && e.gps.FixType >= common.GPS_FIX_TYPE_3D_FIX {
		facts = append(facts, fmt.Sprintf("GPS fix with %d satellites", e.gps.SatellitesVisible))
	}
	if e.health != nil && e.health.BatteryRemaining >= 0 {
		facts = append(facts, fmt.Sprintf("battery %d%%", e.health.BatteryRemaining))
	}
	if !setup.SpeedAssumed {
		facts = append(facts, fmt.Sprintf("flies at %.3g m/s", setup.SpeedMPS))
	}
	if slots, known := e.storage.slots(); known {
		return append(facts, fmt.Sprintf("stores %d mission items", slots))
	}
	return append(facts, "does not tell its mission storage")
}
