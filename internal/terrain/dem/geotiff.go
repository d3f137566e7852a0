package dem

import (
	"cmp"
	"compress/zlib"
	"errors"
	"fmt"
	"image"
	"io"
	"path/filepath"
	"slices"

	"golang.org/x/image/tiff/lzw"
)

// The tags of TIFF, GeoTIFF and GDAL.
const (
	subfileTag, widthTag, heightTag, bitsTag, compressionTag  = 254, 256, 257, 258, 259
	stripOffsetsTag, bandsTag, rowsPerStripTag, stripBytesTag = 273, 277, 278, 279
	tileWidthTag, tileHeightTag, tileOffsetsTag, tileBytesTag = 322, 323, 324, 325
	predictorTag, formatTag, metadataTag, noDataTag           = 317, 339, 42112, 42113
	pixelScaleTag, tiePointTag, transformationTag, geoKeysTag = 33550, 33922, 34264, 34735
	overviewSubfile, maskSubfile                              = 1, 4
	uncompressed                                              = 1
)

const (
	// coarsestOverviewM is the greatest pitch of an overview that stands in for the
	// picture itself. Overviews average, so a coarser one would level trees and masts.
	coarsestOverviewM = 0.5
	// widestChunk bounds the memory that a row takes, and largestSide the arithmetic.
	widestChunk, largestSide = 1 << 18, 1 << 22
	rewrite                  = "gdal_translate -co COMPRESS=DEFLATE rewrites it"
)

var decompressors = map[int]func(io.Reader) (io.ReadCloser, error){
	5:     func(r io.Reader) (io.ReadCloser, error) { return lzw.NewReader(r, lzw.MSB, 8), nil },
	8:     zlib.NewReader,
	32946: zlib.NewReader,
}

// picture is the heights of one directory, stored in tiles or strips.
type picture struct {
	encoding
	compression    int
	size, chunk    image.Point
	offsets, sizes field
}

func openGeoTIFF(file string) (r *Raster, err error) {
	var p *picture
	if err := withFile(file, func(f *io.SectionReader) (err error) { r, p, err = readGeoTIFF(f); return err }); err != nil {
		return nil, err
	}
	r.Name = filepath.Base(file)
	r.Scan = func(window image.Rectangle, visit Visitor) error {
		return withFile(file, func(f *io.SectionReader) error { return p.scan(f, window, visit) })
	}
	return r, nil
}

// readGeoTIFF returns a raster with no name and no Scan, and the picture to read it from.
func readGeoTIFF(file *io.SectionReader) (*Raster, *picture, error) {
	t := &tiff{file: file}
	all := t.directories()
	if t.err != nil {
		return nil, nil, t.err
	}
	p, err := t.picture(all[0])
	if err != nil {
		return nil, nil, cmp.Or(t.err, err)
	}
	r, keys := &Raster{Size: p.size, NoVoidMark: all[0][noDataTag].count == 0}, t.geoKeys(all[0])
	if err := cmp.Or(t.locate(r, all[0], keys), t.calibrate(&p.encoding, all[0], keys, r.System)); err != nil || t.err != nil {
		return nil, nil, cmp.Or(t.err, err)
	}
	if r.NoVoidMark && slices.ContainsFunc(all, func(d directory) bool { return t.integer(d, subfileTag, 0)&maskSubfile != 0 }) {
		return nil, nil, errors.New("its voids are marked by a mask; gdalwarp -dstnodata -9999 rewrites it")
	}
	p = t.coarsest(r, p, all[1:])
	if r.Chunk = p.chunk; p.plain() {
		r.Chunk = image.Pt(1, 1)
	}
	return r, p, nil
}

