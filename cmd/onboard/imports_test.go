package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/onboard/onboard/"

// mayImport lists what each package, with those below it, may import of ours.
var mayImport = map[string]string{
	"socp":                     "",
	"planner":                  "socp",
	"geo":                      "internal/survey",
	"mavlink":                  "",
	"hil":                      "geo mavlink",
	"internal/status":          "geo",
	"internal/interrupt":       "",
	"internal/settings":        "internal/airframe",
	"internal/planar":          "planner",
	"internal/bench":           "planner",
	"internal/task":            "geo mavlink internal/task/crs",
	"internal/task/crs":        "geo",
	"internal/terrain":         "geo internal/task/crs",
	"internal/survey":          "",
	"internal/airframe":        "",
	"internal/wind":            "internal/airframe",
	"internal/airtime":         "mavlink",
	"internal/ardupilot":       "geo mavlink internal/airtime internal/task internal/airframe internal/wind internal/mission",
	"internal/mission":         "geo mavlink internal/task internal/airframe internal/terrain",
	"internal/deconflict":      "geo internal/task internal/mission",
	"internal/sortie":          "geo mavlink planner internal/task internal/airframe internal/mission internal/deconflict internal/survey internal/terrain",
	"internal/state":           "geo mavlink internal/task internal/airframe internal/wind internal/mission internal/sortie",
	"internal/progress":        "geo internal/task internal/ardupilot internal/mission internal/sortie internal/state internal/status internal/record",
	"internal/station":         "mavlink internal/task internal/status",
	"internal/fleet":           "geo mavlink internal/task internal/airframe internal/wind internal/ardupilot internal/mission internal/progress internal/sortie internal/state internal/station internal/status internal/terrain internal/record internal/airtime",
	"internal/fleet/fleettest": "geo mavlink hil internal/task internal/mission internal/sortie internal/state internal/status internal/fleet internal/record internal/cluster internal/election internal/airtime",
	"internal/chart":           "geo internal/task internal/status",
	"internal/feed":            "geo mavlink internal/status internal/mergepatch internal/airtime",
	"internal/record":          "geo internal/mission internal/status",
	"internal/report":          "geo internal/task internal/mission internal/sortie internal/state internal/status internal/progress internal/record internal/chart internal/export",
	"internal/mergepatch":      "",
	"internal/replica":         "internal/mission internal/state internal/mergepatch",
	"internal/election":        "mavlink internal/ardupilot internal/replica",
	"internal/cluster":         "mavlink internal/ardupilot internal/sortie internal/state internal/station internal/status internal/record internal/progress internal/fleet internal/replica internal/election internal/airtime",
	"internal/tiles":           "",
	"internal/typecheck":       "",
	"internal/console":         "geo mavlink internal/task internal/status internal/feed internal/ground internal/report",
	"internal/web":             "geo internal/status internal/chart internal/console internal/report",
	"internal/export":          "geo mavlink internal/task internal/mission internal/sortie internal/status internal/chart internal/interrupt internal/terrain",
	"internal/ground":          "mavlink internal/task internal/status internal/feed internal/report internal/election",
	"internal/doctor":          "geo mavlink internal/ardupilot",
	"internal/service":         "mavlink internal/mission internal/sortie internal/state internal/status internal/fleet internal/feed internal/web internal/record internal/report internal/cluster internal/election internal/airtime",
	"internal/demo":            "geo mavlink hil internal/task internal/mission internal/sortie internal/status internal/fleet internal/service internal/ground internal/chart internal/console internal/web internal/report",
}

// ruled returns the package in mayImport that a directory is, or is below.
func ruled(dir string) (string, bool) {
	for ; dir != "."; dir = path.Dir(dir) {
		if _, ok := mayImport[dir]; ok {
			return dir, true
		}
	}
	return "", false
}

func TestImportsGoOneWay(t *testing.T) {
	root, files := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") || strings.HasPrefix(file, "cmd/") {
			return err
		}
		files++
		importer, ok := ruled(path.Dir(file))
		if !ok {
			t.Errorf("%s is in a package that has no rule", file)
			return nil
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), "../../"+file, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range parsed.Imports {
			dir, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			if imported, _ := ruled(dir); ours && imported != importer && !slices.Contains(strings.Fields(mayImport[importer]), imported) {
				t.Errorf("%s imports %s", file, dir)
			}
		}
		return nil
	})
	if err != nil || files < len(mayImport) {
		t.Errorf("read %d files: %v", files, err)
	}
}
