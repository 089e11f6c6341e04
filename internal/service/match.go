package service

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// Matcher returns that of a project's tests, having seen all that was accepted before. It is the one that a release would use.
func (s *Service) Matcher(ctx context.Context, project string) (matcher *results.Matcher, err error) {
	if err := s.Settle(ctx); err != nil {
		return nil, err
	}
	err = s.withCurrent(ctx, project, func(m *memory, view *ledger.View, _ int64) error {
		matcher, err = s.matcherOf(ctx, m, view)
		return err
	})
	if errors.Is(err, engine.ErrNoTests) {
		return results.NewMatcher(nil), nil
	}
	return matcher, err
}

func (s *Service) matcherOf(ctx context.Context, m *memory, view *ledger.View) (*results.Matcher, error) {
	var entities [][]int64
	bytes := 0
	for e := range view.Entities() {
		if e.Kind == ledger.Test && e.Live {
			entities = append(entities, e.Seqs())
			bytes += e.Size()
		}
	}
	tests := slices.Concat(entities...)
	slices.Sort(tests)
	if m.matcher != nil && slices.Equal(tests, m.matcherOf) {
		return m.matcher, nil
	}
	if err := s.config.checkSize(bytes); err != nil {
		return nil, fmt.Errorf("%w: %w", event.ErrTooLarge, err)
	}
	var named []suite.Test
	err := m.eachEntity(ctx, entities, 0, func(c *ledger.Entry) {
		t, _ := c.Value.(suite.Test)
		if !results.NeedsSteps(&t) {
			t.Steps = ""
		}
		named = append(named, t)
	})
	if err != nil {
		return nil, err
	}
	m.matcher = results.NewMatcher(named)
	m.matcherOf = tests
	return m.matcher, nil
}
