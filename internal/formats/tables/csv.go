package tables

import (
	"bytes"
	"io"
	"regexp"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/limit"
)

var separatorLine = regexp.MustCompile(`^"?sep=([^\w\s"]|\t)"?\s*[\r\n]`)

// ReadCSV takes the separator under which the start of the file has the best header.
func ReadCSV(doc *document.Document, r io.Reader, head []byte) error {
	candidates := []byte(",;\t|")
	if m := separatorLine.FindSubmatch(head); m != nil {
		candidates = m[1][:1]
	}
	separator, best := candidates[0], -1
	for _, c := range candidates {
		sample, _ := Take(grid.NewSplitter(bytes.NewReader(head), c).Next) // its last row may be cut short
		at, score := findHeader(sample, doc.Options)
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
	doc.Format = "CSV"
	if separator == '\t' {
		doc.Format = "TSV"
	}
	next, stop := grid.ReadAhead(grid.NewSplitter(r, separator).Next)
	defer stop()
	t, err := OpenTable(doc, next, separator)
	if err != nil {
		return err
	}
	return t.Read()
}
