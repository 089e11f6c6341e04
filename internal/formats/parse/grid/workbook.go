package grid

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// Workbook is a file of sheets. It must be closed.
type Workbook struct {
	// Format is XLSX, XLS or ODS.
	Format string
	Sheets []Sheet
	// FirstDay is what its dates count from, in days after the usual one.
	FirstDay float64

	limits  Limits
	closers []io.Closer
}

// Sheet is a sheet of a workbook, which Workbook.Rows opens.
type Sheet struct {
	Name   string
	Hidden bool
	open   func() (cells, []merge, error)
}

// cells are those of one sheet, as its format gives them.
type cells interface {
	// next may leave out empty rows. It ends with io.EOF.
	next() (Row, error)
	stored(row, column int) (float64, bool)
}

// merge is a cell that spans rows. Columns count from 0, and rows from 1.
type merge struct {
	column, top, bottom int
	value               string
}

// Limits are those on one workbook.
type Limits struct {
	Expansion *limit.Expansion
	// Unpacked, unless it is 0, lowers the limit on an archive.
	Unpacked int64
}

// The starts of an archive and of a compound file.
const (
	zipMark      = "PK\x03\x04"
	compoundMark = "\xD0\xCF\x11\xE0"
)

// ErrNoWorkbook is Open's error for an archive or a compound file of something else.
var ErrNoWorkbook = errors.New("it is not a workbook")

// IsPacked reports whether a file starts as an archive or a compound file does.
func IsPacked(head []byte) bool {
	return bytes.HasPrefix(head, []byte(zipMark)) || bytes.HasPrefix(head, []byte(compoundMark))
}

// Open opens a file for which IsPacked is true.
func Open(data []byte, limits Limits) (_ *Workbook, err error) {
	defer asDamage(&err)
	w := &Workbook{limits: limits}
	if bytes.HasPrefix(data, []byte(compoundMark)) {
		return w, w.openXLS(data)
	}
	archive, err := OpenArchive(data, limits)
	switch {
	case err != nil:
		return nil, err
	case slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasPrefix(nameOf(f), "xl/") }):
		return w, w.openXLSX(data, archive)
	case entry(archive, "content.xml") != nil:
		return w, w.openODS(archive)
	}
	return nil, ErrNoWorkbook
}

// asDamage is deferred, since excelize and mscfb index by what the file claims.
func asDamage(err *error) {
	cause := recover()
	if cause != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", cause)
	}
}

// OpenArchive refuses one that would unpack to too much.
func OpenArchive(data []byte, limits Limits) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("a damaged or incomplete workbook: %w", err)
	}
	// archive/zip holds each entry to the size that it declares.
	most := min(cmp.Or(limits.Unpacked, limit.Unpacked), limit.UnpackedFrom(int64(len(data))))
	left := uint64(most)
	for _, f := range archive.File {
		if f.UncompressedSize64 > left {
			return nil, fmt.Errorf("it unpacks to more than the limit of %d MiB for its size", most>>20)
		}
		left -= f.UncompressedSize64
	}
	return archive, nil
}

func nameOf(f *zip.File) string { return strings.ReplaceAll(f.Name, `\`, "/") }

// entry returns the one with a name, or nil.
func entry(archive *zip.Reader, name string) *zip.File {
	at := slices.IndexFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(nameOf(f), name) })
	if at < 0 {
		return nil
	}
	return archive.File[at]
}

// Close ends the reading of all its sheets.
func (w *Workbook) Close() {
	for _, c := range slices.Backward(w.closers) {
		_ = c.Close() // it was only read
	}
}

// Rows streams a sheet, with the values of its merged cells.
type Rows struct {
	cells           cells
	waiting, active []merge
	expansion       *limit.Expansion
}

// Rows opens one of the workbook's sheets.
func (w *Workbook) Rows(sheet Sheet) (_ *Rows, err error) {
	defer asDamage(&err)
	cells, merges, err := sheet.open()
	slices.SortStableFunc(merges, func(a, b merge) int { return a.top - b.top })
	return &Rows{cells: cells, waiting: merges, expansion: w.limits.Expansion}, err
}

// Next returns the next row, or io.EOF.
func (s *Rows) Next() (r Row, err error) {
	defer asDamage(&err)
	if r, err = s.cells.next(); err != nil {
		return r, err
	}
	s.active = slices.DeleteFunc(s.active, func(m merge) bool { return m.bottom < r.Number })
	for _, m := range s.active {
		if r.Above == nil {
			r.Above = map[int]string{}
		}
		if err := s.expansion.Spend(limit.ItemBytes + len(m.value)); err != nil {
			return r, fmt.Errorf("%s: %w", r.Place(), err)
		}
		r.Above[m.column] = m.value
		if m.column < len(r.Cells) {
			r.Cells[m.column] = "" // what a merge hides is not part of the sheet
		}
	}
	for ; len(s.waiting) > 0 && s.waiting[0].top <= r.Number; s.waiting = s.waiting[1:] {
		m := s.waiting[0]
		if m.top == r.Number {
			m.value = r.Cell(m.column)
			s.active = append(s.active, m)
		}
	}
	return r, nil
}

// Stored returns the number in a cell, where Next gives the text that its format makes of it.
// Dates and times are in days. Rows must be asked for in rising order.
func (s *Rows) Stored(row, column int) (_ float64, ok bool) {
	defer asDamage(new(error))
	return s.cells.stored(row, column)
}
