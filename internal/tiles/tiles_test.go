package tiles

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	png    = "\x89PNG\r\n\x1a\n"
	credit = `<a href="x">&copy; The county</a>`
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "map")
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

// database returns a file, with a name that is awkward in a URL.
func database(t *testing.T, statements string) string {
	dir := t.TempDir()
	db, err := sql.Open("sqlite", filepath.Join(dir, "made"))
	check(t, err)
	_, err = db.Exec(statements)
	check(t, err)
	check(t, db.Close())
	check(t, os.Rename(filepath.Join(dir, "made"), filepath.Join(dir, "100% #1?.mbtiles")))
	return filepath.Join(dir, "100% #1?.mbtiles")
}

const plainTable = `CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);`

// archive returns a PMTiles file. Its root has tile 0/0/0, and a leaf with 2/0/0 and the
// next on the curve, which are alike, and 2/3/0.
func archive(change func(*pmHeader)) []byte {
	zip := func(data []byte) []byte {
		var b bytes.Buffer
		w := gzip.NewWriter(&b)
		_, _ = w.Write(data)
		w.Close()
		return b.Bytes()
	}
	leaf := zip([]byte{2, 5, 15, 2, 1, 9, 9, 10, 0})
	sections := [][]byte{zip([]byte{2, 0, 5, 1, 0, 9, byte(len(leaf)), 1, 1}), zip([]byte(`{"attribution":"<b>&copy; The county</b>"}`)), leaf, []byte(png + "a" + png + "b" + png + "c")}
	h, at := pmHeader{Version: 3, Compression: gzipped, TileCompression: 1, TileType: 2, MaxZoom: 2}, uint64(127)
	for i, e := range []*extent{&h.Root, &h.Metadata, &h.Leaves, &h.Tiles} {
		*e = extent{at, uint64(len(sections[i]))}
		at += e.Length
	}
	change(&h)
	head := make([]byte, 127)
	_, _ = binary.Encode(head, binary.LittleEndian, h)
	copy(head, "PMTiles")
	return slices.Concat(head, slices.Concat(sections...))
}

func TestBothFormatsGiveTheirTilesFromTheNorthWest(t *testing.T) {
	const hex = "89504e470d0a1a0a"
	for _, path := range []string{
		write(t, archive(func(*pmHeader) {})),
		// Most tools store a picture that repeats once, behind a view.
		database(t, `CREATE TABLE metadata (name, value); INSERT INTO metadata VALUES ('attribution', '`+credit+`'), ('maxzoom', '9');
			CREATE TABLE images (id, tile_data); INSERT INTO images VALUES (1, x'`+hex+`61'), (2, x'`+hex+`62'), (3, x'`+hex+`63');
			CREATE TABLE map (zoom_level, tile_column, tile_row, id); INSERT INTO map VALUES (0, 0, 0, 1), (2, 0, 3, 2), (2, 1, 3, 2), (2, 3, 3, 3);
			CREATE VIEW tiles AS SELECT * FROM map JOIN images USING (id)`),
	} {
		f, err := Open(path)
		check(t, err)
		if least, most := f.Zooms(); least != 0 || most != 2 || f.Attribution() != "© The county" {
			t.Errorf("%s: zooms %d to %d, by %q", path, least, most, f.Attribution())
		}
		for at, want := range map[[3]int]string{
			{0, 0, 0}: "a", {2, 0, 0}: "b", {2, 1, 0}: "b", {2, 3, 0}: "c", {1, 0, 0}: "", {2, 1, 1}: "", {2, 0, 3}: "", {2, 4, 0}: "", {-1, 0, 0}: "", {70, 0, 0}: "",
		} {
			picture, mediaType, err := f.Tile(t.Context(), at[0], at[1], at[2])
			if got := strings.TrimPrefix(string(picture), png); err != nil || got != want || (mediaType == "image/png") != (want != "") {
				t.Errorf("%s: tile %v is %q, as %q: %v", path, at, got, mediaType, err)
			}
		}
		check(t, f.Close())
	}
}

func TestTilesAreNumberedAsInTheSpecification(t *testing.T) {
	for at, want := range map[[3]int]uint64{{0, 0, 0}: 0, {1, 0, 0}: 1, {1, 0, 1}: 2, {1, 1, 1}: 3, {1, 1, 0}: 4, {2, 0, 0}: 5, {12, 3423, 1763}: 19078479} {
		if got := tileID(at[0], at[1], at[2]); got != want {
			t.Errorf("%v is %d, want %d", at, got, want)
		}
	}
}

func TestAFileWithoutPicturesIsRefusedWithWhy(t *testing.T) {
	whole := archive(func(*pmHeader) {})
	for path, want := range map[string]string{
		write(t, archive(func(h *pmHeader) { h.TileType = mapboxVector })):        "vector tiles",
		write(t, archive(func(h *pmHeader) { h.Compression = 4 })):                "Zstandard",
		write(t, archive(func(h *pmHeader) { h.Version = 4 })):                    "version 4",
		write(t, whole[:len(whole)-1]):                                            "cut short",
		write(t, []byte(png)):                                                     "neither",
		database(t, plainTable+`INSERT INTO tiles VALUES (0, 0, 0, x'1f8b0800')`): "vector tiles",
		database(t, plainTable+`INSERT INTO tiles VALUES (0, 0, 0, '<html>')`):    "not PNG",
		database(t, plainTable):                                                   "no tiles",
		database(t, `CREATE TABLE other (a)`):                                     "no MBTiles file",
	} {
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzPMTiles(f *testing.F) {
	f.Add(archive(func(*pmHeader) {})[7:])
	f.Add(archive(func(h *pmHeader) { h.Leaves = h.Root })[7:])
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Open(write(t, slices.Concat([]byte("PMTiles"), data)))
		if err != nil {
			return
		}
		defer file.Close()
		if picture, mediaType, _ := file.Tile(t.Context(), 2, 3, 0); picture != nil && !strings.HasPrefix(mediaType, "image/") {
			t.Errorf("a tile is %q", mediaType)
		}
	})
}
