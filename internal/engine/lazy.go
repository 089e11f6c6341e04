package engine

import (
	"sync"

	"github.com/winnow/winnow/internal/support/parallel"
)

// lazy is a value that is made when it is first needed. It is safe for concurrent use.
type lazy[T any] struct {
	once   sync.Once
	create func() T
	value  T
}

func newLazy[T any](create func() T) *lazy[T] { return &lazy[T]{create: create} }

func (l *lazy[T]) get() T {
	l.once.Do(func() {
		l.value = l.create()
		l.create = nil // and all that it holds
	})
	return l.value
}

// peek returns the zero T if the value is not made. l may be nil, and nothing may be using it.
func (l *lazy[T]) peek() (value T) {
	if l == nil {
		return value
	}
	return l.value
}

// perTest returns a value for each test. It reads only those that have no origin among earlier values, which may be nil.
// Each goroutine gets its reader from start.
func perTest[T any](earlier []T, origins []int32, start func() func(test int) T) *lazy[[]T] {
	return newLazy(func() []T {
		values := make([]T, len(origins))
		parallel.Beside(len(values), func() func(int) {
			read := start()
			return func(t int) {
				if earlier != nil && origins[t] >= 0 {
					values[t] = earlier[origins[t]]
				} else {
					values[t] = read(t)
				}
			}
		})
		return values
	})
}
