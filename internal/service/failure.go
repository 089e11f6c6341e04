package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
)

// failure is an error that is the answer. Any other is an outage, and is waited out.
type failure struct {
	code  string
	cause error
}

func (f *failure) Error() string { return f.cause.Error() }

func (f *failure) answer(project string) schema.Failure {
	return schema.Failure{Project: project, Code: f.code, Error: fmt.Sprintf("%.4000s", f.cause)}
}

func asFailure(err error) *failure {
	var f *failure
	switch {
	case errors.As(err, &f):
		return f
	case engine.IsRequestError(err):
		return &failure{schema.CodeInvalidRequest, err}
	case errors.Is(err, engine.ErrNoTests):
		return &failure{schema.CodeNoTests, errors.New("the project has no tests: it is unknown, or empty")}
	case errors.Is(err, history.ErrPruned):
		return &failure{schema.CodePruned, err}
	case errors.Is(err, errPanic):
		return &failure{schema.CodeInternal, err}
	}
	return nil
}

// pluginTries is how often a failing plugin is tried.
const pluginTries = 3

// storeError marks an error of the database that comes up through a plugin's call.
type storeError struct{ error }

func (e storeError) Unwrap() error { return e.error }

// withPlugin runs work that uses a plugin, in a new process each time it fails.
func (s *Service) withPlugin(ctx context.Context, work func() error) error {
	for try := 1; ; try++ {
		err := work()
		if err == nil || ctx.Err() != nil || asFailure(err) != nil || errors.As(err, new(storeError)) {
			return cmp.Or(ctx.Err(), err)
		}
		s.metrics.pluginFailures.Inc()
		if try == pluginTries {
			return &failure{schema.CodeEmbedder, fmt.Errorf("%w (tried %d times)", err, try)}
		}
		s.log.Warn("a plugin failed, and will be restarted", "error", err)
		wait.For(ctx, time.Duration(try)*3*poll)
	}
}
