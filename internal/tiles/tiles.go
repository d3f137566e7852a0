// Package tiles reads a background map from an MBTiles or PMTiles file: square pictures
// in Web Mercator, numbered from the north-west.
package tiles

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
)

const (
	maxZoom = 26
	// maxBytes bounds a tile, a directory and the metadata.
	maxBytes = 16 << 20
)

var errVector = errors.New("it holds vector tiles, which are shapes with no picture, and the page draws only pictures: " +
	"render them to PNG, JPEG or WebP tiles first, for example with QGIS's Generate XYZ tiles (MBTiles)")

// store is a format of file.
type store interface {
	// tile returns nil for one that the file lacks.
	tile(ctx context.Context, zoom, x, y int) ([]byte, error)
	io.Closer
}

// File is an open file of tiles. It is safe for concurrent use.
type File struct {
	store
	minZoom, maxZoom int
	attribution      string
}

// Open tells the formats apart by their content. It refuses a file that has no pictures.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	var f *File
	magic := make([]byte, 16)
	_, _ = file.ReadAt(magic, 0) // a file that is too short has neither
	switch {
	case bytes.HasPrefix(magic, []byte("PMTiles")):
		if f, err = openPMTiles(file); err != nil {
			file.Close()
		}
	case string(magic) == "SQLite format 3\x00":
		file.Close()
		f, err = openMBTiles(path)
	default:
		file.Close()
		err = errors.New("it is neither an MBTiles file nor a PMTiles file of version 3")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Zooms returns the least and the greatest zoom that has tiles.
func (f *File) Zooms() (least, most int) { return min(f.minZoom, maxZoom), min(f.maxZoom, maxZoom) }

var markup = regexp.MustCompile(`<[^>]*>`)

// Attribution is the credit that the file asks for, as plain text.
func (f *File) Attribution() string {
	return html.UnescapeString(markup.ReplaceAllString(f.attribution, ""))
}

// Tile returns a picture and its media type, or nil if the file has none there.
func (f *File) Tile(ctx context.Context, zoom, x, y int) (picture []byte, mediaType string, err error) {
	if zoom < 0 || zoom > maxZoom || min(x, y) < 0 || max(x, y) >= 1<<zoom {
		return nil, "", nil
	}
	if picture, err = f.tile(ctx, zoom, x, y); picture == nil || err != nil {
		return nil, "", err
	}
	if mediaType = typeOf(picture); mediaType == "" {
		return nil, "", fmt.Errorf("tile %d/%d/%d is no picture", zoom, x, y)
	}
	return picture, mediaType, nil
}

// typeOf returns the media type of a picture, and "" for all else.
func typeOf(data []byte) string {
	if len(data) > 12 && string(data[4:12]) == "ftypavif" {
		return "image/avif"
	}
	if mediaType := http.DetectContentType(data); strings.HasPrefix(mediaType, "image/") {
		return mediaType
	}
	return ""
}