func (t *tiff) picture(d directory) (*picture, error) {
	bands, bits := t.integer(d, bandsTag, 1), t.integer(d, bitsTag, 1)
	p := &picture{
		encoding:    encoding{order: t.order, bytes: bits / 8, format: t.integer(d, formatTag, unsignedFormat), predictor: t.integer(d, predictorTag, noPredictor)},
		compression: t.integer(d, compressionTag, uncompressed),
		size:        image.Pt(t.integer(d, widthTag, 0), t.integer(d, heightTag, 0)),
		chunk:       image.Pt(t.integer(d, tileWidthTag, 0), t.integer(d, tileHeightTag, 0)),
		offsets:     d[tileOffsetsTag], sizes: d[tileBytesTag],
	}
	if p.offsets.count == 0 {
		p.chunk, p.offsets, p.sizes = image.Pt(p.size.X, min(t.integer(d, rowsPerStripTag, p.size.Y), p.size.Y)), d[stripOffsetsTag], d[stripBytesTag]
	}
	if p.compression == uncompressed {
		p.predictor = noPredictor // it is part of the compression
	}
	switch {
	case bits <= 8 || bands > 2:
		return nil, fmt.Errorf("%w, but a picture in %d bands of %d bits", ErrNotElevation, bands, bits)
	case bands != 1:
		return nil, errors.New("it has a second band; gdalwarp -b 1 -dstnodata -9999 rewrites it")
	case bits != 16 && bits != 32 && bits != 64, p.format < unsignedFormat || p.format > floatFormat, p.format == floatFormat && bits == 16:
		return nil, fmt.Errorf("its samples, of %d bits in format %d, are not supported; gdal_translate -ot Float32 rewrites it", bits, p.format)
	case !p.plain() && decompressors[p.compression] == nil:
		return nil, fmt.Errorf("its compression, number %d, is not supported; %s", p.compression, rewrite)
	case p.predictor < noPredictor || p.predictor > floatPredictor:
		return nil, fmt.Errorf("its predictor, number %d, is not supported; %s", p.predictor, rewrite)
	case min(p.size.X, p.size.Y, p.chunk.X, p.chunk.Y) < 1 || max(p.size.X, p.size.Y, p.chunk.Y) > largestSide:
		return nil, errDamaged
	case p.chunk.X > widestChunk:
		return nil, errors.New("its rows are too long; gdal_translate -co TILED=YES rewrites it")
	}
	return p, nil
}

func (p *picture) plain() bool { return p.compression == uncompressed }

// coarsest returns the overview to read in place of a very fine picture, if there is one,
// and fits the raster to it.
func (t *tiff) coarsest(r *Raster, full *picture, others []directory) *picture {
	columnsM, rowsM := r.PitchM(float64(r.Size.X/2), float64(r.Size.Y/2))
	best := full
	for _, d := range others {
		p, err := t.picture(d)
		if err == nil && t.integer(d, subfileTag, 0) == overviewSubfile && p.size.X < best.size.X &&
			max(columnsM, rowsM)*float64(full.size.X)/float64(p.size.X) <= coarsestOverviewM {
			best = p
		}
	}
	best.void, best.scale, best.offset = full.void, full.scale, full.offset
	x, y, a := float64(full.size.X)/float64(best.size.X), float64(full.size.Y)/float64(best.size.Y), r.Transform
	u, v := a.Apply((x-1)/2, (y-1)/2)
	r.Size, r.Transform = best.size, Affine{u, a[1] * x, a[2] * y, v, a[4] * x, a[5] * y}
	return best
}

func (p *picture) scan(file *io.SectionReader, window image.Rectangle, visit Visitor) error {
	t, across := &tiff{file: file, order: p.order}, (p.size.X+p.chunk.X-1)/p.chunk.X
	for row := window.Min.Y / p.chunk.Y; row*p.chunk.Y < window.Max.Y; row++ {
		for column := window.Min.X / p.chunk.X; column*p.chunk.X < window.Max.X; column++ {
			i, corner := int64(row)*int64(across)+int64(column), image.Pt(column*p.chunk.X, row*p.chunk.Y)
			offset, size := t.element(p.offsets, i), t.element(p.sizes, i)
			switch {
			case t.err != nil:
				return t.err
			case offset == 0 || size == 0: // a sparse file leaves out what is void
				continue
			case offset > uint64(file.Size()) || size > uint64(file.Size())-offset:
				return errCutShort
			}
			data := io.NewSectionReader(file, int64(offset), int64(size))
			if err := p.read(data, image.Rectangle{corner, corner.Add(p.chunk)}, window, visit); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *picture) read(data *io.SectionReader, chunk, window image.Rectangle, visit Visitor) error {
	if p.plain() {
		return p.readPlain(data, chunk, window, visit)
	}
	stream, err := decompressors[p.compression](data)
	if err != nil {
		return described(err)
	}
	defer stream.Close()
	return p.readStream(stream, chunk, window, p.size.Y-1, visit)
}
