package ardupilot

import (
	"errors"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

const (
	countEvery = 15 * time.Second
	// rereadEvery catches a list that was replaced by one as long, and retries one that was not shown.
	rereadEvery = 2 * time.Minute
	// uploadQuiet is how long after a sign of an upload the list is left alone.
	uploadQuiet = 3 * time.Second
	// mostFailures is how many downloads may fail on a working link.
	mostFailures = 2
)

// listStatus is the outcome of the latest reading of a list.
type listStatus int

const (
	listUnread listStatus = iota
	listRead
	// listUnsupported is a list that the firmware was built without.
	listUnsupported
	listWithheld
)

// listReader keeps a copy of the copter's fence or rally points.
type listReader struct {
	peer   mavlink.Peer
	kind   common.MAV_MISSION_TYPE
	status listStatus
	// items are from the latest reading that succeeded.
	items []mavlink.Item

	// wanted is set until a reading ends.
	wanted   bool
	download *mavlink.Download
	beganAt  time.Time
	failures int
	// Nothing is sent before quietUntil.
	quietUntil, countAt, rereadAt time.Time
}

// read begins a reading, in place of any that is under way.
func (l *listReader) read() { l.wanted, l.download = true, nil }

// awaited says whether a reading is under way that can be expected to succeed.
func (l *listReader) awaited() bool { return l.wanted && l.status <= listRead }

// withhold ends the reading of a list that cannot be had.
func (l *listReader) withhold() { l.status, l.wanted, l.download = listWithheld, false, nil }

// tick says whether a reading has ended.
func (l *listReader) tick(now time.Time, link *hearing) (ended bool) {
	switch {
	case l.download != nil:
		l.download.Tick(now)
		return l.conclude(now, link)
	case !l.wanted && now.Before(l.countAt), now.Before(l.quietUntil), !link.answering(now):
	case l.wanted || !now.Before(l.rereadAt):
		l.wanted, l.download, l.beganAt = true, l.peer.ReadMission(l.kind), now
		l.download.Tick(now)
	default:
		l.countAt = now.Add(countEvery)
		if to := l.peer.Remote; l.status == listRead {
			l.peer.Send(to.System, &common.MessageMissionRequestList{TargetSystem: to.System, TargetComponent: to.Component, MissionType: l.kind})
		}
	}
	return false
}

func (l *listReader) conclude(now time.Time, link *hearing) (ended bool) {
	done, err := l.download.Result()
	if !done {
		return false
	}
	items := l.download.Items()
	l.download = nil
	refusal, refused := errors.AsType[*mavlink.MissionError](err)
	switch {
	case err == nil:
		l.status, l.items = listRead, items
	case refused && refusal.Result == common.MAV_MISSION_UNSUPPORTED:
		l.status, l.items = listUnsupported, nil
	case !link.answeredThroughout(l.beganAt, now):
		return false
	default:
		if l.failures++; l.failures < mostFailures {
			return false
		}
		l.status = listWithheld
	}
	l.wanted, l.failures, l.countAt, l.rereadAt = false, 0, now.Add(countEvery), now.Add(rereadEvery)
	return true
}

// handle takes a message of the mission protocol that is about this list, to whomever.
func (l *listReader) handle(now time.Time, p mavlink.Packet) {
	switch m := p.Message.(type) {
	case *common.MessageMissionRequest, *common.MessageMissionRequestInt:
		// An upload. A download would be denied, and our own uploader could take that for its answer.
		l.read()
		l.quietUntil = now.Add(uploadQuiet)
	case *common.MessageMissionAck:
		if m.Type == common.MAV_MISSION_ACCEPTED { // the end of an upload, or of a clearing
			l.read()
			l.quietUntil = time.Time{}
		}
	case *common.MessageMissionCount:
		if !l.wanted && int(m.Count) != len(l.items) {
			l.read()
		}
	}
	if l.download != nil {
		l.download.Handle(now, p)
	}
}
