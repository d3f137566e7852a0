package dem

import (
	"archive/zip"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/onboard/onboard/geo"
)

var (
	tileName    = regexp.MustCompile(`(?i)([NS])(\d\d)([EW])(\d\d\d)`)
	hgtEncoding = encoding{order: binary.BigEndian, bytes: 2, format: signedFormat, predictor: noPredictor, void: math.MinInt16, scale: 1}
)

// TileName returns the name of the square degree that a place lies in, such as N46E007.
func TileName(at geo.Position) string {
	half := func(deg float64, letters string, digits int) string {
		if deg < 0 {
			letters = letters[1:]
		}
		return fmt.Sprintf("%c%0*.0f", letters[0], digits, math.Abs(math.Floor(deg)))
	}
	return half(at.LatDeg, "NS", 2) + half(at.LonDeg, "EW", 3)
}

// newTile returns an SRTM tile with no Scan. Its name gives its place, and its size its pitch.
func newTile(name string, bytes int64) (*Raster, error) {
	match := tileName.FindStringSubmatch(strings.ToUpper(name))
	if match == nil {
		return nil, errors.New("its name does not give its place, as N46E007.hgt does")
	}
	southDeg, _ := strconv.ParseFloat(strings.NewReplacer("N", "", "S", "-").Replace(match[1]+match[2]), 64)
	westDeg, _ := strconv.ParseFloat(strings.NewReplacer("E", "", "W", "-").Replace(match[3]+match[4]), 64)
	if southDeg < -90 || southDeg >= 90 || westDeg < -180 || westDeg >= 180 {
		return nil, fmt.Errorf("%s is no place on Earth", match[0])
	}
	for _, posts := range [...]int{1201, 3601} {
		if size, pitchDeg := image.Pt(posts, posts), 1/float64(posts-1); bytes == int64(2*posts*posts) {
			return &Raster{Name: name, Size: size, Chunk: size, Transform: Affine{westDeg, pitchDeg, 0, southDeg + 1, 0, -pitchDeg}}, nil
		}
	}
	return nil, fmt.Errorf("it has %d bytes, where a tile of 3 or 1 arc seconds has 2884802 or 25934402", bytes)
}

func openHGT(file string) (*Raster, error) {
	info, err := os.Stat(file)
	if err != nil {
		return nil, err
	}
	r, err := newTile(filepath.Base(file), info.Size())
	if err != nil {
		return nil, err
	}
	r.Chunk = image.Pt(1, 1)
	r.Scan = func(window image.Rectangle, visit Visitor) error {
		return withFile(file, func(f *io.SectionReader) error {
			return hgtEncoding.readPlain(f, image.Rectangle{Max: r.Size}, window, visit)
		})
	}
	return r, nil
}

// packedTile returns a tile that unpack gives as a stream from a file.
func packedTile(file, name string, bytes int64, unpack func(*io.SectionReader) (io.ReadCloser, error)) (*Raster, error) {
	r, err := newTile(name, bytes)
	if err != nil {
		return nil, err
	}
	r.Scan = func(window image.Rectangle, visit Visitor) error {
		return withFile(file, func(f *io.SectionReader) error {
			stream, err := unpack(f)
			if err != nil {
				return described(err)
			}
			defer stream.Close()
			return hgtEncoding.readStream(stream, image.Rectangle{Max: r.Size}, window, r.Size.Y, visit)
		})
	}
	return r, nil
}

func openGzip(file string) (*Raster, error) {
	var size [4]byte // a gzip file ends with that of its content
	err := withFile(file, func(f *io.SectionReader) error {
		_, err := f.ReadAt(size[:], f.Size()-4)
		return described(err)
	})
	if err != nil {
		return nil, err
	}
	return packedTile(file, filepath.Base(file), int64(binary.LittleEndian.Uint32(size[:])), func(f *io.SectionReader) (io.ReadCloser, error) {
		return gzip.NewReader(f)
	})
}

// openZip returns the tiles of an archive that can be read, and why others cannot.
func openZip(file string) (rasters []*Raster, err error) {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	for _, entry := range archive.File {
		name := path.Base(entry.Name)
		if !strings.EqualFold(path.Ext(name), ".hgt") || strings.HasPrefix(name, ".") {
			continue
		}
		r, bad := packedTile(file, name, int64(entry.UncompressedSize64), func(f *io.SectionReader) (io.ReadCloser, error) {
			archive, err := zip.NewReader(f, f.Size())
			if err != nil {
				return nil, err
			}
			return archive.Open(entry.Name)
		})
		if bad != nil {
			err = fmt.Errorf("%s: %w", name, bad)
			continue
		}
		r.Name = filepath.Base(file)
		rasters = append(rasters, r)
	}
	if rasters == nil && err == nil {
		err = errors.New("it holds no .hgt tile; a GeoTIFF must be unpacked first")
	}
	return rasters, err
}
