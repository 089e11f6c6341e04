package history

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// A release's suite is the project's, or on another line than the main one that of the release it builds on.
// The tests of its ancestors' requests are laid over that, and then those of its own.

// HasOwnSuite reports whether the release's tests may be others than the project's.
func (q *Question) HasOwnSuite() bool {
	lineage := &q.Request.Place.Lineage
	return !lineage.IsMain() || len(lineage.Layers)+len(q.Request.Tests)+len(q.Request.Without) > 0
}

// Suite returns the release's tests, requirements and results.
func (q *Question) Suite() *suite.Suite {
	return &suite.Suite{Tests: q.Tests, Requirements: q.Facts.Requirements, Results: q.Facts.Results}
}

// inputs returns the entries that a release is made from. On another line those are its parent's, with today's defaults.
func (b Builder) inputs(ctx context.Context, visible Visible, q *Question) ([]int64, error) {
	lineage := &q.Request.Place.Lineage
	if lineage.IsMain() || lineage.Parent == "" { // the suite of an imported release is not known
		return visible.Inputs, nil
	}
	inherited, err := b.Past.InputsOf(ctx, lineage.Parent)
	if err != nil {
		return nil, err
	}
	pinned, err := b.newerPins(ctx, visible.View, inherited, q.Settings.Pin)
	defaults := visible.View.InputsOf(map[ledger.Key]bool{{Kind: ledger.Configuration}: true})
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(inherited, pinned, defaults)))), err
}

// newerPins returns the entries of the pinned tests that some inputs lack, and of those that they depend on.
func (b Builder) newerPins(ctx context.Context, view *ledger.View, inputs []int64, pins []string) (seqs []int64, err error) {
	if len(pins) == 0 {
		return nil, nil
	}
	base, err := b.Past.Project(ctx, inputs)
	if err != nil {
		return nil, err
	}
	had := suite.Index(base.Tests)
	for wanted := slices.Clone(pins); len(wanted) > 0; wanted = wanted[1:] {
		entity, _ := view.Entity(ledger.Key{Kind: ledger.Test, ID: wanted[0]})
		if had[wanted[0]] != nil || !entity.Live {
			continue
		}
		newer, err := b.source().tests(ctx, entity.Seqs())
		if err != nil {
			return nil, err
		}
		for i := range newer { // there is none if it was pruned
			had[wanted[0]] = &newer[i]
			wanted = append(wanted, newer[i].DependsOn...)
		}
		seqs = append(seqs, entity.Seqs()...)
	}
	return seqs, nil
}

func (source Source) tests(ctx context.Context, seqs []int64) ([]suite.Test, error) {
	entries, err := source.read(ctx, seqs)
	return ledger.Assemble(entries).Tests, err
}

// Tests returns those of the suite that a request would have, if it laid none of its own over it.
func (b Builder) Tests(ctx context.Context, visible Visible, r Request) ([]suite.Test, error) {
	r.Tests = nil
	r.Without = nil
	q, err := b.begin(ctx, visible, r)
	if err != nil {
		return nil, err
	}
	if err := b.addParent(ctx, q); err != nil {
		return nil, err
	}
	err = b.addSuite(ctx, q)
	return q.Tests, err
}

func (b Builder) addSuite(ctx context.Context, q *Question) (err error) {
	if q.Project, err = b.Past.Project(ctx, q.Inputs); err != nil {
		return err
	}
	if q.overtaken, err = b.overtaken(ctx, q); err != nil {
		return err
	}
	inherited, err := b.source().Layered(ctx, q.Project.Tests, q.Request.Place.Lineage.Layers, q.overtaken)
	q.lay(inherited)
	q.Facts.Requirements = q.Project.Requirements
	return err
}

// overtaken returns the tests that the project has added, edited or deleted since the layers
// that a question inherits were laid. The project's form of those is the newer one.
func (b Builder) overtaken(ctx context.Context, q *Question) ([]string, error) {
	lineage := &q.Request.Place.Lineage
	if len(lineage.Layers) == 0 {
		return nil, nil
	}
	inputs, err := b.Past.InputsOf(ctx, lineage.Parent)
	if err != nil {
		return nil, err
	}
	before, err := b.source().tests(ctx, inputs)
	edits := Edits(&suite.Suite{Tests: before}, &suite.Suite{Tests: q.Project.Tests})
	deleted := Edits(&suite.Suite{Tests: q.Project.Tests}, &suite.Suite{Tests: before}).Added
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(q.parent.Overtaken, edits.Added, edits.Edited, deleted)))), err
}

