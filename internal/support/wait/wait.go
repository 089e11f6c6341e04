// Package wait sleeps in a way that can be interrupted.
package wait

import (
	"context"
	"time"
)

// For returns when d has passed or ctx has ended, and reports whether ctx is still alive.
func For(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
