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

// find returns the index of a member, whatever the case of its name, or -1.
func (a *archive) find(name string) int {
	return slices.IndexFunc(a.members, func(m *zip.File) bool { return strings.EqualFold(m.Name, name) })
}

func (a *archive) named(name string) ([]byte, error) {
	i := a.find(name)
	if i < 0 {
		return nil, fs.ErrNotExist
	}
	return a.content(a.members[i])
}

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

// readArchive reads a workbook, or else the maps in an archive. JSON and tables are
// read if it has none, since beside one they are more often about it.
func (r *reader) readArchive(data []byte) error {
	zipped, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to disk
		return fmt.Errorf("the archive is damaged or cut short, so copy it again: %w", err)
	}
	a := &archive{bytesLeft: maxBytes}
	a.members = slices.DeleteFunc(zipped.File, func(m *zip.File) bool { return strings.HasPrefix(path.Base(m.Name), "._") }) // what macOS adds
	ending := func(extensions string) []*zip.File {
		return slices.DeleteFunc(slices.Clone(a.members), func(m *zip.File) bool { return !slices.Contains(strings.Fields(extensions), extension(m.Name)) })
	}
	maps, texts := ending(".kml .wpml .shp .geojson .gpx"), ending(".json .csv .plan .poly .waypoints")
	if len(maps) == 0 {
		maps, texts = texts, nil
	}
	switch {
	case a.find("xl/workbook.xml") >= 0:
		return r.readWorkbook(data, a)
	case a.find("content.xml") >= 0, a.find("xl/workbook.bin") >= 0:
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
	for _, member := range maps {
		r.members = append(r.members, path.Base(member.Name))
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
		case wpmlMark.Match(data) && routes[ext] == "" && (ext == ".kml" || ext == ".wpml"):
			routes[ext], err = r.decode(data)
		default:
			err = r.readText(data)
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
