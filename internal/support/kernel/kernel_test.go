package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// Every form must give what plain float64 loops give, and touch no row but its
// own: the rows between the operands hold NaN.
func TestForms(t *testing.T) {
	for _, f := range supported() {
		for _, n := range []int{16, 48, 64, 240, 304, 768} {
			t.Run(fmt.Sprint(f.name, "/", n), func(t *testing.T) { testForm(t, f, n) })
		}
	}
}

func testForm(t *testing.T, f forms, n int) {
	rng := rand.New(rand.NewPCG(1, 2))
	m := NewMatrix(9, n)
	var want [4][]float64
	for i := range m.Data {
		m.Data[i] = float32(math.NaN())
		if row := i / n; row%2 == 1 {
			m.Data[i] = 0.5 + rng.Float32()
			want[row/2] = append(want[row/2], float64(m.Data[i]))
		}
	}
	a, b, c, d := m.Row(1), m.Row(3), m.Row(5), m.Row(7)
	near := func(what string, got float32, want float64) {
		t.Helper()
		if !(math.Abs(float64(got)-want) <= 2e-4*max(1, math.Abs(want))) {
			t.Fatalf("%s = %v, want %v", what, got, want)
		}
	}
	step := func(what string, change func(a, b, c, d float64) [4]float64) {
		t.Helper()
		for i := range n {
			for r, v := range change(want[0][i], want[1][i], want[2][i], want[3][i]) {
				want[r][i] = v
				near(what, m.Row(2*r + 1)[i], v)
			}
		}
	}

	var dot, distance float64
	for i := range n {
		dot += want[0][i] * want[1][i]
		distance += (want[0][i] - want[1][i]) * (want[0][i] - want[1][i])
	}
	near("dot", f.dot(a, b), dot)
	near("distance", f.distance(a, b), distance)
	f.axpy(2, a, b)
	step("axpy", func(a, b, c, d float64) [4]float64 { return [4]float64{a, b + 2*a, c, d} })
	dots := make([]float32, 2)
	f.dots(dots, a, m.Data, []int32{3, 1})
	if dots[0] != f.dot(a, b) || dots[1] != f.dot(a, a) {
		t.Fatalf("dots = %v, want %v and %v", dots, f.dot(a, b), f.dot(a, a))
	}
	f.exchange([]float32{0.5, 0.25}, a, c, m.Data, []int32{3, 3}, []int32{0, 1})
	step("exchange", func(a, b, _, d float64) [4]float64 { return [4]float64{a, b + 3*a/4, b/2 + (b+a/2)/4, d} })
	f.shift(d, d, m.Data, nil, []int32{1, 3, 1}, 0.25)
	step("gather", func(a, b, c, _ float64) [4]float64 { return [4]float64{a, b, c, (2*a + b) / 4} })
	f.shift(d, b, m.Data, []int32{5, 1, 5}, []int32{1, 5}, 0.5)
	step("shift", func(a, _, c, d float64) [4]float64 { return [4]float64{a + d, (a + c + 3*d) / 2, c + 2*d, d} })
	f.adagrad(0.1, a, b, c, d)
	step("adagrad", func(a, b, c, d float64) [4]float64 {
		return [4]float64{a - b/10/math.Sqrt(c), b - a/10/math.Sqrt(d), c + b*b/100, d + a*a/100}
	})
	for i, v := range m.Data {
		if i/n%2 == 0 && !math.IsNaN(float64(v)) {
			t.Fatalf("guard %d was overwritten", i)
		}
	}

	left, right := make([]float32, n*TileRows), make([]float32, n*TileCols)
	for i := range right {
		left[i%len(left)], right[i] = rng.Float32(), rng.Float32()
	}
	var out [TileRows * TileCols]float32
	f.tile(left, right, &out)
	for i, got := range out {
		var sum float64
		for k := range n {
			sum += float64(left[k*TileRows+i/TileCols] * right[k*TileCols+i%TileCols])
		}
		near("tile", got, sum)
	}
}

func BenchmarkDot(b *testing.B) {
	m := NewMatrix(2, 300)
	for _, f := range supported() {
		b.Run(f.name, func(b *testing.B) {
			for b.Loop() {
				f.dot(m.Row(0), m.Row(1))
			}
		})
	}
}
