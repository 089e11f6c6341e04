// Package failure tells the errors that are an answer from those that are an outage.
package failure

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Failure is an error that is the answer to a request. Any other error is an outage, and is waited out.
type Failure struct {
	// Code is one of the codes of failure in package schema.
	Code  string
	Cause error
}

// New returns a Failure.
func New(code string, cause error) *Failure { return &Failure{Code: code, Cause: cause} }

func (f *Failure) Error() string { return f.Cause.Error() }

// Answer returns the failure as users get it.
func (f *Failure) Answer(project string) schema.Failure {
	return schema.Failure{Project: project, Code: f.Code, Error: fmt.Sprintf("%.4000s", f.Cause)}
}

// Of returns the Failure that an error is or stands for. It is nil for an outage, and for no error.
func Of(err error) *Failure {
	var f *Failure
	switch {
	case errors.As(err, &f):
		return f
	case engine.IsRequestError(err):
		return New(schema.CodeInvalidRequest, err)
	case errors.As(err, new(*engine.PluginError)):
		return New(schema.CodeEmbedder, err)
	case errors.Is(err, engine.ErrNoTests):
		return New(schema.CodeNoTests, errors.New("the project has no tests: it is unknown, or empty"))
	case errors.Is(err, history.ErrPruned):
		return New(schema.CodePruned, err)
	case errors.As(err, new(*history.TooManyChangesError)):
		return New(schema.CodeTooLarge, err)
	case errors.Is(err, ErrPanic):
		return New(schema.CodeInternal, err)
	}
	return nil
}

// ErrBusy is wrapped by the error for work that the service has no room for now.
var ErrBusy = errors.New("too much work is queued")

// Missing names what a store.ErrNotFound is about, and returns any other error as it is.
func Missing(err error, what, name string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fmt.Errorf("the %s %q was %w", what, name, store.ErrNotFound)
	}
	return err
}

// ErrPanic is wrapped by the error that Guard makes of a panic.
var ErrPanic = errors.New("internal error")

// Guard turns a panic into an error, so that one project cannot stop the others.
func Guard(log *slog.Logger, work func() error) (err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		stack := debug.Stack()
		if relayed, ok := cause.(*parallel.Panic); ok {
			cause = relayed.Cause
			stack = relayed.Stack
		}
		log.Error("panic", "cause", cause, "stack", string(stack))
		err = fmt.Errorf("%w: %v", ErrPanic, cause)
	}()
	return work()
}
