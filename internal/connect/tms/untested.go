package tms

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// sendUntested defines the requirements that only unconfirmed cases name, so that answers list them as untested.
// It deletes each again once no case names it, in such a way that a case which names it later on is linked to it.
func (s *Syncer) sendUntested(ctx context.Context, cases map[string]Case) error {
	named := map[string]bool{}
	tested := map[string]bool{}
	for _, c := range cases {
		for _, id := range c.Requirements {
			named[id] = true
			tested[id] = tested[id] || !c.Unconfirmed
		}
	}
	next := map[string]bool{}
	for id := range s.state.Requirements {
		next[id] = named[id]
	}
	for id := range named {
		if !tested[id] {
			next[id] = true
		}
	}
	var events []schema.Event
	for _, id := range slices.Sorted(maps.Keys(next)) {
		if next[id] != s.state.Requirements[id] || s.state.ResendsRequirements {
			events = append(events, s.yieldingEvent(id, next[id]))
		}
	}
	if len(events) == 0 {
		return nil
	}
	if err := s.send(ctx, events); err != nil {
		return err
	}
	return s.update(func(st *state) {
		st.Requirements = next
		st.ResendsRequirements = false
	})
}

// yieldingEvent defines or deletes a requirement. Its clock runs a thousand times too slow, so that
// such events keep their order, and yet lose to whatever anyone else has said of the requirement.
func (s *Syncer) yieldingEvent(id string, exists bool) schema.Event {
	e := event.New(s.Source, event.NewID(), schema.RequirementDeleted, schema.Deletion{Project: s.Project, ID: id, Keep: []string{ledger.Links}})
	if exists {
		e = event.New(s.Source, event.NewID(), schema.RequirementUpserted, schema.Requirement{Project: s.Project, ID: id})
	}
	e.Time = time.UnixMicro(time.Now().UnixMilli()).UTC().Format(time.RFC3339Nano)
	return e
}

// isYielding reports whether a yieldingEvent decides a requirement. That clock stays in 1970 for a thousand years.
func isYielding(r inventory.Requirement) bool {
	return r.EventTime > 0 && time.UnixMicro(r.EventTime).UTC().Year() == 1970
}
