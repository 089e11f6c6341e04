package wording

import "math/bits"

// Table maps 64-bit hashes to values, by linear probing. A large suite looks up
// tens of millions, and this costs one cache miss for each where a map costs more.
type Table[V any] struct {
	slots []slot[V]
	used  int
	shift int
}

// slot has its key in halves, so that a value of 32 bits needs no padding.
type slot[V any] struct {
	high, low uint32 // both 0 when empty
	value     V
}

func (s *slot[V]) key() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

// find returns the slot that has the key, or the empty one where it belongs.
func (t *Table[V]) find(key uint64) *slot[V] {
	for at := int(key * 0x9E3779B97F4A7C15 >> t.shift); ; at = (at + 1) & (len(t.slots) - 1) {
		s := &t.slots[at]
		if s.key() == key || s.key() == 0 {
			return s
		}
	}
}

// Get returns the value of a key.
func (t *Table[V]) Get(key uint64) (value V, ok bool) {
	if t.used == 0 {
		return value, false
	}
	s := t.find(max(key, 1))
	return s.value, s.key() != 0
}

// Add stores a key that the table does not have.
func (t *Table[V]) Add(key uint64, value V) {
	t.used++
	if 3*t.used > 2*len(t.slots) {
		t.grow()
	}
	key = max(key, 1)
	*t.find(key) = slot[V]{uint32(key >> 32), uint32(key), value}
}

func (t *Table[V]) grow() {
	old := t.slots
	t.slots = make([]slot[V], max(1024, 2*len(old)))
	t.shift = bits.LeadingZeros64(uint64(len(t.slots) - 1))
	for _, s := range old {
		if s.key() != 0 {
			*t.find(s.key()) = s
		}
	}
}
