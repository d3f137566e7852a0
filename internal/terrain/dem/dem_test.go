package dem

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/onboard/onboard/geo"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func findOne(t *testing.T, path string) *Raster {
	t.Helper()
	rasters, unreadable, err := Find(path)
	if len(rasters) != 1 || unreadable != nil || err != nil {
		t.Fatalf("%s: %d rasters, %v, %v", path, len(rasters), unreadable, err)
	}
	return rasters[0]
}

// heights returns the posts of a window that are not void.
func heights(r *Raster, window image.Rectangle) (map[image.Point]float64, error) {
	all := map[image.Point]float64{}
	err := r.Scan(window, func(x, y int, heightsM []float32) {
		for i, m := range heightsM {
			if !math.IsNaN(float64(m)) {
				all[image.Pt(x+i, y)] = float64(m)
			}
		}
	})
	return all, err
}

// generated is the height that testdata/generate.sh gives a post.
func generated(x, y int) float64 { return float64(3*x + 7*y - 20 + x*y%5) }

func TestEveryFormOfGeoTIFFGivesTheSameGround(t *testing.T) {
	files := append(must(filepath.Glob("testdata/degrees-*")), must(filepath.Glob("testdata/utm*"))...)
	if len(files) != 10 {
		t.Fatalf("found %v", files)
	}
	for _, file := range files {
		r := findOne(t, file)
		want := geo.Position{LatDeg: 46.0005, LonDeg: 7.0395}
		if strings.Contains(file, "utm") {
			want = geo.Position{LatDeg: 46.20308563, LonDeg: 7.30708681} // by gdaltransform
		}
		if at, err := r.Position(39, 23); err != nil || geo.DistanceM(at, want) > 0.02 {
			t.Errorf("%s: its last post is at %v, %v", file, at, err)
		}
		for window, count := range map[image.Rectangle]int{image.Rect(0, 0, 40, 24): 959, image.Rect(15, 4, 33, 21): 18 * 17} {
			got, err := heights(r, window)
			if _, filled := got[image.Pt(3, 2)]; err != nil || len(got) != count || filled {
				t.Errorf("%s: %d posts in %v, %v", file, len(got), window, err)
			}
			for at, m := range got {
				if math.Abs(m-generated(at.X, at.Y)) > 1e-3 {
					t.Fatalf("%s: post %v is %g m high", file, at, m)
				}
			}
		}
	}
}

func TestAFineOverviewStandsInForThePicture(t *testing.T) {
	r := findOne(t, "testdata/overviews.tif")
	east, north := r.Transform.Apply(0, 0)
	got := must(heights(r, image.Rectangle{Max: r.Size}))
	wantM := (generated(10, 8) + generated(11, 8) + generated(10, 9) + generated(11, 9)) / 4
	if r.Size != image.Pt(20, 12) || math.Hypot(east-369000.2, north-5118004.6) > 1e-6 || got[image.Pt(5, 4)] != wantM {
		t.Errorf("it has %v posts from %f, %f, and one of %g m", r.Size, east, north, got[image.Pt(5, 4)])
	}
}

func tile(posts int) []byte {
	data := make([]byte, 2*posts*posts)
	binary.BigEndian.PutUint16(data, 0x8000)
	binary.BigEndian.PutUint16(data[2:], uint16(0x10000-12))
	binary.BigEndian.PutUint16(data[len(data)-2:], 4321)
	return data
}

func zipped(name string, data []byte) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	must(must(w.Create(name)).Write(data))
	w.Close()
	return b.Bytes()
}

func write(t *testing.T, dir, name string, data []byte) string {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestATileIsPlacedByItsNameAndSize(t *testing.T) {
	var gzipped bytes.Buffer
	w := gzip.NewWriter(&gzipped)
	must(w.Write(tile(1201)))
	w.Close()
	for name, c := range map[string]struct {
		data      []byte
		posts     int
		southEast geo.Position
	}{
		"N46E007.hgt":             {tile(3601), 3601, geo.Position{LatDeg: 46, LonDeg: 8}},
		"s01w001.HGT":             {tile(1201), 1201, geo.Position{LatDeg: -1, LonDeg: 0}},
		"S36E149.SRTMGL3.hgt.zip": {zipped("J55/S36E149.hgt", tile(1201)), 1201, geo.Position{LatDeg: -36, LonDeg: 150}},
		"N37W123.hgt.gz":          {gzipped.Bytes(), 1201, geo.Position{LatDeg: 37, LonDeg: -122}},
	} {
		r, last := findOne(t, write(t, t.TempDir(), name, c.data)), c.posts-1
		if at := must(r.Position(float64(last), float64(last))); geo.DistanceM(at, c.southEast) > 0.001 {
			t.Errorf("%s ends at %v", name, at)
		}
		if got := TileName(must(r.Position(5, 5))); got != strings.ToUpper(name[:7]) {
			t.Errorf("%s lies in %s", name, got)
		}
		first, end := must(heights(r, image.Rect(0, 0, 2, 1))), must(heights(r, image.Rect(last, last, c.posts, c.posts)))
		if len(first) != 1 || first[image.Pt(1, 0)] != -12 || end[image.Pt(last, last)] != 4321 {
			t.Errorf("%s begins with %v and ends with %v", name, first, end)
		}
	}
}

func TestAFileThatCannotBeReadIsNamedWithTheCause(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		"testdata/bad-picture.tif":                             "a picture in 3 bands",
		"testdata/bad-packbits.tif":                            "compression, number 32773",
		"testdata/bad-nowhere.tif":                             "where on Earth",
		"testdata/bad-metres-as-degrees.tif":                   "do not fit its coordinate system",
		"testdata/bad-mask.tif":                                "marked by a mask",
		write(t, dir, "N46E007.hgt", tile(1201)[:2*1200*1200]): "it has 2880000 bytes",
		write(t, dir, "hills.hgt", tile(1201)):                 "its name does not give its place",
		write(t, dir, "N46E008.zip", []byte("<html>")):         "not a valid zip",
		write(t, dir, "dsm.zip", zipped("dsm.tif", nil)):       "must be unpacked",
		write(t, dir, "empty.tif", nil):                        "neither a GeoTIFF nor",
	} {
		rasters, unreadable, err := Find(path)
		if text := fmt.Sprint(unreadable); rasters != nil || err != nil || !strings.Contains(text, filepath.Base(path)+" cannot be read") || !strings.Contains(text, want) {
			t.Errorf("%s: %d rasters, %v, %v", path, len(rasters), unreadable, err)
		}
	}
}

