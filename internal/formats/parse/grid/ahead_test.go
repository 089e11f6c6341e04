package grid

import (
	"errors"
	"strings"
	"testing"
)

// endlessRows gives rows that are numbered from 1, and fails after the last, if there is one.
func endlessRows(last int, failure error) func() (Row, error) {
	line := 0
	return func() (Row, error) {
		if line == last && last > 0 {
			return Row{}, failure
		}
		line++
		return Row{Number: line, Cells: []string{strings.Repeat("x", 1000)}}, nil
	}
}

func TestReadAhead(t *testing.T) {
	t.Run("gives every row before an error", func(t *testing.T) {
		broken := errors.New("broken")
		next, stop := ReadAhead(endlessRows(5000, broken))
		defer stop()
		for want := 1; want <= 5000; want++ {
			r, err := next()
			if err != nil || r.Number != want {
				t.Fatalf("got row %d and %v, want row %d", r.Number, err, want)
			}
		}
		_, err := next()
		if !errors.Is(err, broken) {
			t.Errorf("error = %v, want %v", err, broken)
		}
	})
	t.Run("stops in the middle of a file", func(t *testing.T) {
		next, stop := ReadAhead(endlessRows(0, nil))
		r, err := next()
		stop()
		if err != nil || r.Number != 1 {
			t.Errorf("got row %d and %v, want the first", r.Number, err)
		}
	})
}
