package kernel

import "math"

// twins are the kernels in pure Go.
var twins = forms{
	name: "go",
	dot:  dotTwin,
	dots: func(dots, v, data []float32, rows []int32) {
		for i, r := range rows {
			dots[i] = dotTwin(v, data[int(r)*len(v):][:len(v)])
		}
	},
	distance: func(a, b []float32) float32 {
		var s0, s1 float32
		for ; len(a) >= 2 && len(b) >= 2; a, b = a[2:], b[2:] {
			d0, d1 := a[0]-b[0], a[1]-b[1]
			s0, s1 = s0+d0*d0, s1+d1*d1
		}
		return s0 + s1
	},
	axpy: axpyTwin,
	exchange: func(steps, hidden, grad, data []float32, rows, _ []int32) {
		clear(grad)
		for i, r := range rows {
			row := data[int(r)*len(grad):][:len(grad)]
			axpyTwin(steps[i], row, grad)
			axpyTwin(steps[i], hidden, row)
		}
	},
	shift: func(delta, sum, data []float32, rows, next []int32, scale float32) {
		for _, r := range rows {
			axpyTwin(1, delta, data[int(r)*len(delta):])
		}
		clear(sum)
		for _, r := range next {
			axpyTwin(scale, data[int(r)*len(sum):][:len(sum)], sum)
		}
	},
	minima: func(minima, data, shifts []float32) {
		for i := range minima {
			least := float32(math.Inf(1))
			for k, v := range data[i*len(shifts):][:len(shifts)] {
				if v+shifts[k] < least {
					least = v + shifts[k]
				}
			}
			minima[i] = least
		}
	},
	adagrad: func(g float32, a, b, aSquares, bSquares []float32) {
		for i := range a {
			ga, gb := g*b[i], g*a[i]
			a[i] -= ga / float32(math.Sqrt(float64(aSquares[i])))
			b[i] -= gb / float32(math.Sqrt(float64(bSquares[i])))
			aSquares[i] += ga * ga
			bSquares[i] += gb * gb
		}
	},
	tile: func(a, b []float32, out *[TileRows * TileCols]float32) {
		clear(out[:])
		for k := range len(a) / TileRows {
			for i := range TileRows {
				axpyTwin(a[k*TileRows+i], b[k*TileCols:][:TileCols], out[i*TileCols:])
			}
		}
	},
	panel: twinPanel,
	strip: stripTwin,
	exp: func(x []float32, shift float32) {
		for i, v := range x {
			x[i] = float32(math.Exp(min(float64(v+shift), 100*math.Ln2)))
		}
	},
	gelu: func(x []float32) {
		for i, v := range x {
			x[i] = v * float32(1+math.Erf(float64(v)/math.Sqrt2)) / 2
		}
	},
}

// twinPanel is as many sums as stay in registers on any processor.
const twinPanel = 8

func stripTwin(s *strip) {
	for row := range StripRows {
		start := s.start[row*s.startStride:][:twinPanel]
		s0, s1, s2, s3, s4, s5, s6, s7 := start[0], start[1], start[2], start[3], start[4], start[5], start[6], start[7]
		for k, v := range s.a[row*s.aStride:][:s.depth] {
			b := s.b[k*s.bStride:][:twinPanel]
			s0, s1, s2, s3 = s0+v*b[0], s1+v*b[1], s2+v*b[2], s3+v*b[3]
			s4, s5, s6, s7 = s4+v*b[4], s5+v*b[5], s6+v*b[6], s7+v*b[7]
		}
		*(*[twinPanel]float32)(s.out[row*s.outStride:]) = [twinPanel]float32{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

func dotTwin(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	return s0 + s1 + s2 + s3
}

func axpyTwin(alpha float32, x, y []float32) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}
