package failure

import (
	"log/slog"
	"testing"

	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
)

func TestAPanicOnAnotherCoreIsTheAnswer(t *testing.T) {
	t.Parallel()
	err := Guard(slog.New(slog.DiscardHandler), func() error {
		parallel.For(4, func(int) { panic("boom") })
		return nil
	})
	if f := Of(err); f == nil || f.Code != schema.CodeInternal || f.Error() != "internal error: boom" {
		t.Errorf("got %v", err)
	}
}
