package taskfile

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	// headLines is how far into a file its header is looked for.
	headLines = 100
	// maxRowBytes is more than a header, or a row of numbers, can need.
	maxRowBytes = 64 << 10
)

var (
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
	plainLines       = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "")
)

// binaryFormats are files that people bring, by how they begin.
var binaryFormats = []struct{ magic, advice string }{
	{"SQLite format 3", "a GeoPackage; convert it with ogr2ogr -t_srs EPSG:4326 out.geojson FILE"},
	{"\xd0\xcf\x11\xe0", "an old Office file, or one with a password; save it as xlsx or CSV, with no password"},
	{"%PDF-", "a PDF document; ask for the data as KML, GeoJSON or a table"},
	{"\x1f\x8b", "compressed with gzip; unpack it first"},
}

// Text returns a file's text as UTF-8, decoded as that of any file of tasks is, with
// the notes on that. codePage may be empty.
func Text(data []byte, codePage string) (text string, notes []string, err error) {
	r := newReader("", Options{Encoding: codePage}, roleUnsaid)
	text, err = r.decode(data)
	return text, r.allNotes(), err
}

// decode returns a file's text as UTF-8, with plain line ends.
func (r *reader) decode(data []byte) (string, error) {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return "", errors.New("it is " + format.advice)
		}
	}
	enc, err := r.encodingOf(data)
	if err != nil {
		return "", err
	}
	if data, err = enc.NewDecoder().Bytes(data); err != nil {
		return "", fmt.Errorf("its text cannot be decoded; save it as UTF-8: %w", err)
	}
	text := strings.TrimRight(plainLines.Replace(string(data)), "\x00\x1a")
	if trimmed := strings.TrimSpace(text); strings.HasPrefix(trimmed, "```") { // pasted from Markdown
		text = strings.TrimSuffix(trimmed[max(0, strings.IndexByte(trimmed, '\n')):], "```")
	}
	if strings.ContainsRune(text, 0) {
		return "", errors.New("it has zero bytes, so it is damaged or not text; export it again as KML, GeoJSON or CSV, or of a shapefile give the .shp")
	}
	return text, nil
}

func (r *reader) encodingOf(data []byte) (encoding.Encoding, error) {
	if enc := wideEncoding(data); enc != nil {
		return enc, nil
	}
	var declared encoding.Encoding
	if match := declaredEncoding.FindSubmatch(data); match != nil && !bytes.HasPrefix(bytes.ToLower(match[1]), []byte("utf")) {
		declared, _ = htmlindex.Get(string(match[1])) // one that is not known is guessed at
	}
	return r.narrowEncoding(data, declared)
}

// narrowEncoding believes the bytes before a declaration, which editors leave as it
// was when they save a file another way. declared may be nil.
func (r *reader) narrowEncoding(data []byte, declared encoding.Encoding) (encoding.Encoding, error) {
	chosen, err := htmlindex.Get(r.Encoding)
	switch {
	case err != nil && r.Encoding != "":
		return nil, fmt.Errorf("--encoding %s is not known; use a name such as windows-1251 or shift_jis", quote(r.Encoding))
	case utf8.Valid(data):
		return encoding.Nop, nil
	case chosen != nil:
		return chosen, nil
	case declared != nil && declared != utf16.UTF8:
		return declared, nil
	case mostlyUTF8(data):
		r.notes.Add("", "some bytes are not UTF-8; names may look wrong")
		return utf16.UTF8, nil
	}
	name, guessed := guessCodePage(data)
	r.notes.Add("", "the text is not UTF-8 and is read as "+name+"; if names look wrong, give --encoding")
	return guessed, nil
}

// mostlyUTF8 tells UTF-8 with a few stray bytes from text in a code page.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for _, c := range string(data) {
		if c == utf8.RuneError {
			balance -= 2
		} else if c >= utf8.RuneSelf {
			balance++
		}
	}
	return balance > 0 || bytes.HasPrefix(data, []byte("\ufeff"))
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the zero
// bytes of their digits and punctuation.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case begins("\xff\xfe"), zeros[1] > len(head)/4 && zeros[0] < zeros[1]/4:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case begins("\xfe\xff"), zeros[0] > len(head)/4 && zeros[1] < zeros[0]/4:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// filledLines yields, with their numbers, the lines that hold more than spaces
// and the separators of a spreadsheet's empty row.
func filledLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			filled := strings.ContainsFunc(line, func(c rune) bool { return !unicode.IsSpace(c) && !strings.ContainsRune(`,;|"`, c) })
			if filled && !yield(number, strings.TrimSpace(line[:min(len(line), maxRowBytes)])) {
				return
			}
		}
	}
}

// cleanName makes a name one short line that cannot steer a terminal.
func cleanName(name string) string {
	words := strings.FieldsFunc(name, func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) })
	return clip(strings.Join(words, " "), 200)
}
