package web

import (
	"context"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// mostReaders is how many files are read at once. One project gets only one of those places, so that its files hold up no other's.
	mostReaders = 2
	// waitForReader is longer than a few hostile files can take.
	waitForReader = 30 * time.Second
)

// readers shares out the places for reading users' files.
type readers struct {
	places *semaphore.Weighted

	mu sync.Mutex
	// lines has one for each project that is reading, or waiting to.
	lines map[string]*readerLine
}

type readerLine struct {
	turn    *semaphore.Weighted
	waiting int
}

func newReaders() *readers {
	return &readers{places: semaphore.NewWeighted(mostReaders), lines: map[string]*readerLine{}}
}

// run does the reading for a request, once it is its turn.
func (all *readers) run(r *http.Request, read func() error) error {
	ctx, cancel := context.WithTimeout(r.Context(), waitForReader)
	defer cancel()
	project := r.PathValue("project")
	line := all.join(project)
	defer all.leave(project)
	for _, room := range []*semaphore.Weighted{line.turn, all.places} {
		if room.Acquire(ctx, 1) != nil {
			return refuse(http.StatusTooManyRequests, "too many files are being read at once")
		}
		defer room.Release(1)
	}
	return read()
}

func (all *readers) join(project string) *readerLine {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.lines[project] == nil {
		all.lines[project] = &readerLine{turn: semaphore.NewWeighted(1)}
	}
	all.lines[project].waiting++
	return all.lines[project]
}

func (all *readers) leave(project string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.lines[project].waiting--
	if all.lines[project].waiting == 0 {
		delete(all.lines, project)
	}
}
