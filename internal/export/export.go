// Package export writes a plan as files: missions that the ground stations
// load, and maps of the whole job.
package export

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/interrupt"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

// mapName is unlike any name that an operator would give a file of tasks, which
// may well lie in the same directory.
const mapName = "onboard-map"

var sortieFile = regexp.MustCompile(`^copter-[1-9]\d*-sortie-[1-9]\d*\.(waypoints|plan|svg)$`)

// file is a name in the directory, and how to make its content.
type file struct {
	name   string
	render func() ([]byte, error)
}

// Write puts a plan into dir, which it makes if need be, and returns the paths:
// copter-N-sortie-M.waypoints and .plan for each sortie, counted from 1, and over
// known ground an .svg of its heights, then onboard-map.geojson, .kml and .svg.
//
// It removes the sortie files of an earlier plan and touches nothing else.
// Whenever it stops, dir never holds sorties of two plans.
func Write(ctx context.Context, dir string, tasks []task.Task, r sortie.Request, plan sortie.Result) (files []string, err error) {
	j, err := newJob(tasks, r, plan)
	if err != nil {
		return nil, err
	}
	var all []file
	for _, f := range j.flights {
		name := fmt.Sprintf("copter-%d-sortie-%d", f.Vehicle, f.Sortie+1)
		all = append(all,
			file{name + ".waypoints", func() ([]byte, error) { return waypoints(f), nil }},
			file{name + ".plan", func() ([]byte, error) { return qgcPlan(f, r.Zones) }})
		if r.Settings.Terrain != nil {
			all = append(all, file{name + ".svg", rendered(func(w io.Writer) error { return f.profile(r.Settings).SVG(w) })})
		}
	}
	var ground chart.Ground
	if r.Settings.Terrain != nil {
		ground = r.Settings.Terrain.NewReader().Height
	}
	all = append(all,
		file{mapName + ".geojson", j.geoJSON},
		file{mapName + ".kml", j.kml},
		file{mapName + ".svg", rendered(func(w io.Writer) error { return chart.SVG(w, j.Snapshot, ground) })})
	if files, err = replace(ctx, dir, all); err != nil {
		return nil, fmt.Errorf("cannot write the plan to %s: %w", dir, err)
	}
	return files, nil
}

func rendered(write func(io.Writer) error) func() ([]byte, error) {
	return func() ([]byte, error) {
		var b bytes.Buffer
		err := write(&b)
		return b.Bytes(), err
	}
}

// replace writes everything aside first, so that a full disk or a cancel leaves the
// earlier plan whole.
func replace(ctx context.Context, dir string, files []file) (paths []string, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	aside, err := os.MkdirTemp(dir, ".onboard-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(aside)) }()
	for _, f := range files {
		if info, err := os.Lstat(filepath.Join(dir, f.name)); err == nil && info.IsDir() {
			return nil, fmt.Errorf("%s is a directory; move it away", f.name)
		}
		data, err := interrupt.Run(ctx, f.render)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
		if err := os.WriteFile(filepath.Join(aside, f.name), data, 0o666); err != nil {
			return nil, err
		}
	}
	if err := removeSorties(dir); err != nil {
		return nil, err
	}
	for _, f := range files {
		path := filepath.Join(dir, f.name)
		if err := os.Rename(filepath.Join(aside, f.name), path); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

func removeSorties(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if !e.IsDir() && sortieFile.MatchString(e.Name()) {
			if err := os.Remove(filepath.Join(dir, e.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}
