package state

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/store"
)

// Patience is how long a query or a preview waits for what is ahead of it.
const Patience = time.Minute

// Cache holds the Project of those that were worked on last, within a limit.
type Cache struct {
	db    *store.Store
	log   *slog.Logger
	limit int
	// importSilence is how long an import that a newer one followed must be silent before it gives way.
	importSilence time.Duration

	mu     sync.Mutex
	shelf  []shelved // oldest first
	filled int
	// lent has the projects that are in use. Each channel is closed when its project comes back.
	lent map[string]chan struct{}
}

type shelved struct {
	project *Project
	bytes   int
}

// NewCache returns a Cache of up to so many bytes.
func NewCache(db *store.Store, log *slog.Logger, bytes int, importSilence time.Duration) *Cache {
	return &Cache{db: db, log: log, limit: bytes, importSilence: importSilence, lent: map[string]chan struct{}{}}
}

// Borrow gives its caller a Project to itself, until it calls giveBack. If another has the project
// for longer than patience, it gives an empty one. keep is false for a Project that may be damaged.
func (c *Cache) Borrow(ctx context.Context, name string, patience time.Duration) (_ *Project, giveBack func(keep bool)) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		p, back := c.take(name)
		if p != nil {
			return p, func(keep bool) { c.put(p, keep) }
		}
		select {
		case <-back:
		case <-ctx.Done():
			return NewProject(c.db, name), func(bool) {}
		}
	}
}

// take lends a project, or else returns the channel to wait on.
func (c *Cache) take(name string) (_ *Project, back <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if back, isLent := c.lent[name]; isLent {
		return nil, back
	}
	c.lent[name] = make(chan struct{})
	return cmp.Or(c.remove(name), NewProject(c.db, name)), nil
}

// Forget frees what is held of a project that was deleted.
func (c *Cache) Forget(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(name)
}

func (c *Cache) put(p *Project, keep bool) {
	var bytes int
	if keep {
		bytes = p.bytes()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	close(c.lent[p.Name])
	delete(c.lent, p.Name)
	if !keep || bytes > c.limit {
		return
	}
	c.shelf = append(c.shelf, shelved{p, bytes})
	c.filled += bytes
	for c.filled > c.limit {
		c.remove(c.shelf[0].project.Name)
	}
}

func (c *Cache) remove(name string) *Project {
	at := slices.IndexFunc(c.shelf, func(s shelved) bool { return s.project.Name == name })
	if at < 0 {
		return nil
	}
	removed := c.shelf[at]
	c.shelf = slices.Delete(c.shelf, at, at+1)
	c.filled -= removed.bytes
	return removed.project
}

// WithCurrent calls use with a Project whose Ledger has the whole log. For an unknown project the error is engine.ErrNoTests.
func (c *Cache) WithCurrent(ctx context.Context, name string, use func(*Project) error) error {
	p, giveBack := c.Borrow(ctx, name, Patience)
	err := failure.Guard(c.log, func() error {
		head, err := c.db.Project(ctx, name)
		if errors.Is(err, store.ErrNotFound) {
			return engine.ErrNoTests
		} else if err != nil {
			return err
		}
		p.Follow(head)
		if _, err := p.Fold(ctx, head.Head, nil); err != nil {
			return err
		}
		return use(p)
	})
	giveBack(p.Ledger != nil && !errors.Is(err, failure.ErrPanic))
	return err
}

// ErrImporting is wrapped by the error of WithWhole while an import is arriving.
var ErrImporting = errors.New("the suite is not whole yet")

// WithWhole is WithCurrent, unless an import is arriving.
func (c *Cache) WithWhole(ctx context.Context, name string, use func(*Project) error) error {
	return c.WithCurrent(ctx, name, func(p *Project) error {
		arriving := ArrivingOf(p.Ledger.Current().Open(), c.importSilence)
		if arriving.Description != "" {
			return fmt.Errorf("%w: wait for %s", ErrImporting, arriving.Description)
		}
		return use(p)
	})
}
