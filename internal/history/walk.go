package history

import (
	"cmp"
	"context"
	"errors"
	"maps"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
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
	// Recompute returns the explained answer to a question, where none is stored. It is called
	// only for the candidates that others continue, unless some settings look at earlier answers.
	Recompute func(ctx context.Context, q engine.Question) (*schema.Recommendation, error)
}

// Next returns what a request at the end of the log would know. Its Mark and its Place are set here.
func (l *Log) Next(ctx context.Context, r Request, options WalkOptions) (_ *Question, err error) {
	r.Mark = l.End()
	if r.Place, err = lines.Locate(ctx, l.Catalog(), lines.Ask{Release: &r.Release, Mark: r.Mark}); err != nil {
		return nil, err
	}
	w := l.newWalk(options)
	w.answersNeeded = AnswersNeeded(r.Settings)
	if !r.IgnoresDefaults {
		w.answersNeeded = max(w.answersNeeded, l.answersNeeded)
	}
	if err := w.noteNeeds(ctx, &r, int64(len(l.requests)+1), itsQuestion); err != nil {
		return nil, err
	}
	w.answersNeeded = l.answersNeeded // the earlier ones have their own settings
	if err := w.run(ctx, func(*request, *Question) error { return nil }); err != nil {
		return nil, err
	}
	w.past.LogCatalog = l.Catalog()
	return w.builder.Question(ctx, See(w.folded.Current()), r)
}

// Walk hands visit the question of each of some requests, by their Seq, in the order of the log.
// It leaves out a request whose suite was pruned. answered is the record that later releases have of it.
func (l *Log) Walk(ctx context.Context, wanted map[int64]bool, options WalkOptions, visit func(q *Question, answered Record) error) error {
	w := l.newWalk(options)
	d := itsQuestion
	if w.recomputes() && w.answersNeeded > 0 {
		d = itsAnswer
	}
	for _, r := range l.requests {
		if wanted[r.Seq] {
			w.needs.add([]string{r.ID}, d, r.Ordinal)
		}
	}
	return w.run(ctx, func(r *request, q *Question) error {
		if !wanted[r.Seq] {
			return nil
		}
		return visit(q, w.past.passed[r.ID].Record)
	})
}

// walk goes through a log's requests in order.
type walk struct {
	log           *Log
	options       WalkOptions
	answersNeeded int
	needs         needs
	folded        *ledger.Log
	past          *walkedPast
	builder       Builder
}

func (l *Log) newWalk(options WalkOptions) *walk {
	past := &walkedPast{LogCatalog: LogCatalog{log: l}, storedAnswer: options.StoredAnswer, passed: map[string]*passed{}}
	return &walk{
		log:           l,
		options:       options,
		answersNeeded: l.answersNeeded,
		needs:         needs{},
		folded:        ledger.Fold(l.headers),
		past:          past,
		builder:       Builder{Past: past, Maintain: options.Maintain},
	}
}

func (w *walk) recomputes() bool { return w.options.StoredAnswer == nil && w.options.Recompute != nil }

// run passes the requests that are needed, and hands visit each question that it has built whole.
func (w *walk) run(ctx context.Context, visit func(*request, *Question) error) error {
	if err := w.spread(ctx); err != nil {
		return err
	}
	for _, r := range w.log.requests {
		if w.needs[r.ID].depth == passBy {
			continue
		}
		w.past.answered = r.Ordinal - 1
		if err := w.pass(ctx, r, visit); err != nil {
			return err
		}
		maps.DeleteFunc(w.past.passed, func(id string, _ *passed) bool { return w.needs[id].until <= r.Ordinal })
	}
	return nil
}

// pass notes a request for those after it. It hands visit its question if that is needed, and the log still has its suite.
func (w *walk) pass(ctx context.Context, r *request, visit func(*request, *Question) error) error {
	view, err := w.log.viewAt(w.folded, r.Position)
	if err != nil {
		return err
	}
	asked := Request{Mark: w.log.markOf(r), Place: r.place}
	err = w.log.source(ctx, []int64{r.Seq}, func(entry *ledger.Entry) { asked.Release, _ = entry.Value.(schema.Release) })
	if err != nil {
		return err
	}
	wanted := w.needs[r.ID].depth
	q, reached, err := w.question(ctx, See(view), asked, wanted)
	if err != nil {
		return err
	}
	own := &passed{inputs: q.Inputs, Record: Record{Release: suite.Release{Name: r.Name}, Place: r.place}}
	w.past.passed[r.ID] = own
	if reached < itsRecord {
		return nil
	}
	if own.answer, err = w.answer(ctx, r, q, reached); err != nil {
		return err
	}
	if own.answer != nil {
		own.Record = q.Record(len(engine.Planned(own.answer)), own.answer.Total)
	} else {
		total := cmp.Or(len(q.Tests), countTests(view))
		own.Record = q.Record(estimateSelected(q.Settings, total), total)
	}
	if reached < itsQuestion {
		return nil
	}
	return visit(r, q)
}

// question works a request out to a depth, or as far as pruning allows.
func (w *walk) question(ctx context.Context, visible Visible, r Request, wanted depth) (q *Question, reached depth, err error) {
	isBeyondReach := func(err error) bool { return errors.Is(err, ErrPruned) || errors.Is(err, engine.ErrNoTests) }
	if wanted >= itsQuestion {
		if q, err = w.builder.Question(ctx, visible, r); !isBeyondReach(err) {
			return q, wanted, err
		}
	}
	if wanted >= itsRecord {
		if q, err = w.builder.outline(ctx, visible, r); !isBeyondReach(err) {
			return q, itsRecord, err
		}
	}
	q, err = w.builder.begin(ctx, visible, r)
	return q, itsInputs, err
}

// answer returns what a request got, or nil if that is not known.
func (w *walk) answer(ctx context.Context, r *request, q *Question, d depth) (answer *schema.Recommendation, err error) {
	switch {
	case w.options.StoredAnswer != nil:
		return w.options.StoredAnswer(ctx, r.Seq, false)
	case d == itsAnswer:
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
