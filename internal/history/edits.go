package history

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/memo"
)

// EditsCache holds the edits between earlier releases and some inputs. The zero EditsCache is empty.
type EditsCache = memo.Cache[editsKey, suite.Release]

type editsKey struct {
	release string
	inputs  []int64
	renamed map[string]string
}

// edits returns what was edited since the release that a question is compared with.
func (b Builder) edits(ctx context.Context, view *ledger.View, q *Question) (suite.Release, error) {
	if q.reference() == "" {
		return suite.Release{}, nil
	}
	if q.HasOwnSuite() {
		baseline, err := b.baseline(ctx, q)
		if err != nil {
			return suite.Release{}, err
		}
		return Edits(baseline, q.Suite()), nil
	}
	compare := func(key editsKey) (suite.Release, error) {
		inputs, err := b.Past.InputsOf(ctx, key.release)
		if err != nil {
			return suite.Release{}, err
		}
		went, came, err := b.source().Difference(ctx, inputs, key.inputs, view)
		before := ledger.Assemble(went).Suite
		q.renamed.tests(before.Tests)
		return Edits(&before, &ledger.Assemble(came).Suite), err
	}
	key := editsKey{release: q.reference(), inputs: q.Inputs, renamed: q.renamed.ids}
	if b.Edits == nil {
		return compare(key)
	}
	return b.Edits.Get(key, compare)
}

// Edits returns the tests that are new or edited in a suite, and a change for each
// requirement whose words came, went or changed. Either suite may lack what both have alike.
func Edits(before, after *suite.Suite) suite.Release {
	var edits suite.Release
	old := suite.Index(before.Tests)
	for i := range after.Tests {
		t := &after.Tests[i]
		if old[t.ID] == nil {
			edits.Added = append(edits.Added, t.ID)
		} else if t.IsEditOf(old[t.ID]) {
			edits.Edited = append(edits.Edited, t.ID)
		}
	}
	slices.Sort(edits.Added)
	slices.Sort(edits.Edited)
	edits.Changes = requirementEdits(before.Requirements, after.Requirements)
	return edits
}

func requirementEdits(before, after []suite.Requirement) (changes []suite.ProductChange) {
	wording := func(r suite.Requirement) string { return strings.TrimSpace(r.Title + "\n" + r.Text) }
	gone := map[string]string{}
	for _, r := range before {
		gone[r.ID] = wording(r)
	}
	for _, r := range after {
		if gone[r.ID] != wording(r) {
			changes = append(changes, suite.ProductChange{ID: r.ID, Text: difference(gone[r.ID], wording(r)), Requirements: []string{r.ID}})
		}
		delete(gone, r.ID)
	}
	for id, old := range gone {
		if old != "" {
			changes = append(changes, suite.ProductChange{ID: id, Text: difference(old, "")})
		}
	}
	slices.SortFunc(changes, func(a, b suite.ProductChange) int { return cmp.Compare(a.ID, b.ID) })
	return changes
}

// difference lists the words that were added and removed. Signs mark them, since a word would be matched too.
func difference(before, after string) string {
	var parts []string
	added := wordsBeyond(after, before)
	if len(added) > 0 {
		parts = append(parts, "(+) "+strings.Join(added, " "))
	}
	removed := wordsBeyond(before, after)
	if len(removed) > 0 {
		parts = append(parts, "(−) "+strings.Join(removed, " "))
	}
	return strings.Join(parts, " ")
}

// wordsBeyond returns the distinct words that s has more often than other does.
func wordsBeyond(s, other string) (words []string) {
	spare := map[string]int{}
	for token := range text.All(other) {
		spare[strings.ToLower(token)]++
	}
	for token := range text.All(s) {
		word := strings.ToLower(token)
		spare[word]--
		if spare[word] == -1 {
			words = append(words, token)
		}
	}
	return words
}

// Index finds the changes that make some entities, in a view or in the project that was assembled from it.
type Index interface {
	InputsOf(keys map[ledger.Key]bool) []int64
}

// Difference returns what two lists of inputs do not have alike, as it is before and as it is after, with the
// changes to each entity merged. The lists are in order, and index knows after. It reads nothing else.
func (source Source) Difference(ctx context.Context, before, after []int64, index Index) (went, came []*ledger.Entry, err error) {
	if went, err = source.read(ctx, ledger.Without(before, after)); err != nil {
		return nil, nil, err
	}
	if came, err = source.read(ctx, ledger.Without(after, before)); err != nil {
		return nil, nil, err
	}
	differing := map[ledger.Key]bool{}
	for _, c := range slices.Concat(went, came) {
		if key, ofEntity := ledger.KeyOf(&c.Header); ofEntity {
			differing[key] = true
		}
	}
	// An entity that is made of several changes may have some of them on both sides.
	onOneSide := func(seq int64) bool {
		_, isBefore := slices.BinarySearch(before, seq)
		_, isAfter := slices.BinarySearch(after, seq)
		return !isBefore || !isAfter
	}
	shared, err := source.read(ctx, slices.DeleteFunc(index.InputsOf(differing), onOneSide))
	return ledger.Merge(append(went, shared...)), ledger.Merge(append(came, shared...)), err
}

// With returns the release that has some changes beside its edits. A change with
// the id of an edited requirement is most likely its ticket, so the two become one.
func With(edits suite.Release, changes []suite.ProductChange) suite.Release {
	all := suite.Identified(changes)
	places := make(map[string]int, len(all))
	for i, c := range all {
		places[c.ID] = i
	}
	for _, edit := range edits.Changes {
		at, ok := places[edit.ID]
		if !ok {
			all = append(all, edit)
			continue
		}
		all[at].Text = strings.TrimSpace(all[at].Text + "\n" + edit.Text)
		all[at].Requirements = slices.Concat(all[at].Requirements, edit.Requirements)
	}
	edits.Changes = all
	return edits
}
