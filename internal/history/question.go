// Package history says what a release knows: which suite and which changes are its own, what was edited
// since the release before, which results count for it, and what earlier releases had and selected.
//
// Builder is the one place where that is worked out. It reads a Past: the service's is its database,
// and that of a replay or a file of events is a Log. The package has no database and no clock.
package history

import (
	"context"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// Request asks for an answer: to a release, a preview or the draft.
type Request struct {
	// Release has no name if the answer is for whichever release comes next.
	schema.Release
	// Mark is how far it sees, and Place is what lines.Locate gave it.
	Mark  ledger.Mark
	Place lines.Place
	// IgnoresDefaults leaves the project's configuration out, as the command line does.
	IgnoresDefaults bool
	// MoreResults come after those of the log.
	MoreResults []suite.Result
}

// Question is what the engine is asked for a request, and what that was made from.
type Question struct {
	engine.Question
	Request Request
	// Inputs are the entries of the log that make its Project, which has no tests laid over it.
	Inputs  []int64
	Project *ledger.Project
	Lookups Lookups
	// Earlier are the releases that it looks back on, latest first.
	Earlier []EarlierRelease

	// parent is the record of the release that it was placed after, or nil.
	parent *Record
	// changes are those that were given or recorded. Those of Facts have the edits to requirements too.
	changes []suite.ProductChange
	// unusedChanges counts the changes that name the release, and that those of the request leave out.
	unusedChanges int
	// overtaken has the tests for which the layers that it inherits no longer hold.
	overtaken []string
	// renamed has the present id of each test that has had another.
	renamed renaming
}

// EarlierRelease is an answered request.
type EarlierRelease struct {
	ID string
	Record
}

// Lookups are what a question has found out of other releases. With them it can be built again after those have expired.
type Lookups struct {
	// Earlier has the ids of Question.Earlier, and Kin has the releases that its results name.
	Earlier []string
	Kin     map[string]lines.Kin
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
	// Lookups, unless nil, stand in place of the releases that Past has now.
	Lookups *Lookups
}

func (b Builder) source() Source { return b.Past.Read }

// Question returns all that a request knows.
func (b Builder) Question(ctx context.Context, visible Visible, r Request) (*Question, error) {
	q, err := b.outline(ctx, visible, r)
	if err != nil {
		return nil, err
	}
	if q.Project == nil {
		if err := b.addSuite(ctx, q); err != nil {
			return nil, err
		}
	}
	if len(q.Tests) == 0 {
		return nil, engine.ErrNoTests
	}
	if err := b.addEarlier(ctx, q); err != nil {
		return nil, err
	}
	if err := b.addResults(ctx, visible.View, q); err != nil {
		return nil, err
	}
	for _, add := range []func(context.Context, *Question) error{b.addCandidate, b.addBaseline, b.addAnswers} {
		if err := add(ctx, q); err != nil {
			return nil, err
		}
	}
	return q, b.addNewer(ctx, visible.View, q)
}

// outline returns a question with only its settings, its inputs and what is new in its release. That is all that
// later releases need of it. It reads the whole suite only if that is not simply the project's.
func (b Builder) outline(ctx context.Context, visible Visible, r Request) (*Question, error) {
	q, err := b.begin(ctx, visible, r)
	if err != nil {
		return nil, err
	}
	if err := b.addParent(ctx, q); err != nil {
		return nil, err
	}
	if q.HasOwnSuite() {
		if err := b.addSuite(ctx, q); err != nil {
			return nil, err
		}
	}
	if q.renamed, err = b.renaming(ctx, visible.View, q); err != nil {
		return nil, err
	}
	edits, err := b.edits(ctx, visible.View, q)
	if err != nil {
		return nil, err
	}
	err = b.addChanges(ctx, q)
	q.setRelease(edits)
	return q, err
}

// begin returns a question with only its settings, its inputs and the ids of the earlier releases.
func (b Builder) begin(ctx context.Context, visible Visible, r Request) (*Question, error) {
	q := &Question{Request: r}
	defaults, err := b.defaults(ctx, visible.View, &r)
	if err != nil {
		return nil, err
	}
	if q.Settings, err = settings.Merge(defaults.Defaults, r.Settings); err != nil {
		return nil, err
	}
	q.Matcher = settings.MatcherAmong(settings.Maintained(defaults.Maintain, b.Maintain))
	if q.Inputs, err = b.inputs(ctx, visible, q); err != nil {
		return nil, err
	}
	if b.Lookups != nil {
		q.Lookups = *b.Lookups
		return q, nil
	}
	q.Lookups.Earlier, err = earlierOf(ctx, b.Past, &r, max(Window, engine.ReleasesNeeded(q.Settings.Rules)))
	return q, err
}

func earlierOf(ctx context.Context, catalog lines.Catalog, r *Request, n int) ([]string, error) {
	releases, err := lines.At(ctx, catalog, r.Mark)
	if err != nil {
		return nil, err
	}
	return releases.Earlier(ctx, r.Release.Release, &r.Place.Lineage, n)
}

// defaults returns a project that has only its configuration.
func (b Builder) defaults(ctx context.Context, view *ledger.View, r *Request) (*ledger.Project, error) {
	configuration, exists := view.Entity(ledger.Key{Kind: ledger.Configuration})
	if !exists || r.IgnoresDefaults {
		return &ledger.Project{}, nil
	}
	entries, err := b.source().read(ctx, configuration.Seqs())
	return ledger.Assemble(entries), err
}

// Describe adds to an answer what only its past can say: what it built on, and what became of recorded changes.
func (q *Question) Describe(rec *schema.Recommendation) {
	lineage := &q.Request.Place.Lineage
	rec.From = lineage.From
	rec.Continues = lineage.Continues()
	rec.Line = lineage.Line
	if rec.From == "" && len(q.Earlier) > 0 {
		rec.From = q.Earlier[0].Name
	}
	warn := func(format string, args ...any) { rec.Warnings = append(rec.Warnings, fmt.Sprintf(format, args...)) }
	if lineage.IsMain() && lineage.From == "" && lines.IsOfOlderSeries(q.Request.Release.Release, rec.From) {
		warn("it follows %s on the main line; if it is a hotfix of an older release, withdraw it, and ask with --from", rec.From)
	}
	if lineage.Base.IsImported {
		warn("the suite of %s is not known, since it is from before the project's first request, so a later one was used", lineage.Base.First)
	}
	if lineage.Precursor != "" {
		warn("if this is the next candidate of %[1]s, ask with --continues %[1]s, so that the results so far count", lineage.Precursor)
	}
	if q.unusedChanges > 0 {
		warn("the request's changes stand in place of %s that the release has", suite.Count(q.unusedChanges, "recorded change"))
	}
	if left := q.Request.Place.Claim.Left; left > 0 {
		warn("the request's changes leave %s to the next release", suite.Count(left, "recorded change"))
	}
}
