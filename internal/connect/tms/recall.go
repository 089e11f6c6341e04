package tms

import (
	"context"
	"maps"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
)

// The service knows what a sync has sent. This file asks it wherever the state may not know.

// recall gives a new state what earlier syncs knew: when the first began, and which requirements they defined or deleted.
func (s *Syncer) recall(ctx context.Context) error {
	if s.Winnow == nil || s.state.Recalled {
		return nil
	}
	current, err := s.Winnow.Inventory(ctx, s.Project)
	if err != nil {
		return err
	}
	sent, err := s.sent(ctx)
	if err != nil {
		return err
	}
	requirements := map[string]bool{}
	maps.Copy(requirements, s.state.Requirements)
	for _, r := range current.Requirements {
		if isYielding(r) {
			requirements[r.ID] = !r.Deleted
		}
	}

	// Not by update, since a dry run must know this too. The next update saves it.
	s.mu.Lock()
	defer s.mu.Unlock()
	if !sent.Since.IsZero() && sent.Since.Before(s.state.Since) {
		s.state.Since = sent.Since
	}
	s.state.Requirements = requirements
	s.state.Recalled = true
	return nil
}

func (s *Syncer) sent(ctx context.Context) (sent api.Sent, err error) {
	err = s.Winnow.Get(ctx, api.Path(s.Project, "sources", s.importSource()), &sent)
	return sent, err
}

// known returns the digest of each test that the sync has brought to Winnow, or "" where
// that is not sure. The service is asked too, since either side may have lost what it knew.
func (s *Syncer) known(ctx context.Context) (map[string]string, error) {
	known := map[string]string{}
	maps.Copy(known, s.state.Tests)
	if s.Winnow == nil {
		return known, nil
	}
	var current struct{ Tests []string }
	if err := s.Winnow.Get(ctx, api.Path(s.Project, "tests"), &current); err != nil && !client.NotFound(err) {
		return nil, err
	}
	unknown := suite.Set(current.Tests)
	isLost := false
	for id := range known {
		if !unknown[id] {
			known[id] = ""
			isLost = true
		}
		delete(unknown, id)
	}
	if len(unknown) > 0 {
		sent, err := s.sent(ctx)
		if err != nil {
			return nil, err
		}
		for _, id := range sent.Tests {
			if unknown[id] {
				known[id] = ""
			}
		}
	}
	if isLost {
		return known, s.update((*state).doubtWhatWasSent)
	}
	return known, nil
}
