package grid

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// odsReader reads the content of an OpenDocument spreadsheet (ODF 1.3, part 3, section 9).
type odsReader struct {
	workbook *Workbook
	// style is the one being defined, and hiding has those that hide a sheet.
	style  string
	hiding map[string]bool
	// isSpreadsheet is false of a text document, whose tables look the same.
	isSpreadsheet bool
	// passing is the depth within an element that is no part of a cell's text, such as a comment.
	passing int

	sheet *heldSheet
	// row and column are those of the next cell, and rows is how often its row repeats.
	row, rows, column int
	cell              odsCell
}

type odsCell struct {
	columns, span int
	text          []byte
	// paragraphs counts those that have begun, and open those that have not ended.
	paragraphs, open int
	number           float64
	isNumber         bool
}

func (w *Workbook) openODS(archive *zip.Reader) error {
	w.Format = "ODS"
	isLocked := false
	err := eachElement(archive, "META-INF/manifest.xml", "encryption-data", func(xml.StartElement) { isLocked = true })
	if isLocked || err != nil {
		return cmp.Or(err, errPassword)
	}
	r := &odsReader{workbook: w, hiding: map[string]bool{}}
	if err := eachToken(entry(archive, "content.xml"), r.take); err != nil {
		return err
	}
	if !r.isSpreadsheet {
		return ErrNoWorkbook
	}
	return nil
}

var errPassword = errors.New("the workbook has a password: save a copy with none")

func (r *odsReader) take(token xml.Token) (err error) {
	switch t := token.(type) {
	case xml.StartElement:
		if r.passing > 0 {
			r.passing++
		} else {
			r.start(t)
		}
	case xml.EndElement:
		if r.passing > 0 {
			r.passing--
		} else {
			err = r.end(t.Name.Local)
		}
	case xml.CharData:
		if r.passing == 0 && r.cell.open > 0 {
			r.cell.text = append(r.cell.text, t...)
		}
	}
	if len(r.workbook.Sheets) > limit.Sheets {
		return limit.ErrSheets
	}
	if len(r.cell.text) > limit.RowBytes {
		err = limit.ErrLongText
	}
	if err != nil {
		return fmt.Errorf("row %d: %w", r.row, err)
	}
	return nil
}

// count reads an attribute that says how often something stands. Sheets end in millions of empty cells.
func count(e xml.StartElement, name string) int {
	n, _ := strconv.ParseInt(attribute(e, name), 10, 24) // 0 if it has none, and the greatest if it is too large
	return max(1, int(n))
}

func (r *odsReader) start(e xml.StartElement) {
	switch e.Name.Local {
	case "style":
		r.style = attribute(e, "name")
	case "table-properties":
		r.hiding[r.style] = attribute(e, "display") == "false"
	case "spreadsheet":
		r.isSpreadsheet = true
	case "annotation", "shapes", "frame", "custom-shape", "tracked-changes", "content-validations", "dde-links", "ruby-text":
		r.passing = 1
	case "table":
		r.startSheet(e)
	case "table-row":
		r.rows = count(e, "number-rows-repeated")
		r.column = 0
	case "table-cell", "covered-table-cell":
		r.cell = odsCell{columns: count(e, "number-columns-repeated"), span: count(e, "number-rows-spanned")}
		r.cell.number, r.cell.isNumber = storedIn(e)
	default:
		r.cell.start(e)
	}
}

func (r *odsReader) startSheet(e xml.StartElement) {
	if r.sheet != nil || !r.isSpreadsheet {
		r.passing = 1
		return
	}
	r.sheet = newHeldSheet(r.workbook.limits.Expansion)
	r.row = 1
	sheet := Sheet{Name: attribute(e, "name"), Hidden: r.hiding[attribute(e, "style-name")], open: r.sheet.open}
	r.workbook.Sheets = append(r.workbook.Sheets, sheet)
}

func (c *odsCell) start(e xml.StartElement) {
	switch e.Name.Local {
	case "p", "h":
		if c.paragraphs > 0 {
			c.text = append(c.text, '\n')
		}
		c.paragraphs++
		c.open++
	case "line-break":
		c.text = append(c.text, '\n')
	case "tab":
		c.text = append(c.text, '\t')
	case "s":
		const mostSpaces = 1000
		c.text = fmt.Appendf(c.text, "%*s", min(count(e, "c"), mostSpaces), "")
	}
}

func (r *odsReader) end(name string) error {
	switch name {
	case "p", "h":
		r.cell.open--
	case "table":
		r.sheet = nil
	case "table-row":
		r.row += r.rows
	case "covered-table-cell":
		r.column += r.cell.columns
	case "table-cell":
		return r.endCell()
	}
	return nil
}

func (r *odsReader) endCell() error {
	c := &r.cell
	first := r.column
	r.column += c.columns
	if c.paragraphs == 0 && c.isNumber { // a program may write only the value
		c.text = strconv.AppendFloat(nil, c.number, 'f', -1, 64)
	}
	if len(c.text) == 0 || r.sheet == nil {
		return nil
	}
	if c.span > 1 {
		r.sheet.merges = append(r.sheet.merges, merge{column: first, top: r.row, bottom: r.row + c.span - 1})
	}
	text := string(c.text)
	for row := r.row; row < r.row+r.rows; row++ {
		const rowBytes = 64
		r.sheet.expansion.Add(rowBytes)
		for column := first; column < r.column; column++ {
			if err := r.sheet.set(row, column, text); err != nil {
				return err
			}
			if c.isNumber {
				r.sheet.expansion.Add(rowBytes)
				r.sheet.numbers[[2]int{row, column}] = c.number
			}
		}
	}
	return nil
}

var odsTime = regexp.MustCompile(`^PT(\d+)H(\d+)M([\d.]+)S$`)

// storedIn returns a cell's number, with dates and times in days as Excel has them.
func storedIn(cell xml.StartElement) (float64, bool) {
	const day = 24 * time.Hour
	if number, err := strconv.ParseFloat(attribute(cell, "value"), 64); err == nil {
		return number, true
	}
	if length, err := time.ParseDuration(odsTime.ReplaceAllString(attribute(cell, "time-value"), "${1}h${2}m${3}s")); err == nil {
		return float64(length) / float64(day), true
	}
	for _, layout := range []string{"2006-01-02T15:04:05", time.DateOnly} {
		if date, err := time.Parse(layout, attribute(cell, "date-value")); err == nil {
			return float64(date.Sub(time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC))) / float64(day), true
		}
	}
	return 0, false
}
