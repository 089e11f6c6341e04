// Package history says what a release knows beyond its suite: which changes are its own, what was
// edited since the release before, and what earlier releases had and selected.
//
// Builder is the one place where that is worked out. It reads a Past: the service's is its database,
// and that of a replay or a file of events is a Log. The package has no database and no clock.
package history

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/memo"
	"github.com/winnow/winnow/schema"
)

// Past is a project's log, and the releases that have been answered from it.
type Past interface {
	// Read hands visit those of the given entries that still have their data, in any order.
	Read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error
	// Project assembles the inputs of a view. The error is ErrPruned if one has lost its data.
	Project(ctx context.Context, inputs []int64) (*ledger.Project, error)
	// Recorded returns changes to the product, among them all that belong to a request.
	Recorded(ctx context.Context, r *Request) ([]ledger.Header, error)
	// Earlier returns up to n releases that a request builds on, latest first, each by the answer that stood for it then.
	Earlier(ctx context.Context, r *Request, n int) ([]EarlierRelease, error)
	// InputsOf returns the entries that an earlier release was made from, in order.
	InputsOf(ctx context.Context, id string) ([]int64, error)
	// AnswerOf returns an earlier release's answer. Unless explained, it may lack the tests that were dropped.
	AnswerOf(ctx context.Context, id string, explained bool) (*schema.Recommendation, error)
}

// ErrPruned says that the log no longer has a suite as it was.
var ErrPruned = errors.New("changes that it needs were pruned from the log (--retention)")

// EarlierRelease is an answered request. Its ID means something only to the Past that gave it.
type EarlierRelease struct {
	ID string
	Record
}

// Request asks for an answer: to a release, a preview or the draft.
type Request struct {
	// Release has no name if the answer is for whichever release comes next.
	schema.Release
	// Mark is how far it sees, and Claim its share of the changes that name no release.
	Mark  Mark
	Claim Claim
	// IgnoresDefaults leaves the project's configuration out, as the command line does.
	IgnoresDefaults bool
}

// Visible is what a request sees of the log.
type Visible struct {
	View *ledger.View
	// Inputs are the entries that make the project there, and Bytes is the size of their data.
	Inputs []int64
	Bytes  int
}

// See returns what is Visible in a view.
func See(view *ledger.View) Visible {
	inputs, bytes := view.InputSeqs()
	return Visible{View: view, Inputs: inputs, Bytes: bytes}
}

// Question is what the engine is asked for a request, and what that was made from.
type Question struct {
	engine.Question
	Request Request
	Project *ledger.Project
	// Earlier are the releases that it looks back on, latest first.
	Earlier []EarlierRelease
	// UnusedChanges counts the recorded changes in whose place the request has given its own.
	UnusedChanges int

	// changes are those that were given or recorded. Those of Facts have the edits to requirements too.
	changes []suite.ProductChange
}

// Builder makes the questions of one project. It needs only Past.
type Builder struct {
	Past Past
	// Maintain names the embedders that follow a project which names none itself.
	Maintain []string
	// MostChangeBytes bounds the recorded changes of a release, unless it is 0.
	MostChangeBytes int
	// Edits, unless nil, remembers what was edited since a release.
	Edits *EditsCache
}

// EditsCache holds the edits between earlier releases and some inputs. The zero EditsCache is empty.
type EditsCache = memo.Cache[editsKey, suite.Release]

type editsKey struct {
	release string
	inputs  []int64
}

// TooManyChangesError is the error for a release past Builder.MostChangeBytes.
type TooManyChangesError struct{ Bytes, Limit int }

func (e *TooManyChangesError) Error() string {
	return fmt.Sprintf("the release has %d MiB of recorded changes, and the limit is %d MiB (--max-project-mib): "+
		"give its changes in the request", e.Bytes>>20, e.Limit>>20)
}

// Question returns all that a request knows.
func (b Builder) Question(ctx context.Context, visible Visible, r Request) (*Question, error) {
	project, err := b.Past.Project(ctx, visible.Inputs)
	if err != nil {
		return nil, err
	}
	if len(project.Tests) == 0 {
		return nil, engine.ErrNoTests
	}
	q, err := b.outline(ctx, visible, r)
	if err != nil {
		return nil, err
	}
	q.Project = project
	q.Tests = project.Tests
	q.Facts.Requirements = project.Requirements
	q.Facts.Results = q.resultsWithReleases()
	q.Facts.Deleted = visible.View.Deleted(namedTests(q.Settings.Pin, q.Facts.Results))
	if err := b.addBaseline(ctx, q); err != nil {
		return nil, err
	}
	return q, b.addAnswers(ctx, q)
}

