package service

import (
	"context"
	"errors"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// ErrCannotReplay is wrapped by Replay's error when trying again is no use.
var ErrCannotReplay = errors.New("the project cannot be replayed")

// Replay answers a project's kept releases anew, and compares that with their results.
// It takes only the last so many, unless that is 0. It writes nothing.
func (s *Service) Replay(ctx context.Context, project string, last int) (report *replay.Report, err error) {
	if !s.replaying.TryLock() {
		return nil, fmt.Errorf("%w: another replay is running", ErrBusy)
	}
	defer s.replaying.Unlock()
	defer s.metrics.time("replay")()
	if err := s.awaitAccepted(ctx, project); err != nil {
		return nil, err
	}
	tooLong := fmt.Errorf("%w within %s (--job-timeout); replay fewer releases, with --last", ErrCannotReplay, s.config.JobTimeout)
	ctx, cancel := context.WithTimeoutCause(ctx, s.config.JobTimeout, tooLong)
	defer cancel()
	err = guard(s.log, func() (err error) {
		report, err = s.replay(ctx, project, last)
		return err
	})
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case errors.Is(err, replay.ErrNoReleases) || asFailure(err) != nil:
		return nil, fmt.Errorf("%w: %w", ErrCannotReplay, err)
	}
	return report, err
}

func (s *Service) replay(ctx context.Context, project string, last int) (*replay.Report, error) {
	head, err := s.store.Project(ctx, project)
	if err != nil {
		return nil, missing(err, "project", project)
	}
	headers, err := s.store.Headers(ctx, project, 0, head.Head)
	if err != nil {
		return nil, err
	}
	requests, err := s.store.Requests(ctx, store.Filter{Project: project})
	if err != nil {
		return nil, err
	}
	kept := make(map[int64]bool, len(requests))
	answered := make(map[int64]string, len(requests))
	for _, r := range requests {
		kept[r.Seq] = true
		if r.State == store.Answered {
			answered[r.Seq] = r.EventID
		}
	}
	expired := 0
	for i := range headers {
		if headers[i].Type == schema.ReleaseRequested && !kept[headers[i].Seq] {
			expired++
		}
	}
	m := newMemory(s.store, project)
	log, err := history.NewLog(ctx, headers, m.source, answered)
	if err != nil {
		return nil, err
	}
	report, err := replay.Run(ctx, log, replay.Options{Plugins: s.config.Plugins, Source: s.replaySource(m), Last: last})
	if err != nil {
		return nil, err
	}
	report.Project = project
	report.Expired = expired
	return report, nil
}

// replaySource makes each model afresh, since a stored one may have seen later tests. Vectors that were paid for are used again.
func (s *Service) replaySource(m *memory) engine.Source {
	return func(ctx context.Context, job engine.Job) (embedding engine.Embedding, err error) {
		source := engine.Fresh(s.config.Plugins, nil)
		if job.Plan.Embedder.Learning == plugins.Stateless {
			source = (&modelSource{config: &s.config, memory: m}).stateless
		}
		err = s.withPlugin(ctx, func() (err error) {
			embedding, err = source(ctx, job)
			return err
		})
		return embedding, err
	}
}
