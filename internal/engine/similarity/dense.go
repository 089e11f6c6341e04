package similarity

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/winnow/winnow/internal/support/kernel"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
)

// dense holds vectors of one length, scaled to unit length for Cosine.
type dense struct {
	vectors kernel.Matrix
	squares []float32
	angular bool
	panels  func() []float32
}

func newDense(vectors []plugins.Vector, angular bool) *dense {
	dim := 0
	for _, v := range vectors {
		dim = max(dim, len(v.Values))
	}
	matrix := kernel.NewMatrix(len(vectors), dim)
	for i, v := range vectors {
		row := matrix.Row(i)
		copy(row, v.Values)
		if norm := float32(math.Sqrt(float64(kernel.Dot(row, row)))); angular && norm > 0 {
			for k := range row {
				row[k] /= norm
			}
		}
	}
	return denseOf(matrix, angular)
}

func denseOf(matrix kernel.Matrix, angular bool) *dense {
	m := &dense{vectors: matrix, angular: angular}
	for i := range matrix.Rows {
		m.squares = append(m.squares, kernel.Dot(matrix.Row(i), matrix.Row(i)))
	}
	m.panels = sync.OnceValue(func() []float32 { return interleave(&m.vectors, Sequence(matrix.Rows), kernel.TileCols) })
	return m
}

func (m *dense) blank(i int) bool { return m.squares[i] == 0 }
func (m *dense) bytes() int       { return 8 * len(m.vectors.Data) }

func (m *dense) distance(squared float32) float32 {
	if m.angular {
		return squared / 2
	}
	return float32(math.Sqrt(float64(squared)))
}

func (m *dense) pair(i, j int) float32 {
	return m.distance(kernel.SquaredDistance(m.vectors.Row(i), m.vectors.Row(j)))
}

func (m *dense) rows(tests []int, out []float32, _ bool) {
	// Below this share of the squares, a distance taken from the dot product has
	// lost too many digits, and is computed from the difference instead.
	const near = 0.01
	n := m.vectors.Rows
	products(&m.vectors, tests, m.panels(), func(r, first int, dots []float32) {
		i := tests[r]
		squares := m.squares[first:min(n, first+len(dots))]
		row, own := out[r*n+first:][:len(squares)], m.squares[i]
		for k, other := range squares {
			if squared := own + other - 2*dots[k]; squared < near*(own+other) {
				row[k] = m.pair(i, first+k)
			} else {
				row[k] = m.distance(squared)
			}
		}
	})
}

// sketch takes the side of random hyperplanes through the vectors' mean.
func (m *dense) sketch(sketches []sketch) {
	n := m.vectors.Rows
	mean := make([]float32, m.vectors.Stride)
	for i := range n {
		kernel.Axpy(1/float32(n), m.vectors.Row(i), mean)
	}
	planes, rng := kernel.NewMatrix(sketchBits, m.vectors.Dim), rand.New(rand.NewPCG(1, 1))
	var offsets [sketchBits]float32
	for p := range offsets {
		for k := range planes.Dim {
			planes.Row(p)[k] = float32(rng.NormFloat64())
		}
		offsets[p] = kernel.Dot(planes.Row(p), mean)
	}
	panels := interleave(&planes, Sequence(sketchBits), kernel.TileCols)
	all := Sequence(n)
	parallel.For((n+rowBlock-1)/rowBlock, func(block int) {
		products(&m.vectors, all[block*rowBlock:min(n, (block+1)*rowBlock)], panels, func(r, first int, dots []float32) {
			i := block*rowBlock + r
			var word uint64
			for k, dot := range dots {
				word |= uint64(math.Float32bits(dot-offsets[first+k])>>31) << k
			}
			sketches[i].bits[first/64], sketches[i].keys[first/64] = word, word
		})
	})
}

func (m *dense) probe() probe { return &denseProbe{dense: m} }

type denseProbe struct {
	*dense
	i int
}

func (p *denseProbe) from(i int)                  { p.i = i }
func (p *denseProbe) to(j int, _ float32) float32 { return p.pair(p.i, j) }

// interleave lays some vectors out in groups of width, as kernel.Tile reads them.
func interleave(m *kernel.Matrix, rows []int, width int) []float32 {
	groups := kernel.NewMatrix((len(rows)+width-1)/width*width, m.Stride)
	for i, row := range rows {
		group := groups.Data[i/width*width*m.Stride+i%width:]
		for k, v := range m.Row(row) {
			group[k*width] = v
		}
	}
	return groups.Data
}

// products hands take the dot products of each vector rows[r] with the
// vectors of each panel, the first of which is number first.
func products(m *kernel.Matrix, rows []int, panels []float32, take func(r, first int, dots []float32)) {
	strips := interleave(m, rows, kernel.TileRows)
	tile := new([kernel.TileRows * kernel.TileCols]float32)
	for first := 0; first*m.Stride < len(panels); first += kernel.TileCols {
		panel := panels[first*m.Stride:][:kernel.TileCols*m.Stride]
		for top := 0; top < len(rows); top += kernel.TileRows {
			kernel.Tile(strips[top*m.Stride:][:kernel.TileRows*m.Stride], panel, tile)
			for r := range min(kernel.TileRows, len(rows)-top) {
				take(top+r, first, tile[r*kernel.TileCols:][:kernel.TileCols])
			}
		}
	}
}
