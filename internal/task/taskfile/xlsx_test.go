package taskfile

import (
	"strings"
	"testing"
)

// workbook returns an xlsx file of sheets, each as its name and its XML. Styles 1
// to 4 show a number as 0.00, with "ft", as [h]:mm:ss, and as a date.
func workbook(t testing.TB, namesAndSheets ...string) string {
	var listed, related string
	var files []string
	for i := 0; i < len(namesAndSheets); i += 2 {
		id := string(rune('1' + i/2))
		listed += `<sheet name="` + namesAndSheets[i] + `" sheetId="` + id + `" r:id="r` + id + `"/>`
		related += `<Relationship Id="r` + id + `" Type="` + officeTypes + `/worksheet" Target="worksheets/sheet` + id + `.xml"/>`
		files = append(files, "xl/worksheets/sheet"+id+".xml", "<worksheet "+sheetSpace+">"+namesAndSheets[i+1]+"</worksheet>")
	}
	const relationships = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	return zipped(t, append(files,
		"_rels/.rels", relationships+`<Relationship Id="r" Type="`+officeTypes+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml", "<workbook "+sheetSpace+` xmlns:r="`+officeTypes+`"><sheets>`+listed+"</sheets></workbook>",
		"xl/_rels/workbook.xml.rels", relationships+related+"</Relationships>",
		"xl/styles.xml", "<styleSheet "+sheetSpace+`><numFmts><numFmt numFmtId="164" formatCode="0 &quot;ft&quot;"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="2"/><xf numFmtId="164"/><xf numFmtId="46"/><xf numFmtId="14"/></cellXfs></styleSheet>`)...)
}

const (
	officeTypes = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	sheetSpace  = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
)

// cells returns a sheet's rows. A cell is text, or "#", a style and a number, or "=" and a formula.
func cells(rows ...string) string {
	text := "<sheetData>"
	for _, row := range rows {
		text += "<row>"
		for cell := range strings.SplitSeq(row, "|") {
			switch {
			case cell == "":
				text += "<c/>"
			case cell[0] == '#':
				text += `<c s="` + cell[1:2] + `"><v>` + cell[3:] + "</v></c>"
			case cell[0] == '=':
				text += "<c><f>" + cell[1:] + "</f></c>"
			default:
				text += `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
			}
		}
		text += "</row>"
	}
	return text + "</sheetData>"
}

func TestWorkbooks(t *testing.T) {
	masts := cells("Masts, May", "", "name|lat|lon|radius|altitude", "A; B|#1 47.39812|8,5451|#0 1.125|#2 100", "C|#3 1.9795833333333|#3 0.34375") +
		`<mergeCells><mergeCell ref="D4:D5"/></mergeCells>`
	book := workbook(t, "Read me", cells("Flown each spring"), "Masts", masts, "No-fly", cells("lat|lon|radius", "#0 47.39|#0 8.54|#0 50"))
	wantJob(t, mustRead(t, book, Options{}), `
point 47.39812,8.5451 name=A; B alt={30.48 home} radius=1.125
point 47.51,8.25 name=C radius=1.125
zone 47.39,8.54 radius=50`, `sheet "Read me"`, `sheet "No-fly" row 2: read as a keep-out zone`)

	for cell, cause := range map[string]string{"#4 45424": "row 2: radius", "=2*5": "no saved result"} {
		book := workbook(t, "Masts", cells("lat|lon|radius", "#0 1.5|#0 2.5|"+cell))
		if _, err := Read([]byte(book), Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", cell, err, cause)
		}
	}
}

func FuzzWorkbook(f *testing.F) {
	f.Add(cells("name|lat|lon|radius", "A|#1 47.5|#3 0.34375|#2 9", "B|1,5|2,5|=1") + `<mergeCells><mergeCell ref="D2:D3"/></mergeCells>`)
	f.Add(`<sheetData><row r="2" hidden="1"><c r="B2"><v>1.5</v></c><c r="C2" t="str"><f>A1</f><v>2.5</v></c><c r="E2" t="s"><v>0</v></c></row></sheetData>`)
	f.Fuzz(func(t *testing.T, sheet string) { wantSound(t, workbook(t, "Masts", sheet)) })
}
