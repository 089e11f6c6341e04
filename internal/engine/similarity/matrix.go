package similarity

import (
	"math"
	"slices"

	"github.com/winnow/winnow/internal/support/parallel"
)

// rowBlock is how many rows a metric computes at once: a multiple of kernel.TileRows.
const rowBlock = 96

func blocksOf(rows int) int { return (rows + rowBlock - 1) / rowBlock }

func blockOf(tests []int, block int) []int {
	return tests[block*rowBlock : min(len(tests), (block+1)*rowBlock)]
}

// Rows calls visit with the exact distances from each of tests to all, in order.
// It holds only a few rows at a time, and reuses them.
func (s *Space) Rows(tests []int, visit func(row int, distances []float32) error) error {
	const held = 8 * rowBlock
	out := make([]float32, min(len(tests), held)*s.n)
	blanks := s.blanks()
	for first := 0; first < len(tests); first += held {
		some := tests[first:min(len(tests), first+held)]
		parallel.For(blocksOf(len(some)), func(block int) {
			own := out[block*rowBlock*s.n:]
			s.metric.rows(blockOf(some, block), own, false)
			s.setApart(blanks, blockOf(some, block), own)
		})
		for row := range some {
			if err := visit(first+row, out[row*s.n:][:s.n]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Space) blanks() []int {
	return slices.DeleteFunc(Sequence(s.n), func(j int) bool { return !s.Blank(j) })
}

// setApart corrects the rows of some tests: a blank test is far from all others, and each is at 0 from itself.
func (s *Space) setApart(blanks, tests []int, rows []float32) {
	for r, i := range tests {
		row := rows[r*s.n:][:s.n]
		for _, j := range blanks {
			row[j] = far
		}
		for j := 0; s.Blank(i) && j < s.n; j++ {
			row[j] = far
		}
		row[i] = 0
	}
}

// halver is a metric that saves time by leaving out the start of each row.
type halver interface {
	// rowsFrom is metric.rows, but fills in only the distances to the tests from first on.
	rowsFrom(first int, tests []int, out []float32)
}

func (s *Space) buildMatrix() []uint32 {
	n := s.n
	bits := make([]uint32, n*n)
	all, blanks := Sequence(n), s.blanks()
	half, isHalver := s.metric.(halver)
	parallel.Workers(blocksOf(n), func() func(int) {
		distances := make([]float32, rowBlock*n)
		return func(block int) {
			tests := blockOf(all, block)
			first := 0
			if isHalver {
				first = tests[0]
				half.rowsFrom(first, tests, distances)
			} else {
				s.metric.rows(tests, distances, true)
			}
			s.setApart(blanks, tests, distances)
			for r, i := range tests {
				for j := first; j < n; j++ {
					bits[i*n+j] = math.Float32bits(distances[r*n+j])
				}
			}
			// The later rows start with the same distances.
			for j := first + len(tests); isHalver && j < n; j++ {
				for r, i := range tests {
					bits[j*n+i] = math.Float32bits(distances[r*n+j])
				}
			}
		}
	})
	return bits
}
