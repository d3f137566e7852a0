package tiles

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

// mbtiles is an SQLite database, whose rows count from the south.
type mbtiles struct{ *sql.DB }

func openMBTiles(path string) (*File, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// As immutable it needs no lock and no journal, so it may be on a read-only card.
	source := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: "mode=ro&immutable=1"}
	db, err := sql.Open("sqlite", source.String())
	if err != nil {
		return nil, err
	}
	f := &File{store: mbtiles{db}}
	var sample []byte
	// The zooms come from the tiles, since the metadata's are often missing or wrong.
	err = db.QueryRow(`SELECT tile_data, (SELECT min(zoom_level) FROM tiles), (SELECT max(zoom_level) FROM tiles) FROM tiles LIMIT 1`).
		Scan(&sample, &f.minZoom, &f.maxZoom)
	var format string
	_ = db.QueryRow(`SELECT value FROM metadata WHERE name = 'format'`).Scan(&format) // both are optional
	_ = db.QueryRow(`SELECT value FROM metadata WHERE name = 'attribution'`).Scan(&f.attribution)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		err = errors.New("it has no tiles")
	case err != nil:
		err = fmt.Errorf("it is a database, but no MBTiles file that can be read: %w", err)
	case typeOf(sample) != "":
		return f, nil
	case format == "pbf" || format == "mvt" || strings.HasPrefix(string(sample), "\x1f\x8b"):
		err = errVector
	default:
		err = errors.New("its tiles are not PNG, JPEG, WebP or AVIF pictures")
	}
	db.Close()
	return nil, err
}

func (m mbtiles) tile(ctx context.Context, zoom, x, y int) (data []byte, err error) {
	err = m.QueryRowContext(ctx, `SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?`,
		zoom, x, 1<<zoom-1-y).Scan(&data)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return data, err
}
