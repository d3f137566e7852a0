package terrain

import (
	"image"
	"math"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/terrain/dem"
)

const (
	// pooledPitchM is about the finest pitch that is kept. The pixels of a finer raster
	// are pooled, and a post has the lowest and the highest of its pool.
	pooledPitchM = 4
	// cellDeg is the side of a cell, across which any projection is linear to 0.1 m.
	cellDeg = 0.01
)

// sheet is a raster as a grid of posts.
type sheet struct {
	*dem.Raster
	pixelM float64
	// pool counts the pixels of a post, and posts the posts.
	pool, posts image.Point
	// It lies within these degrees of its centre.
	centre            geo.Position
	northDeg, eastDeg float64
	step              func() step
}

func newSheet(r *dem.Raster) *sheet {
	const samples = 4
	x, y := float64(r.Size.X-1)/2, float64(r.Size.Y-1)/2
	columnsM, rowsM := r.PitchM(x, y)
	pooled := func(pitchM float64) int { return int(max(1, math.Round(pooledPitchM/pitchM))) }
	s := &sheet{Raster: r, pixelM: rowsM, pool: image.Pt(pooled(columnsM), pooled(rowsM))}
	s.posts = image.Pt((r.Size.X+s.pool.X-1)/s.pool.X, (r.Size.Y+s.pool.Y-1)/s.pool.Y)
	s.centre, _ = r.Position(x, y)
	for i := range (samples + 1) * (samples + 1) {
		at, err := r.Position(float64(r.Size.X*(i%(samples+1)))/samples-0.5, float64(r.Size.Y*(i/(samples+1)))/samples-0.5)
		if northDeg, eastDeg := offsetDeg(s.centre, at); err == nil {
			s.northDeg, s.eastDeg = max(s.northDeg, math.Abs(northDeg)), max(s.eastDeg, math.Abs(eastDeg))
		}
	}
	return s
}

func offsetDeg(from, to geo.Position) (northDeg, eastDeg float64) {
	eastDeg = to.LonDeg - from.LonDeg
	if math.Abs(eastDeg) > 180 {
		eastDeg = math.Remainder(eastDeg, 360)
	}
	return to.LatDeg - from.LatDeg, eastDeg
}

func (s *sheet) pooled() bool { return s.pool != image.Pt(1, 1) }

// slow reports whether reading a block takes much more than its own posts.
func (s *sheet) slow() bool { return s.pooled() || s.Chunk != image.Pt(1, 1) }

// pixel returns the column and the row of the raster at the middle of a post.
func (s *sheet) pixel(x, y float64) (column, row float64) {
	return (x+0.5)*float64(s.pool.X) - 0.5, (y+0.5)*float64(s.pool.Y) - 0.5
}

func (s *sheet) position(x, y float64) (geo.Position, error) { return s.Position(s.pixel(x, y)) }

// cell is a square of cellDeg, by its south-west corner.
type cell struct{ north, east int32 }

func cellOf(at geo.Position) cell {
	return cell{int32(math.Floor(at.LatDeg / cellDeg)), int32(math.Floor(at.LonDeg / cellDeg))}
}

func (c cell) centre() geo.Position {
	return geo.Position{LatDeg: (float64(c.north) + 0.5) * cellDeg, LonDeg: (float64(c.east) + 0.5) * cellDeg}
}

// placement is how a sheet lies in a cell.
type placement struct {
	*sheet
	// toPosts takes degrees north and east of the cell's centre to the sheet's posts.
	toPosts dem.Affine
	// perM is the posts to a metre, along a row and along a column.
	perM [2]float64
}

// placements returns the sheets that may reach into a cell, the finest first.
func (m *Map) placements(c cell) []placement {
	placed, known := m.cells.Get(c)
	if known {
		return placed
	}
	for _, s := range m.sheets {
		if northDeg, eastDeg := offsetDeg(s.centre, c.centre()); math.Abs(northDeg) < s.northDeg+cellDeg && math.Abs(eastDeg) < s.eastDeg+cellDeg {
			if p, ok := s.place(c.centre()); ok {
				placed = append(placed, p)
			}
		}
	}
	m.cells.Add(c, placed)
	return placed
}

// place inverts the sheet's projection around a place, by Newton's method.
func (s *sheet) place(at geo.Position) (p placement, ok bool) {
	const mostSteps, closePosts = 12, 1e-4
	x, y := float64(s.posts.X-1)/2, float64(s.posts.Y-1)/2
	for range mostSteps {
		here, err := s.position(x, y)
		right, _ := s.position(x+1, y)
		below, _ := s.position(x, y+1)
		if err != nil {
			break
		}
		var toDegrees dem.Affine
		toDegrees[0], toDegrees[3] = offsetDeg(at, here)
		toDegrees[1], toDegrees[4] = offsetDeg(here, right)
		toDegrees[2], toDegrees[5] = offsetDeg(here, below)
		p = placement{s, toDegrees.Inverse(), [2]float64{1 / geo.DistanceM(here, right), 1 / geo.DistanceM(here, below)}}
		dx, dy := p.toPosts[0], p.toPosts[3]
		if x, y = x+dx, y+dy; math.Abs(dx)+math.Abs(dy) < closePosts {
			p.toPosts[0], p.toPosts[3] = x, y
			return p, max(p.perM[0], p.perM[1]) < 2 // columns meet at a pole
		}
	}
	return p, false
}
