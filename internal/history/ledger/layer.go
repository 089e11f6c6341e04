package ledger

import "iter"

// layer is a map that can lie over another, so that a state branches without being copied.
type layer[K comparable, V any] struct {
	Own map[K]V
	// below is never written through this layer.
	below map[K]V
}

func (l *layer[K, V]) get(key K) (V, bool) {
	if value, ok := l.Own[key]; ok {
		return value, true
	}
	value, ok := l.below[key]
	return value, ok
}

func (l *layer[K, V]) put(key K, value V) {
	if l.Own == nil {
		l.Own = map[K]V{}
	}
	l.Own[key] = value
}

// branch returns an empty layer over l, which must itself lie over nothing.
func (l *layer[K, V]) branch() layer[K, V] { return layer[K, V]{below: l.Own} }

func (l *layer[K, V]) all() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for key, value := range l.Own {
			if !yield(key, value) {
				return
			}
		}
		for key, value := range l.below {
			if _, hidden := l.Own[key]; !hidden && !yield(key, value) {
				return
			}
		}
	}
}

// size is an upper bound on the number of keys.
func (l *layer[K, V]) size() int { return len(l.Own) + len(l.below) }
