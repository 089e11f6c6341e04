package similarity

import (
	"math"
	"math/bits"
	"slices"
)

const sketchBits = 64 * orderCount

// sketch is a test in brief: similar tests differ in few bits, and share the
// leading bits of their keys.
type sketch struct {
	bits [orderCount]uint64
	keys [orderCount]uint64
}

const (
	binBits  = 4
	binCount = sketchBits / binBits
)

// bins are one-permutation hashing (Li, Owen and Zhang, 2012) that favours heavy
// columns: each column falls in one bin, and each bin keeps its least score, and then that column's hash.
type bins [binCount]uint64

var emptyBins = bins(slices.Repeat([]uint64{math.MaxUint64}, binCount))

// add takes a column, with the square of its value.
func (b *bins) add(column uint64, square float32) {
	h := (column + 1) * 0x9E3779B97F4A7C15
	h = (h ^ h>>32) * 0xD6E8FEB86659FD93
	score := math.Float32bits(float32(int32(h>>32&0xFFFFFF)+1) / square)
	b[h>>57] = min(b[h>>57], uint64(score)<<32|h>>8&0xFFFFFF)
}

func (b *bins) sketch() (s sketch) {
	for i, winner := range b {
		s.bits[i*binBits/64] |= winner & (1<<binBits - 1) << (i * binBits % 64)
	}
	const keyParts = 4
	const span = binCount / orderCount / keyParts
	for part := range orderCount * keyParts {
		key := &s.keys[part/keyParts]
		*key = *key<<16 | slices.Min(b[part*span:][:span])&0xFFFF
	}
	return s
}

func minHash(columns []uint32, values []float32) sketch {
	b := emptyBins
	for k, c := range columns {
		b.add(uint64(c), values[k]*values[k])
	}
	return b.sketch()
}

// differing counts the bits in which two sketches differ.
func differing(a, b *[orderCount]uint64) int {
	return bits.OnesCount64(a[0]^b[0]) + bits.OnesCount64(a[1]^b[1]) + bits.OnesCount64(a[2]^b[2]) + bits.OnesCount64(a[3]^b[3]) +
		bits.OnesCount64(a[4]^b[4]) + bits.OnesCount64(a[5]^b[5]) + bits.OnesCount64(a[6]^b[6]) + bits.OnesCount64(a[7]^b[7])
}
