package memo

import (
	"slices"
	"sync"
)

// remembered is how many results a Cache holds.
const remembered = 4

// Cache holds the last few results of one function. The zero Cache is empty, and is safe for concurrent use.
type Cache[In, Out any] struct {
	mu      sync.Mutex
	results []result[Out] // oldest first
}

type result[Out any] struct {
	key   Key
	value Out
}

// Get returns compute(in), and calls it only if that is not remembered. An error is never remembered.
// The result may depend on nothing but in, and what stays the same for the life of the Cache.
func (c *Cache[In, Out]) Get(in In, compute func(In) (Out, error)) (Out, error) {
	key := KeyOf(in)
	c.mu.Lock()
	defer c.mu.Unlock()
	at := slices.IndexFunc(c.results, func(r result[Out]) bool { return r.key == key })
	if at >= 0 {
		return c.results[at].value, nil
	}
	value, err := compute(in)
	if err != nil {
		return value, err
	}
	if len(c.results) == remembered {
		c.results = slices.Delete(c.results, 0, 1)
	}
	c.results = append(c.results, result[Out]{key, value})
	return value, nil
}
