package grid

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/richardlehane/mscfb"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// xlsReader reads the workbooks of Excel 95 to 2003.
type xlsReader struct {
	workbook *Workbook
	stream   []byte
	strings  []string
	formats  *numberFormats
	// isOf95 is true of the format before Unicode, whose text is in codePage.
	isOf95   bool
	codePage encoding.Encoding
}

var errOlderExcel = errors.New("a workbook of an Excel from before 95: save it as .xlsx")

func (w *Workbook) openXLS(data []byte) (err error) {
	w.Format = "XLS"
	x := &xlsReader{workbook: w, formats: newNumberFormats(), codePage: charmap.Windows1252}
	w.closers = append(w.closers, x.formats.scratch)
	if x.stream, err = workbookStream(data); err != nil {
		return err
	}
	return x.eachRecord(0, x.readGlobal)
}

func workbookStream(data []byte) ([]byte, error) {
	compound, err := mscfb.New(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("a damaged or incomplete workbook (.xls): %w", err)
	}
	find := func(name string) int {
		return slices.IndexFunc(compound.File, func(f *mscfb.File) bool { return len(f.Path) == 0 && strings.EqualFold(f.Name, name) })
	}
	if find("EncryptedPackage") >= 0 {
		return nil, errPassword
	}
	at := find("Workbook")
	if at < 0 {
		at = find("Book")
	}
	if at < 0 {
		return nil, ErrNoWorkbook
	}
	stream, err := io.ReadAll(io.LimitReader(compound.File[at], int64(len(data))))
	if err != nil {
		return nil, fmt.Errorf("a damaged or incomplete workbook (.xls): %w", err)
	}
	return stream, nil
}

func (x *xlsReader) readVersion(r *record) error {
	const biff5, biff8 = 0x0500, 0x0600
	version := r.uint16()
	x.isOf95 = version == biff5
	if version != biff5 && version != biff8 {
		return errOlderExcel
	}
	return nil
}

func (x *xlsReader) text(r *record, length int) string {
	if !x.isOf95 {
		return r.text(length)
	}
	text, _ := x.codePage.NewDecoder().Bytes(r.bytes(length)) // it replaces what it cannot read
	return string(text)
}

func (x *xlsReader) readCodePage(r *record) (err error) {
	number := r.uint16()
	if !x.isOf95 {
		return nil
	}
	others := map[int]string{
		367: "ascii", 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5",
		10000: "macintosh", 32768: "macintosh", 32769: "latin1", 65001: "utf-8",
	}
	if x.codePage, err = htmlindex.Get(cmp.Or(others[number], fmt.Sprint("windows-", number))); err != nil {
		return fmt.Errorf("a workbook of Excel 95 in the code page %d, which is not known: save it as .xlsx", number)
	}
	return nil
}

// eachRecord visits those of the part that starts at an offset, but not those of the charts within it.
func (x *xlsReader) eachRecord(offset int, visit func(*record) error) error {
	rest := x.stream[min(offset, len(x.stream)):]
	for depth := 0; ; {
		r, after, err := cutRecord(rest)
		if err != nil {
			return err
		}
		// Many sheets may claim to start at one offset.
		x.workbook.limits.Expansion.Add(len(rest) - len(after))
		rest = after
		switch {
		case r.kind == recordBOF && depth == 0 && offset == 0:
			depth++
			err = x.readVersion(r)
		case r.kind == recordBOF:
			depth++
		case depth == 0:
			return errors.New("the workbook is damaged: a sheet is not where it is said to be")
		case r.kind == recordEOF && depth == 1:
			return nil
		case r.kind == recordEOF:
			depth--
		case depth == 1:
			err = visit(r)
		}
		if err := cmp.Or(r.err, err, x.workbook.limits.Expansion.Check()); err != nil {
			return err
		}
	}
}

func (x *xlsReader) readGlobal(r *record) error {
	switch r.kind {
	case recordFilePass:
		return errPassword
	case recordDate1904:
		if r.uint16() == 1 {
			x.workbook.FirstDay = from1904
		}
	case recordNumberFormat:
		number := r.uint16()
		length := r.uint8()
		if !x.isOf95 {
			length |= r.uint8() << 8
		}
		x.formats.codes[number] = x.text(r, length)
	case recordCodePage:
		return x.readCodePage(r)
	case recordStyle:
		r.skip(2)
		x.formats.ofStyle = append(x.formats.ofStyle, r.uint16())
	case recordStrings:
		r.skip(8)
		for !r.isRead() && r.err == nil {
			x.workbook.limits.Expansion.Add(limit.ItemBytes)
			x.strings = append(x.strings, r.text(r.uint16()))
		}
	case recordBoundSheet:
		x.addSheet(r)
	}
	return nil
}

