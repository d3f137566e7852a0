package taskfile

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/crs"
)

const utm32 = `PROJCS["ETRS_1989_UTM_Zone_32N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],` +
	`PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],` +
	`PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`

// record returns a shape of a type, with the first vertex of each part and then all its numbers.
func record(code uint32, starts []uint32, values ...float64) []byte {
	data := binary.LittleEndian.AppendUint32(nil, code)
	if starts != nil {
		data = append(data, make([]byte, 32)...)
		for _, n := range append([]uint32{uint32(len(starts)), uint32(len(values) / 2)}, starts...) {
			data = binary.LittleEndian.AppendUint32(data, n)
		}
	}
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

func shp(records ...[]byte) string {
	data := append([]byte("\x00\x00\x27\x0a"), make([]byte, shapefileHeaderBytes-4)...)
	for i, content := range records {
		data = append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(data, uint32(i+1)), uint32(len(content)/2)), content...)
	}
	binary.BigEndian.PutUint32(data[24:], uint32(len(data)/2))
	return string(data)
}

// namesAndRadii returns a .dbf. Each row is a mark, 8 bytes of name and 6 of radius.
func namesAndRadii(rows ...string) string {
	head := make([]byte, 32)
	head[4], head[8], head[10] = byte(len(rows)), 97, 15
	column := func(name string, kind, width byte) string {
		return string(append(append([]byte(name), make([]byte, 11-len(name))...), kind, 0, 0, 0, 0, width)) + strings.Repeat("\x00", 15)
	}
	return string(head) + column("NAME", 'C', 8) + column("RADIUS", 'N', 6) + "\r" + strings.Join(rows, "")
}

var (
	// Its hole comes first, and its last part is a polygon of its own.
	fields = shp(record(5, []uint32{0, 4, 8}, 1.1, 2.1, 1.2, 2.1, 1.1, 2.2, 1.1, 2.1, 1, 2, 1, 3, 2, 2, 1, 2, 5, 5, 5, 6, 6, 5, 5, 5),
		record(0, nil), record(3, []uint32{0, 2}, 1, 2, 3, 4, 5, 6, 7, 8))
	poles     = shp(record(11, nil, 500000, 4982950.4, 40, 0), record(1, nil, 0, 0), record(1, nil, 500000, 5538630.7))
	poleNames = namesAndRadii(encoded(charmap.Windows1251)(" Опора   12.500"), "*gone         1", "         ******")
)

func TestShapefiles(t *testing.T) {
	wantJob(t, mustRead(t, fields, Options{}), `
area 2,1 3,1 2,2 less 2.1,1.1 2.1,1.2 2.2,1.1
area 5,5 6,5 5,6
line 2,1 4,3
line 6,5 8,7`, "no .dbf", "record 2: no coordinates")

	const want = "point 45,9 name=Опора alt={40 terrain} radius=12.5\npoint 50,9"
	files, dir := []string{"Poles.shp", poles, "Poles.DBF", poleNames, "Poles.prj", utm32, "Poles.cpg", "1251"}, t.TempDir()
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.Join(dir, files[i]), []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	job, err := ReadFile(filepath.Join(dir, "Poles.shp"), Options{Datum: task.AboveTerrain})
	if err != nil {
		t.Fatal(err)
	}
	wantJob(t, job, want, "converted from")
	noFly := shp(record(5, []uint32{0}, 1, 2, 1, 3, 2, 2))
	wantJob(t, mustRead(t, zipped(t, append(files, "gis/no_fly.shp", noFly)...), Options{Datum: task.AboveTerrain}), want+"\nzone 2,1 3,1 2,2")

	for text, cause := range map[string]string{
		poles:                                   "no .prj is beside",
		poles[:len(poles)-1]:                    "cut short",
		shp(record(3, []uint32{3}, 1, 2, 3, 4)): "damaged",
		zipped(t, "a.shp", fields, "a.dbf", namesAndRadii()):   "do not belong together",
		zipped(t, "a.shp", poles, "a.prj", `LOCAL_CS["site"]`): "not a known coordinate system",
	} {
		if _, err := Read([]byte(text), Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestProjectedCoordinates(t *testing.T) {
	system, err := crs.Parse("UTM32N")
	if err != nil {
		t.Fatal(err)
	}
	o := Options{CRS: system}
	for _, text := range []string{
		"Easting,Northing\n500000,4982950.4", "E;N\n500'000;4'982'950,4", "WKT\nPOINT (500000 4982950.4)", "lat,lon\n45.0,9.0",
		`{"type":"Point","coordinates":[500000,4982950.4]}`, shp(record(1, nil, 500000, 4982950.4)),
		`{"crs":{"type":"name","properties":{"name":"EPSG:3857"}},"type":"Point","coordinates":[1001875.417,5621521.486]}`,
	} {
		wantJob(t, mustRead(t, text, o), "point 45,9")
	}
	for text, cause := range map[string]string{
		"x,y\n4982950,500000": "look swapped", "x,y\n500000,4982950\n9,45": "give all alike", "x,y,zone\n500000,4982950,33": "UTM zone 33",
		"x,y,zone,hemisphere\n500000,4982950,32,S": "UTM zone 32 SOUTH", "x (ft),y (ft)\n1640420,4982950": "not the unit of",
	} {
		if _, err := Read([]byte(text), o); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", text, err, cause)
		}
	}
	job, err := load(t, "lat,lon\n45.0,9.01", o, ZoneOptions{KeepOuts: []string{"x,y,radius\n500000,4982950.4,50"}})
	if got := fmt.Sprint(brief(job.Job), err); got != "point 45,9.01\nzone 45,9 radius=50<nil>" {
		t.Error(got)
	}
}

func FuzzShapefile(f *testing.F) {
	f.Add(fields, "", "")
	f.Add(poles, poleNames, utm32)
	f.Fuzz(func(t *testing.T, shapes, table, prj string) {
		r := newReader("", Options{}, roleUnsaid)
		err := r.readShapefile([]byte(shapes), func(ext string) ([]byte, error) {
			if text := map[string]string{".dbf": table, ".prj": prj}[ext]; text != "" {
				return []byte(text), nil
			}
			return nil, fs.ErrNotExist
		})
		for _, got := range r.found {
			if err == nil && got.Check() != nil {
				t.Fatalf("%+v", got)
			}
		}
		wantSound(t, shapes)
	})
}
