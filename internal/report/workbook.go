package report

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sheet says how one of a workbook looks. Its first row is a frozen header.
type sheet struct {
	name   string
	widths []float64
	// wraps makes each row as high as its text needs.
	wraps bool
	// choices, unless nil, gives some cells a drop-down.
	choices *excelize.DataValidation
}

func writeSheet(book *excelize.File, name string, rows iter.Seq[[]any], widths ...float64) error {
	return sheet{name: name, widths: widths}.write(book, rows)
}

// write stores text as strings, which a spreadsheet never evaluates.
func (s sheet) write(book *excelize.File, rows iter.Seq[[]any]) error {
	out, err := s.open(book)
	if err != nil {
		return err
	}
	header, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	var body int
	if s.wraps {
		if body, err = book.NewStyle(&excelize.Style{Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"}}); err != nil {
			return err
		}
	}
	n := 0
	for row := range rows {
		n++
		options := excelize.RowOpts{StyleID: body}
		if n == 1 {
			options.StyleID = header
		}
		if err := out.SetRow(fmt.Sprint("A", n), fitted(row), options); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (s sheet) open(book *excelize.File) (*excelize.StreamWriter, error) {
	if _, err := book.NewSheet(s.name); err != nil {
		return nil, err
	}
	if s.choices != nil { // a stream keeps what the sheet has when it is opened
		if err := book.AddDataValidation(s.name, s.choices); err != nil {
			return nil, err
		}
	}
	out, err := book.NewStreamWriter(s.name)
	if err != nil {
		return nil, err
	}
	for i, width := range s.widths {
		err = errors.Join(err, out.SetColWidth(i+1, i+1, width))
	}
	return out, errors.Join(err, out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
}

// fitted cuts the texts of a row that are too long for a cell.
func fitted(row []any) []any {
	const room, cut = 32000, "… [cut: a cell holds no more]"
	for i, value := range row {
		if text, ok := value.(string); ok && len(text) > room {
			row[i] = strings.ToValidUTF8(text[:room], "") + cut
		}
	}
	return row
}
