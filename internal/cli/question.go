package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// question returns what the files and the flags ask of the engine. changes are those of the flags.
func (m *minimizer) question(ctx context.Context, e engine.Engine, changes []suite.ProductChange) (q *history.Question, err error) {
	request := schema.Release{Release: m.release, Settings: m.settings, Changes: m.changes.forRequest(changes)}
	if err := m.lineage.relate(&request); err != nil {
		return nil, err
	}
	if m.read.Events == nil {
		q, err = m.questionOfFiles(ctx, request)
	} else {
		q, err = m.questionOfEvents(ctx, e, request)
	}
	if err != nil {
		return nil, err
	}
	if len(m.baseline) > 0 {
		baseline, err := m.input.readBaseline(m.baseline)
		if err != nil {
			return nil, fmt.Errorf("--baseline: %w", err)
		}
		m.warn(baseline.Warnings)
		q.CompareWith(&baseline.Suite)
	}
	return q, m.addPrevious(q)
}

func (m *minimizer) questionOfFiles(ctx context.Context, request schema.Release) (*history.Question, error) {
	if request.From+request.Continues != "" {
		return nil, errors.New("--from and --continues need the project's past: give a file of its events, or ask the service with winnow release")
	}
	err := m.lineage.lay(ctx, &request, m.changes.ranges, &m.input, func() ([]suite.Test, error) { return m.read.Tests, nil })
	return history.OfSuite(&m.read.Suite, request), err
}

func logOf(ctx context.Context, events *document.Events) (*history.Log, error) {
	return history.FromFile(ctx, history.File{Headers: events.Headers, Values: events.Values, IDs: events.IDs})
}

// questionOfEvents returns what the service would know of the release that follows a file's events.
func (m *minimizer) questionOfEvents(ctx context.Context, e engine.Engine, request schema.Release) (*history.Question, error) {
	events := m.read.Events
	log, err := logOf(ctx, events)
	if err != nil {
		return nil, err
	}
	upcoming := log.Upcoming()
	if request.Release != "" {
		upcoming = nil
	}
	if len(upcoming) == 1 {
		request.Release = upcoming[0]
		m.say("answering for the release %s, which has changes and no answer yet", request.Release)
	} else if len(upcoming) > 1 && !m.changes.given() {
		m.say("warning: changes were recorded for several releases to come, and are not used: %s", suite.Join(upcoming))
	}

	known := func() ([]suite.Test, error) {
		q, err := log.Next(ctx, history.Request{Release: request, IgnoresDefaults: true}, history.WalkOptions{})
		if err != nil {
			return nil, err
		}
		return q.Tests, nil
	}
	if err := m.lineage.lay(ctx, &request, m.changes.ranges, &m.input, known); err != nil {
		return nil, err
	}
	var options history.WalkOptions
	if len(m.previous) == 0 || request.Continues != "" {
		options.Recompute = func(ctx context.Context, earlier engine.Question) (*schema.Recommendation, error) {
			return e.Recommend(ctx, m.withOwnEmbedders(earlier), true)
		}
	}
	q, err := log.Next(ctx, history.Request{Release: request, IgnoresDefaults: true, MoreResults: m.read.Results[events.Results:]}, options)
	if err != nil {
		return nil, err
	}
	q.Tests = slices.Clone(q.Tests)
	if from, _ := formats.Relink(q.Tests, m.input.options.RequirementsFrom); from != formats.FromLinks { // reading has warned already
		q.Facts.Requirements = nil
	}
	return q, nil
}

// withOwnEmbedders gives an earlier release the embedders of the flags, so that a file cannot have its text sent to a hosted one.
func (m *minimizer) withOwnEmbedders(q engine.Question) engine.Question {
	q.Matcher = ""
	q.Settings.Embedder = m.settings.Embedder
	q.Settings.Similarity = m.settings.Similarity
	q.Settings.MatchWith = m.settings.MatchWith
	q.Settings.Options = nil
	return q
}

// addPrevious gives a question the answers of --previous.
func (m *minimizer) addPrevious(q *history.Question) error {
	var answers []*schema.Recommendation
	for _, path := range slices.Backward(m.previous) {
		answer, err := readPrevious(path, q.Tests)
		if err != nil {
			return fmt.Errorf("--previous: %w", err)
		}
		answers = append(answers, answer)
	}
	if len(answers) > 0 {
		q.Follow(answers)
	}
	if needed := engine.ReleasesNeeded(m.settings.Rules); len(q.Facts.Skipped) < needed {
		m.say("warning: --max-skips %d holds no test to be overdue with fewer than %d --previous files", needed, needed)
	}
	return nil
}

// readPrevious reads an answer. If that does not list what it dropped, all other tests count as dropped, even new ones.
func readPrevious(path string, tests []suite.Test) (*schema.Recommendation, error) {
	data, err := os.ReadFile(path) //nolint:gosec // the user names the file
	if err != nil {
		return nil, err
	}
	answer := &schema.Recommendation{}
	if json.Unmarshal(data, answer) != nil || len(engine.Planned(answer)) == 0 {
		return nil, fmt.Errorf("%s is not a recommendation in JSON", path)
	}
	if answer.Dropped != nil {
		return answer, nil
	}
	selected := engine.Planned(answer)
	for i := range tests {
		if !selected[tests[i].ID] {
			answer.Dropped = append(answer.Dropped, schema.Dropped{ID: tests[i].ID})
		}
	}
	return answer, nil
}