func (x *xlsReader) addSheet(r *record) {
	const worksheet = 0
	offset := int(r.uint32())
	hidden := r.uint8()&3 != 0
	if r.uint8() != worksheet {
		return
	}
	open := func() (cells, []merge, error) {
		s := &xlsSheet{xlsReader: x, held: newHeldSheet(x.workbook.limits.Expansion)}
		if err := x.eachRecord(offset, s.read); err != nil {
			return nil, nil, err
		}
		return s.held.open()
	}
	x.workbook.Sheets = append(x.workbook.Sheets, Sheet{Name: x.text(r, r.uint8()), Hidden: hidden, open: open})
}

// xlsSheet reads the records of one sheet.
type xlsSheet struct {
	*xlsReader
	held *heldSheet
	// row and column are those of the last cell.
	row, column int
}

// locate reads what each cell's record starts with, and returns the cell's style.
func (s *xlsSheet) locate(r *record) (style int) {
	s.row = r.uint16() + 1
	s.column = r.uint16()
	return r.uint16()
}

func (s *xlsSheet) read(r *record) error {
	switch r.kind {
	case recordSharedLabel:
		s.locate(r)
		index := int(r.uint32())
		if index >= len(s.strings) {
			return fmt.Errorf("row %d: the workbook is damaged: a cell's text is missing", s.row)
		}
		return s.setText(s.strings[index])
	case recordLabel, recordRichLabel:
		s.locate(r)
		return s.setText(s.text(r, r.uint16()))
	case recordFormulaText:
		return s.setText(s.text(r, r.uint16()))
	case recordNumber:
		return s.setNumber(s.locate(r), math.Float64frombits(r.uint64()))
	case recordRK:
		return s.setNumber(s.locate(r), r.shortNumber())
	case recordMulRK:
		return s.readNumbers(r)
	case recordBoolOrError:
		s.locate(r)
		return s.setText(truthOrError(r.uint8(), r.uint8() == 1))
	case recordFormula:
		return s.readFormula(r)
	case recordMergeCells:
		s.readMerges(r)
	}
	return nil
}

func (s *xlsSheet) setText(text string) error { return s.held.set(s.row, s.column, text) }

func (s *xlsSheet) setNumber(style int, number float64) error {
	s.held.numbers[[2]int{s.row, s.column}] = number
	return s.setText(s.formats.show(style, number, s.workbook.FirstDay))
}

func (s *xlsSheet) readNumbers(r *record) error {
	const lastColumnBytes = 2
	err := s.setNumber(s.locate(r), r.shortNumber())
	for err == nil && len(r.data) > lastColumnBytes {
		s.column++
		err = s.setNumber(r.uint16(), r.shortNumber())
	}
	return err
}

// readFormula reads its last value. If that is text, it follows in a record of its own.
func (s *xlsSheet) readFormula(r *record) error {
	const noNumber, truth, failure = 0xFFFF, 1, 2
	style := s.locate(r)
	value := r.uint64()
	switch kind := value & 0xFF; {
	case value>>48 != noNumber:
		return s.setNumber(style, math.Float64frombits(value))
	case kind == truth || kind == failure:
		return s.setText(truthOrError(int(value>>16&0xFF), kind == failure))
	}
	return nil
}

func truthOrError(value int, isError bool) string {
	switch {
	case isError:
		return map[int]string{0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!", 0x2A: "#N/A"}[value]
	case value == 0:
		return "FALSE"
	}
	return "TRUE"
}

func (s *xlsSheet) readMerges(r *record) {
	for left := r.uint16(); left > 0 && r.err == nil; left-- {
		m := merge{top: r.uint16() + 1, bottom: r.uint16() + 1, column: r.uint16()}
		r.skip(2)
		if m.bottom > m.top {
			s.held.merges = append(s.held.merges, m)
		}
	}
}
