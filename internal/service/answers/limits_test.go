package answers

import (
	"context"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/internal/testbed"
)

func TestLargeAnswersTakeTurnsWithTheMemory(t *testing.T) {
	t.Parallel()
	l := NewLimits(1600, time.Hour, nil)
	leave, err := l.admit(t.Context(), 1000)
	testbed.Must(t, err)
	defer leave()
	soon, cancel := context.WithTimeout(t.Context(), wait.Poll)
	defer cancel()
	if _, err := l.admit(soon, 1000); err == nil {
		t.Error("a second large answer did not wait")
	}
	if _, err := l.admit(soon, 99); err != nil {
		t.Errorf("a small one waited: %v", err)
	}
}
