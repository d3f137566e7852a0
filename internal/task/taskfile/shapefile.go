package taskfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/onboard/onboard/internal/task"
)

const shapefileHeaderBytes = 100

var errCutShort = errors.New("it is damaged or cut short, so copy or export it again")

func isShapefile(data []byte) bool { return bytes.HasPrefix(data, []byte("\x00\x00\x27\x0a")) }

// beside returns the file that has the name of this one, but for its extension.
func (r *reader) beside(ext string) ([]byte, error) {
	if r.path == "" {
		return nil, fs.ErrNotExist
	}
	stem := strings.TrimSuffix(r.path, filepath.Ext(r.path))
	data, err := readLimited(stem + ext)
	if errors.Is(err, fs.ErrNotExist) {
		data, err = readLimited(stem + strings.ToUpper(ext))
	}
	if len(data) > maxBytes {
		return nil, errTooBig
	}
	return data, err
}

// readShapefile reads a .shp, with the .prj, .dbf and .cpg that companion returns.
func (r *reader) readShapefile(data []byte, companion func(ext string) ([]byte, error)) error {
	if !isShapefile(data) || len(data) < shapefileHeaderBytes || 2*int64(binary.BigEndian.Uint32(data[24:])) > int64(len(data)) {
		return fmt.Errorf("a shapefile, but %w", errCutShort)
	}
	if extension(r.path) == ".shx" {
		return errors.New("it is the index of a shapefile; give the .shp")
	}
	files := map[string][]byte{}
	for _, ext := range []string{".prj", ".dbf", ".cpg"} {
		var err error
		if files[ext], err = companion(ext); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("its %s: %w", ext, err)
		}
	}
	prj, err := newReader("", Options{}, roleUnsaid).decode(files[".prj"])
	if err == nil && strings.TrimSpace(prj) != "" {
		err = r.useSystem(prj)
	}
	if err != nil {
		return fmt.Errorf("its .prj: %w", err)
	}
	table, err := r.openDBF(files[".dbf"], string(files[".cpg"]))
	if err != nil {
		return fmt.Errorf("its .dbf: %w", err)
	}
	return r.readRecords(data[shapefileHeaderBytes:], table, prj != "")
}

func (r *reader) readRecords(data []byte, table *dbf, hasPRJ bool) error {
	count := 0
	for ; len(bytes.TrimLeft(data, "\x00\x1a")) > 0; count++ {
		if len(data) < 8 || 8+2*int64(binary.BigEndian.Uint32(data[4:])) > int64(len(data)) {
			return fmt.Errorf("record %d: %w", count+1, errCutShort)
		}
		end := 8 + 2*int(binary.BigEndian.Uint32(data[4:]))
		f := feature{place: fmt.Sprintf("record %d", count+1), layers: []string{""}}
		f.shapes, f.err = r.recordShapes(data[8:end])
		if errors.Is(f.err, errNotDegrees) && !hasPRJ {
			return fmt.Errorf("no .prj is beside this shapefile, and %w", f.err)
		}
		deleted := false
		if data = data[end:]; table != nil && count < len(table.records) {
			f.properties, deleted = table.properties(count)
		}
		if deleted {
			continue
		}
		if err := r.addFeature(f); err != nil {
			return err
		}
	}
	if table == nil {
		r.notes.Add("", "no .dbf is beside the shapefile, so its shapes have no names or values")
	} else if len(table.records) != count {
		return fmt.Errorf("it has %s and its .dbf has %d, so they do not belong together; export it again", task.Count(count, "shape"), len(table.records))
	}
	return nil
}

// recordShapes reads a point, a multipoint, a polyline or a polygon, with heights if
// its type is from 11 to 18.
func (r *reader) recordShapes(record []byte) ([]shape, error) {
	whole := func(at int64) int64 {
		if at+4 > int64(len(record)) {
			return math.MaxInt32
		}
		return int64(binary.LittleEndian.Uint32(record[at:]))
	}
	kind, code := task.Point, whole(0)
	var parts, points, pointsAt, heightsAt int64
	switch code {
	case 0:
		return nil, nil
	case 1, 11, 21:
		points, pointsAt, heightsAt = 1, 4, 20
	case 8, 18, 28:
		points, pointsAt = whole(36), 40
	case 3, 13, 23, 5, 15, 25:
		if kind, parts, points = task.Line, whole(36), whole(40); code%10 == 5 {
			kind = task.Area
		}
		pointsAt = 44 + 4*parts
	default:
		return nil, fmt.Errorf("its shape is of type %d, not a point, a line or a polygon; export it as one of those", code)
	}
	if heightsAt == 0 {
		heightsAt = pointsAt + 16*points + 16
	}
	if pointsAt+16*points > int64(len(record)) || code/10 == 1 && heightsAt+8*points > int64(len(record)) {
		return nil, errCutShort
	}
	value := func(at int64) number { return number(math.Float64frombits(binary.LittleEndian.Uint64(record[at:]))) }
	tuples := make([][]number, points)
	for i := range points {
		if tuples[i] = []number{value(pointsAt + 16*i), value(pointsAt + 16*i + 8)}; code/10 == 1 {
			tuples[i] = append(tuples[i], value(heightsAt+8*i))
		}
	}
	var rings [][][]number
	if kind == task.Point {
		rings = slices.Collect(slices.Chunk(tuples, 1))
	}
	for i := range parts {
		from, to := whole(44+4*i), points
		if i+1 < parts {
			to = whole(48 + 4*i)
		}
		if from > to || to > points {
			return nil, errCutShort
		}
		if from < to {
			rings = append(rings, tuples[from:to])
		}
	}
	if len(rings) > maxShapes {
		return nil, errTooMany
	}
	return r.shapesOf(kind, rings)
}

// shapesOf makes a shape of each ring, but for the holes of a polygon: those that
// wind anticlockwise inside one that does not. Each goes to the smallest around it.
func (r *reader) shapesOf(kind task.Kind, rings [][][]number) ([]shape, error) {
	flat, bounds, areas := make([]orb.Ring, len(rings)), make([]orb.Bound, len(rings)), make([]float64, len(rings))
	var outlines []int
	for i := 0; i < len(rings) && kind == task.Area; i++ {
		for _, tuple := range rings[i] {
			flat[i] = append(flat[i], orb.Point{float64(tuple[0]), float64(tuple[1])})
		}
		if bounds[i], areas[i] = flat[i].Bound(), math.Abs(planar.Area(flat[i])); flat[i].Orientation() != orb.CCW {
			outlines = append(outlines, i)
		}
	}
	shapes, owners := make([]shape, len(rings)), make([]int, len(rings))
	for i := range rings {
		if owners[i] = i; kind != task.Area || flat[i].Orientation() != orb.CCW {
			continue
		}
		for _, o := range outlines {
			inside := func(p orb.Point) bool { return bounds[o].Contains(p) && planar.RingContains(flat[o], p) }
			if areas[o] > areas[i] && (owners[i] == i || areas[o] < areas[owners[i]]) && inside(flat[i][0]) && inside(flat[i][len(flat[i])/2]) {
				owners[i] = o
			}
		}
	}
	for _, holes := range []bool{false, true} {
		for i, ring := range rings {
			if shapes[i].kind = kind; (owners[i] != i) == holes {
				if err := r.addRing(&shapes[owners[i]], ring); err != nil {
					return nil, err
				}
			}
		}
	}
	return shapes, nil
}
