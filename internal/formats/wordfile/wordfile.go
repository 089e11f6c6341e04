// Package wordfile reads and writes word vectors as text: "word v1 v2 ..." on each
// line, as wego and GloVe write them, after a line of two counts as word2vec does.
package wordfile

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
)

// File is the vectors of a file. It is a plugins.Pretrained.
type File struct {
	vectors map[string][]float32
	digest  []byte
}

const maxLine = 1 << 20

// Read reads a whole file. Its errors start with the line.
func Read(r io.Reader) (*File, error) {
	hash := sha256.New()
	lines := bufio.NewScanner(transform.NewReader(io.TeeReader(r, hash), unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, maxLine)
	f := &File{vectors: map[string][]float32{}}
	dim, promised, rows, number := 0, 0, 0, 0
	for lines.Scan() {
		number++
		fields := bytes.FieldsFunc(lines.Bytes(), func(r rune) bool { return r == ' ' || r == '\t' || r == '\r' })
		if len(fields) == 0 {
			continue
		}
		if dim == 0 {
			if promised, dim = header(fields); dim > 0 {
				continue
			}
			dim = len(fields) - 1
		}
		word, vector, err := parse(fields, dim)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		if rows++; f.vectors[word] == nil {
			f.vectors[word] = vector
		}
	}
	switch {
	case errors.Is(lines.Err(), bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d: it is longer than %d bytes; is this a text file of word vectors?", number+1, maxLine)
	case lines.Err() != nil:
		return nil, fmt.Errorf("line %d: %w", number+1, lines.Err())
	case rows == 0:
		return nil, errors.New("line 1: there are no vectors")
	case rows < promised:
		return nil, fmt.Errorf("line %d: the file ends after %d of the %d words that it promises", number, rows, promised)
	}
	f.digest = hash.Sum(nil)
	return f, nil
}

// header returns the counts on word2vec's first line, or zeros if this is not one.
func header(fields [][]byte) (words, dim int) {
	if len(fields) != 2 {
		return 0, 0
	}
	words, wordsErr := strconv.Atoi(string(fields[0]))
	dim, dimErr := strconv.Atoi(string(fields[1]))
	if wordsErr != nil || dimErr != nil || dim < 2 {
		return 0, 0
	}
	return words, dim
}

func isNumber(field []byte) bool {
	_, err := strconv.ParseFloat(string(field), 32)
	return err == nil
}

func parse(fields [][]byte, dim int) (string, []float32, error) {
	first := len(fields) - dim // above 1 for a word with spaces, which GloVe's files have
	// A number there is a value too many, and so many parts are two lines run together.
	if first > 1 && (isNumber(fields[first-1]) || first > dim+1 && isNumber(fields[first-2])) {
		first = 0
	}
	if first < 1 || dim == 0 {
		return "", nil, fmt.Errorf("%d values, where %d are expected; is this a text file of word vectors?", len(fields)-1, max(dim, 1))
	}
	vector := make([]float32, dim)
	for k, field := range fields[first:] {
		v, err := strconv.ParseFloat(string(field), 32)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return "", nil, fmt.Errorf("%.20q is not a finite number", field)
		}
		vector[k] = float32(v)
	}
	return string(bytes.Join(fields[:first], []byte(" "))), vector, nil
}

// Embed looks each word up as it is, and then in lower case.
func (f *File) Embed(_ context.Context, words []string) ([]plugins.Vector, error) {
	vectors := make([]plugins.Vector, len(words))
	for i, word := range words {
		if vectors[i].Values = f.vectors[word]; vectors[i].Values == nil {
			vectors[i].Values = f.vectors[strings.ToLower(word)]
		}
	}
	return vectors, nil
}

// Weights is the start of the file's SHA-256.
func (f *File) Weights() string { return fmt.Sprintf("sha256:%x", f.digest[:8]) }

// Write writes the words that have a vector, with no header.
func Write(w io.Writer, words []string, vectors []plugins.Vector) error {
	const batch = 512
	lines := make([][]byte, batch)
	for first := 0; first < len(words); first += batch {
		some := lines[:min(batch, len(words)-first)]
		parallel.For(len(some), func(i int) { some[i] = appendLine(some[i][:0], words[first+i], vectors[first+i].Values) })
		if _, err := w.Write(bytes.Join(some, nil)); err != nil {
			return err
		}
	}
	return nil
}

func appendLine(line []byte, word string, values []float32) []byte {
	if len(values) == 0 {
		return line
	}
	line = append(line, word...)
	for _, v := range values {
		line = strconv.AppendFloat(append(line, ' '), float64(v), 'g', -1, 32)
	}
	return append(line, '\n')
}
