package formats

import (
	"bytes"
	"io"
	"regexp"

	"github.com/winnow/winnow/internal/formats/grid"
	"github.com/winnow/winnow/internal/formats/limit"
)

var lineEnd = regexp.MustCompile(`\r+\n?`)

var separatorLine = regexp.MustCompile(`^"?sep=([^\w\s"]|\t)"?\s*[\r\n]`)

// readCSV takes the separator under which the start of the file has the best header.
func (s *source) readCSV(r io.Reader, head []byte) error {
	candidates := []byte(",;\t|")
	if m := separatorLine.FindSubmatch(head); m != nil {
		candidates = m[1][:1]
	}
	separator, best := candidates[0], -1
	for _, c := range candidates {
		sample, _ := take(grid.NewSplitter(bytes.NewReader(head), c).Next) // its last row may be cut short
		at, score := findHeader(sample, s.options)
		if at < 0 {
			continue
		}
		if _, ok := guessHeader(sample); ok {
			score = max(score, 2) // as good as a poor header
		}
		if rank := score*limit.Columns + len(sample[at].Cells); rank > best {
			separator = c
			best = rank
		}
	}
	s.Format = "CSV"
	if separator == '\t' {
		s.Format = "TSV"
	}
	next, stop := grid.ReadAhead(grid.NewSplitter(r, separator).Next)
	defer stop()
	t, err := s.openTable(next, separator)
	if err != nil {
		return err
	}
	return t.read()
}
