package history

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// renaming has the tests whose ids have changed while their text stayed. It moves their past to their present ids.
type renaming struct {
	renames []ledger.Rename
	// ids has the present id for each former one.
	ids map[string]string
	// former has the tests as they last were under those, by which the names that runners gave them are known.
	former []suite.Test
}

// renaming returns that of a question. In a suite of its own, a test may still have its former id.
func (b Builder) renaming(ctx context.Context, view *ledger.View, q *Question) (renaming, error) {
	renames := view.Renames()
	if q.HasOwnSuite() {
		has := suite.Index(q.Tests)
		renames = slices.DeleteFunc(renames, func(rename ledger.Rename) bool { return has[rename.From] != nil || has[rename.To] == nil })
		renames = append(renames, q.renamesInLayers()...)
	}
	return b.source().renaming(ctx, renames)
}

// renamesInLayers pairs each test that the layers leave out with the one that they add with its steps, if there is just one.
func (q *Question) renamesInLayers() (renames []ledger.Rename) {
	had := suite.Index(q.Project.Tests)
	added := map[string][]string{}
	for i := range q.Tests {
		if t := &q.Tests[i]; had[t.ID] == nil && t.Steps != "" {
			added[t.Steps] = append(added[t.Steps], t.ID)
		}
	}
	has := suite.Index(q.Tests)
	for _, entry := range q.Project.Entities {
		if t, isTest := entry.Value.(suite.Test); isTest && has[t.ID] == nil && len(added[t.Steps]) == 1 {
			renames = append(renames, ledger.Rename{From: t.ID, To: added[t.Steps][0], Seq: entry.Seq})
		}
	}
	return renames
}

func (source Source) renaming(ctx context.Context, renames []ledger.Rename) (r renaming, err error) {
	if len(renames) == 0 {
		return r, nil
	}
	r = renaming{renames: renames, ids: make(map[string]string, len(renames))}
	var seqs []int64
	for _, rename := range renames {
		r.ids[rename.From] = rename.To
		seqs = append(seqs, rename.Seq)
	}
	r.former, err = source.tests(ctx, seqs)
	return r, err
}

// Rename puts the results of some renamed tests under the ids that those have among the present ones.
// wasATest is true of the id of a deleted test.
func (source Source) Rename(ctx context.Context, renames []ledger.Rename, wasATest func(id string) bool, reported []suite.Result, present []suite.Test) error {
	r, err := source.renaming(ctx, renames)
	r.results(reported, present, wasATest)
	return err
}

// HasRenames reports whether any test of the release has had another id.
func (q *Question) HasRenames() bool { return len(q.renamed.ids) > 0 }

func (r renaming) id(id string) string { return cmp.Or(r.ids[id], id) }

// set adds the present ids to a set of ids, and returns it.
func (r renaming) set(ids map[string]bool) map[string]bool {
	for from, to := range r.ids {
		if ids[from] {
			ids[to] = true
		}
	}
	return ids
}

// tests gives some tests of an earlier suite their present ids.
func (r renaming) tests(tests []suite.Test) {
	for i := range tests {
		tests[i].ID = r.id(tests[i].ID)
	}
}

// release returns an earlier release with the present ids of its tests.
func (r renaming) release(release suite.Release) suite.Release {
	for _, list := range []*[]string{&release.Added, &release.Edited} {
		*list = slices.Clone(*list)
		for i, id := range *list {
			(*list)[i] = r.id(id)
		}
	}
	return release
}

// results puts those of renamed tests under their present ids, unless they match one of the present tests as they are.
// One with the id of a deleted test stays that test's, though a renamed one had the same title.
func (r renaming) results(reported []suite.Result, present []suite.Test, wasATest func(id string) bool) {
	if len(r.ids) == 0 {
		return
	}
	amongFormer := results.NewMatcher(r.former)
	amongPresent := results.NewMatcher(present)
	for i := range reported {
		result := &reported[i]
		if to := r.ids[result.Test]; to != "" && result.Class == "" {
			result.Test = to
			continue
		}
		isOnlyAnID := result.Class == "" && len(result.IDs) == 0
		if amongPresent.HasID(result) || isOnlyAnID && r.ids[result.Test] == "" && wasATest(result.Test) {
			continue
		}
		// There are few former tests, so they are asked first.
		former := amongFormer.Find(result).Tests
		if len(former) != 1 || len(amongPresent.Find(result).Tests) > 0 {
			continue
		}
		// The runner's name still tells the examples of one test apart.
		result.Location = strings.Join([]string{result.Class, result.Test, result.Location}, " ")
		result.Test = r.ids[former[0]]
		result.Class = ""
		result.IDs = nil
	}
}
