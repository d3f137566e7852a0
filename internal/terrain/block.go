package terrain

import (
	"context"
	"errors"
	"image"
	"math"

	"github.com/onboard/onboard/internal/terrain/dem"
)

const (
	// A block has 2^blockBits posts to a side.
	blockBits  = 7
	blockPosts = 1 << blockBits
	// mostAround is how many blocks to each side are kept of a chunk that had to be decoded anyway.
	mostAround = 3
)

var void = float32(math.NaN())

// block is a square of a sheet's posts, by rows. A void is NaN.
type block struct {
	// low and high are one slice unless the sheet is pooled. They are nil after an error.
	low, high []float32
	err       error
}

type blockKey struct {
	sheet *sheet
	at    image.Point
}

// unread stands for a block that was not waited for.
var unread = &block{err: errors.New("it has yet to be read")}

// blockOrLater returns a block that is kept. Otherwise it returns unread, and has a goroutine read
// the block unless one is reading another.
func (m *Map) blockOrLater(key blockKey) *block {
	if b, ok := m.blocks.Get(key); ok {
		return b
	}
	if m.reading.TryLock() {
		go func() {
			defer m.reading.Unlock()
			m.block(key)
		}()
	}
	return unread
}

func (m *Map) block(key blockKey) *block {
	if b, ok := m.blocks.Get(key); ok {
		return b
	}
	if m.main != nil {
		if b, ok := m.main.blocks.Peek(key); ok {
			return b
		}
	}
	s := key.sheet
	// inChunks returns the blocks along one axis that lie within the chunks that block i needs.
	inChunks := func(i, pool, chunk, pixels int) (first, end int) {
		side := blockPosts * pool
		first, end = (i*side/chunk*chunk+side-1)/side, ((i+1)*side+chunk-1)/chunk*chunk
		if end >= pixels {
			end = pixels + side - 1
		}
		return max(first, i-mostAround), min(end/side, i+mostAround+1)
	}
	var around image.Rectangle
	around.Min.X, around.Max.X = inChunks(key.at.X, s.pool.X, s.Chunk.X, s.Size.X)
	around.Min.Y, around.Max.Y = inChunks(key.at.Y, s.pool.Y, s.Chunk.Y, s.Size.Y)
	blocks := s.read(around)
	for at, b := range blocks {
		if at != key.at {
			m.blocks.Add(blockKey{s, at}, b)
		}
	}
	m.blocks.Add(key, blocks[key.at])
	return blocks[key.at]
}

// read decodes a rectangle of blocks. A pooled post is void if most of its pixels are.
func (s *sheet) read(blocks image.Rectangle) map[image.Point]*block {
	const size = blockPosts * blockPosts
	all, counts := make([]block, blocks.Dx()*blocks.Dy()), make([]int32, blocks.Dx()*blocks.Dy()*size)
	for i := range all {
		all[i].low = make([]float32, size)
		if all[i].high = all[i].low; s.pooled() {
			all[i].high = make([]float32, size)
		}
	}
	pixels := func(r image.Rectangle) image.Rectangle {
		return image.Rect(r.Min.X*s.pool.X, r.Min.Y*s.pool.Y, r.Max.X*s.pool.X, r.Max.Y*s.pool.Y).Intersect(image.Rectangle{Max: s.Size})
	}
	err := s.Scan(pixels(image.Rectangle{blocks.Min.Mul(blockPosts), blocks.Max.Mul(blockPosts)}), func(column, row int, heightsM []float32) {
		for y := row / s.pool.Y; len(heightsM) > 0; {
			x, run := column/s.pool.X, min(len(heightsM), s.pool.X-column%s.pool.X)
			k, i := (y>>blockBits-blocks.Min.Y)*blocks.Dx()+x>>blockBits-blocks.Min.X, postIndex(x, y)
			low, high, count := &all[k].low[i], &all[k].high[i], &counts[k*size+i]
			for _, m := range heightsM[:run] {
				if math.IsNaN(float64(m)) {
					continue
				}
				if *count++; *count == 1 {
					*low, *high = m, m
				}
				*low, *high = min(*low, m), max(*high, m)
			}
			column, heightsM = column+run, heightsM[run:]
		}
	})
	byPlace := make(map[image.Point]*block, len(all))
	for k, b := range all {
		at := blocks.Min.Add(image.Pt(k%blocks.Dx(), k/blocks.Dx()))
		if byPlace[at] = &b; err != nil {
			b = block{err: dem.Unreadable(s.Name, err)}
			continue
		}
		for i, count := range counts[k*size:][:size] {
			post := at.Mul(blockPosts).Add(image.Pt(i%blockPosts, i/blockPosts))
			if int(count) == s.pool.X*s.pool.Y {
				continue
			}
			if pool := pixels(image.Rectangle{post, post.Add(image.Pt(1, 1))}).Size(); count == 0 || 2*int(count) < pool.X*pool.Y {
				b.low[i], b.high[i] = void, void
			}
		}
		if s.NoVoidMark {
			b.voidFill()
		}
	}
	return byPlace
}

// voidFill makes voids of the zeros that a GIS leaves where it had no data, if the file has no
// other value for that. They are told from the sea by having land beside them, but no shore.
func (b *block) voidFill() {
	const shoreM, leastLand = 15, 32
	land := 0
	for _, m := range b.low {
		if m > shoreM {
			land++
		} else if m != 0 && !math.IsNaN(float64(m)) {
			return
		}
	}
	for i, m := range b.low {
		if m == 0 && land >= leastLand {
			b.low[i], b.high[i] = void, void
		}
	}
}

func postIndex(x, y int) int { return (y&(blockPosts-1))<<blockBits | x&(blockPosts-1) }

// Preload reads the rasters that must be pooled, as far as they fit half the cache. Each
// of their blocks can take seconds, which a copter in the air should not have to wait for.
func (m *Map) Preload(ctx context.Context) {
	room := int64(cachedBlocks / 2)
	for _, s := range m.sheets {
		blocks := s.posts.Add(image.Pt(blockPosts-1, blockPosts-1)).Div(blockPosts)
		if count := int64(blocks.X) * int64(blocks.Y); s.pooled() && count <= room {
			room -= count
			for i := 0; i < int(count) && ctx.Err() == nil; i++ {
				m.block(blockKey{s, image.Pt(i%blocks.X, i/blocks.X)})
			}
		}
	}
}
