package service

import (
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/storage"
)

// memories holds the memory of the projects that were worked on last, within a limit.
type memories struct {
	limit int

	mu     sync.Mutex
	shelf  []shelved // oldest first
	filled int
}

type shelved struct {
	memory *memory
	size   int
}

// take gives its caller a project's memory to itself, until put.
func (ms *memories) take(s *storage.Store, project string) *memory {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	if m := ms.remove(project); m != nil {
		return m
	}
	return newMemory(s, project)
}

func (ms *memories) forget(project string) {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	ms.remove(project)
}

func (ms *memories) put(m *memory) {
	size := m.bytes()
	ms.mu.Lock()
	defer ms.mu.Unlock()
	ms.remove(m.project)
	if size > ms.limit {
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
