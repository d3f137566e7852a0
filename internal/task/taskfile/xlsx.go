package taskfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// readWorkbook reads each sheet of an xlsx file as a table.
func (r *reader) readWorkbook(data []byte, a *archive) (err error) {
	for _, member := range a.members {
		content, err := a.content(member)
		if text := string(content); err == nil && xmlStart.MatchString(strings.TrimPrefix(text, "\ufeff")) {
			err = checkSheetXML(text)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", cleanName(member.Name), err)
		}
	}
	sheets, err := sheetsOf(data)
	if err != nil {
		return fmt.Errorf("the workbook cannot be read: %w", err)
	}
	for _, s := range sheets {
		if err := r.readSheet(s, len(sheets) == 1); err != nil {
			return err
		}
	}
	return nil
}

// checkSheetXML holds a part of a workbook to the limits on nesting and cells. Empty
// cells before a full one count, since a reader makes them.
func checkSheetXML(text string) error {
	cells, widest := 0, 0
	return walkXML(text, nil, func(e *element) error {
		switch e.name {
		case "c":
			column, row, _ := excelize.CellNameToCoordinates(e.attribute("r")) // it may have no name
			if widest = max(widest+1, column); row > maxRows {
				return errTooLong
			}
		case "row":
			row, _ := parseNumber(e.attribute("r"))
			if cells, widest = cells+widest, 0; cells > maxValues || row > excelize.TotalRows {
				return errTooLong
			}
		}
		return nil
	})
}

// sheet is the cells of a sheet that has any, as text.
type sheet struct {
	name                  string
	rows                  [][]string
	hidden, hasHiddenRows bool
}

func sheetsOf(data []byte) (sheets []sheet, err error) {
	defer func() {
		if recover() != nil { // the library trusts the indices in a file
			err = errCutShort
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil {
		return nil, err
	}
	defer book.Close()
	for _, name := range book.GetSheetList() {
		s, err := sheetOf(book, name)
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", quote(name), err)
		}
		if len(s.rows) > 0 {
			sheets = append(sheets, s)
		}
	}
	return sheets, nil
}

// shownNumber matches a number as a cell shows it, and the text that follows it.
var shownNumber = regexp.MustCompile(`^[\s(]*[-+]?[\d.,\s]*\d(?:E[-+]\d+)?[\s)]*([^\d%]*)$`)

// sheetOf takes a number in full, whatever is shown of it, but keeps what its format
// adds: a unit, or that it is a date, or degrees and minutes.
func sheetOf(book *excelize.File, name string) (sheet, error) {
	rows, err := book.GetRows(name, excelize.Options{RawCellValue: true})
	if err != nil || len(rows) == 0 {
		return sheet{}, err
	}
	shown, errShown := book.GetRows(name)
	visible, errVisible := book.GetSheetVisible(name)
	merged, errMerged := book.GetMergeCells(name, true)
	if err := errors.Join(errShown, errVisible, errMerged); err != nil {
		return sheet{}, err
	}
	s := sheet{name: cleanName(name), rows: rows, hidden: !visible}
	for y, cells := range rows {
		if visible, _ := book.GetRowVisible(name, y+1); !visible && len(cells) > 0 {
			s.hasHiddenRows = true
		}
		for x, raw := range cells {
			cell, _ := excelize.CoordinatesToCellName(x+1, y+1)
			kind, _ := book.GetCellType(name, cell)
			v, numeric := parseNumber(raw)
			switch text := cellAt(shown, x, y); {
			case raw == "" && kind != excelize.CellTypeFormula:
				if formula, _ := book.GetCellFormula(name, cell); formula != "" {
					return s, fmt.Errorf("the formula in %s has no saved result; open the file in a spreadsheet and save it again", cell)
				}
			case kind == excelize.CellTypeBool:
				cells[x] = text
			case !numeric || kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber:
			case text == "" || shownNumber.MatchString(text):
				cells[x] = formatNumber(v) + shownNumber.ReplaceAllString(text, "$1")
			default:
				cells[x] = text
			}
		}
	}
	for _, m := range merged { // a cell that spans rows is in each of them
		x, top, _ := excelize.CellNameToCoordinates(m.GetStartAxis())
		_, bottom, _ := excelize.CellNameToCoordinates(m.GetEndAxis())
		for y := top; x > 0 && y < min(bottom, len(rows)) && cellAt(rows, x-1, top-1) != "" && len(rows[y]) > 0; y++ {
			rows[y] = append(rows[y], make([]string, max(0, x-len(rows[y])))...)
			rows[y][x-1] = rows[top-1][x-1]
		}
	}
	return s, nil
}

func cellAt(rows [][]string, x, y int) string {
	if y < 0 || y >= len(rows) || x >= len(rows[y]) {
		return ""
	}
	return rows[y][x]
}

// twoNumbers matches a row that has digits in two cells, which may be a position.
var twoNumbers = regexp.MustCompile(`\d.*;.*\d`)

// readSheet reads a sheet as the CSV file that it could be saved as.
func (r *reader) readSheet(s sheet, alone bool) error {
	place, layers := "sheet "+quote(s.name), []string{"", s.name}
	width := 0
	for _, cells := range s.rows {
		width = max(width, len(cells))
	}
	var text strings.Builder
	out := csv.NewWriter(&text)
	out.Comma = ';'
	for y, cells := range s.rows {
		for x := range cells {
			cells[x] = strings.Join(strings.Fields(plainLines.Replace(cells[x])), " ")
		}
		if y < headLines { // a header's last columns may have no names
			cells = append(cells, make([]string, width-len(cells))...)
		}
		_ = out.Write(cells) // a Builder does not fail
	}
	out.Flush()
	if s.hidden || s.hasHiddenRows {
		r.notes.Add(place, "hidden rows are read too; delete them if they are not wanted")
	}
	t, ok := r.findTable(text.String())
	switch {
	case ok && (alone || t.rank() == rankNamed || fraction.MatchString(t.body)):
		t.layers, t.rowPlace = layers, place+" row"
		return r.readTable(t)
	case alone:
		return r.readBare(text.String())
	case r.side != roleUnsaid && !fraction.MatchString(text.String()) && !twoNumbers.MatchString(text.String()):
		r.notes.Add(place, "no coordinates; left out")
		return nil
	}
	return r.addFeature(feature{place: place, layers: layers, absent: "no columns named latitude and longitude"})
}
