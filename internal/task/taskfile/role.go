package taskfile

import (
	"cmp"
	"fmt"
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
	// picked is set when a flag names it or its layer, and settled when the flag then
	// counts before what names and loose properties say.
	picked, settled bool
	// doubt is a text about it that may speak of a zone, and did not make it one.
	doubt string
}

// identify tells a feature's role: by a property that is meant for that, or else
// by the innermost layer, name or other property that a flag picks or that says so.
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
	plainly := r.tellByProperties(&who, f)
	switch geozone := isGeozone(f); {
	case plainly, who.role == roleKeepOut, who.role != roleUnsaid && (who.picked || !geozone):
	case r.side != roleUnsaid:
		who.role, who.told = r.side, ""
	case geozone:
		who.role, who.told = roleKeepOut, "it is an ED-269 or ED-318 geozone"
	case len(r.Layers.Tasks) > 0:
		who.role, who.told = roleNothing, "not in a --task-layer"
	default:
		if who.role = roleTask; who.doubt != "" {
			r.notes.Add(strings.TrimSuffix(f.place+" "+quote(who.name), ` ""`), "warning: "+who.doubt+
				" may speak of a no-fly zone, but it is read as a task; if it is a zone, name it with --keep-out-layer")
		}
	}
	if who.role == roleTask && r.side != roleUnsaid {
		who.role = roleNothing
	}
	return who
}

// tellByLabels goes from the file's title, which is the first of some layers, in to the name.
func (r *reader) tellByLabels(who *identity, f feature, layers int) {
	for i, label := range who.labels {
		if label == "" {
			continue
		}
		words, isLayer := r.wording(label), i < layers
		said, subject := words.of(f), "its name"
		if isLayer {
			switch subject = quote(label); {
			case words.mixed, i == 0 && !words.sure && !words.plural:
				said = roleUnsaid
			case words.plural:
				said = words.role
			}
		}
		switch picked, flag := r.pick(label, isLayer); {
		case picked != roleUnsaid:
			who.role, who.told, who.picked = picked, flag+" picks "+quote(label), true
			who.settled = picked == roleKeepOut || picked == roleTask && (said != roleUnsaid || !isLayer)
		case who.settled, said == roleKeepIn && (r.side == roleKeepOut || who.role == roleKeepOut):
		case said != roleUnsaid && isLayer:
			who.role, who.told, who.picked = said, "it is in "+quote(label), false
		case said != roleUnsaid && said != who.role:
			who.role, who.told, who.picked = said, "its name says so", false
		case words.mentions:
			who.doubt = subject
		}
	}
}

// tellByProperties reports whether a property that is meant for it gives the role.
func (r *reader) tellByProperties(who *identity, f feature) bool {
	for _, p := range f.properties {
		said, plainly := r.roleOfProperty(p, f)
		switch {
		case said == roleUnsaid:
			if p.means == meansZone && !isBlank(p.value) {
				r.leaveUnread(p.name)
			}
			if who.doubt == "" && r.side == roleUnsaid && p.hintsAtZone() {
				who.doubt = "its " + quote(p.name)
			}
			continue
		case said == roleTask && who.picked, said == roleNothing && (who.picked || who.role == roleKeepOut):
			continue
		case !plainly && (who.settled || who.role == roleKeepOut || said == roleKeepIn && r.side != roleUnsaid):
			continue
		}
		if who.role, who.told, who.picked = said, fmt.Sprintf("its %s is %s", quote(p.name), quote(p.value)), false; plainly {
			return true
		}
	}
	return false
}

// hintsAtZone reports whether it is a text that speaks of a no-fly zone, or a value that zones have.
func (p property) hintsAtZone() bool {
	switch p.means {
	case meansZone, meansClass, meansRemark, meansLabel:
		return p.value != "" && noFly.MatchString(spoken(clip(p.value, 200)))
	case meansBuffer, meansFloor:
		return (p.compact == "bufferzone" || strings.HasPrefix(p.compact, "lower")) && !isBlank(p.value)
	default:
		return false
	}
}

var (
	// zoneValues are what a zone property may say, besides what a name may.
	zoneValues = byWord(map[role]string{
		roleKeepOut: "out excl deny denied blocked ban banned hazard verboten true yes",
		roleKeepIn:  "in stayin keepinside include included fence fly flight allow allowed permitted boundary",
		roleTask:    "task",
	})
	zoneSuffix = regexp.MustCompile(`(.)(zone|area|polygon|circle)s?$`)
	className  = regexp.MustCompile(`(type|kind|class|category|zones?|airspace)$`)
	otherShape = regexp.MustCompile(`near|next|closest`)
	yes        = regexp.MustCompile(`(?i)^\s*(true|t|yes|y|x|-?1([.,]0+)?|ja?|wahr|oui|vrai|s[iíì]|sim|tak|да)\s*$`)
)

// roleOfProperty returns what a property makes of a feature, and whether it is there to say that.
func (r *reader) roleOfProperty(p property, f feature) (_ role, plainly bool) {
	switch {
	case p.means == meansZone:
		word := zoneSuffix.ReplaceAllString(strings.ReplaceAll(spoken(p.value), " ", ""), "$1")
		if p.compact == "role" && (word == "route" || word == "disk" || word == "exposure" || word == "unflown" || word == "home" && !mayBeZone(f)) { // in the map of a plan, or in a report
			return roleNothing, true
		}
		said := cmp.Or(zoneValues[word], r.wording(p.value).role)
		return said, said != roleKeepIn || word == "keepin" || word == "inclusion"
	case p.means == meansZoneFlag && yes.MatchString(p.value):
		return r.wording(p.name).role, true
	case p.compact == "inclusion" && (strings.EqualFold(p.value, "false") || p.value == "0"):
		return roleKeepOut, true
	case p.means == meansClass:
		return r.wording(p.value).of(f), false
	case p.means != meansNothing && p.means != meansRemark && p.means != meansLabel, len(p.value) > 40:
	case yes.MatchString(p.value): // "is_no_fly": true
		if name := r.wording(p.name); name.whole {
			return name.of(f), false
		}
	case mayBeZone(f) && !otherShape.MatchString(p.compact): // "status": "no fly", but not "nearest_nfz": "NFZ 2"
		if value := r.wording(p.value); value.whole && (value.sure || className.MatchString(p.compact)) {
			return value.role, false
		}
	}
	return roleUnsaid, false
}

var restriction = regexp.MustCompile(`^(PROHIBITED|REQ_AUTHORI[SZ]ATION|NO_RESTRICTION)$`)

// isGeozone recognises a zone of ED-269 or ED-318, even one made plain GeoJSON.
func isGeozone(f feature) bool {
	return slices.ContainsFunc(f.shapes, func(s shape) bool { return s.geozone }) ||
		slices.ContainsFunc(f.properties, func(p property) bool {
			return p.means == meansClass && (restriction.MatchString(p.value) || p.compact == "restriction" && p.value == "CONDITIONAL")
		})
}
