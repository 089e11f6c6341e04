package formats_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/testbed"
)

// saved returns one workbook as LibreOffice saves it in some format. It has merged cells, formulas,
// formats of numbers, a comment, a hidden sheet, and a text that is longer than a record of .xls.
func saved(t testing.TB, extension string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("parse", "grid", "testdata", "kiln."+extension))
	testbed.Must(t, err)
	return string(content)
}

func spreadsheet(t testing.TB, rows string) string {
	return archive(t, map[string]string{"content.xml": `<document><spreadsheet><table name="S">` + rows + `</table></spreadsheet></document>`})
}

const odsHeader = `<table-row><table-cell><p>Title</p></table-cell><table-cell><p>Steps</p></table-cell></table-row>`

func TestOtherWorkbooks(t *testing.T) {
	want := []string{
		"TC-001|Tür „zu“ 门|Heat  it/Wait/300/Pull/Stays shut|R-1 105s",
		"TC-002|Long|" + strings.Repeat("ab", 5000) + strings.Repeat("门", 5000) + "./50%|R-1 1200s",
		"requirement R-1|Doors|", "requirement R-2|Lamps|", "requirement R-3|Fans|",
	}
	xls := saved(t, "xls")
	formattest.Run(t, []formattest.Trial{
		{Name: ".xls", File: xls, Format: "XLS", Want: want, Warns: []string{"left out: TC-003"}},
		{Name: ".ods", File: saved(t, "ods"), Format: "ODS", Want: want, Warns: []string{"left out: TC-003"}},
		{Name: "a hidden sheet of an .xls", File: xls, Options: document.Options{Sheets: []string{"Hidden"}}, Want: []string{"TC-9|Secret|x|"}},
		{Name: "an .xls that is cut short", File: xls[:len(xls)/2], Fails: []string{"damaged"}},
		{Name: "an .xls from before Excel 95", File: strings.Replace(xls, "\x09\x08\x10\x00\x00\x06", "\x09\x08\x10\x00\x00\x04", 1), Fails: []string{"before 95"}},
		{Name: "an .xls with a password", File: strings.Replace(xls, "\xE1\x00\x02\x00", "\x2F\x00\x02\x00", 1), Fails: []string{"password"}},
		{Name: "a web page named .xls", File: "<html><table><tr><td>ID</td></tr></table></html>", Fails: []string{"web page", ".xlsx"}},
		{
			Name: "an .ods that ends in empty rows", Want: []string{"A|A|A|"},
			File: spreadsheet(t, odsHeader+`<table-row><table-cell number-columns-repeated="2"><p>A</p></table-cell></table-row>`+
				`<table-row number-rows-repeated="1048570"><table-cell number-columns-repeated="16384"/></table-row>`),
		},
		{
			Name: "an .ods that repeats a cell for ever", Fails: []string{"expands to more"},
			File: spreadsheet(t, `<table-row number-rows-repeated="99999999999"><table-cell number-columns-repeated="9999"><p>A</p></table-cell></table-row>`),
		},
		{Name: "an .ods with a password", File: archive(t, map[string]string{"content.xml": "x", "META-INF/manifest.xml": "<encryption-data/>"}), Fails: []string{"password"}},
		{Name: "a text document", File: archive(t, map[string]string{"content.xml": "<text><table/></text>"}), Fails: []string{"neither a workbook"}},
	})
}

func TestChangesFromAnOldWorkbook(t *testing.T) {
	read, err := changes.ReadFrom("tickets.xls", strings.NewReader(saved(t, "xls")), changes.Options{})
	if err != nil || read.Format != "XLS" || read.Changes[0].ID != "TC-001" {
		t.Errorf("read %.200v, %v", read, err)
	}
}

func FuzzXLS(f *testing.F) {
	sound := saved(f, "xls")
	for at := 0; at < len(sound); at += len(sound) / 40 {
		f.Add(uint(at), "\xFF\xFF\x01")
	}
	f.Fuzz(func(t *testing.T, at uint, patch string) {
		file := []byte(sound)
		copy(file[at%uint(len(file)):], patch)
		formattest.CheckImport(t, string(file), document.Options{})
	})
}

func FuzzODS(f *testing.F) {
	f.Add(odsHeader + `<table-row><table-cell number-rows-spanned="2" value="1"/><covered-table-cell/><table-cell><p>a<s c="2"/></p></table-cell></table-row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		formattest.CheckImport(t, spreadsheet(t, rows), document.Options{MaxExpanded: 1 << 20})
	})
}
