// Package mergepatch tells how one JSON document differs from another.
//
// A patch is a JSON Merge Patch (RFC 7396), except that an array patches an array.
// It is then a list of steps: [from, count] copies old elements, and [patch] makes
// one element by patching the old one that is next.
package mergepatch

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// MaxBytes bounds what a patch can make of an array.
const MaxBytes = 32 << 20

type (
	object = map[string]json.RawMessage
	array  = []json.RawMessage
)

var null = json.RawMessage("null")

// alike decodes two values that are both objects, or both arrays.
func alike[T object | array](opening byte, a, b json.RawMessage) (x, y T, ok bool) {
	ok = len(a) > 0 && len(b) > 0 && a[0] == opening && b[0] == opening && json.Unmarshal(a, &x) == nil && json.Unmarshal(b, &y) == nil
	return x, y, ok
}

// encode is for objects and arrays of values that were decoded, so it cannot fail.
func encode[T object | array](value T) json.RawMessage {
	data, _ := json.Marshal(value)
	return data
}

// Diff returns the patch that makes next of old, which may be nil.
func Diff(old, next json.RawMessage) json.RawMessage {
	if was, is, ok := alike[object]('{', old, next); ok {
		patch := object{}
		for name := range was {
			if is[name] == nil {
				patch[name] = null
			}
		}
		for name, value := range is {
			if !bytes.Equal(was[name], value) {
				patch[name] = Diff(was[name], value)
			}
		}
		return encode(patch)
	}
	if was, is, ok := alike[array]('[', old, next); ok {
		return encode(diffElements(was, is))
	}
	return next
}

func diffElements(was, is array) array {
	places := make(map[string]int, len(was))
	for i, element := range was {
		places[string(element)] = i
	}
	steps, cursor := array{}, 0
	for i := 0; i < len(is); {
		from, found := places[string(is[i])]
		if bytes.Equal(elementAt(was, cursor), is[i]) {
			from = cursor
		}
		if !found {
			steps = append(steps, fmt.Appendf(nil, "[%s]", Diff(elementAt(was, cursor), is[i])))
			i, cursor = i+1, cursor+1
			continue
		}
		for cursor = from; i < len(is) && bytes.Equal(elementAt(was, cursor), is[i]); {
			i, cursor = i+1, cursor+1
		}
		steps = append(steps, fmt.Appendf(nil, "[%d,%d]", from, cursor-from))
	}
	return steps
}

func elementAt(elements array, i int) json.RawMessage {
	if i >= len(elements) {
		return nil
	}
	return elements[i]
}

var errPatch = errors.New("a patch does not fit what it is for")

// Apply returns what a patch, which is valid JSON, makes of old. A member that is
// null may be left out.
func Apply(old, patch json.RawMessage) (_ json.RawMessage, err error) {
	if members, changes, ok := alike[object]('{', old, patch); ok {
		for name, change := range changes {
			if bytes.Equal(change, null) {
				delete(members, name)
			} else if members[name], err = Apply(members[name], change); err != nil {
				return nil, err
			}
		}
		return encode(members), nil
	}
	if was, steps, ok := alike[array]('[', old, patch); ok {
		return applySteps(was, steps)
	}
	return patch, nil
}

func applySteps(was, steps array) (json.RawMessage, error) {
	is, cursor, size := array{}, 0, 0
	for _, step := range steps {
		var run []int
		var patch array
		before := len(is)
		switch {
		case json.Unmarshal(step, &patch) == nil && len(patch) == 1:
			element, err := Apply(elementAt(was, cursor), patch[0])
			if err != nil {
				return nil, err
			}
			is, cursor = append(is, element), cursor+1
		case json.Unmarshal(step, &run) == nil && len(run) == 2 && min(run[0], run[1]) >= 0 && run[1] <= len(was)-run[0]:
			cursor = run[0] + run[1]
			is = append(is, was[run[0]:cursor]...)
		default:
			return nil, errPatch
		}
		for _, element := range is[before:] {
			if size += len(element); size > MaxBytes {
				return nil, errPatch
			}
		}
	}
	return encode(is), nil
}
