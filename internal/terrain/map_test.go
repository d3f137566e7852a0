package terrain_test

import (
	"cmp"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task/crs"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/internal/terrain/dem"
	"github.com/onboard/onboard/internal/terrain/terraintest"
)

var origin = geo.Position{LatDeg: 46.2, LonDeg: 7.3}

func at(eastM, northM float64) geo.Position {
	return geo.NewPlane(origin).Unproject(r2.Vec{X: eastM, Y: northM})
}

var slope terraintest.Shape = func(p r2.Vec) float64 { return 500 + 0.5*p.X - 0.2*p.Y }

func level(m float64) terraintest.Shape { return func(r2.Vec) float64 { return m } }

func wantHeight(t *testing.T, m *terrain.Map, at geo.Position, wantM, withinM float64) {
	t.Helper()
	if got, err := m.Height(at); err != nil || math.Abs(got-wantM) > withinM {
		t.Errorf("the ground at %v is %.2f m high, not %.2f: %v", at, got, wantM, err)
	}
}

func TestAProjectedRasterIsReadWhereItLies(t *testing.T) {
	utm, _ := crs.Parse("UTM 32N")
	r := &dem.Raster{Size: image.Pt(9000, 9000), Chunk: image.Pt(1, 1), System: utm, Transform: dem.Affine{300e3, 10, 0, 5160e3, 0, -10}}
	r.Scan = func(window image.Rectangle, visit dem.Visitor) error {
		for y := window.Min.Y; y < window.Max.Y; y++ {
			for x := window.Min.X; x < window.Max.X; x++ {
				visit(x, y, []float32{float32(x - y)})
			}
		}
		return nil
	}
	m, random := terrain.New(r), rand.New(rand.NewPCG(1, 1))
	for range 30 {
		x, y := 8999*random.Float64(), 8999*random.Float64()
		place, _ := r.Position(x, y)
		wantHeight(t, m, place, x-y, 0.02)
	}
}

// Copernicus tiles share no posts, so that a strip between two belongs to both.
func TestTilesJoinWithoutASeam(t *testing.T) {
	for _, centre := range []geo.Position{origin, {LatDeg: -16.8, LonDeg: 179.99}} {
		west, east := slope.Raster("west", centre, 900, 90), slope.Raster("east", centre, 900, 90)
		east.Transform[0] += float64(west.Size.X) * west.Transform[1]
		m, plane := terrain.New(west, east), geo.NewPlane(centre)
		p := m.NewReader().Profile(plane.Unproject(r2.Vec{X: 700}), plane.Unproject(r2.Vec{X: 1400, Y: 100}), terrain.StationM)
		for i, s := range p.Spots {
			share := float64(i) / float64(len(p.Spots)-1)
			if wantM := slope(r2.Vec{X: 700 + 700*share, Y: 100 * share}); !(math.Abs(s.GroundM-wantM) < 0.05) {
				t.Fatalf("near %v, station %d is %.2f m high, not %.2f: %v", centre, i, s.GroundM, wantM, p.Gap)
			}
		}
	}
}

func TestTheFinestCountsAndOfEqualsTheHighest(t *testing.T) {
	holed := terraintest.Shape(func(p r2.Vec) float64 {
		if p.X > 50 {
			return math.NaN()
		}
		return 470
	})
	m := terrain.New(level(500).Raster("srtm", origin, 1000, 30), level(465).Raster("dtm.tif", origin, 40, 1), holed.Raster("dsm.tif", origin, 100, 1))
	wantHeight(t, m, origin, 470, 0)
	wantHeight(t, m, at(80, 0), 500, 0)
	wantHeight(t, m, at(0, 300), 500, 0)
	if p := m.NewReader().Profile(origin, at(300, 10), terrain.StationM); p.Gap != nil {
		t.Error(p.Gap)
	}
	if text := strings.Join(m.Warnings(), "\n"); !strings.Contains(text, "dsm.tif lies -30 m from srtm") {
		t.Errorf("it warns %q", text)
	}
}

func TestATreeOfASurfaceModelIsSeenWhereTheTerrainModelIsHigherBesideIt(t *testing.T) {
	tree := terraintest.Shape(func(p r2.Vec) float64 {
		if r2.Norm(p) < 1 {
			return 540
		}
		return 499.9
	})
	r := terrain.New(level(500).Raster("dtm.tif", origin, 60, 1), tree.Raster("dsm.tif", origin, 60, 1)).NewReader()
	for besideM, wantM := range map[float64]float64{3.5: 540, 12: 525} {
		if s, err := r.Spot(at(besideM, 0)); err != nil || s.TopM < wantM || s.GroundM != 500 {
			t.Errorf("%g m beside it the ground is %+v: %v", besideM, s, err)
		}
	}
}

