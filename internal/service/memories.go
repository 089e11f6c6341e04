package service

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/winnow/winnow/store"
)

// memories holds the memory of the projects that were worked on last, within a limit.
type memories struct {
	limit int

	mu     sync.Mutex
	shelf  []shelved // oldest first
	filled int
	// lent has the projects whose memory is in use. Each channel is closed when it comes back.
	lent map[string]chan struct{}
}

type shelved struct {
	memory *memory
	size   int
}

// borrow gives its caller a project's memory to itself, until it calls giveBack. If another
// has that for longer than patience, it gives an empty one. keep is false for one that may be damaged.
func (ms *memories) borrow(ctx context.Context, s *store.Store, project string, patience time.Duration) (_ *memory, giveBack func(keep bool)) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		m, back, lent := ms.take(s, project)
		if lent {
			return m, func(keep bool) { ms.put(m, keep) }
		}
		select {
		case <-back:
		case <-ctx.Done():
			return newMemory(s, project), func(bool) {}
		}
	}
}

// take lends a project's memory, or else returns the channel to wait on.
func (ms *memories) take(s *store.Store, project string) (m *memory, back <-chan struct{}, lent bool) {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	if back, out := ms.lent[project]; out {
		return nil, back, false
	}
	ms.lent[project] = make(chan struct{})
	m = ms.remove(project)
	if m == nil {
		m = newMemory(s, project)
	}
	return m, nil, true
}

func (ms *memories) forget(project string) {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	ms.remove(project)
}

func (ms *memories) put(m *memory, keep bool) {
	var size int
	if keep {
		size = m.bytes()
	}
	ms.mu.Lock()
	defer ms.mu.Unlock()
	close(ms.lent[m.project])
	delete(ms.lent, m.project)
	if !keep || size > ms.limit {
		return
	}
	ms.shelf = append(ms.shelf, shelved{m, size})
	ms.filled += size
	for ms.filled > ms.limit {
		ms.remove(ms.shelf[0].memory.project)
	}
}

func (ms *memories) remove(project string) *memory {
	at := slices.IndexFunc(ms.shelf, func(s shelved) bool { return s.memory.project == project })
	if at < 0 {
		return nil
	}
	removed := ms.shelf[at]
	ms.shelf = slices.Delete(ms.shelf, at, at+1)
	ms.filled -= removed.size
	return removed.memory
}
