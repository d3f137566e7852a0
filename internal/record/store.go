package record

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

const (
	// LimitBytes is the most that a record takes. It gives way a sixteenth at a time, oldest first.
	LimitBytes = 16 << 20
	fileCount  = 16
	fileName   = "record-%06d.jsonl"
	// longestQueue bounds the entries that wait behind a disk that hangs.
	longestQueue = 20_000
)

// Store is where a service keeps its record. It is safe for concurrent use.
type Store struct {
	dir        string
	limitBytes int

	queueMu sync.Mutex
	queue   []Entry

	// mu is held while the disk is used. unsaved are the lines that are not on it.
	mu      sync.Mutex
	unsaved []byte
}

// NewStore returns the store in a directory, which no other store may use. With "" for
// that, the record is kept in memory.
func NewStore(dir string) *Store { return &Store{dir: dir, limitBytes: LimitBytes} }

// Add takes entries, and never waits for the disk.
func (s *Store) Add(entries []Entry) {
	s.queueMu.Lock()
	defer s.queueMu.Unlock()
	if len(s.queue) < longestQueue {
		s.queue = append(s.queue, entries...)
	} else {
		s.queue[len(s.queue)-1] = Entry{Lost: true}
	}
}

// Sync returns when all that was added is on the disk, and reports whether older entries
// gave way to it. After an error the entries are kept for the next call.
func (s *Store) Sync() (dropped bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.takeQueue(); s.dir == "" || len(s.unsaved) == 0 {
		return false, nil
	}
	files, err := filesIn(s.dir)
	if err != nil {
		return false, err
	}
	if len(files) == 0 {
		files = []file{{number: 1}}
	} else if last := files[len(files)-1]; last.size >= s.limitBytes/fileCount || !last.writable {
		files = append(files, file{number: last.number + 1})
	}
	total := len(s.unsaved)
	for _, f := range files {
		total += f.size
	}
	for ; total > s.limitBytes && len(files) > 1; files = files[1:] {
		if err := os.Remove(files[0].in(s.dir)); err != nil {
			return dropped, err
		}
		total, dropped = total-files[0].size, true
	}
	return dropped, s.appendTo(files[len(files)-1])
}

func (s *Store) takeQueue() {
	s.queueMu.Lock()
	queue := s.queue
	s.queue = nil
	s.queueMu.Unlock()
	for _, e := range queue {
		s.unsaved = appendLine(s.unsaved, e)
	}
	if most := s.limitBytes - s.limitBytes/fileCount; len(s.unsaved) > most {
		_, kept, _ := bytes.Cut(s.unsaved[len(s.unsaved)-most+s.limitBytes/fileCount:], []byte("\n"))
		s.unsaved = append(appendLine(nil, Entry{Lost: true}), kept...)
	}
}

// appendTo writes the unsaved lines behind those of a file, or none of them.
func (s *Store) appendTo(f file) error {
	handle, err := os.OpenFile(f.in(s.dir), os.O_RDWR|os.O_CREATE, 0o640)
	if err != nil {
		return err
	}
	defer handle.Close()
	lines, last := s.unsaved, []byte{'\n'}
	if f.size > 0 {
		_, err = handle.ReadAt(last, int64(f.size-1))
	}
	if err != nil || last[0] != '\n' { // a power cut has torn the last line, which must not spoil the next
		lines = slices.Concat([]byte{'\n'}, lines)
	}
	if _, err = handle.WriteAt(lines, int64(f.size)); err == nil {
		err = handle.Sync()
	}
	if err == nil && f.size == 0 {
		err = syncDir(s.dir)
	}
	if err != nil {
		_ = handle.Truncate(int64(f.size)) // or else a reader finds some lines twice, which it allows for
		return err
	}
	s.unsaved = nil
	return nil
}

func syncDir(dir string) error {
	handle, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer handle.Close()
	return handle.Sync()
}

// Read returns all that was added and is still kept, on the disk or not.
func (s *Store) Read() Record {
	s.mu.Lock()
	s.takeQueue()
	var r Record
	var files []file
	if s.dir != "" {
		var err error
		if files, err = filesIn(s.dir); err != nil {
			r.Faults = append(r.Faults, err.Error())
		}
	}
	unsaved := s.unsaved // which is only ever added to, or replaced
	s.mu.Unlock()
	r.load(s.dir, files)
	r.addLines(unsaved)
	return r
}

// Read returns the record in a directory. It writes nothing, so a service may be using that.
func Read(dir string) Record { return NewStore(dir).Read() }

// load reads files as far as they went when they were listed, and notes what is amiss with them.
func (r *Record) load(dir string, files []file) {
	for i, f := range files {
		if i == 0 {
			r.Dropped = f.number > 1
		} else if lacking := files[i-1].number + 1; f.number > lacking {
			r.Faults = append(r.Faults, fmt.Sprintf(fileName+" is missing", lacking))
		}
		lines, err := f.read(dir)
		if errors.Is(err, fs.ErrNotExist) {
			r.Dropped = true // just now
		} else if err != nil {
			r.Faults = append(r.Faults, err.Error())
		}
		r.addLines(lines)
	}
}

// file is one of a record's.
type file struct {
	number, size      int
	regular, writable bool
}

func (f file) in(dir string) string { return filepath.Join(dir, fmt.Sprintf(fileName, f.number)) }

func (f file) read(dir string) ([]byte, error) {
	if !f.regular {
		return nil, fmt.Errorf("%s is not a file", f.in(dir))
	}
	handle, err := os.Open(f.in(dir))
	if err != nil {
		return nil, err
	}
	defer handle.Close()
	lines := make([]byte, f.size)
	n, err := io.ReadFull(handle, lines)
	return lines[:n], err
}

// filesIn lists them, oldest first.
func filesIn(dir string) (files []file, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		var f file
		if _, err := fmt.Sscanf(e.Name(), "record-%d.jsonl", &f.number); err != nil || fmt.Sprintf(fileName, f.number) != e.Name() {
			continue
		}
		if info, err := e.Info(); err == nil && info.Mode().IsRegular() {
			f.size, f.regular, f.writable = int(min(info.Size(), 4*LimitBytes)), true, info.Mode()&0o200 != 0
		}
		files = append(files, f)
	}
	slices.SortFunc(files, func(a, b file) int { return cmp.Compare(a.number, b.number) })
	return files, err
}
