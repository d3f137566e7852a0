package dem

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	elevationFile = regexp.MustCompile(`(?i)^[^.].*\.(hgt|hgt\.gz|zip|tiff?|geotiff?)$`)
	// qualityFile matches the maps of errors and sources that come with Copernicus, ASTER and ALOS tiles.
	qualityFile = regexp.MustCompile(`(?i)_(HEM|EDM|FLM|WBM|NUM|MSK|STK)\.tif$`)
)

// Find returns the rasters of a file, or of those in and below a folder, and for each
// file that cannot be read an error that names it. Pictures in a folder are passed over.
// Its own error is for a path that leads to no elevation file at all.
func Find(path string) (rasters []*Raster, unreadable []error, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, nil, err
	}
	take := func(file string, err error) {
		if err == nil {
			var found []*Raster
			found, err = open(file)
			rasters = append(rasters, found...)
		}
		if err != nil && (!info.IsDir() || !errors.Is(err, ErrNotElevation)) {
			unreadable = append(unreadable, Unreadable(filepath.Base(file), err))
		}
	}
	if !info.IsDir() {
		take(path, nil)
		return rasters, unreadable, nil
	}
	err = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() && elevationFile.MatchString(entry.Name()) && !qualityFile.MatchString(name) {
			take(filepath.Join(path, name), err)
		}
		return nil
	})
	if rasters == nil && unreadable == nil {
		err = fmt.Errorf("%s has no elevation file: .hgt, .hgt.zip or GeoTIFF", path)
	}
	return rasters, unreadable, err
}

// Unreadable says that a file cannot be read, and why.
func Unreadable(name string, cause error) error {
	if failed, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = failed.Err
	}
	return fmt.Errorf("%s cannot be read: %w", name, cause)
}

func open(file string) ([]*Raster, error) {
	if info, err := os.Stat(file); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file") // opening a pipe would wait for ever
	}
	one := openGeoTIFF
	switch strings.ToLower(filepath.Ext(file)) {
	case ".zip":
		return openZip(file)
	case ".gz":
		one = openGzip
	case ".hgt":
		one = openHGT
	}
	r, err := one(file)
	if err != nil {
		return nil, err
	}
	return []*Raster{r}, nil
}

// withFile keeps a file open only while it is read, so that a folder may hold any number.
func withFile(name string, read func(*io.SectionReader) error) error {
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	return read(io.NewSectionReader(f, 0, info.Size()))
}
