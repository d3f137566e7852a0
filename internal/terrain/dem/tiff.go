package dem

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strings"
)

// The structure of a TIFF file is read here. golang.org/x/image/tiff decodes only whole
// pictures, and neither floating-point samples nor BigTIFF.

const (
	// mostDirectories and mostValues bound what a damaged file can make us read.
	mostDirectories = 64
	mostValues      = 1 << 16
	doubleType      = 12
)

var (
	errNotTIFF = errors.New("it is neither a GeoTIFF nor an SRTM .hgt tile")
	errDamaged = errors.New("its header is damaged")
	// typeBytes gives the size of a value of each field type that is used.
	typeBytes = map[uint64]int64{1: 1, 2: 1, 3: 2, 4: 4, doubleType: 8, 16: 8}
)

// tiff reads the fields of a file. After its first error it returns only zeros.
type tiff struct {
	file  *io.SectionReader
	order binary.ByteOrder
	err   error
}

// directory holds the fields of one picture, by tag.
type directory map[uint64]field

// field says where in the file the values of a tag are.
type field struct {
	kind          uint64
	count, offset int64
}

func (t *tiff) bytes(offset, count int64) []byte {
	data := make([]byte, count)
	if t.err == nil {
		if n, err := t.file.ReadAt(data, offset); n < len(data) {
			t.err = described(err)
			clear(data)
		}
	}
	return data
}

func (t *tiff) unsigned(offset, size int64) uint64 {
	data := t.bytes(offset, size)
	if size == 1 {
		return uint64(data[0])
	}
	return (&encoding{order: t.order, bytes: int(size)}).bits(data)
}

// directories reads the header and returns at least one directory, unless it fails.
func (t *tiff) directories() (all []directory) {
	// A word is the size of an offset, and entryCount that of a directory's length.
	word, entryCount := int64(4), int64(2)
	switch magic := string(t.bytes(0, 4)); magic {
	case "II*\x00", "MM\x00*", "II+\x00", "MM\x00+":
		if t.order = binary.LittleEndian; magic[0] == 'M' {
			t.order = binary.BigEndian
		}
		if strings.Contains(magic, "+") {
			word, entryCount = 8, 8
		}
	default:
		t.err = errNotTIFF
		return nil
	}
	for at := int64(t.unsigned(word, word)); at != 0 && len(all) < mostDirectories && t.err == nil; at = int64(t.unsigned(at, word)) {
		d, entries := directory{}, t.unsigned(at, entryCount)
		for at += entryCount; entries > 0 && t.err == nil; at, entries = at+4+2*word, entries-1 {
			f := field{kind: t.unsigned(at+2, 2), count: int64(t.unsigned(at+4, word)), offset: at + 4 + word}
			size := typeBytes[f.kind]
			if size == 0 || f.count <= 0 {
				continue
			}
			if f.count > word/size {
				f.offset = int64(t.unsigned(f.offset, word))
			}
			d[t.unsigned(at, 2)] = f
		}
		all = append(all, d)
	}
	if all == nil && t.err == nil {
		t.err = errDamaged
	}
	return all
}

// element returns one value of a field of integers.
func (t *tiff) element(f field, i int64) uint64 {
	if i >= f.count {
		t.err = errDamaged
		return 0
	}
	return t.unsigned(f.offset+i*typeBytes[f.kind], typeBytes[f.kind])
}

// integer returns the first value of a tag, or a default if it is absent.
func (t *tiff) integer(d directory, tag uint64, absent int) int {
	f, ok := d[tag]
	if !ok {
		return absent
	}
	return int(min(t.element(f, 0), math.MaxInt32))
}

func (t *tiff) numbers(f field) []float64 {
	values := make([]float64, min(f.count, mostValues))
	for i := range values {
		bits := t.element(f, int64(i))
		if values[i] = float64(bits); f.kind == doubleType {
			values[i] = math.Float64frombits(bits)
		}
	}
	return values
}

func (t *tiff) text(f field) string {
	return strings.Trim(string(t.bytes(f.offset, min(f.count, mostValues))), "\x00 \n")
}
