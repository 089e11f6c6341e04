package history

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// WalkOptions give a Log what its events do not say.
type WalkOptions struct {
	// Maintain is as in Builder.
	Maintain []string
	// StoredAnswer, unless nil, returns the answer that a request got, by its Seq. explained is as in Past.AnswerOf.
	StoredAnswer func(ctx context.Context, request int64, explained bool) (*schema.Recommendation, error)
	// Recompute returns the explained answer to a question, where none is stored. It is called for
	// every request from the first on, but only if some settings look at earlier answers.
	Recompute func(ctx context.Context, q engine.Question) (*schema.Recommendation, error)
}

// Next returns what a request at the end of the log would know. Its Mark and its Claim are set here.
func (l *Log) Next(ctx context.Context, r Request, options WalkOptions) (*Question, error) {
	answersNeeded := AnswersNeeded(r.Settings)
	if !r.IgnoresDefaults {
		answersNeeded = max(answersNeeded, l.answersNeeded)
	}
	w := l.newWalk(options, answersNeeded)
	for _, earlier := range l.requests[w.startFor(len(l.requests)):] {
		if _, err := w.pass(ctx, earlier, false); err != nil {
			return nil, err
		}
	}
	r.Mark = End(l.head())
	r.Claim = l.claim(r.Release.Release, r.Mark)
	return w.builder.Question(ctx, See(w.folded.Current()), r)
}

// Walk hands visit the question of each of some requests, by their Seq, in the order of the log.
// It leaves out a request whose suite was pruned. answered is the record that later releases have of it.
func (l *Log) Walk(ctx context.Context, wanted map[int64]bool, options WalkOptions, visit func(q *Question, answered Record) error) error {
	first := slices.IndexFunc(l.requests, func(r request) bool { return wanted[r.Seq] })
	if first < 0 {
		return nil
	}
	w := l.newWalk(options, l.answersNeeded)
	for _, r := range l.requests[w.startFor(first):] {
		q, err := w.pass(ctx, r, wanted[r.Seq])
		if err == nil && wanted[r.Seq] && q.Project != nil {
			err = visit(q, w.past.latest[0].Record)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// walk goes through a log's requests in order.
type walk struct {
	log        *Log
	options    WalkOptions
	recomputes bool
	folded     *ledger.Log
	past       *walkedPast
	builder    Builder
}

func (l *Log) newWalk(options WalkOptions, answersNeeded int) *walk {
	const ownName = 1
	past := &walkedPast{log: l, storedAnswer: options.StoredAnswer, reach: max(Window, answersNeeded) + ownName, approvable: map[int64]*passed{}}
	return &walk{
		log:        l,
		options:    options,
		recomputes: answersNeeded > 0 && options.StoredAnswer == nil && options.Recompute != nil,
		folded:     ledger.Fold(l.headers),
		past:       past,
		builder:    Builder{Past: past, Maintain: options.Maintain},
	}
}

// startFor returns the first request that the one at a place depends on.
func (w *walk) startFor(place int) int {
	if w.recomputes { // each answer depends on those before it
		return 0
	}
	const lastAndOwn = 2 // the oldest release within reach was compared with the one before it
	return w.log.back(w.log.back(place, w.past.reach), lastAndOwn)
}

// back returns the first request that can stand for one of the last so many releases before a place.
func (l *Log) back(place, names int) int {
	seen := map[string]bool{}
	first := place
	for place > 0 && len(seen) < names {
		place--
		name := l.requests[place].Entity
		seen[name] = true
		first = min(first, place)
		if len(l.approvals[name]) > 0 {
			first = min(first, l.places[name][0])
		}
	}
	return first
}

// pass notes a request for those after it, and returns its question. That has
// a Project only if it is wanted or recomputed, and the log still has its suite.
func (w *walk) pass(ctx context.Context, r request, isWanted bool) (*Question, error) {
	view, err := w.log.viewAt(w.folded, r.Header)
	if err != nil {
		return nil, err
	}
	asked := Request{Release: schema.Release{Release: r.Entity}, Mark: r.mark(w.log.head()), Claim: r.claim}
	err = w.log.source(ctx, []int64{r.Seq}, func(entry *ledger.Entry) { asked.Release, _ = entry.Value.(schema.Release) })
	if err != nil {
		return nil, err
	}
	visible := See(view)
	q, err := w.question(ctx, visible, asked, isWanted || w.recomputes)
	if err != nil {
		return nil, err
	}
	answer, err := w.answer(ctx, r, q)
	if err != nil {
		return nil, err
	}
	own := &passed{seq: r.Seq, inputs: visible.Inputs, answer: answer}
	if answer != nil {
		own.Record = q.Record(len(answer.Selected), answer.Total)
	} else {
		total := countTests(view)
		own.Record = q.Record(estimateSelected(q.Settings, total), total)
	}
	w.past.add(own)
	return q, nil
}

func (w *walk) question(ctx context.Context, visible Visible, r Request, isWhole bool) (*Question, error) {
	if isWhole {
		q, err := w.builder.Question(ctx, visible, r)
		if !errors.Is(err, ErrPruned) {
			return q, err
		}
	}
	return w.builder.outline(ctx, visible, r)
}

// answer returns what a request got, or nil if that is not known.
func (w *walk) answer(ctx context.Context, r request, q *Question) (answer *schema.Recommendation, err error) {
	switch {
	case w.options.StoredAnswer != nil:
		return w.options.StoredAnswer(ctx, r.Seq, false)
	case w.recomputes && q.Project != nil:
		answer, err = w.options.Recompute(ctx, q.Question)
	}
	if engine.IsRequestError(err) {
		err = nil
	}
	return answer, err
}

func countTests(view *ledger.View) (n int) {
	for e := range view.Entities() {
		if e.Kind == ledger.Test && e.Live {
			n++
		}
	}
	return n
}

// estimateSelected returns how many tests a request was recommended, which events do not say.
// Where that does not follow from its budget, only a run of every test can be known to be more.
func estimateSelected(s schema.Settings, total int) int {
	budget, _ := suite.ParseBudget(cmp.Or(s.Budget, settings.DefaultBudget))
	if s.Confidence != "" || budget.Seconds() > 0 {
		return total - 1
	}
	return budget.Tests(total)
}
