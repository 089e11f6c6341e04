// Package kernel holds the float32 inner loops of training, similarity and transformers.
//
// Each has an AVX-512 form, an AVX2/FMA form and a pure-Go twin; the widest that
// the processor supports is chosen at start. The build tag noasm leaves only the
// twins. The forms round differently, so trained vectors repeat exactly only
// between machines that choose the same one.
//
// Kernels work on the rows of a Matrix, whose length is a multiple of Lanes.
// They panic on other lengths: those never come from outside.
package kernel

import (
	"unsafe"
)

// Lanes is the number of floats in the widest register.
const Lanes = 16

// The shape of the block that Tile computes.
const (
	TileRows = 6
	TileCols = 64
)

// forms is one implementation of every kernel.
type forms struct {
	name     string
	dot      func(a, b []float32) float32
	distance func(a, b []float32) float32
	axpy     func(alpha float32, x, y []float32)
	dots     func(dots, v, data []float32, rows []int32)
	exchange func(steps, hidden, grad, data []float32, rows, soon []int32)
	shift    func(delta, sum, data []float32, rows, next []int32, scale float32)
	minima   func(minima, data, shifts []float32)
	adagrad  func(g float32, a, b, aSquares, bSquares []float32)
	tile     func(a, b []float32, out *[TileRows * TileCols]float32)

	// panel is how many columns strip computes.
	panel int
	strip func(s *strip)
	exp   func(x []float32, shift float32)
	gelu  func(x []float32)
}

var active = supported()[0]

// Name says which form runs: "avx512", "avx2" or "go".
func Name() string { return active.name }

// Matrix is a table of vectors, each padded with zeros to a multiple of Lanes
// and aligned to a cache line.
type Matrix struct {
	Data   []float32
	Rows   int
	Dim    int // the length of a vector
	Stride int // the length of a row: Dim and its padding
}

// NewMatrix returns rows zero vectors of length dim.
func NewMatrix(rows, dim int) Matrix {
	stride := max(Lanes, (dim+Lanes-1)/Lanes*Lanes)
	data := make([]float32, rows*stride+Lanes)
	skip := -uintptr(unsafe.Pointer(&data[0])) / 4 % Lanes //nolint:gosec // reads the address, to align to it
	return Matrix{Data: data[skip:][:rows*stride], Rows: rows, Dim: dim, Stride: stride}
}

// Row returns vector i with its padding, for the kernels.
func (m *Matrix) Row(i int) []float32 { return m.Data[i*m.Stride:][:m.Stride] }

// Vector returns vector i without its padding.
func (m *Matrix) Vector(i int) []float32 { return m.Data[i*m.Stride:][:m.Dim:m.Dim] }

// Gather sets sum to scale times the sum of the given rows.
func (m *Matrix) Gather(sum []float32, rows []int32, scale float32) {
	m.checkRows(sum, rows)
	active.shift(sum, sum, m.Data, nil, rows, scale)
}

// Shift adds delta to each of some rows, as often as it is named, and then is Gather of the next. The
// two mostly have the same rows, so it takes them a stretch at a time, while that is in the cache.
func (m *Matrix) Shift(delta []float32, rows []int32, sum []float32, next []int32, scale float32) {
	m.checkRows(delta, rows)
	m.checkRows(sum, next)
	active.shift(delta, sum, m.Data, rows, next, scale)
}

// Dots sets the start of dots to the dot product of v with each of the given rows.
func (m *Matrix) Dots(dots, v []float32, rows []int32) {
	m.checkRows(v, rows)
	active.dots(dots[:len(rows)], v, m.Data, rows)
}

// Exchange is negative sampling. It sets grad to zeros, and then for each of the
// given rows adds its step times the row to grad, and its step times hidden to the row.
// Meanwhile it fetches into the cache as many of the rows that will be needed soon.
func (m *Matrix) Exchange(steps, hidden, grad []float32, rows, soon []int32) {
	m.checkRows(hidden, rows)
	check(m.Stride, grad)
	active.exchange(steps[:len(rows)], hidden, grad, m.Data, rows, soon[:len(rows)])
}

func (m *Matrix) checkRows(v []float32, rows []int32) {
	check(m.Stride, v)
	limit := uint32(m.Rows)
	for _, r := range rows {
		if uint32(r) >= limit {
			panic("kernel: row out of range")
		}
	}
}

func check(n int, v []float32) {
	if len(v) != n || n%Lanes != 0 {
		panic("kernel: not rows of one matrix")
	}
}

// Dot returns a·b.
func Dot(a, b []float32) float32 {
	check(len(a), b)
	return active.dot(a, b)
}

// SquaredDistance returns ‖a − b‖².
func SquaredDistance(a, b []float32) float32 {
	check(len(a), b)
	return active.distance(a, b)
}

// Axpy adds alpha·x to y.
func Axpy(alpha float32, x, y []float32) {
	check(len(x), y)
	active.axpy(alpha, x, y)
}

// Minima sets each of minima to the least of one row plus shifts. data has the rows end to end.
func Minima(minima, data, shifts []float32) {
	check(max(len(shifts), Lanes), shifts)
	active.minima(minima, data[:len(minima)*len(shifts)], shifts)
}

// Adagrad is one step of GloVe. The gradient of a is g·b and that of b is g·a;
// each element moves against its gradient over the root of its squares, to which
// the gradient's square is then added.
func Adagrad(g float32, a, b, aSquares, bSquares []float32) {
	check(len(a), b)
	check(len(a), aSquares)
	check(len(a), bSquares)
	active.adagrad(g, a, b, aSquares, bSquares)
}

// Tile computes the dot products of TileRows vectors with TileCols others. Both
// groups are interleaved: a[k*TileRows+i] is element k of vector i.
func Tile(a, b []float32, out *[TileRows * TileCols]float32) {
	if len(a) == 0 || len(a)%TileRows != 0 || len(a)*TileCols != len(b)*TileRows {
		panic("kernel: tile of the wrong shape")
	}
	active.tile(a, b, out)
}
