//go:build !noasm

package kernel

import "math"

// layerConstants are those of layers_amd64.h.
type layerConstants struct { //nolint:unused // the assembly reads it
	// Powers of two are kept within these, so that their products are never subnormal, and so never slow.
	lowest, highest float32
	// These are the coefficients of Taylor's series for 2^x.
	one, first, second, third, fourth, fifth float32

	log2E float32
	// GELU is x/(1 + 2^p(x)), for an odd polynomial p that was fitted to it. Past a square of flat, p goes on as a line.
	linear, cubic, quintic, flat float32
}

var constants = layerConstants{ //nolint:unused // the assembly reads it
	lowest:  -60,
	highest: 100,

	one:    1,
	first:  math.Ln2,
	second: math.Ln2 * math.Ln2 / 2,
	third:  math.Ln2 * math.Ln2 * math.Ln2 / 6,
	fourth: math.Ln2 * math.Ln2 * math.Ln2 * math.Ln2 / 24,
	fifth:  math.Ln2 * math.Ln2 * math.Ln2 * math.Ln2 * math.Ln2 / 120,

	log2E:   math.Log2E,
	linear:  -1.59501577 * math.Log2E,
	cubic:   -0.0740112908 * math.Log2E,
	quintic: 0.000703033643 * math.Log2E,
	flat:    36,
}
