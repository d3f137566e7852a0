package taskfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
)

func isZip(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

// archive hands out the members of a zip file, up to maxBytes in all.
type archive struct {
	members []*zip.File
	// byName has them by their names in lower case.
	byName    map[string]*zip.File
	bytesLeft uint64
}

func (a *archive) content(member *zip.File) ([]byte, error) {
	if member.UncompressedSize64 > a.bytesLeft {
		return nil, fmt.Errorf("unzipped, it is %w", errTooBig)
	}
	a.bytesLeft -= member.UncompressedSize64
	content, err := member.Open()
	if err != nil {
		return nil, fmt.Errorf("%w; unzip it and give the file inside", err)
	}
	defer content.Close()
	data, err := io.ReadAll(content) // it fails on passing the size that it declared
	if err != nil {
		return nil, fmt.Errorf("it is damaged or has a password: %w", err)
	}
	return data, nil
}

func (a *archive) named(name string) ([]byte, error) {
	if member := a.byName[strings.ToLower(name)]; member != nil {
		return a.content(member)
	}
	return nil, fs.ErrNotExist
}

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

// readArchive reads a workbook, or else the maps in an archive. JSON and tables are
// read if it has none, since beside one they are more often about it.
func (r *reader) readArchive(data []byte) error {
	zipped, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to disk
		return fmt.Errorf("the archive is damaged or cut short, so copy it again: %w", err)
	}
	a := &archive{bytesLeft: maxBytes, byName: map[string]*zip.File{}}
	a.members = slices.DeleteFunc(zipped.File, func(m *zip.File) bool { return strings.HasPrefix(path.Base(m.Name), "._") }) // what macOS adds
	for _, member := range a.members {
		a.byName[strings.ToLower(member.Name)] = member
	}
	ending := func(extensions string) []*zip.File {
		return slices.DeleteFunc(slices.Clone(a.members), func(m *zip.File) bool { return !slices.Contains(strings.Fields(extensions), extension(m.Name)) })
	}
	maps, texts := ending(".kml .wpml .shp .geojson .gpx"), ending(".json .csv .plan .poly .waypoints")
	if len(maps) == 0 {
		maps, texts = texts, nil
	}
	switch {
	case a.byName["xl/workbook.xml"] != nil:
		return r.readWorkbook(data, a)
	case a.byName["content.xml"] != nil, a.byName["xl/workbook.bin"] != nil:
		return errors.New("it is a spreadsheet, but not xlsx; save it as xlsx or CSV")
	case len(maps) == 0:
		return errors.New("the archive has no map, mission or CSV file in it; unzip it and give the file inside")
	}
	for _, member := range append(texts, ending(".kmz .zip .xlsx .xls .ods .gpkg .gml .dxf .tab .mif")...) {
		name := cleanName(member.Name)
		if err := r.addFeature(feature{place: name, layers: []string{"", name}, absent: "not read from this archive, so unzip it"}); err != nil {
			return err
		}
	}
	return r.readMaps(a, maps)
}

// readMaps makes each member a layer, if it is a shapefile or one of several.
func (r *reader) readMaps(a *archive, maps []*zip.File) error {
	r.members = map[string]bool{}
	for _, member := range maps {
		r.members[path.Base(member.Name)] = true
	}
	routes := map[string]string{} // DJI's, by extension
	for _, member := range maps {
		stem, ext := strings.TrimSuffix(member.Name, path.Ext(member.Name)), extension(member.Name)
		if r.system, r.inDegrees, r.inMetres = nil, false, false; len(maps) > 1 || ext == ".shp" {
			r.member = cleanName(path.Base(stem))
		}
		data, err := a.content(member)
		switch {
		case err != nil:
		case ext == ".shp":
			err = r.readShapefile(data, func(ext string) ([]byte, error) { return a.named(stem + ext) })
		default:
			var text string
			if text, err = r.decode(data); err == nil && routes[ext] == "" && (ext == ".kml" || ext == ".wpml") && wpmlMark.MatchString(text) {
				routes[ext] = text
			} else if err == nil {
				err = r.readText(text)
			}
		}
		if r.member = ""; err != nil {
			return fmt.Errorf("%s: %w", cleanName(member.Name), err)
		}
	}
	if len(routes) == 0 {
		return nil
	}
	return r.readWPML(wpmlChoice(routes[".kml"], routes[".wpml"]))
}
