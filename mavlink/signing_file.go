package mavlink

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/google/renameio/v2/maybe"
)

const signingVersion = 1

// signingFile is what a guard keeps across restarts.
type signingFile struct {
	Version int           `json:"version"`
	LinkID  uint8         `json:"link_id"`
	Own     uint64        `json:"own"`
	Streams []savedStream `json:"streams"`
}

type savedStream struct {
	streamID
	marks
}

func newGuard(path string, log *slog.Logger) (*guard, error) {
	g := &guard{path: path, log: log, inbox: make(chan signedFrame, inboxSize), streams: map[streamID]*stream{}}
	if path == "" {
		return g, nil
	}
	file, err := g.load()
	if err != nil {
		return nil, err
	}
	g.linkID.Store(uint32(file.LinkID))
	g.raise(max(file.Own, stampOf(time.Now())), 0)
	for _, s := range file.Streams {
		g.streams[s.streamID] = &stream{taken: s.marks, saved: s.marks}
		g.raise(max(s.Orders, s.Others), 0)
	}
	g.renew()
	return g, nil
}

func (g *guard) load() (signingFile, error) {
	fresh := signingFile{LinkID: uint8(rand.Uint32())}
	data, err := os.ReadFile(g.path)
	if errors.Is(err, fs.ErrNotExist) {
		return fresh, nil
	}
	if err != nil {
		return fresh, fmt.Errorf("reading the signing state: %w", err)
	}
	var file signingFile
	err = json.Unmarshal(data, &file)
	if file.Version > signingVersion {
		return fresh, fmt.Errorf("%s is of version %d, and this program reads version %d: upgrade it, or move the file away",
			g.path, file.Version, signingVersion)
	}
	if err == nil && file.Version == signingVersion {
		return file, nil
	}
	aside := g.path + ".damaged"
	if err := os.Rename(g.path, aside); err != nil {
		return fresh, fmt.Errorf("the signing state is damaged, and cannot be put aside: %w", err)
	}
	g.log.Warn("the signing state is damaged, so frames from before now could be replayed: change the key", "kept_as", aside)
	return fresh, nil
}

// save writes the marks. When it cannot, frames are passed on all the same: a
// recall must get through a full disk.
func (g *guard) save() {
	own := g.own.Load()
	// What is stale is refused without a mark.
	maps.DeleteFunc(g.streams, func(_ streamID, s *stream) bool {
		return s.latest == 0 && max(s.saved.Orders, s.saved.Others)+staleAfter < own
	})
	if g.path == "" {
		return
	}
	file := signingFile{Version: signingVersion, LinkID: uint8(g.linkID.Load()), Own: g.ownMark}
	for id, s := range g.streams {
		file.Streams = append(file.Streams, savedStream{id, s.saved})
	}
	data, err := json.Marshal(file)
	if err == nil {
		err = replaceFile(g.path, data)
	}
	if err != nil && !g.failing {
		g.log.Warn("cannot save the signing state, so frames from now on could be replayed after a restart", "why", err)
	}
	g.failing = err != nil
}

// replaceFile replaces a file whole, and returns once a power cut cannot undo it.
func replaceFile(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	if err := maybe.WriteFile(path, data, 0o600); err != nil {
		return err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}
