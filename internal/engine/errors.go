package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/plugins/host"
)

// ErrNoTests is returned for an empty suite, which never gets an empty answer.
var ErrNoTests = errors.New("there are no tests")

// requestError is a request that cannot be met as it stands. It names the field.
type requestError struct{ message string }

func (e *requestError) Error() string { return e.message }

// Refuse returns the error of a request that cannot be met.
func Refuse(format string, args ...any) error { return &requestError{fmt.Sprintf(format, args...)} }

// IsRequestError reports whether the request is at fault for err, so that trying again is no use.
func IsRequestError(err error) bool {
	return errors.As(err, new(*requestError)) || errors.As(err, new(*host.UsageError))
}

// PluginError is the last error of a plugin that failed each time that it was tried.
type PluginError struct {
	Cause error
	Tries int
}

func (e *PluginError) Error() string {
	if e.Tries == 1 {
		return e.Cause.Error()
	}
	return fmt.Sprintf("%v (tried %d times)", e.Cause, e.Tries)
}

func (e *PluginError) Unwrap() error { return e.Cause }

// ModelsError marks an error of Models that is no fault of a plugin, such as an outage of the database. No plugin is restarted for it.
type ModelsError struct{ Cause error }

func (e ModelsError) Error() string { return e.Cause.Error() }
func (e ModelsError) Unwrap() error { return e.Cause }

// restartPause grows by this much with each failure of a plugin.
const restartPause = 300 * time.Millisecond

// WithPlugin runs work that uses a plugin, in a new process each time that it fails.
func (e Engine) WithPlugin(ctx context.Context, work func() error) error {
	for try := 1; ; try++ {
		err := work()
		isPluginsFault := err != nil && !IsRequestError(err) && !errors.Is(err, ErrNoTests) && !errors.As(err, new(ModelsError))
		if !isPluginsFault || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
		willRestart := try <= e.Restarts
		if e.OnPluginFailure != nil {
			e.OnPluginFailure(err, willRestart)
		}
		if !willRestart {
			return &PluginError{Cause: err, Tries: try}
		}
		wait.For(ctx, time.Duration(try)*restartPause)
	}
}
