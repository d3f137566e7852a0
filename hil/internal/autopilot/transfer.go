package autopilot

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

const (
	uploadTimeout = 8 * time.Second
	requestRepeat = time.Second
	// firstRequest is how long the first request waits in the queue. An item that
	// comes before then is taken without ever being asked for.
	firstRequest = 10 * time.Millisecond
)

// peer is a station, and the port that it speaks on.
type peer struct {
	mavlink.Address
	port int
}

// client is a peer that speaks of one list.
type client struct {
	peer
	list common.MAV_MISSION_TYPE
}

// upload is a whole or partial write that is under way.
type upload struct {
	open              bool
	from              client
	first, next, last int
	heardAt, askAt    time.Duration
	// points is the fence, or the rally points, that will hold once it has ended.
	points []mavlink.Item
}

func (a *Autopilot) acknowledge(to client, result common.MAV_MISSION_RESULT) {
	a.send(to.port, &common.MessageMissionAck{TargetSystem: to.System, TargetComponent: to.Component, Type: result, MissionType: to.list})
}

// handleCount truncates a mission at once: its upload is not atomic.
func (a *Autopilot) handleCount(from client, count int) {
	u := &a.uploads[from.list]
	if u.open && u.from.Address != from.Address {
		a.acknowledge(from, common.MAV_MISSION_DENIED)
		return
	}
	u.open = false
	if count > a.capacity(from.list) {
		a.acknowledge(from, common.MAV_MISSION_NO_SPACE)
		a.say(common.MAV_SEVERITY_WARNING, "Only %d items are supported", a.capacity(from.list))
		return
	}
	if from.list == missionList {
		a.truncate(count)
	}
	a.beginUpload(from, 0, count-1, nil)
}

// handlePartial takes indices up to the count itself, so it can append one item.
func (a *Autopilot) handlePartial(from client, first, last int) {
	switch {
	case a.uploads[from.list].open:
		a.acknowledge(from, common.MAV_MISSION_DENIED)
	case first < 0 || last < first || last > a.count(from.list):
		a.say(common.MAV_SEVERITY_WARNING, "Flight plan update rejected")
		a.acknowledge(from, common.MAV_MISSION_ERROR)
	default:
		a.beginUpload(from, first, last, slices.Clone(a.points(from.list)))
	}
}

func (a *Autopilot) beginUpload(from client, first, last int, points []mavlink.Item) {
	u := &a.uploads[from.list]
	*u = upload{open: true, from: from, first: first, next: first, last: last, heardAt: a.uptime, askAt: a.uptime + firstRequest, points: points}
	if last < first {
		a.continueUpload(u)
	}
}

// continueUpload asks for the next item, or ends the upload after the last.
func (a *Autopilot) continueUpload(u *upload) {
	if u.heardAt = a.uptime; u.next <= u.last {
		a.requestItem(u)
		return
	}
	if u.open = false; u.from.list != missionList {
		a.commitPoints(u.from, u.points)
		return
	}
	for i := u.first; i <= u.last; i++ {
		if a.stored[i].torn {
			a.stored[i].torn = false
			a.edits++
		}
	}
	a.acknowledge(u.from, common.MAV_MISSION_ACCEPTED)
	a.tell(u.from.port, common.MAV_SEVERITY_INFO, "Flight plan received")
}

func (a *Autopilot) commitPoints(from client, points []mavlink.Item) {
	total, complaint := a.replacePoints(from.list, points)
	if complaint != "" {
		a.say(common.MAV_SEVERITY_WARNING, "%s", complaint)
		a.acknowledge(from, common.MAV_MISSION_ERROR)
		return
	}
	a.acknowledge(from, common.MAV_MISSION_ACCEPTED)
	a.announceParam(a.paramIndex(total))
}

func (a *Autopilot) requestItem(u *upload) {
	u.askAt = a.uptime + a.patient(requestRepeat)
	a.send(u.from.port, &common.MessageMissionRequest{
		TargetSystem: u.from.System, TargetComponent: u.from.Component, Seq: uint16(u.next), MissionType: u.from.list,
	})
}

