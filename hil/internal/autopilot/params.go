package autopilot

import (
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// listedParam is a parameter as this aircraft's firmware names it.
type listedParam struct {
	spelling
	id int
}

// listParams gives the parameters that a firmware has, but for some names.
func listParams(firmware Firmware, without []string) (listed []listedParam) {
	for id, p := range paramTable {
		if slices.ContainsFunc(p.spellings, func(s spelling) bool { return slices.Contains(without, s.name) }) {
			continue
		}
		for _, s := range slices.Backward(p.spellings) {
			if s.since <= firmware {
				if s.name != "" {
					listed = append(listed, listedParam{s, id})
				}
				break
			}
		}
	}
	return listed
}

// findParam knows the names of every release.
func findParam(name string) (listedParam, bool) {
	for id, p := range paramTable {
		for _, s := range p.spellings {
			if s.name == name && name != "" {
				return listedParam{s, id}, true
			}
		}
	}
	return listedParam{}, false
}

// HasParam says whether any release that is simulated has a parameter of that name.
func HasParam(name string) bool {
	_, known := findParam(name)
	return known
}

// paramIndex is the place of a name among those listed, or -1.
func (a *Autopilot) paramIndex(name string) int {
	return slices.IndexFunc(a.listed, func(p listedParam) bool { return p.name == name })
}

// Configure sets a parameter in silence, and says whether there is one. The
// name may be that of any release, and the value is in that name's unit.
func (a *Autopilot) Configure(name string, value float32) bool {
	p, known := findParam(name)
	if !known || !finite(value) {
		return known
	}
	if p.kind != realParam {
		value = float32(math.Trunc(float64(value)))
	}
	a.params[p.id] = float64(value) * p.unit()
	switch p.id {
	case paramBatteryMonitor:
		a.Battery.Unmonitored = value == 0
	case paramSpeed:
		a.retimeLeg()
	}
	return true
}

// SetParam is Configure with the news on every port, as when a station sets a
// parameter. It says whether this aircraft lists it.
func (a *Autopilot) SetParam(name string, value float32) bool {
	named, known := findParam(name)
	i := slices.IndexFunc(a.listed, func(p listedParam) bool { return p.id == named.id })
	if !known || i < 0 {
		return false
	}
	if finite(value) {
		a.Configure(name, value)
		a.announceParam(i)
	}
	return true
}

func (a *Autopilot) param(id int) float64 { return a.params[id] }

// metres reads a parameter in cm, cm/s or cm/s².
func (a *Autopilot) metres(id int) float64 { return a.params[id] / 100 }

// bits reads a parameter that is a bit mask.
func (a *Autopilot) bits(id int) int { return int(a.params[id]) }

func (a *Autopilot) paramValue(index int) *common.MessageParamValue {
	a.params[paramMissionTotal] = float64(len(a.stored))
	p := a.listed[index]
	return &common.MessageParamValue{
		ParamId: p.name, ParamValue: float32(a.params[p.id] / p.unit()), ParamType: p.kind,
		ParamCount: uint16(len(a.listed)), ParamIndex: uint16(index),
	}
}

// sendParam stays silent about a parameter that does not exist.
func (a *Autopilot) sendParam(port, index int) {
	if index >= 0 && index < len(a.listed) {
		a.send(port, a.paramValue(index))
	}
}

// announceParam tells every port of a parameter that was saved, with no index.
func (a *Autopilot) announceParam(index int) {
	if index >= 0 {
		m := a.paramValue(index)
		m.ParamIndex = math.MaxUint16
		a.broadcast(m)
	}
}
