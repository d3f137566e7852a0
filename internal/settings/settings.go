// Package settings fills a command's flags from ONBOARD_* variables and a TOML
// file. The flags are the only definition of the settings: --layer-gap is
// ONBOARD_LAYER_GAP, and layer_gap in the file.
package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/alecthomas/kong"
)

const (
	prefix = "ONBOARD_"
	// fileKey is the flag that names the file.
	fileKey = "config"
)

// flags are a command's flags by key.
type flags map[string]*kong.Flag

// layer is the values from one source, by key.
type layer map[string]reflect.Value

// Load completes a command line that kong has parsed and applied. A flag that was
// not given takes its value from environ, or else from the file that --config
// names. Copters add up over all three. Every mistake is reported, even in a value
// that is overridden.
func Load(parsed *kong.Context, environ []string) error {
	all, given := flags{}, map[string]bool{}
	for _, f := range parsed.Selected().Flags {
		all[Key(f)] = f
	}
	for _, step := range parsed.Path {
		if step.Flag != nil {
			given[Key(step.Flag)] = true
		}
	}
	variables, variablesErr := all.fromVariables(environ)
	all.fill(variables, given)
	file, fileErr := all.fromFile(all[fileKey].Target.String())
	all.fill(file, given)
	return errors.Join(variablesErr, fileErr)
}

// Values returns a command's settings by key, in a form that serves only to compare them.
func Values(parsed *kong.Context) map[string]string {
	values := map[string]string{}
	for _, f := range parsed.Selected().Flags {
		text, _ := json.Marshal(f.Target.Interface()) // what has no JSON, such as NaN, is refused later
		values[Key(f)] = string(text)
	}
	return values
}

// Key returns a flag's name in the file.
func Key(f *kong.Flag) string {
	return strings.ReplaceAll(f.Name, "-", "_")
}

func variableName(key string) string { return prefix + strings.ToUpper(key) }

// fill sets the flags that are not yet given, and marks them so.
func (all flags) fill(values layer, given map[string]bool) {
	for key, value := range values {
		if f := all[key]; isCopters(f) {
			f.Apply(reflect.AppendSlice(value, f.Target))
		} else if !given[key] {
			f.Apply(value)
		}
		given[key] = true
	}
}

// fromVariables takes an empty variable as unset, so that one left blank by
// mistake cannot turn signing off.
func (all flags) fromVariables(environ []string) (layer, error) {
	keys := map[string]string{}
	for key := range all {
		keys[variableName(key)] = key
	}
	values := layer{}
	var errs []error
	for _, variable := range environ {
		name, text, _ := strings.Cut(variable, "=")
		if !strings.HasPrefix(name, prefix) || text == "" {
			continue
		}
		key, known := keys[name]
		if !known {
			errs = append(errs, fmt.Errorf("variable %s is not a setting: %s", name, all.advice(name[len(prefix):], variableName)))
			continue
		}
		texts := []string{text}
		if all[key].IsSlice() {
			texts = strings.Fields(text) // a link may hold a comma
		}
		if value, err := decode(all[key], texts); err != nil {
			errs = append(errs, fmt.Errorf("variable %s: %w", name, err))
		} else {
			values[key] = value
		}
	}
	return values, errors.Join(errs...)
}
