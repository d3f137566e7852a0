package taskfile

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

// dbf is the dBASE table of a shapefile: a record for each shape.
type dbf struct {
	columns []dbfColumn
	records [][]byte
	decoder *encoding.Decoder
}

type dbfColumn struct {
	field
	kind     byte
	from, to int
}

// openDBF returns nil for no data. codePage is the content of the .cpg.
func (r *reader) openDBF(data []byte, codePage string) (*dbf, error) {
	const headBytes, columnBytes = 32, 32
	if data == nil {
		return nil, nil
	}
	if len(data) < headBytes {
		return nil, errCutShort
	}
	count := int64(binary.LittleEndian.Uint32(data[4:]))
	start, width := int(binary.LittleEndian.Uint16(data[8:])), int(binary.LittleEndian.Uint16(data[10:]))
	if width == 0 || int64(start)+count*int64(width) > int64(len(data)) {
		return nil, errCutShort
	}
	table := &dbf{}
	var names [][]byte
	for at, from := headBytes, 1; at+columnBytes <= start && data[at] != '\r'; at += columnBytes {
		name, _, _ := bytes.Cut(data[at:at+11], []byte{0})
		column := dbfColumn{kind: data[at+11], from: from, to: from + int(data[at+16])}
		if from = column.to; from > width {
			return nil, errCutShort
		}
		table.columns, names = append(table.columns, column), append(names, name)
	}
	if count > maxRows || count*int64(len(names)) > maxValues {
		return nil, errTooLong
	}
	body := data[start : start+int(count)*width]
	enc, err := r.narrowEncoding(slices.Concat(bytes.Join(names, []byte(" ")), body), codePageNamed(codePage))
	if err != nil {
		return nil, err
	}
	table.records, table.decoder = slices.Collect(slices.Chunk(body, width)), enc.NewDecoder()
	for i, name := range names {
		table.columns[i].field = r.field(table.text(name))
	}
	return table, nil
}

// codePageNamed reads a .cpg: "UTF-8", "1251", "ANSI 1252" or "88591".
func codePageNamed(name string) encoding.Encoding {
	name = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(name)), "ansi ")
	number := strings.TrimPrefix(name, "cp")
	known := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}[number]
	for _, name := range []string{known, name, "windows-" + number, "iso-8859-" + strings.TrimPrefix(number, "8859")} {
		if enc, err := htmlindex.Get(name); err == nil {
			return enc
		}
	}
	return nil
}

func (d *dbf) text(data []byte) string {
	text, _ := d.decoder.Bytes(data) // it replaces what it cannot decode
	return strings.Trim(string(text), " \x00")
}

// properties returns the values of a record, and whether it is marked as deleted.
func (d *dbf) properties(record int) (properties []property, deleted bool) {
	for _, column := range d.columns {
		value := d.text(d.records[record][column.from:column.to])
		switch v, numeric := parseNumber(value); {
		case column.kind == 'L':
			value = map[string]string{"T": "true", "Y": "true", "F": "false", "N": "false"}[strings.ToUpper(value)]
		case column.kind != 'N' && column.kind != 'F':
		case numeric:
			value = formatNumber(v)
		case strings.Trim(value, "*") == "": // no value
			value = ""
		}
		properties = append(properties, property{column.field, value})
	}
	return properties, d.records[record][0] == '*'
}
