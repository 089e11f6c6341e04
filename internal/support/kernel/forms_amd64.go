//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

// supported lists the forms that this processor runs, widest first.
func supported() []forms {
	var all []forms
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		all = append(all, forms{
			name: "avx512", dot: dotAVX512, dots: dotsAVX512, distance: distanceAVX512, axpy: axpyAVX512, exchange: exchangeAVX512,
			shift: shiftAVX512, adagrad: adagradAVX512, tile: tileAVX512, minima: minimaAVX512,
			panel: 32, strip: stripAVX512, exp: expAVX512, gelu: geluAVX512,
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		all = append(all, forms{
			name: "avx2", dot: dotAVX2, dots: dotsAVX2, distance: distanceAVX2, axpy: axpyAVX2, exchange: exchangeAVX2,
			shift: shiftAVX2, adagrad: adagradAVX2, tile: tileAVX2, minima: minimaAVX2,
			panel: 16, strip: stripAVX2, exp: expAVX2, gelu: geluAVX2,
		})
	}
	return append(all, twins)
}

//go:noescape
func dotAVX512(a, b []float32) float32

//go:noescape
func distanceAVX512(a, b []float32) float32

//go:noescape
func axpyAVX512(alpha float32, x, y []float32)

//go:noescape
func dotsAVX512(dots, v, data []float32, rows []int32)

//go:noescape
func exchangeAVX512(steps, hidden, grad, data []float32, rows, soon []int32)

//go:noescape
func shiftAVX512(delta, sum, data []float32, rows, next []int32, scale float32)

//go:noescape
func adagradAVX512(alpha float32, a, b, aSquares, bSquares []float32)

//go:noescape
func tileAVX512(a, b []float32, out *[TileRows * TileCols]float32)

//go:noescape
func dotAVX2(a, b []float32) float32

//go:noescape
func distanceAVX2(a, b []float32) float32

//go:noescape
func axpyAVX2(alpha float32, x, y []float32)

//go:noescape
func dotsAVX2(dots, v, data []float32, rows []int32)

//go:noescape
func exchangeAVX2(steps, hidden, grad, data []float32, rows, soon []int32)

//go:noescape
func shiftAVX2(delta, sum, data []float32, rows, next []int32, scale float32)

//go:noescape
func adagradAVX2(alpha float32, a, b, aSquares, bSquares []float32)

//go:noescape
func tileAVX2(a, b []float32, out *[TileRows * TileCols]float32)

//go:noescape
func stripAVX2(s *strip)

//go:noescape
func expAVX2(x []float32, shift float32)

//go:noescape
func geluAVX2(x []float32)

//go:noescape
func stripAVX512(s *strip)

//go:noescape
func expAVX512(x []float32, shift float32)

//go:noescape
func geluAVX512(x []float32)

//go:noescape
func minimaAVX2(minima, data, shifts []float32)

//go:noescape
func minimaAVX512(minima, data, shifts []float32)
