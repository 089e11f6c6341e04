package store

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/testbed"
)

func TestAMessageThatIsSetAsideLetsOthersGo(t *testing.T) {
	s, ctx := open(t, testbed.Database(t)), t.Context()
	must(t, enqueue(s.db, []Message{{Value: []byte("refused")}, {Value: []byte("fine")}}))
	due := func() (values []string) {
		messages, err := s.Outbox(ctx, "me", time.Hour)
		must(t, err)
		for _, m := range messages {
			values = append(values, string(m.Value))
		}
		return values
	}
	must(t, s.SetAside(ctx, 1, "too large", time.Hour))
	refusals, err := s.Refusals(ctx)
	must(t, err)
	if got := fmt.Sprint(due(), refusals); got != "[fine] [{too large 1}]" {
		t.Errorf("while it rests: %s", got)
	}
	must(t, s.SetAside(ctx, 1, "too large", -time.Second))
	if got := fmt.Sprint(due()); got != "[fine refused]" {
		t.Errorf("once it is due: %s", got)
	}
}

func TestOnlyTheOwnerRenewsTheRelay(t *testing.T) {
	s, ctx := open(t, testbed.Database(t)), t.Context()
	must(t, enqueue(s.db, []Message{{Value: []byte("m")}}))
	_, err := s.Outbox(ctx, "first", -time.Second)
	must(t, err)
	must(t, s.RenewRelay(ctx, "first", time.Hour))
	if messages, err := s.Outbox(ctx, "second", time.Hour); len(messages) > 0 || err != nil {
		t.Errorf("a renewed lease was taken: %v", err)
	}
	if err := s.RenewRelay(ctx, "second", time.Hour); !errors.Is(err, ErrLeaseLost) {
		t.Errorf("another's renewal gave %v", err)
	}
}
