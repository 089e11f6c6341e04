//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

// supported lists the forms that this processor runs, widest first.
func supported() []forms {
	var all []forms
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		all = append(all, forms{
			"avx512", dotAVX512, distanceAVX512, axpyAVX512, exchangeAVX512,
			gatherAVX512, scatterAVX512, adagradAVX512, tileAVX512,
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		all = append(all, forms{
			"avx2", dotAVX2, distanceAVX2, axpyAVX2, exchangeAVX2,
			gatherAVX2, scatterAVX2, adagradAVX2, tileAVX2,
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
func exchangeAVX512(alpha float32, hidden, out, grad []float32)

//go:noescape
func gatherAVX512(sum, data []float32, rows []int32, scale float32)

//go:noescape
func scatterAVX512(delta, data []float32, rows []int32)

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
func exchangeAVX2(alpha float32, hidden, out, grad []float32)

//go:noescape
func gatherAVX2(sum, data []float32, rows []int32, scale float32)

//go:noescape
func scatterAVX2(delta, data []float32, rows []int32)

//go:noescape
func adagradAVX2(alpha float32, a, b, aSquares, bSquares []float32)

//go:noescape
func tileAVX2(a, b []float32, out *[TileRows * TileCols]float32)
