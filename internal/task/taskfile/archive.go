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
	members   []*zip.File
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

// named returns the content of a member, whatever the case of its name.
func (a *archive) named(name string) ([]byte, error) {
	i := slices.IndexFunc(a.members, func(m *zip.File) bool { return strings.EqualFold(m.Name, name) })
	if i < 0 {
		return nil, fs.ErrNotExist
	}
	return a.content(a.members[i])
}

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

// readArchive reads a workbook, or else every KML file, route and shapefile of an archive.
func (r *reader) readArchive(data []byte) error {
	zipped, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to disk
		return fmt.Errorf("the archive is damaged or cut short, so copy it again: %w", err)
	}
	a := &archive{bytesLeft: maxBytes}
	var maps []*zip.File
	var unread []string
	for _, member := range zipped.File {
		switch name, ext := path.Base(member.Name), extension(member.Name); {
		case strings.HasPrefix(name, "._"): // what macOS adds
			continue
		case ext == ".kml", ext == ".wpml", ext == ".shp":
			maps, r.members = append(maps, member), append(r.members, name)
		case slices.Contains([]string{".kmz", ".zip", ".geojson", ".gpx", ".gpkg", ".csv", ".xlsx"}, ext):
			unread = append(unread, cleanName(member.Name))
		}
		a.members = append(a.members, member)
	}
	has := func(name string) bool {
		return slices.ContainsFunc(a.members, func(m *zip.File) bool { return strings.EqualFold(m.Name, name) })
	}
	switch {
	case has("xl/workbook.xml"):
		return r.readWorkbook(data, a)
	case has("content.xml"), has("xl/workbook.bin"):
		return errors.New("it is a spreadsheet, but not xlsx; save it as xlsx or CSV")
	case len(maps) == 0:
		return errors.New("the archive has no KML, WPML or shapefile in it; unzip it and give the file inside")
	}
	for _, name := range unread {
		if err := r.addFeature(feature{place: name, layers: []string{"", name}, absent: "only KML, WPML and shapefiles are read from an archive"}); err != nil {
			return err
		}
	}
	return r.readMaps(a, maps)
}

func (r *reader) readMaps(a *archive, maps []*zip.File) error {
	routes := map[string]string{} // DJI's, by extension
	for _, member := range maps {
		data, err := a.content(member)
		var text string
		switch stem := strings.TrimSuffix(member.Name, path.Ext(member.Name)); {
		case err != nil:
		case extension(member.Name) == ".shp":
			err = r.readShapefile([]string{"", cleanName(path.Base(stem))}, data, func(ext string) ([]byte, error) { return a.named(stem + ext) })
		default:
			if text, err = r.decode(data); err == nil && wpmlMark.MatchString(text) && routes[extension(member.Name)] == "" {
				routes[extension(member.Name)] = text
			} else if err == nil {
				err = r.readXML(text)
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", cleanName(member.Name), err)
		}
	}
	if len(routes) == 0 {
		return nil
	}
	return r.readWPML(wpmlChoice(routes[".kml"], routes[".wpml"]))
}
