package clitest

import (
	"errors"
	"slices"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// FillIn does what testers do with a plan's workbook. result gives the cells of a test under
// "result", "defects" and "notes", in that order. It returns the tests of each sheet that it has filled in.
func FillIn(t *testing.T, path string, result func(id string) []string) (sheets [][]string) {
	t.Helper()
	book, err := excelize.OpenFile(path)
	testbed.Must(t, err)
	for _, sheet := range book.GetSheetList() {
		rows, err := book.GetRows(sheet)
		testbed.Must(t, err)
		column := slices.Index(rows[0], "result")
		if column < 0 {
			continue
		}
		var ids []string
		for i, row := range rows[1:] {
			id := row[slices.Index(rows[0], "id")]
			cell, err := excelize.CoordinatesToCellName(column+1, i+2)
			testbed.Must(t, errors.Join(err, book.SetSheetRow(sheet, cell, new(result(id)))))
			ids = append(ids, id)
		}
		sheets = append(sheets, ids)
	}
	testbed.Must(t, errors.Join(book.Save(), book.Close()))
	return sheets
}

// Progress returns that of a release of the project p.
func (i *Instance) Progress(release string) schema.Progress {
	i.T.Helper()
	return Decode[schema.Progress](i.T, Winnow(i.T, i.With("progress", "p", release, "--format", "json")...))
}

// Release requests one of the project p, and returns its explained answer.
func (i *Instance) Release(name string, flags ...string) schema.Recommendation {
	i.T.Helper()
	return Decode[schema.Recommendation](i.T, Winnow(i.T, i.With(append([]string{"release", "p", name, "--format", "json", "--explain"}, flags...)...)...))
}