func (a *Autopilot) handleItem(from client, m *common.MessageMissionItemInt) {
	u := &a.uploads[from.list]
	// Refusals during an upload leave by the uploader's port, whoever caused them.
	stray := client{peer{from.Address, u.from.port}, from.list}
	switch {
	case !u.open:
		a.acknowledge(from, common.MAV_MISSION_ERROR)
	case int(m.Seq) != u.next:
		a.acknowledge(stray, common.MAV_MISSION_INVALID_SEQUENCE)
	case from.Address != u.from.Address:
		a.acknowledge(stray, common.MAV_MISSION_DENIED)
	default:
		if result := a.takeItem(u, m); result != common.MAV_MISSION_ACCEPTED {
			u.open = false
			a.acknowledge(u.from, result)
			return
		}
		u.next++
		a.continueUpload(u)
	}
}

func (a *Autopilot) takeItem(u *upload, m *common.MessageMissionItemInt) common.MAV_MISSION_RESULT {
	reduce := keepPoint
	if u.from.list == missionList {
		reduce = keep
	}
	item, result := reduce(m)
	switch {
	case result != common.MAV_MISSION_ACCEPTED:
	case u.next >= a.capacity(u.from.list):
		return common.MAV_MISSION_ERROR
	case u.from.list == missionList:
		a.store(u.next, item)
	case u.next < len(u.points):
		u.points[u.next] = item
	default:
		u.points = append(u.points, item)
	}
	return result
}

func (a *Autopilot) superviseUpload(u *upload) {
	switch {
	case !u.open:
	case a.uptime-u.heardAt > a.patient(uploadTimeout):
		u.open = false
		a.acknowledge(u.from, common.MAV_MISSION_OPERATION_CANCELLED)
		a.tell(u.from.port, common.MAV_SEVERITY_WARNING, listNames[u.from.list]+" upload timeout")
	case a.uptime >= u.askAt:
		a.requestItem(u)
	}
}

func (a *Autopilot) handleClear(from client) {
	u := &a.uploads[from.list]
	if u.open && u.from.Address != from.Address {
		a.acknowledge(from, common.MAV_MISSION_DENIED)
		a.acknowledge(from, common.MAV_MISSION_ERROR)
		return
	}
	switch u.open = false; {
	case from.list != missionList:
		a.commitPoints(from, nil)
	case a.armed && a.sequencer.state == running:
		a.acknowledge(from, common.MAV_MISSION_ERROR)
	default:
		a.truncate(0)
		a.sequencer = sequencer{}
		a.acknowledge(from, common.MAV_MISSION_ACCEPTED)
	}
}

func (a *Autopilot) handleRequestList(from client) {
	if a.uploads[from.list].open {
		a.acknowledge(from, common.MAV_MISSION_DENIED)
		return
	}
	a.send(from.port, &common.MessageMissionCount{
		TargetSystem: from.System, TargetComponent: from.Component, Count: uint16(a.count(from.list)), MissionType: from.list,
	})
}

// handleRequestInt serves any item at any time, with no download open.
func (a *Autopilot) handleRequestInt(from client, index int) {
	switch item, found := a.lookUp(from.list, index); {
	case a.uploads[from.list].open:
		a.acknowledge(from, common.MAV_MISSION_DENIED)
	case !found:
		a.handleRequestList(from)
		a.acknowledge(from, common.MAV_MISSION_INVALID_SEQUENCE)
	default:
		if from.list == missionList && index > 0 {
			a.stored[index].torn = false
		}
		a.send(from.port, item.Int(from.Address, from.list, index))
	}
}

// handleRequest is the older request, which is served even during an upload.
func (a *Autopilot) handleRequest(from client, index int) {
	if item, found := a.lookUp(from.list, index); found {
		a.send(from.port, item.Float(from.Address, from.list, index))
	} else {
		a.acknowledge(from, common.MAV_MISSION_INVALID_SEQUENCE)
	}
}

// Upload plays a whole upload of a mission by a station on a port, all in one instant.
func (a *Autopilot) Upload(station mavlink.Address, port int, items []mavlink.Item) error {
	from, u := client{peer{station, port}, missionList}, &a.uploads[missionList]
	if u.open {
		return fmt.Errorf("system %d is uploading", u.from.System)
	}
	if len(items) > a.config.Storage {
		return fmt.Errorf("%d items do not fit in a storage of %d", len(items), a.config.Storage)
	}
	a.handleCount(from, len(items))
	for i, item := range items {
		if a.handleItem(from, item.Int(mavlink.Address{}, missionList, i)); u.next == i {
			return fmt.Errorf("item %d (%v) was refused", i, item.Command)
		}
	}
	return nil
}
