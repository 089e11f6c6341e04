package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// facts returns what the files and flags say of the past. changes are those of the flags.
func (m *minimizer) facts(ctx context.Context, changes []suite.ProductChange) (facts engine.Facts, err error) {
	facts = engine.Facts{Requirements: m.read.Requirements, Results: m.read.Results}
	if m.read.Events != nil {
		step, err := m.nextOfEvents(ctx)
		if err != nil {
			return facts, err
		}
		facts = step.Facts
		if !m.changes.given() {
			changes = step.Changes
		}
	}
	if len(m.baseline) > 0 {
		baseline, err := m.input.readBaseline(m.baseline)
		if err != nil {
			return facts, fmt.Errorf("--baseline: %w", err)
		}
		warn(baseline.Warnings)
		facts.Baseline = &baseline.Suite
	}
	var edits suite.Release
	if facts.Baseline != nil {
		edits = history.Edits(facts.Baseline, &m.read.Suite)
	}
	facts.Release = history.With(edits, changes)
	err = m.addPrevious(&facts)
	return facts, err
}

func logOf(ctx context.Context, events *formats.Events) (*history.Log, error) {
	return history.FromFile(ctx, history.File{Headers: events.Headers, Values: events.Values, IDs: events.IDs})
}

// nextOfEvents returns what the service would know of the release that follows a file's events.
func (m *minimizer) nextOfEvents(ctx context.Context) (history.Step, error) {
	events := m.read.Events
	log, err := logOf(ctx, events)
	if err != nil {
		return history.Step{}, err
	}
	var name string
	upcoming := log.Upcoming()
	if len(upcoming) == 1 {
		name = upcoming[0]
		say("answering for the release %s, which has changes and no answer yet", name)
	} else if len(upcoming) > 1 && !m.changes.given() {
		say("warning: changes were recorded for several releases to come, and are not used: %s", suite.Join(upcoming))
	}
	step, err := log.Next(ctx, name)
	if err != nil {
		return history.Step{}, err
	}
	step.Facts.Results = append(step.Facts.Results, m.read.Results[events.Results:]...)
	step.Facts.Requirements = m.read.Requirements
	return step, nil
}

// addPrevious adds what the previous releases kept and skipped.
func (m *minimizer) addPrevious(facts *engine.Facts) error {
	for _, path := range slices.Backward(m.previous) {
		data, err := os.ReadFile(path) //nolint:gosec // the user names the file
		if err != nil {
			return fmt.Errorf("--previous: %w", err)
		}
		var past schema.Recommendation
		if json.Unmarshal(data, &past) != nil || len(past.Selected) == 0 {
			return fmt.Errorf("--previous: %s is not a recommendation in JSON", path)
		}
		skipped := engine.Skipped(&past)
		if past.Dropped == nil { // then a test that is new counts as skipped too
			selected := suite.Set(past.Selected)
			for _, t := range m.read.Tests {
				skipped[t.ID] = !selected[t.ID]
			}
		}
		if facts.Skipped == nil {
			facts.Incumbent = engine.Incumbents(&past)
		}
		facts.Skipped = append(facts.Skipped, skipped)
	}
	needed := engine.ReleasesNeeded(m.settings.Rules)
	if len(m.previous) < needed {
		say("warning: --max-skips %d holds no test to be overdue with fewer than %d --previous files", needed, needed)
	}
	return nil
}
