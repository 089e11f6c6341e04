package kernel

// The rows of a product must be a multiple of StripRows, and its columns of WidestPanel.
const (
	StripRows   = 6
	WidestPanel = 32
)

// Block is rows of floats that start Stride apart. With a Stride of 0 they are all the same row.
type Block struct {
	Data   []float32
	Stride int
}

// From returns the part of b that starts at a row and a column.
func (b Block) From(row, column int) Block { return Block{b.Data[row*b.Stride+column:], b.Stride} }

func (b Block) window(row, column, rows, columns int) []float32 {
	return b.Data[row*b.Stride+column:][:(rows-1)*b.Stride+columns]
}

// Factor is the right side of a product.
type Factor struct {
	data           []float32
	depth, columns int
	// The element at a row and a column is at row*stride + column/panel*panelStride + column%panel.
	stride, panelStride int
}

// Factor returns the top left of b, where it lies.
func (b Block) Factor(depth, columns int) Factor {
	return Factor{data: b.Data, depth: depth, columns: columns, stride: b.Stride, panelStride: active.panel}
}

// Pack returns a factor that is laid out in the order in which Multiply reads it.
func Pack(depth, columns int, at func(row, column int) float32) Factor {
	panel := active.panel
	f := Factor{data: NewMatrix(depth, columns).Data, depth: depth, columns: columns, stride: panel, panelStride: depth * panel}
	for column := range columns {
		first := column/panel*f.panelStride + column%panel
		for row := range depth {
			f.data[first+row*panel] = at(row, column)
		}
	}
	return f
}

// strip is out = start + a×b, for StripRows rows and one panel of columns.
type strip struct {
	out, start, a, b                         []float32
	outStride, startStride, aStride, bStride int
	depth                                    int
}

// Multiply sets some rows of out to start + a×b. start may be out. No row's result depends on the others.
func Multiply(out, start, a Block, b Factor, rows int) {
	// A strip of a stays in the first cache, and this much of b in the second.
	const deepest, widest = 384, 128
	if rows%StripRows != 0 || b.columns%WidestPanel != 0 {
		panic("kernel: product of the wrong shape")
	}
	panel := active.panel
	s := &strip{outStride: out.Stride, aStride: a.Stride, bStride: b.stride}
	for top := 0; top < b.depth; top += deepest {
		s.depth = min(deepest, b.depth-top)
		s.startStride = start.Stride
		for left := 0; left < b.columns; left += widest {
			for row := 0; row < rows; row += StripRows {
				s.a = a.window(row, top, StripRows, s.depth)
				for column := left; column < min(left+widest, b.columns); column += panel {
					s.out = out.window(row, column, StripRows, panel)
					s.start = start.window(row, column, StripRows, panel)
					s.b = Block{b.data, b.stride}.window(top, column/panel*b.panelStride, s.depth, panel)
					active.strip(s)
				}
			}
		}
		start = out
	}
}

// Exp sets each x to e^(x + shift), to five digits. Results below 2^-60 may be raised to that, and those above 2^100 lowered.
func Exp(x []float32, shift float32) {
	check(len(x), x)
	active.exp(x, shift)
}

// GELU sets each x to x·Φ(x), to within 0.0001.
func GELU(x []float32) {
	check(len(x), x)
	active.gelu(x)
}
