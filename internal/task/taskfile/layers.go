package taskfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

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
