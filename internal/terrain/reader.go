package terrain

import (
	"fmt"
	"image"
	"iter"
	"math"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/terrain/dem"
)

const (
	// corridorM is how far to each side of a copter the ground counts in full. Up to
	// wideCorridorM it counts as that much lower, which only a cliff or a wall outdoes.
	corridorM, wideCorridorM = 4, 15
	// equallyFine is the greatest ratio between the pitches of rasters that rank alike.
	equallyFine = 1.2
)

// Reader asks a Map about many places, and is quick where each is near the last. It is
// not safe for concurrent use. Between the posts of a raster the ground is bilinear.
type Reader struct {
	ground *Map
	// These are the cell, the block and the posts that were used last.
	cell   cell
	centre geo.Position
	placed []placement
	key    blockKey
	block  *block
	liftM  float32
	// patches has one for each of two sheets that count alike, as a surface and a terrain model do.
	patches [2]patch
	// lacking is the last place that had no height.
	lacking geo.Position
	// homes has the sheets that count at each home which it is tied to.
	homes [][]*sheet
	// hasty keeps it from waiting for a slow block, and missed is set when it has done without one.
	hasty, missed bool
}

// NewReader returns a reader of the map. Where a file may count from a higher sea level than that
// under one of some homes, and so show its ground too low, the reader lifts that ground.
func (m *Map) NewReader(homes ...geo.Position) *Reader {
	r := &Reader{ground: m, cell: cell{north: math.MinInt32}}
	sheets := make([][]*sheet, len(homes))
	for i, home := range homes {
		for l := range r.locate(home) {
			sheets[i] = append(sheets[i], l.sheet)
		}
	}
	r.homes, r.key = sheets, blockKey{}
	return r
}

// Height returns the height of the ground at a place, if that is known.
func (r *Reader) Height(at geo.Position) (heightM float64, known bool) {
	heightM, n := math.Inf(-1), 0
	for l := range r.locate(at) {
		t := &r.patches[n%len(r.patches)]
		if n++; !r.gather(t, l, 0, 0) {
			return 0, false
		}
		heightM = max(heightM, t.at(t.low, l.x, l.y))
	}
	if n == 0 {
		return 0, false
	}
	return heightM, true
}

// Spot is the ground at and around one place.
type Spot struct {
	// GroundM is straight below. TopM is the highest within corridorM, where ground
	// as far as wideCorridorM also counts but by so much lower.
	GroundM, TopM float64
}

// Spot returns the ground that a copter at a place must clear. The error says which
// file or tile lacks some of it.
func (r *Reader) Spot(at geo.Position) (Spot, error) {
	if s, known := r.spot(at); known {
		return s, nil
	}
	return Spot{}, r.whyUnknown()
}

func (r *Reader) spot(at geo.Position) (s Spot, known bool) {
	s, n := Spot{math.Inf(-1), math.Inf(-1)}, 0
	for l := range r.locate(at) {
		// The highest pixel of a pool may lie at its edge.
		poolX, poolY := 0.5*float64(min(l.pool.X-1, 1)), 0.5*float64(min(l.pool.Y-1, 1))
		wideX, wideY, t := wideCorridorM*l.perM[0]+poolX, wideCorridorM*l.perM[1]+poolY, &r.patches[n%len(r.patches)]
		if n++; !r.gather(t, l, wideX, wideY) {
			return s, false
		}
		s.GroundM = max(s.GroundM, t.at(t.low, l.x, l.y))
		s.TopM = max(s.TopM, t.highest(l.x, l.y, corridorM*l.perM[0]+poolX, corridorM*l.perM[1]+poolY))
		if float64(t.peak)-wideCorridorM > s.TopM {
			s.TopM = max(s.TopM, t.highest(l.x, l.y, wideX, wideY)-wideCorridorM)
		}
	}
	return s, n > 0
}

// enter makes the cell of a place the present one, and returns the degrees from its centre.
func (r *Reader) enter(at geo.Position) (northDeg, eastDeg float64) {
	if c := cellOf(at); c != r.cell {
		r.cell, r.centre, r.placed = c, c.centre(), r.ground.placements(c)
	}
	return at.LatDeg - r.centre.LatDeg, at.LonDeg - r.centre.LonDeg
}

// location is a place among the posts of a sheet.
type location struct {
	*placement
	x, y float64
}

// locate yields the sheets that count at a place: the finest that has it, and any that are as fine.
func (r *Reader) locate(at geo.Position) iter.Seq[location] {
	return func(yield func(location) bool) {
		northDeg, eastDeg := r.enter(at)
		placed, coarsestM := r.placed, math.Inf(1)
		for i := 0; i < len(placed) && placed[i].pixelM <= coarsestM; i++ {
			p := &placed[i]
			x, y := p.toPosts.Apply(northDeg, eastDeg)
			if m, _ := r.post(p.sheet, nearest(x), nearest(y)); !math.IsNaN(float64(m)) {
				if coarsestM = min(coarsestM, equallyFine*p.pixelM); !yield(location{p, x, y}) {
					return
				}
			}
		}
		if math.IsInf(coarsestM, 1) {
			r.lacking = at
		}
	}
}

func nearest(x float64) int { return int(math.Floor(x + 0.5)) }