func TestDamageIsFoundWhereverItIs(t *testing.T) {
	// The checksum is all that shows a wrong byte in a tile that is stored as it is.
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	must(must(w.CreateHeader(&zip.FileHeader{Name: "N46E007.hgt", Method: zip.Store})).Write(tile(1201)))
	w.Close()
	b.Bytes()[100] = 1
	tiff := must(os.ReadFile("testdata/degrees-lzw.tif"))
	for name, data := range map[string][]byte{"N46E007.zip": b.Bytes(), "cut.tif": tiff[:len(tiff)-9]} {
		if _, err := heights(findOne(t, write(t, t.TempDir(), name, data)), image.Rect(0, 0, 40, 24)); err == nil {
			t.Errorf("%s was read", name)
		}
	}
}

func TestAFolderIsSearchedForHeightsAlone(t *testing.T) {
	dir, heights := t.TempDir(), must(os.ReadFile("testdata/utm.tif"))
	if _, _, err := Find(dir); err == nil {
		t.Error("an empty folder was taken")
	}
	if err := os.Mkdir(filepath.Join(dir, "odm_dem"), 0o777); err != nil {
		t.Fatal(err)
	}
	write(t, dir, "odm_dem/dsm.tif", heights)
	write(t, dir, "Copernicus_DSM_10_N46_00_E007_00_HEM.tif", heights)
	write(t, dir, "orthophoto.tif", must(os.ReadFile("testdata/bad-picture.tif")))
	write(t, dir, "._N46E007.hgt", nil)
	write(t, dir, "notes.txt", nil)
	if r := findOne(t, dir); r.Name != "dsm.tif" {
		t.Errorf("it found %s", r.Name)
	}
}

// TestAgainstGDAL holds the files in the folder DEM_FILES against gdallocationinfo.
func TestAgainstGDAL(t *testing.T) {
	if os.Getenv("DEM_FILES") == "" {
		t.Skip("DEM_FILES names no folder")
	}
	for _, file := range must(filepath.Glob(filepath.Join(os.Getenv("DEM_FILES"), "*"))) {
		r, random := findOne(t, file), rand.New(rand.NewPCG(1, 2))
		all := slices.Repeat([]float32{float32(math.NaN())}, r.Size.X*r.Size.Y)
		if err := r.Scan(image.Rectangle{Max: r.Size}, func(x, y int, m []float32) { copy(all[y*r.Size.X+x:], m) }); err != nil {
			t.Fatal(err)
		}
		var posts []image.Point
		var places strings.Builder
		for range 2000 {
			// A place near the edge of a pixel shows a shift of the grid.
			post, edge := image.Pt(random.IntN(r.Size.X), random.IntN(r.Size.Y)), func() float64 { return 0.9*float64(random.IntN(2)) - 0.45 }
			at := must(r.Position(float64(post.X)+edge(), float64(post.Y)+edge()))
			posts = append(posts, post)
			fmt.Fprintf(&places, "%.10f %.10f\n", at.LonDeg, at.LatDeg)
		}
		gdal := exec.Command("gdallocationinfo", "-wgs84", "-valonly", file)
		gdal.Stdin = strings.NewReader(places.String())
		values, voids := strings.Fields(string(must(gdal.Output()))), 0
		for i, post := range posts {
			wantM := must(strconv.ParseFloat(values[i], 64))
			if m := float64(all[post.Y*r.Size.X+post.X]); math.IsNaN(m) && !(wantM >= lowestM) {
				voids++
			} else if !(math.Abs(m-wantM) < 1e-3) {
				t.Fatalf("%s: post %v is %g m high, and %g by GDAL", r.Name, post, m, wantM)
			}
		}
		t.Logf("%s: %d places agree, %d of them void", r.Name, len(posts), voids)
	}
}

func FuzzGeoTIFF(f *testing.F) {
	for _, file := range must(filepath.Glob("testdata/*.tif")) {
		f.Add(must(os.ReadFile(file)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
		r, p, err := readGeoTIFF(file)
		if err != nil {
			return
		}
		window := image.Rect(3, 1, 60, 60).Intersect(image.Rectangle{Max: r.Size})
		// Damage may end the scan, but must not make it give what it should not.
		_ = p.scan(file, window, func(x, y int, heightsM []float32) {
			for i, m := range heightsM {
				if m < lowestM || m > highestM || !image.Pt(x+i, y).In(window) {
					t.Fatalf("post %d, %d is %g m high", x+i, y, m)
				}
			}
		})
	})
}
