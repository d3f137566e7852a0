package taskfile

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// role is what a feature is for.
type role int

const (
	roleUnsaid role = iota
	roleTask
	roleKeepOut
	roleKeepIn
	roleNothing
)

func (r role) String() string {
	return [...]string{"", "task", "keep-out zone", "keep-in zone", ""}[r]
}

// identity is what a feature is called, and what it is for.
type identity struct {
	name string
	// labels are all that a flag may call it by: its layers, its id and its name.
	labels []string
	role   role
	// told says how the role was told, unless it is that of the whole file.
	told string
	// picked is set when a flag names it or its layer.
	picked bool
}

// identify tells a feature's role: by a property that is meant for that, or else
// by the innermost layer or name that a flag picks or that says so.
func (r *reader) identify(f feature) identity {
	first := func(means meaning) string {
		for _, p := range f.properties {
			if p.means == means && (means == meansName || !isBlank(p.value)) && cleanName(p.value) != "" {
				return cleanName(p.value)
			}
		}
		return ""
	}
	who := identity{name: cmp.Or(first(meansName), first(meansLabel), first(meansID))}
	layers := append(slices.Clip(f.layers), first(meansLayer))
	who.labels = slices.Concat(layers, []string{first(meansID), who.name})
	r.tellByLabels(&who, f, len(layers))
	for _, p := range f.properties {
		switch said := roleOfProperty(p); {
		case said == roleKeepOut, said == roleKeepIn, said != roleUnsaid && !who.picked:
			who.role, who.told = said, fmt.Sprintf("its %s is %s", quote(p.name), quote(p.value))
			return who
		case p.means == meansClass && who.role != roleKeepOut:
			said := r.roleOfLabel(p.value, f, true)
			if said == roleKeepOut || said == roleKeepIn && who.role == roleUnsaid && r.side == roleUnsaid {
				who.role, who.told, who.picked = said, fmt.Sprintf("its %s is %s", quote(p.name), quote(p.value)), false
			}
		case p.means == meansZone && said == roleUnsaid && !isBlank(p.value):
			r.leaveUnread(p.name)
		}
	}
	switch geozone := isGeozone(f); {
	case who.role == roleKeepOut, who.role != roleUnsaid && (who.picked || !geozone):
	case r.side != roleUnsaid:
		who.role, who.told = r.side, ""
	case geozone:
		who.role, who.told = roleKeepOut, "it is an ED-269 or ED-318 geozone"
	case len(r.Layers.Tasks) > 0:
		who.role, who.told = roleNothing, "not in a --task-layer"
	default:
		who.role = roleTask
	}
	if who.role == roleTask && r.side != roleUnsaid {
		who.role = roleNothing
	}
	return who
}

func (r *reader) tellByLabels(who *identity, f feature, layers int) {
	settled := false // by a flag, against what names say
	for i, label := range who.labels {
		if label == "" {
			continue
		}
		said := r.roleOfLabel(label, f, i > 0)
		if i < layers && r.wording(label).mixed {
			said = roleUnsaid
		}
		switch picked, flag := r.pick(label, i < layers); {
		case picked != roleUnsaid:
			who.role, who.told, who.picked = picked, flag+" picks "+quote(label), true
			settled = picked == roleKeepOut || picked == roleTask && said != roleUnsaid
		case settled, said == roleKeepIn && r.side == roleKeepOut:
		case said != roleUnsaid && i < layers:
			who.role, who.told, who.picked = said, "it is in "+quote(label), false
		case said != roleUnsaid && said != who.role:
			who.role, who.told, who.picked = said, "its name says so", false
		case who.role == roleUnsaid && r.side == roleUnsaid && r.wording(label).mentions:
			r.notes.Add("", quote(label)+" speaks of a zone, but is not taken for one; if it is, give --keep-out-layer with that name")
		}
	}
}

// Layers pick, by name, the folders, sheets, layers or features of a job's file.
type Layers struct {
	// Tasks, unless it is empty, has the only ones that are tasks.
	Tasks, KeepOut, Fence []string
}

type layerFlag struct {
	name   string
	role   role
	values []string
}

func (l Layers) flags() []layerFlag {
	return []layerFlag{{"--keep-out-layer", roleKeepOut, l.KeepOut}, {"--fence-layer", roleKeepIn, l.Fence}, {"--task-layer", roleTask, l.Tasks}}
}

// pick returns the role that a flag gives a label, and the flag.
func (r *reader) pick(label string, isLayer bool) (role, string) {
	for _, flag := range r.Layers.flags() {
		if slices.ContainsFunc(flag.values, sameLabel(label)) {
			r.layers[label] = true
			return flag.role, flag.name
		}
	}
	if isLayer {
		r.layers[label] = true
	}
	return roleUnsaid, ""
}

func sameLabel(a string) func(b string) bool {
	return func(b string) bool { return a != "" && strings.EqualFold(cleanName(a), cleanName(b)) }
}

// checkLayers refuses a flag that picks nothing, as its zone would be flown.
func (r *reader) checkLayers() error {
	seen := slices.Sorted(maps.Keys(r.layers))
	for _, flag := range r.Layers.flags() {
		for _, value := range flag.values {
			if !slices.ContainsFunc(seen, sameLabel(value)) {
				return fmt.Errorf("%s %s names no folder, sheet, layer or feature in it; its layers are: %s",
					flag.name, quote(value), cmp.Or(clip(strings.Join(seen, ", "), 400), "none"))
			}
		}
	}
	return nil
}

// zoneValues are what a zone property may say, without a last "zone" or "area".
var zoneValues = byWord(map[role]string{
	roleKeepOut: "keepout out stayout exclusion exclude excluded nofly noflight nogo nfz restricted prohibited forbidden avoid obstacle danger true yes",
	roleKeepIn:  "keepin in stayin inclusion include included fence geofence fly allowed permitted boundary",
	roleTask:    "task",
})

var zoneSuffix = regexp.MustCompile(`(.)(zone|area|polygon|circle)s?$`)

func roleOfProperty(p property) role {
	if p.means != meansZone && p.means != meansZoneFlag {
		return roleUnsaid
	}
	word := zoneSuffix.ReplaceAllString(strings.ReplaceAll(spoken(p.value), " ", ""), "$1")
	switch {
	case p.means == meansZoneFlag: // "no_fly": true
		if v, _ := parseNumber(p.value); v == 0 && !slices.Contains([]string{"true", "t", "yes", "y", "x"}, word) {
			if p.compact == "inclusion" && (word == "false" || p.value == "0") {
				return roleKeepOut
			}
			return roleUnsaid
		}
		word = zoneSuffix.ReplaceAllString(p.compact, "$1")
	case p.compact == "role" && (word == "route" || word == "disk" || word == "home"): // in the map of a plan
		return roleNothing
	case noFly.MatchString(spoken(p.value)):
		return roleKeepOut
	}
	return zoneValues[word]
}

var restriction = regexp.MustCompile(`^(PROHIBITED|REQ_AUTHORI[SZ]ATION|NO_RESTRICTION)$`)

// isGeozone recognises a zone of ED-269 or ED-318, even one made plain GeoJSON.
func isGeozone(f feature) bool {
	return slices.ContainsFunc(f.shapes, func(s shape) bool { return s.geozone }) ||
		slices.ContainsFunc(f.properties, func(p property) bool {
			return p.means == meansClass && (restriction.MatchString(p.value) || p.compact == "restriction" && p.value == "CONDITIONAL")
		})
}