func TestGroundThatMayCountFromAHigherSeaThanHomeIsLifted(t *testing.T) {
	inside, outside := at(50, 0), at(900, 0)
	for _, c := range []struct {
		surveyM           float64
		homes             []geo.Position
		insideM, outsideM float64
	}{
		{540, nil, 540, 500},
		{540, []geo.Position{origin}, 540, 540},
		{540, []geo.Position{outside}, 540, 500},
		{540, []geo.Position{outside, origin}, 540, 540},
		{460, []geo.Position{origin}, 460, 500},
		{460, []geo.Position{outside}, 500, 500},
		{510, []geo.Position{origin}, 510, 500},
	} {
		r := terrain.New(level(500).Raster("srtm", origin, 1000, 30), level(c.surveyM).Raster("dsm.tif", origin, 200, 5)).NewReader(c.homes...)
		insideM, _ := r.Height(inside)
		if outsideM, _ := r.Height(outside); insideM != c.insideM || outsideM != c.outsideM {
			t.Errorf("got %g and %g m for %+v", insideM, outsideM, c)
		}
	}
}

func TestZerosWithNoShoreAreVoidsInAFileThatMarksNone(t *testing.T) {
	collar := terraintest.Shape(func(p r2.Vec) float64 { return 800 * float64(cmp.Compare(max(0, 500-p.X), 0)) })
	coast := terraintest.Shape(func(p r2.Vec) float64 { return max(0, 500-p.X) / 4 })
	for name, c := range map[string]struct {
		shape          terraintest.Shape
		unmarked, void bool
	}{"a collar": {collar, true, true}, "a cliff": {collar, false, false}, "a coast": {coast, true, false}, "the sea": {level(0), true, false}} {
		r := c.shape.Raster("warped.tif", origin, 1000, 30)
		r.NoVoidMark = c.unmarked
		m := terrain.New(r)
		if wantHeight(t, m, origin, c.shape(r2.Vec{}), 0.01); c.void != (m.NewReader().Profile(origin, at(900, 0), terrain.StationM).Gap != nil) {
			t.Errorf("%s should be a void: %t", name, c.void)
		}
	}
}

