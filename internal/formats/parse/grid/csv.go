package grid

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// Splitter reads delimited text as a spreadsheet program does. encoding/csv
// cannot: it either refuses a quote within a cell (a 5" disk), or lets one that
// is never closed swallow the rows after it in silence.
type Splitter struct {
	in        *bufio.Reader
	separator byte
	window    []byte // read from in, and not yet used
	err       error
	line      int
	text      []byte // the row's cells, end to end
	ends      []int
}

// NewSplitter returns one that reads r.
func NewSplitter(r io.Reader, separator byte) *Splitter {
	return &Splitter{in: bufio.NewReaderSize(r, 256<<10), separator: separator, line: 1}
}

// more reports whether there is input left, in the window.
func (s *Splitter) more() bool {
	if len(s.window) == 0 && s.err == nil {
		if _, s.err = s.in.Peek(1); s.err == nil {
			s.window, _ = s.in.Peek(s.in.Buffered())
			_, s.err = s.in.Discard(len(s.window))
		}
	}
	return len(s.window) > 0
}

func (s *Splitter) skip(c byte) bool {
	found := s.more() && s.window[0] == c
	if found {
		s.window = s.window[1:]
	}
	return found
}

// Next returns the next row, or io.EOF. Rows are numbered by the line that they start on.
func (s *Splitter) Next() (Row, error) {
	if !s.more() {
		return Row{}, s.err
	}
	r := Row{Number: s.line}
	s.text, s.ends = s.text[:0], s.ends[:0]
	for last := false; !last; {
		var err error
		if last, err = s.cell(); err == nil && len(s.ends) >= limit.Columns {
			err = limit.ErrWide
		}
		if s.err != nil && !errors.Is(s.err, io.EOF) {
			err = s.err
		}
		if err != nil {
			return r, fmt.Errorf("row %d: %w", r.Number, err)
		}
		s.ends = append(s.ends, len(s.text))
	}
	all, start := string(s.text), 0
	r.Cells = make([]string, len(s.ends))
	for i, end := range s.ends {
		r.Cells[i], start = all[start:end], end
	}
	return r, nil
}

var errOpenQuote = errors.New("a quoted cell is never closed; a quote within one must be doubled")

// cell appends one cell to text, and reports whether it ends its row.
func (s *Splitter) cell() (last bool, err error) {
	start, line := len(s.text), s.line
	for s.skip(' ') {
		s.text = append(s.text, ' ')
	}
	quoted := s.skip('"')
	if quoted {
		s.text = s.text[:start]
		if err := s.quoted(); err != nil {
			return true, err
		}
	}
	tail := len(s.text)
	for s.more() && len(s.text) <= limit.RowBytes {
		n := 0
		for n < len(s.window) && s.window[n] != s.separator && s.window[n] != '\n' && s.window[n] != '\r' {
			n++
		}
		if s.text, s.window = append(s.text, s.window[:n]...), s.window[n:]; len(s.window) > 0 {
			break
		}
	}
	switch {
	case len(s.text) > limit.RowBytes:
		return true, limit.ErrLongText
	case !quoted:
	case len(bytes.TrimSpace(s.text[tail:])) == 0:
		s.text = s.text[:tail]
	case s.line > line:
		return true, errOpenQuote // what closed it was meant to open a later cell
	default: // "Save" is pressed: the quotes were part of the text
		s.text = fmt.Appendf(s.text[:start], `"%s"%s`, string(s.text[start:tail]), string(s.text[tail:]))
	}
	if s.skip(s.separator) {
		return false, nil
	}
	s.skip('\r')
	s.skip('\n')
	s.line++
	return true, nil
}

// quoted reads up to the closing quote, and makes every kind of line end "\n".
func (s *Splitter) quoted() error {
	start := len(s.text)
	for s.more() && len(s.text) <= limit.RowBytes {
		part, rest, found := bytes.Cut(s.window, []byte{'"'})
		if s.text, s.window = append(s.text, part...), rest; !found {
			continue
		}
		if s.skip('"') {
			s.text = append(s.text, '"')
			continue
		}
		if cell := s.text[start:]; bytes.IndexByte(cell, '\r') >= 0 {
			s.text = append(s.text[:start], lineEnd.ReplaceAll(cell, []byte{'\n'})...)
		}
		s.line += bytes.Count(s.text[start:], []byte{'\n'})
		return nil
	}
	if len(s.text) > limit.RowBytes {
		return fmt.Errorf("%w, or a quote that is never closed", limit.ErrLongText)
	}
	return errOpenQuote
}

var lineEnd = regexp.MustCompile(`\r+\n?`)