// post returns the heights of a sheet's own post, or NaN.
func (r *Reader) post(s *sheet, x, y int) (low, high float32) {
	if !image.Pt(x, y).In(image.Rectangle{Max: s.posts}) {
		return void, void
	}
	if key := (blockKey{s, image.Pt(x>>blockBits, y>>blockBits)}); key != r.key {
		r.turnTo(key)
	}
	if r.block.err != nil {
		return void, void
	}
	return r.block.low[postIndex(x, y)] + r.liftM, r.block.high[postIndex(x, y)] + r.liftM
}

func (r *Reader) turnTo(key blockKey) {
	r.key, r.liftM = key, float32(liftM(key.sheet, r.homes))
	if !r.hasty || !key.sheet.slow() {
		r.block = r.ground.block(key)
	} else if r.block = r.ground.blockOrLater(key); r.block == unread {
		r.missed = true
	}
}

// borrow returns what other sheets have at a post that a sheet lacks, or NaN. That joins
// tiles without a seam, and fills the holes of a fine raster from a coarse one.
func (r *Reader) borrow(s *sheet, x, y int) (low, high float32) {
	low, high = void, void
	at, err := s.position(float64(x), float64(y))
	if err != nil {
		return low, high
	}
	for other := range r.locate(at) {
		var lows, highs, weights float32
		for i := range 4 {
			x, y := math.Floor(other.x)+float64(i&1), math.Floor(other.y)+float64(i>>1)
			if l, h := r.post(other.sheet, int(x), int(y)); !math.IsNaN(float64(l)) {
				weight := float32((1 - math.Abs(other.x-x)) * (1 - math.Abs(other.y-y)))
				lows, highs, weights = lows+weight*l, highs+weight*h, weights+weight
			}
		}
		if !(high >= highs/weights) {
			low, high = lows/weights, highs/weights
		}
	}
	return low, high
}

// gather makes a patch hold the posts around a box, and reports whether all are known.
func (r *Reader) gather(t *patch, l location, halfX, halfY float64) bool {
	posts := image.Rectangle{
		image.Pt(int(math.Floor(l.x-halfX)), int(math.Floor(l.y-halfY))), image.Pt(int(math.Floor(l.x+halfX))+2, int(math.Floor(l.y+halfY))+2),
	}
	if t.sheet == l.sheet && t.posts == posts {
		return true
	}
	*t = patch{posts: posts, low: t.low[:0], high: t.high[:0], peak: -math.MaxFloat32}
	for y := posts.Min.Y; y < posts.Max.Y; y++ {
		for x := posts.Min.X; x < posts.Max.X; x++ {
			low, high := r.post(l.sheet, x, y)
			if math.IsNaN(float64(low)) {
				if low, high = r.borrow(l.sheet, x, y); math.IsNaN(float64(low)) {
					return false
				}
			}
			t.low, t.high, t.peak = append(t.low, low), append(t.high, high), max(t.peak, high)
		}
	}
	t.sheet = l.sheet
	return true
}

// whyUnknown names the file or the tile that lacks the last place that had no height.
func (r *Reader) whyUnknown() error {
	northDeg, eastDeg := r.enter(r.lacking)
	for _, p := range r.placed {
		u, v := p.toPosts.Apply(northDeg, eastDeg)
		if x, y := nearest(u), nearest(v); image.Pt(x, y).In(image.Rectangle{Max: p.posts}) {
			if r.post(p.sheet, x, y); r.block.err != nil {
				return r.block.err
			}
			return fmt.Errorf("%s has a void there", p.Name)
		}
	}
	// The names of SRTM and Copernicus tiles both have the two halves of this one.
	tile := dem.TileName(r.lacking)
	for _, err := range r.ground.unreadable {
		if text := strings.ToUpper(err.Error()); strings.Contains(text, tile[:3]) && strings.Contains(text, tile[3:]) {
			return err
		}
	}
	return fmt.Errorf("tile %s is missing", tile)
}

// patch is a rectangle of a sheet's posts, by rows, none of them void.
type patch struct {
	sheet     *sheet
	posts     image.Rectangle
	low, high []float32
	peak      float32
}

// at interpolates the patch's low or high posts.
func (t *patch) at(posts []float32, x, y float64) float64 {
	x, y = x-float64(t.posts.Min.X), y-float64(t.posts.Min.Y)
	column, row, width := min(int(x), t.posts.Dx()-2), min(int(y), t.posts.Dy()-2), t.posts.Dx()
	near, far, u := posts[row*width+column:], posts[(row+1)*width+column:], x-float64(column)
	a, b := float64(near[0])+u*float64(near[1]-near[0]), float64(far[0])+u*float64(far[1]-far[0])
	return a + (y-float64(row))*(b-a)
}

// highest returns the top of the ground in a box. A bilinear surface has it at a post, at
// a corner of the box, or where an edge of the box crosses a row or a column.
func (t *patch) highest(x, y, halfX, halfY float64) float64 {
	topM := math.Inf(-1)
	for v := y - halfY; ; v = min(math.Floor(v)+1, y+halfY) {
		for u := x - halfX; ; u = min(math.Floor(u)+1, x+halfX) {
			if m := t.at(t.high, u, v); m > topM {
				topM = m
			}
			if u == x+halfX {
				break
			}
		}
		if v == y+halfY {
			return topM
		}
	}
}
