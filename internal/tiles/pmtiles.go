package tiles

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sort"
)

// The format's own Go package cannot be had without the clients of three clouds,
// which would not fit in the binary. This follows version 3 of its specification.

// The values of a header's compressions and tile type that matter here.
const (
	gzipped                      = 2
	mapboxVector, mapLibreVector = 1, 6
)

// extent is a stretch of the file.
type extent struct{ Offset, Length uint64 }

// pmHeader is the start of the file.
type pmHeader struct {
	_                                      [7]byte
	Version                                uint8
	Root, Metadata, Leaves, Tiles          extent
	_                                      [25]byte
	Compression, TileCompression, TileType uint8
	MinZoom, MaxZoom                       uint8
}

// entry leads to a run of tiles that are all the same, or with no run to a leaf directory.
type entry struct {
	id, run uint64
	extent
}

type pmtiles struct {
	*os.File
	header pmHeader
	root   []entry
}

var errDamaged = errors.New("it is damaged or cut short")

func openPMTiles(file *os.File) (_ *File, err error) {
	p := &pmtiles{File: file}
	h := &p.header
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case binary.Read(file, binary.LittleEndian, h) != nil:
		return nil, errDamaged
	case h.Version != 3:
		return nil, fmt.Errorf("it is PMTiles of version %d, and only 3 is read", h.Version)
	case h.TileType == mapboxVector || h.TileType == mapLibreVector:
		return nil, errVector
	case max(h.Compression, h.TileCompression) > gzipped:
		return nil, errors.New("it is compressed with Brotli or Zstandard, and only gzip is read")
	case h.Tiles.Offset+h.Tiles.Length > uint64(info.Size()):
		return nil, errDamaged
	}
	if p.root, err = p.directory(0, h.Root); err != nil {
		return nil, err
	}
	var metadata struct{ Attribution string }
	if data, err := p.read(0, h.Metadata, h.Compression); err == nil {
		_ = json.Unmarshal(data, &metadata) // the pictures are good without it
	}
	return &File{store: p, minZoom: int(h.MinZoom), maxZoom: int(h.MaxZoom), attribution: metadata.Attribution}, nil
}

func (p *pmtiles) read(section uint64, e extent, compression uint8) ([]byte, error) {
	if e.Length > maxBytes {
		return nil, errDamaged
	}
	data := make([]byte, e.Length)
	if _, err := p.ReadAt(data, int64(section+e.Offset)); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	if compression != gzipped {
		return data, nil
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return io.ReadAll(io.LimitReader(unzipped, maxBytes))
}

// directory reads a count, and then each field of that many entries in turn.
func (p *pmtiles) directory(section uint64, e extent) ([]entry, error) {
	data, err := p.read(section, e, p.header.Compression)
	if err != nil {
		return nil, err
	}
	var numbers []uint64
	for len(data) > 0 {
		number, size := binary.Uvarint(data)
		if size <= 0 {
			return nil, errDamaged
		}
		numbers, data = append(numbers, number), data[size:]
	}
	count := len(numbers) / 4
	if len(numbers)%4 != 1 || numbers[0] != uint64(count) {
		return nil, errDamaged
	}
	entries, last := make([]entry, count), entry{}
	for i := range entries {
		field := func(n int) uint64 { return numbers[1+n*count+i] }
		offset := field(3) - 1
		if field(3) == 0 {
			offset = last.Offset + last.Length
		}
		entries[i] = entry{last.id + field(0), field(1), extent{offset, field(2)}}
		last = entries[i]
	}
	return entries, nil
}

func (p *pmtiles) tile(_ context.Context, zoom, x, y int) (_ []byte, err error) {
	const maxDepth = 4
	id, entries := tileID(zoom, x, y), p.root
	for range maxDepth {
		i := sort.Search(len(entries), func(i int) bool { return entries[i].id > id }) - 1
		switch {
		case i < 0 || entries[i].run > 0 && id-entries[i].id >= entries[i].run:
			return nil, nil
		case entries[i].run > 0:
			return p.read(p.header.Tiles.Offset, entries[i].extent, p.header.TileCompression)
		}
		if entries, err = p.directory(p.header.Leaves.Offset, entries[i].extent); err != nil {
			return nil, err
		}
	}
	return nil, errDamaged
}

// tileID counts the tiles of all lesser zooms, and then those before it on a Hilbert curve.
func tileID(zoom, x, y int) uint64 {
	id := (uint64(1)<<(2*zoom) - 1) / 3
	for half := 1 << zoom / 2; half > 0; half /= 2 {
		east, south := x/half, y/half
		id += uint64(half) * uint64(half) * uint64(3*east^south)
		switch x, y = x%half, y%half; {
		case south == 0 && east == 0:
			x, y = y, x
		case south == 0:
			x, y = half-1-y, half-1-x
		}
	}
	return id
}
