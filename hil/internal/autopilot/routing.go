package autopilot

import (
	"reflect"
	"slices"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

// maxRoutes is how many senders it remembers, and so can forward to.
const maxRoutes = 20

// route records on which port a sender was heard. Only a reboot forgets it.
type route = peer

func (a *Autopilot) learnRoute(r route) {
	broadcast := r.System == 0 || r.Address == mavlink.Address{System: a.config.System}
	if !broadcast && len(a.routes) < maxRoutes && !slices.Contains(a.routes, r) {
		a.routes = append(a.routes, r)
	}
}

// forward passes a frame to the other port if its target was heard there, and reports
// whether the frame is for the autopilot too. A heartbeat needs no route, but never goes
// to a port on which its sender's address has been heard.
func (a *Autopilot) forward(p mavlink.Packet) (local bool) {
	p.Link = 1 - p.Link
	if p.Message.GetID() == heartbeatID {
		if a.ports[p.Link].active && !slices.Contains(a.routes, route{p.From, p.Link}) {
			a.config.Emit(p)
		}
		return true
	}
	to := target(p.Message)
	aboard := to.System == a.config.System
	forwarded := to != a.self() && slices.ContainsFunc(a.routes, func(r route) bool {
		return r.port == p.Link && (to.System == 0 || to.System == r.System && (!aboard || to.Component == 0 || to.Component == r.Component))
	})
	if forwarded {
		a.config.Emit(p)
	}
	return to.System == 0 || aboard && (!forwarded || to.Component == 0)
}

// targetFields caches, by a message's type, the indices of its two target fields.
var targetFields sync.Map

// target is whom a message is for. Zero fields mean all.
func target(m message.Message) mavlink.Address {
	if _, is := m.(*common.MessageTimesync); is {
		return mavlink.Address{} // ArduPilot does not know its target fields
	}
	value := reflect.ValueOf(m).Elem()
	fields, known := targetFields.Load(value.Type())
	if !known {
		system, _ := value.Type().FieldByName("TargetSystem")
		component, _ := value.Type().FieldByName("TargetComponent")
		fields = [2][]int{system.Index, component.Index}
		targetFields.Store(value.Type(), fields)
	}
	var ids [2]uint8
	for i, index := range fields.([2][]int) {
		if index != nil {
			ids[i] = uint8(value.FieldByIndex(index).Uint())
		}
	}
	return mavlink.Address{System: ids[0], Component: ids[1]}
}
