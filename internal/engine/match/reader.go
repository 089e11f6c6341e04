package match

import (
	"sync"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/memo"
)

// remembered is how many changes a Reader is sure to remember. The releases that a forecast learns from seldom have more.
const remembered = 500

// Reader is NewQuery, but does not read a diff again that it has read lately. The zero Reader is ready for use, and it is safe for concurrent use.
type Reader struct {
	mu            sync.Mutex
	recent, older map[memo.Key]Query
}

// Read returns the query of a change.
func (r *Reader) Read(c *suite.ProductChange) Query {
	if c.Diff == "" {
		return NewQuery(c)
	}
	name := memo.KeyOf(c)
	q, ok := r.recall(name)
	if !ok {
		q = NewQuery(c)
	}
	r.remember(name, q)
	return q
}

func (r *Reader) recall(name memo.Key) (Query, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	q, ok := r.recent[name]
	if !ok {
		q, ok = r.older[name]
	}
	return q, ok
}

func (r *Reader) remember(name memo.Key, q Query) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.recent == nil || len(r.recent) > remembered {
		r.older = r.recent
		r.recent = map[memo.Key]Query{}
	}
	r.recent[name] = q
}