// lay gives a question some tests with those of its request over them, and notes which the request adds or edits.
func (q *Question) lay(beneath []suite.Test) {
	r := &q.Request.Release
	q.Tests = Lay(beneath, r)
	if len(r.Tests)+len(r.Touched) == 0 {
		return
	}
	var edits suite.Release
	if len(beneath) > 0 { // else the request brings the whole suite, and none of that is news
		edits = Edits(&suite.Suite{Tests: beneath}, &suite.Suite{Tests: q.Tests})
	}
	q.Facts.Touched = suite.Set(slices.Concat(edits.Added, edits.Edited, r.Touched))
}

// Layered returns some tests with those of some requests laid over them. The requests are given by their Seq, oldest first.
// What they say of the tests in overtaken has no effect.
func (source Source) Layered(ctx context.Context, tests []suite.Test, layers []int64, overtaken []string) ([]suite.Test, error) {
	if len(layers) == 0 {
		return tests, nil
	}
	requests := map[int64]schema.Release{}
	err := source(ctx, layers, func(entry *ledger.Entry) { requests[entry.Seq], _ = entry.Value.(schema.Release) })
	if err != nil || len(requests) < len(layers) {
		return nil, cmp.Or(err, ErrPruned)
	}
	isOvertaken := suite.Set(overtaken)
	for _, seq := range layers {
		tests = Lay(tests, &schema.Release{
			Tests:   slices.DeleteFunc(slices.Clone(requests[seq].Tests), func(t schema.Test) bool { return isOvertaken[t.ID] }),
			Without: slices.DeleteFunc(slices.Clone(requests[seq].Without), func(id string) bool { return isOvertaken[id] }),
		})
	}
	return tests, nil
}

// Lay returns some tests with those of a request over them. It leaves the given ones as they are.
func Lay(beneath []suite.Test, r *schema.Release) []suite.Test {
	if len(r.Tests)+len(r.Without) == 0 {
		return beneath
	}
	isLeftOut := suite.Set(r.Without)
	tests := slices.DeleteFunc(slices.Clone(beneath), func(t suite.Test) bool { return isLeftOut[t.ID] })
	places := make(map[string]int, len(tests))
	for i := range tests {
		places[tests[i].ID] = i
	}
	for i := range r.Tests {
		id := r.Tests[i].ID
		if _, exists := places[id]; !exists {
			places[id] = len(tests)
			tests = append(tests, suite.Test{})
		}
		upsert := ledger.Entry{Header: ledger.Header{Type: schema.TestUpserted}, Value: suite.TestOf(&r.Tests[i])}
		upsert.Keep, _ = ledger.ParseFields(schema.TestUpserted, r.Tests[i].Keep) // the request was checked
		tests[places[id]], _ = upsert.Over(tests[places[id]]).(suite.Test)
	}
	return tests
}

// addNewer gives a release on another line the project's tests that it never had.
func (b Builder) addNewer(ctx context.Context, view *ledger.View, q *Question) (err error) {
	if q.Request.Place.Lineage.IsMain() {
		return nil
	}
	had := suite.Index(slices.Concat(q.Project.Tests, q.Tests))
	for _, rename := range view.Renames() {
		had[rename.To] = cmp.Or(had[rename.To], had[rename.From])
	}
	var seqs []int64
	for e := range view.Entities() {
		if e.Kind == ledger.Test && e.Live && had[e.ID] == nil {
			seqs = append(seqs, e.Seqs()...)
		}
	}
	q.Facts.Newer, err = b.source().tests(ctx, seqs)
	return err
}

// absentTests returns the ids that pins and results name, which the project has had and the release's suite lacks.
func (q *Question) absentTests(view *ledger.View) map[string]bool {
	present := suite.Index(q.Tests)
	absent := map[string]bool{}
	note := func(id string) {
		if present[id] == nil && view.HasHad(id) {
			absent[id] = true
		}
	}
	for _, id := range q.Settings.Pin {
		note(id)
	}
	for i := range q.Facts.Results {
		note(q.Facts.Results[i].Test)
	}
	return absent
}
