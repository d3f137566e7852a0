package terrain

import (
	"fmt"
	"image"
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
	patch  patch
	// lacking is the last place that had no height.
	lacking geo.Position
}

// NewReader returns a reader of the map.
func (m *Map) NewReader() *Reader { return &Reader{ground: m, cell: cell{north: math.MinInt32}} }

// Height returns the height of the ground at a place, if that is known.
func (r *Reader) Height(at geo.Position) (heightM float64, known bool) {
	p, x, y := r.locate(at)
	if p == nil || !r.gather(p.sheet, x, y, 0, 0) {
		return 0, false
	}
	return r.patch.at(r.patch.low, x, y), true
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
	p, x, y := r.locate(at)
	if p == nil {
		return s, false
	}
	// The highest pixel of a pool may lie at its edge.
	poolX, poolY := 0.5*float64(min(p.pool.X-1, 1)), 0.5*float64(min(p.pool.Y-1, 1))
	wideX, wideY, t := wideCorridorM*p.perM[0]+poolX, wideCorridorM*p.perM[1]+poolY, &r.patch
	if !r.gather(p.sheet, x, y, wideX, wideY) {
		return s, false
	}
	s = Spot{GroundM: t.at(t.low, x, y), TopM: t.highest(x, y, corridorM*p.perM[0]+poolX, corridorM*p.perM[1]+poolY)}
	if float64(t.peak)-wideCorridorM > s.TopM {
		s.TopM = max(s.TopM, t.highest(x, y, wideX, wideY)-wideCorridorM)
	}
	return s, true
}

// enter makes the cell of a place the present one, and returns the degrees from its centre.
func (r *Reader) enter(at geo.Position) (northDeg, eastDeg float64) {
	if c := cellOf(at); c != r.cell {
		r.cell, r.centre, r.placed = c, c.centre(), r.ground.placements(c)
	}
	return at.LatDeg - r.centre.LatDeg, at.LonDeg - r.centre.LonDeg
}

// locate returns the sheet that counts at a place, or nil, and where among its posts that is.
func (r *Reader) locate(at geo.Position) (best *placement, x, y float64) {
	northDeg, eastDeg := r.enter(at)
	var bestM float32
	for i := range r.placed {
		p := &r.placed[i]
		if best != nil && p.pixelM > equallyFine*best.pixelM {
			break
		}
		u, v := p.toPosts.Apply(northDeg, eastDeg)
		if _, m := r.post(p.sheet, nearest(u), nearest(v)); !math.IsNaN(float64(m)) && (best == nil || m > bestM) {
			best, x, y, bestM = p, u, v, m
		}
	}
	if best == nil {
		r.lacking = at
	}
	return best, x, y
}

func nearest(x float64) int { return int(math.Floor(x + 0.5)) }

// post returns the heights of a sheet's own post, or NaN.
func (r *Reader) post(s *sheet, x, y int) (low, high float32) {
	if !image.Pt(x, y).In(image.Rectangle{Max: s.posts}) {
		return void, void
	}
	if key := (blockKey{s, image.Pt(x>>blockBits, y>>blockBits)}); key != r.key {
		r.key, r.block = key, r.ground.block(key)
	}
	if r.block.err != nil {
		return void, void
	}
	return r.block.low[postIndex(x, y)], r.block.high[postIndex(x, y)]
}

// borrow returns what other sheets have at a post that a sheet lacks, or NaN. That joins
// tiles without a seam, and fills the holes of a fine raster from a coarse one.
func (r *Reader) borrow(s *sheet, x, y int) (low, high float32) {
	at, err := s.position(float64(x), float64(y))
	if err != nil {
		return void, void
	}
	p, u, v := r.locate(at)
	if p == nil {
		return void, void
	}
	var weights float32
	for i := range 4 {
		x, y := math.Floor(u)+float64(i&1), math.Floor(v)+float64(i>>1)
		if l, h := r.post(p.sheet, int(x), int(y)); !math.IsNaN(float64(l)) {
			weight := float32((1 - math.Abs(u-x)) * (1 - math.Abs(v-y)))
			low, high, weights = low+weight*l, high+weight*h, weights+weight
		}
	}
	return low / weights, high / weights
}

// gather makes the patch hold the posts around a box, and reports whether all are known.
func (r *Reader) gather(s *sheet, x, y, halfX, halfY float64) bool {
	t := &r.patch
	posts := image.Rectangle{
		image.Pt(int(math.Floor(x-halfX)), int(math.Floor(y-halfY))), image.Pt(int(math.Floor(x+halfX))+2, int(math.Floor(y+halfY))+2),
	}
	if t.sheet == s && t.posts == posts {
		return true
	}
	*t = patch{posts: posts, low: t.low[:0], high: t.high[:0], peak: -math.MaxFloat32}
	for y := posts.Min.Y; y < posts.Max.Y; y++ {
		for x := posts.Min.X; x < posts.Max.X; x++ {
			low, high := r.post(s, x, y)
			if math.IsNaN(float64(low)) {
				if low, high = r.borrow(s, x, y); math.IsNaN(float64(low)) {
					return false
				}
			}
			t.low, t.high, t.peak = append(t.low, low), append(t.high, high), max(t.peak, high)
		}
	}
	t.sheet = s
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
