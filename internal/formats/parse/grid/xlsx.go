package grid

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// from1904 is the FirstDay of a workbook from an old Mac.
const from1904 = 1462

func (w *Workbook) openXLSX(data []byte, archive *zip.Reader) error {
	w.Format = "XLSX"
	if entry(archive, "xl/workbook.bin") != nil {
		return errors.New("a binary workbook (.xlsb): save it as .xlsx")
	}
	if err := surveyWorkbook(archive, w.limits.Expansion); err != nil {
		return err
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: limit.Unpacked})
	if err != nil {
		return fmt.Errorf("the workbook cannot be opened: %w", err)
	}
	w.closers = append(w.closers, book)
	properties, err := book.GetWorkbookProps()
	if err == nil && properties.Date1904 != nil && *properties.Date1904 {
		w.FirstDay = from1904
	}
	names := book.GetSheetList()
	if len(names) > limit.Sheets {
		return limit.ErrSheets
	}
	for _, name := range names {
		visible, _ := book.GetSheetVisible(name)
		open := func() (cells, []merge, error) {
			merges, err := readMerges(archive, name)
			if err != nil {
				return nil, nil, err
			}
			s := &xlsxCells{workbook: w, book: book, sheet: name}
			s.shown, err = s.open()
			return s, merges, err
		}
		w.Sheets = append(w.Sheets, Sheet{Name: name, Hidden: !visible, open: open})
	}
	return nil
}

// xlsxCells streams a sheet.
type xlsxCells struct {
	workbook *Workbook
	book     *excelize.File
	sheet    string
	shown    *excelize.Rows
	number   int

	raw       *excelize.Rows // a second pass, begun only if a stored number is asked for
	rawNumber int
	rawCells  []string
}

func (s *xlsxCells) open() (*excelize.Rows, error) {
	rows, err := s.book.Rows(s.sheet)
	if err != nil {
		return nil, err
	}
	s.workbook.closers = append(s.workbook.closers, rows)
	return rows, nil
}

func (s *xlsxCells) next() (r Row, err error) {
	if !s.shown.Next() {
		return r, cmp.Or(s.shown.Error(), io.EOF)
	}
	s.number++
	r.Number = s.number
	if r.Cells, err = s.shown.Columns(); err != nil {
		return r, fmt.Errorf("%s: %w", r.Place(), err)
	}
	return r, nil
}

func (s *xlsxCells) stored(row, column int) (n float64, ok bool) {
	var err error
	if s.raw == nil {
		if s.raw, err = s.open(); err != nil {
			return 0, false
		}
	}
	for ; s.rawNumber < row; s.rawNumber++ {
		s.rawCells = nil
		if !s.raw.Next() {
			return 0, false
		}
	}
	if s.rawCells == nil {
		s.rawCells, err = s.raw.Columns(excelize.Options{RawCellValue: true})
	}
	if err != nil || column < 0 || column >= len(s.rawCells) {
		return 0, false
	}
	n, err = strconv.ParseFloat(s.rawCells[column], 64)
	return n, err == nil
}
