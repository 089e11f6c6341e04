package formats_test

import (
	"testing"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
)

func FuzzDocuments(f *testing.F) { formattest.Fuzz(f, documentTrials) }

// FuzzWorkbook changes a sheet's XML within a sound archive, since a checksum would stop any change to the archive itself.
func FuzzWorkbook(f *testing.F) {
	text := func(s string) string { return `<c t="inlineStr"><is><t>` + s + `</t></is></c>` }
	f.Add(`<sheetData><row r="1">` + text("ID") + text("Title") + text("Steps") + text("Time") + `</row><row r="2"><c r="A2"><v>1</v></c>` + text("Pay") +
		text("Insert") + text("1:45") + `</row><row r="3"><c r="C3" t="str"><v>Go</v></c></row></sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>`)
	f.Add(`<sheetData><row r="9"><c r="B9" t="s" s="4"><v>7</v></c></row></sheetData>`)
	relation := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r1" ` +
			`Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/` + kind + `" Target="` + target + `"/></Relationships>`
	}
	const space = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">`
	f.Fuzz(func(t *testing.T, sheet string) {
		formattest.CheckImport(t, archive(t, map[string]string{
			"_rels/.rels":                relation("officeDocument", "xl/workbook.xml"),
			"xl/workbook.xml":            `<workbook` + space + `<sheets><sheet name="S" sheetId="1" r:id="r1"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/sheet1.xml"),
			"xl/worksheets/sheet1.xml":   `<worksheet` + space + sheet + `</worksheet>`,
		}), document.Options{})
	})
}
