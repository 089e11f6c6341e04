package progress

import (
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// stateOf returns the state of a requirement or a change that has some tests.
func (t *tally) stateOf(ids []string) string {
	state := schema.StateUntested
	for _, id := range ids {
		status := t.resultOf(id).Status
		switch {
		case status == suite.Failed:
			return schema.StateFailed
		case status != suite.Passed && t.isPlanned[id] && t.waivers[id] == nil:
			state = schema.StateOpen
		case status == suite.Passed && state == schema.StateUntested:
			state = schema.StateVerified
		}
	}
	return state
}

// requirements returns the state of each of the release's suite.
func (t *tally) requirements() []schema.RequirementProgress {
	testsOf := map[string][]string{}
	for _, test := range t.Suite.Tests {
		for _, id := range test.Requirements {
			testsOf[id] = append(testsOf[id], test.ID)
		}
	}
	states := []schema.RequirementProgress{}
	for _, r := range t.Suite.AllRequirements() {
		states = append(states, schema.RequirementProgress{ID: r.ID, Title: r.Title, State: t.stateOf(testsOf[r.ID])})
	}
	return states
}

// changes returns the state of each of the release's chain.
func (t *tally) changes() []schema.ChangeProgress {
	states := []schema.ChangeProgress{}
	for _, c := range t.Answer.Changes {
		states = append(states, schema.ChangeProgress{ID: c.ID, Title: c.Title, State: t.stateOf(c.Tests)})
	}
	return states
}
