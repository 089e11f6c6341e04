package engine

import (
	"context"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/memo"
)

// modelInput is a forecast.Input with a key in place of its events, which are many.
type modelInput struct {
	input  forecast.Input
	events memo.Key
}

func (s *Selection) forecast(ctx context.Context, facts *Facts, order []int32) (*forecast.Forecast, error) {
	e := s.Embedded
	known := modelInput{input: forecast.Input{
		Order:    order,
		Titles:   titlesOf(facts.Requirements),
		Meanings: facts.Meanings,
		Weights:  s.plan.Weights,
		Fixed:    s.plan.FixedWeights,
	}}
	var events forecast.Events
	if s.plan.Forecasts() {
		events = s.events
		known.events = s.past.key()
	}
	model, err := e.models.Get(known, func(known modelInput) (*forecast.Model, error) {
		known.input.Events = events
		return forecast.Learn(ctx, e.forecastSuite(), known.input)
	})
	if err != nil {
		return nil, err
	}
	return model.Forecast(ctx, &facts.Release, facts.Meanings)
}

func (e *Embedded) forecastSuite() forecast.Suite {
	return forecast.Suite{Tests: e.Tests, Groups: e.groups, Index: e.index, Reader: e.reader}
}

func (e *Embedded) index(ctx context.Context, titles map[string]string) (*match.Index, error) {
	return e.indexes.Get(titles, func(titles map[string]string) (index *match.Index, err error) {
		if e.lastIndex.value == nil {
			index, err = match.NewIndex(ctx, e.Tests, titles)
		} else {
			index, err = e.lastIndex.value.Next(ctx, e.Tests, e.lastIndex.origins, titles)
		}
		if err == nil {
			e.lastIndex = inherited[*match.Index]{index, ownPlaces(len(e.Tests))}
		}
		return index, err
	})
}

func titlesOf(requirements []suite.Requirement) map[string]string {
	titles := map[string]string{}
	for _, r := range requirements {
		if r.Title != "" {
			titles[r.ID] = r.Title
		}
	}
	return titles
}
