package forecast

import (
	"context"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// Model is what a project's past teaches. It serves any next release, and is safe for concurrent use.
type Model struct {
	// Weights are those that were learnt.
	Weights Weights

	past   *past
	habits *match.Habits
	// record goes by all signals, and blindRecord as if nothing had been known of the changes.
	record, blindRecord record
}

// Learn fits a project's weights to the faults of its last releases, each as that release found the project.
func Learn(ctx context.Context, s Suite, in Input) (*Model, error) {
	in.Weights = maps.Clone(in.Weights)
	if in.Meanings != nil && in.Weights[matchSignal.name] > 0 {
		in.Weights[matchSignal.name] *= besideMeaning
	}
	m := &Model{past: newPast(s, in)}
	var asked []match.Query
	for _, r := range m.past.rounds {
		r.queries = queriesOf(s.Reader, r.Changes, in.Meanings)
		asked = append(asked, r.queries...)
	}
	m.habits = m.habits.With(asked)

	var lessons []Lesson
	var taught []*round
	for _, place := range m.past.roundsWithResults() {
		r := m.past.rounds[place]
		if len(r.faults) == 0 {
			continue
		}
		then, err := m.moment(ctx, place, r.edited, r.queries, m.habits)
		if err != nil {
			return nil, err
		}
		lessons = append(lessons, newLesson(then.evidence(ctx), r.ran, r.faults))
		taught = append(taught, r)
	}
	m.Weights = in.Weights
	if !in.Fixed {
		m.Weights = Fit(lessons, in.Weights)
	}
	for i, r := range taught {
		m.record.add(&lessons[i], r, m.Weights)
		m.blindRecord.add(&lessons[i], r, m.Weights.withoutChanges())
	}
	m.record.countPartial(m.past)
	m.blindRecord.countPartial(m.past)
	return m, ctx.Err()
}

// roundsWithResults returns the places of the last of them, up to Window.
func (p *past) roundsWithResults() (places []int) {
	for place, r := range slices.Backward(p.rounds) {
		if r.ranInAll > 0 && !r.isNightly() && len(places) < Window {
			places = append(places, place)
		}
	}
	return places
}

func queriesOf(reader *match.Reader, changes []suite.ProductChange, meanings *match.Meanings) []match.Query {
	queries := make([]match.Query, len(changes))
	parallel.For(len(changes), func(i int) {
		queries[i] = reader.Read(&changes[i])
		queries[i].Meaning = meanings.Of(match.GistOfChange(&changes[i]))
	})
	return queries
}

func (m *Model) moment(ctx context.Context, before int, edited []int32, queries []match.Query, habits *match.Habits) (_ *moment, err error) {
	then := &moment{past: m.past, before: before, edited: edited, queries: queries, habits: habits}
	if len(queries) > 0 {
		then.index, err = m.past.Index(ctx, m.past.Titles)
	}
	return then, err
}
