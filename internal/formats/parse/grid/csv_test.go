package grid

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func splitAll(r io.Reader) (rows [][]string, err error) {
	for s := NewSplitter(r, ','); ; {
		r, err := s.Next()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		rows = append(rows, r.Cells)
	}
}

// FuzzSplitter checks that the size of reads does not matter, and that what encoding/csv writes comes back.
func FuzzSplitter(f *testing.F) {
	for _, seed := range []string{"id,title\nT-1,\"Open\nCount\"\n", "a,\"b\"\"c\"\r\n", "\"a\" b,5\"\r", " \"a\nb\"c", "\""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		whole, err := splitAll(strings.NewReader(text))
		slowly, slowErr := splitAll(iotest.OneByteReader(strings.NewReader(text)))
		if (err == nil) != (slowErr == nil) || !slices.EqualFunc(whole, slowly, slices.Equal) {
			t.Fatalf("at once: %q, %v; by bytes: %q, %v", whole, err, slowly, slowErr)
		}
		var written bytes.Buffer
		if err := csv.NewWriter(&written).WriteAll(whole); err != nil {
			t.Fatal(err)
		}
		if again, err := splitAll(&written); err != nil || !slices.EqualFunc(whole, again, slices.Equal) {
			t.Fatalf("%q came back as %q, %v", whole, again, err)
		}
	})
}
