package grid

import (
	"io"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// heldSheet has all its cells in memory, for the formats that cannot be streamed sheet by sheet.
type heldSheet struct {
	expansion *limit.Expansion
	rows      map[int][]string
	// numbers has what some cells store, by row and column.
	numbers map[[2]int]float64
	merges  []merge
	// left has the numbers of the rows that next has yet to give.
	left []int
}

func newHeldSheet(expansion *limit.Expansion) *heldSheet {
	return &heldSheet{expansion: expansion, rows: map[int][]string{}, numbers: map[[2]int]float64{}}
}

func (s *heldSheet) set(row, column int, text string) error {
	if text == "" {
		return nil
	}
	if column >= limit.Columns {
		return limit.ErrWide
	}
	cells := s.rows[row]
	added := max(0, column+1-len(cells))
	if err := s.expansion.Spend(added*limit.ItemBytes + len(text)); err != nil {
		return err
	}
	cells = append(cells, make([]string, added)...)
	cells[column] = text
	s.rows[row] = cells
	return nil
}

func (s *heldSheet) open() (cells, []merge, error) {
	s.left = slices.Sorted(maps.Keys(s.rows))
	return s, s.merges, nil
}

func (s *heldSheet) next() (Row, error) {
	if len(s.left) == 0 {
		return Row{}, io.EOF
	}
	number := s.left[0]
	s.left = s.left[1:]
	return Row{Number: number, Cells: s.rows[number]}, nil
}

func (s *heldSheet) stored(row, column int) (float64, bool) {
	n, ok := s.numbers[[2]int{row, column}]
	return n, ok
}