// outline returns a question with only its settings, and what is new in its release and in the earlier ones.
// That is all that later releases need of it, and takes no reading of the whole suite.
func (b Builder) outline(ctx context.Context, visible Visible, r Request) (*Question, error) {
	q := &Question{Request: r}
	defaults, err := b.defaults(ctx, visible.View, &r)
	if err != nil {
		return nil, err
	}
	if q.Settings, err = settings.Merge(defaults.Defaults, r.Settings); err != nil {
		return nil, err
	}
	q.Matcher = settings.MatcherAmong(settings.Maintained(defaults.Maintain, b.Maintain))

	if q.Earlier, err = b.Past.Earlier(ctx, &r, max(Window, engine.ReleasesNeeded(q.Settings.Rules))); err != nil {
		return nil, err
	}
	for _, earlier := range slices.Backward(q.window()) {
		q.Facts.Earlier = append(q.Facts.Earlier, earlier.Release)
	}
	edits, err := b.edits(ctx, visible, q.Earlier)
	if err != nil {
		return nil, err
	}
	if err := b.addChanges(ctx, q); err != nil {
		return nil, err
	}
	q.setRelease(edits)
	return q, nil
}

// defaults returns a project that has only its configuration.
func (b Builder) defaults(ctx context.Context, view *ledger.View, r *Request) (*ledger.Project, error) {
	configuration, exists := view.Entity(ledger.Key{Kind: ledger.Configuration})
	if !exists || r.IgnoresDefaults {
		return &ledger.Project{}, nil
	}
	entries, err := Source(b.Past.Read).read(ctx, configuration.Seqs())
	return ledger.Assemble(entries), err
}

// edits returns what was edited since the latest of some earlier releases.
func (b Builder) edits(ctx context.Context, visible Visible, earlier []EarlierRelease) (suite.Release, error) {
	if len(earlier) == 0 {
		return suite.Release{}, nil
	}
	compare := func(key editsKey) (suite.Release, error) {
		before, err := b.Past.InputsOf(ctx, key.release)
		if err != nil {
			return suite.Release{}, err
		}
		went, came, err := Source(b.Past.Read).Difference(ctx, before, key.inputs, visible.View)
		if err != nil {
			return suite.Release{}, err
		}
		return Edits(&ledger.Assemble(went).Suite, &ledger.Assemble(came).Suite), nil
	}
	key := editsKey{release: earlier[0].ID, inputs: visible.Inputs}
	if b.Edits == nil {
		return compare(key)
	}
	return b.Edits.Get(key, compare)
}

// addChanges gives a question the changes of its request, or else the recorded ones that belong to it.
func (b Builder) addChanges(ctx context.Context, q *Question) error {
	owned, err := Owned(ctx, b.Past, &q.Request)
	if err != nil {
		return err
	}
	if q.Request.Changes != nil {
		q.changes = ChangesOf(&q.Request.Release)
		q.UnusedChanges = len(owned)
		return nil
	}
	var seqs []int64
	bytes := 0
	for _, h := range owned {
		seqs = append(seqs, h.Seq)
		bytes += h.Size
	}
	if b.MostChangeBytes > 0 && bytes > b.MostChangeBytes {
		return &TooManyChangesError{Bytes: bytes, Limit: b.MostChangeBytes}
	}
	q.changes, err = Source(b.Past.Read).changes(ctx, seqs)
	return err
}

// Owned returns the recorded changes that belong to a request.
func Owned(ctx context.Context, past Past, r *Request) (owned []ledger.Header, err error) {
	recorded, err := past.Recorded(ctx, r)
	for i := range recorded {
		if r.Claim.Owns(&recorded[i], r.Release.Release, r.Mark) {
			owned = append(owned, recorded[i])
		}
	}
	return owned, err
}

// addBaseline gives a question the suite of the last release, if its rules compare with that.
func (b Builder) addBaseline(ctx context.Context, q *Question) error {
	if len(q.Earlier) == 0 || !engine.NeedsBaseline(q.Settings.Rules) {
		return nil
	}
	inputs, err := b.Past.InputsOf(ctx, q.Earlier[0].ID)
	if err != nil {
		return err
	}
	entries, err := Source(b.Past.Read).read(ctx, inputs)
	q.Facts.Baseline = &ledger.Assemble(entries).Suite
	return err
}

// addAnswers gives a question what earlier releases selected, as far back as its settings look.
func (b Builder) addAnswers(ctx context.Context, q *Question) error {
	needsDropped := engine.ReleasesNeeded(q.Settings.Rules) > 0
	var answers []*schema.Recommendation
	for _, earlier := range q.Earlier[:min(len(q.Earlier), AnswersNeeded(q.Settings))] {
		answer, err := b.Past.AnswerOf(ctx, earlier.ID, needsDropped)
		if err != nil {
			return err
		}
		answers = append(answers, answer)
	}
	q.Follow(answers)
	return nil
}

// AnswersNeeded is how many earlier answers some settings look at: for the tests that those
// skipped, or, under a time budget, to keep the selection steady.
func AnswersNeeded(s schema.Settings) int {
	if engine.IsTimed(s.Budget) {
		return max(1, engine.ReleasesNeeded(s.Rules))
	}
	return engine.ReleasesNeeded(s.Rules)
}
