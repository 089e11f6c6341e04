package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// inEachForm runs a test with each form that the processor supports as the active one.
func inEachForm(t *testing.T, test func(t *testing.T)) {
	defer func(chosen forms) { active = chosen }(active)
	for _, f := range supported() {
		active = f
		t.Run(f.name, test)
	}
}

func randomBlock(rows, stride int) Block {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(stride)))
	b := Block{Data: make([]float32, rows*stride), Stride: stride}
	for i := range b.Data {
		b.Data[i] = rng.Float32() - 0.5
	}
	return b
}

func TestMultiply(t *testing.T) {
	inEachForm(t, func(t *testing.T) {
		for _, depth := range []int{1, 3, 4, 7, 384, 801} {
			const rows, columns = 12, 160
			b := randomBlock(depth, columns+5)
			t.Run(fmt.Sprint("packed at a depth of ", depth), func(t *testing.T) {
				checkProduct(t, rows, b, Pack(depth, columns, func(row, column int) float32 { return b.From(row, column).Data[0] }))
			})
			t.Run(fmt.Sprint("in place at a depth of ", depth), func(t *testing.T) {
				checkProduct(t, rows, b, b.Factor(depth, columns))
			})
		}
	})
}

// checkProduct leaves a spare row and spare columns in the result, which must stay 0.
func checkProduct(t *testing.T, rows int, b Block, f Factor) {
	a := randomBlock(rows, f.depth+1)
	bias := Block{Data: randomBlock(1, f.columns).Data}
	out := Block{Data: make([]float32, (rows+1)*(f.columns+3)), Stride: f.columns + 3}
	Multiply(out, bias, a, f, rows)
	for i, got := range out.Data {
		row := i / out.Stride
		column := i % out.Stride
		var want float64
		if row < rows && column < f.columns {
			want = float64(bias.Data[column])
			for k := range f.depth {
				want += float64(a.From(row, k).Data[0]) * float64(b.From(k, column).Data[0])
			}
		}
		if !(math.Abs(float64(got)-want) < 1e-4) {
			t.Fatalf("row %d, column %d is %v, want %v", row, column, got, want)
		}
	}
}

func sweep(from, to float32) []float32 {
	x := make([]float32, 100*Lanes)
	for i := range x {
		x[i] = from + (to-from)*float32(i)/float32(len(x))
	}
	return x
}

func TestExp(t *testing.T) {
	inEachForm(t, func(t *testing.T) {
		got := sweep(-200, 200)
		Exp(got, 3)
		for i, x := range sweep(-200, 200) {
			want := min(math.Exp(float64(x+3)), 0x1p100)
			if !(math.Abs(float64(got[i])-want) <= 2e-5*want+0x1p-60) {
				t.Fatalf("e^(%v + 3) is %v, want %v", x, got[i], want)
			}
		}
	})
}

func TestGELU(t *testing.T) {
	inEachForm(t, func(t *testing.T) {
		got := sweep(-100, 100)
		GELU(got)
		for i, x := range sweep(-100, 100) {
			want := float64(x) * math.Erfc(-float64(x)/math.Sqrt2) / 2
			if !(math.Abs(float64(got[i])-want) <= 1e-4) {
				t.Fatalf("GELU(%v) is %v, want %v", x, got[i], want)
			}
		}
	})
}

func TestMinima(t *testing.T) {
	inEachForm(t, func(t *testing.T) {
		const rows, columns = 200, 3 * Lanes
		data := randomBlock(rows, columns)
		shifts := randomBlock(1, columns).Data
		shifts[0] = float32(math.Inf(1))
		got := make([]float32, rows)
		Minima(got, data.Data, shifts)
		for row := range rows {
			want := shifts[0]
			for k, shift := range shifts {
				want = min(want, data.From(row, k).Data[0]+shift)
			}
			if got[row] != want {
				t.Fatalf("row %d has %v, want %v", row, got[row], want)
			}
		}
	})
}