func TestUnknownGroundIsNamed(t *testing.T) {
	holed := terraintest.Shape(func(p r2.Vec) float64 {
		if r2.Norm(r2.Sub(p, r2.Vec{X: 1000})) < 100 {
			return math.NaN()
		}
		return 0
	})
	dir := filepath.Dir(holed.WriteTile(t, origin))
	if err := os.WriteFile(filepath.Join(dir, "N46E008.hgt"), []byte("cut"), 0o666); err != nil {
		t.Fatal(err)
	}
	m, err := terrain.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	wantHeight(t, m, origin, 0, 0)
	failing := level(0).Raster("dsm.tif", origin, 100, 30)
	failing.Scan = func(image.Rectangle, dem.Visitor) error { return errors.New("the card is gone") }
	why := func(_ float64, err error) error { return err }
	for want, err := range map[string]error{
		"N46E007.hgt has a void there":             m.NewReader().Profile(origin, at(2000, 0), terrain.StationM).Gap,
		"tile N45E007 is missing":                  why(m.Height(geo.Position{LatDeg: 45.5, LonDeg: 7.5})),
		"N46E008.hgt cannot be read: it has 3":     why(m.Height(geo.Position{LatDeg: 46.5, LonDeg: 8.5})),
		"dsm.tif cannot be read: the card is gone": why(terrain.New(failing).Height(origin)),
		"N46E008.hgt cannot be read":               errors.New(strings.Join(m.Warnings(), "")),
	} {
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for _, path := range []string{filepath.Join(dir, "N46E008.hgt"), filepath.Join(dir, "N46E009.hgt")} {
		if _, err := terrain.Open(path); err == nil || !strings.Contains(err.Error(), filepath.Base(path)) {
			t.Errorf("opening %s: %v", path, err)
		}
	}
}

func TestTheTopsAreOverAllTheGroundBelowALeg(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	rough := terraintest.Shape(func(p r2.Vec) float64 { return 500 + 30*math.Sin(1e3*p.X*p.X+p.Y) })
	for _, pitchM := range []float64{3, 10, 30} {
		m := terrain.New(rough.Raster("rough", origin, 400, pitchM))
		r := m.NewReader()
		for range 20 {
			a, b := r2.Vec{X: 300 * random.Float64(), Y: -300}, r2.Vec{X: -300, Y: 600*random.Float64() - 300}
			p := r.Profile(at(a.X, a.Y), at(b.X, b.Y), terrain.StationM)
			for range 500 {
				share := random.Float64()
				place := r2.Add(a, r2.Scale(share, r2.Sub(b, a)))
				i, part := math.Modf(share * float64(len(p.Spots)-1))
				topM := (1-part)*p.Spots[int(i)].TopM + part*p.Spots[int(i)+1].TopM
				if groundM, known := r.Height(at(place.X, place.Y)); !known || !(groundM <= topM+0.1) {
					t.Fatalf("with posts %g m apart, the ground at %v is %.2f m high, over a top of %.2f", pitchM, place, groundM, topM)
				}
			}
		}
	}
}

func TestAThinMastIsNeitherMissedNorTakenForTheGround(t *testing.T) {
	mast := terraintest.Shape(func(p r2.Vec) float64 {
		if r2.Norm(p) < 0.2 {
			return 560
		}
		return 500
	})
	m := terrain.New(mast.Raster("dsm.tif", origin, 60, 0.5))
	wantHeight(t, m, origin, 500, 0)
	for besideM, wantM := range map[float64]float64{0: 560, 3: 560, 12: 545, 25: 500} {
		highestM := 0.0
		for _, s := range m.NewReader().Profile(at(-30, besideM), at(30, besideM), terrain.StationM).Spots {
			highestM = max(highestM, s.TopM)
		}
		if highestM != wantM {
			t.Errorf("%g m beside it the top is %g m, not %g", besideM, highestM, wantM)
		}
	}
}

func TestAPackedTileIsUnpackedOnceForAField(t *testing.T) {
	r := level(500).Raster("zipped", origin, 30e3, 60)
	scan, scans := r.Scan, 0
	r.Chunk, r.Scan = r.Size, func(window image.Rectangle, visit dem.Visitor) error { scans++; return scan(window, visit) }
	reader := terrain.New(r).NewReader()
	for _, end := range []geo.Position{at(15e3, 15e3), at(-15e3, -15e3)} {
		if p := reader.Profile(origin, end, 100); p.Gap != nil || scans != 1 {
			t.Errorf("%d scans: %v", scans, p.Gap)
		}
	}
}

func TestAGlanceNeitherWaitsForAPackedFileNorTakesAnotherForIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		packed, unpacked := level(510).Raster("zipped", origin, 1000, 30), make(chan struct{})
		scan := packed.Scan
		packed.Chunk, packed.Scan = packed.Size, func(window image.Rectangle, visit dem.Visitor) error { <-unpacked; return scan(window, visit) }
		m := terrain.New(packed, level(500).Raster("coarse", origin, 1000, 90))
		if heightM, known := m.Glance(origin); known {
			t.Errorf("it has %g m at once", heightM)
		}
		close(unpacked)
		synctest.Wait()
		if heightM, known := m.Glance(origin); !known || heightM != 510 {
			t.Errorf("it has %g m in the end, known: %t", heightM, known)
		}
	})
}

func TestPicturesDisplaceNothingThatAFlightNeeds(t *testing.T) {
	r, scans := level(500).Raster("wide", origin, 40e3, 30), 0
	r.Scan = func(image.Rectangle, dem.Visitor) error { scans++; return nil }
	m := terrain.New(r)
	m.Lookup(origin)
	aside := m.Aside()
	for i := range 400 {
		aside.Lookup(at(float64(i%20-10)*3900, float64(i/20-10)*3900))
	}
	before := scans
	if m.Lookup(origin); scans != before || before != 400 {
		t.Errorf("%d blocks are read for the picture, and %d more for the flight", before, scans-before)
	}
}

func BenchmarkProfileOfAKilometre(b *testing.B) {
	for name, pitchM := range map[string]float64{"30m": 30, "1m": 1} {
		r := terrain.New(terraintest.Hills(rand.New(rand.NewPCG(1, 1)), 500, 0.6).Raster("hills", origin, 500, pitchM)).NewReader()
		b.Run(name, func(b *testing.B) {
			r.Profile(at(-400, -300), at(400, 300), terrain.StationM)
			for b.Loop() {
				r.Profile(at(-400, -300), at(400, 300), terrain.StationM)
			}
		})
	}
}

// BenchmarkFirstHeight is the wait for ground that has not been read yet, in each file of the
// folder DEM_FILES.
func BenchmarkFirstHeight(b *testing.B) {
	rasters, _, err := dem.Find(os.Getenv("DEM_FILES"))
	if err != nil {
		b.Skip("skipped: DEM_FILES names no folder of elevation files")
	}
	for _, r := range rasters {
		b.Run(r.Name, func(b *testing.B) {
			middle, _ := r.Position(float64(r.Size.X/2), float64(r.Size.Y/2))
			for b.Loop() {
				terrain.New(r).Lookup(middle)
			}
		})
	}
}
