package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"slices"
	"sort"
	"sync"

	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/memo"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
)

// Embedded is a suite's tests under one model and measure. It serves any budget and rules. It is safe for concurrent use.
type Embedded struct {
	// Tests are in order of id, which makes the order of rows or events irrelevant.
	// Their places number them in Space.
	Tests []suite.Test
	Space *similarity.Space
	// Words are the tokens of a word-level model, and Embedding has their vectors.
	Words []string
	Embedding

	key     string
	isExact bool
	groups  []int32
	matcher *results.Matcher
	// reader is handed on from suite to suite.
	reader *match.Reader

	// These follow from one test each, so the next suite takes most of them over.
	sums         *lazy[[][sha256.Size]byte]
	traits       *lazy[[]contrast.Traits]
	placeholders *lazy[[]bool]

	digest   func() [sha256.Size]byte
	columns  func() [][]uint32 // the distinct features of each test
	features func() *search.Features
	stubs    func() []bool
	requires func() ([][]int32, error)

	rankings  memo.Cache[rankingInput, *search.Ranking]
	contrasts memo.Cache[contrastInput, *contrasts]
	indexes   memo.Cache[map[string]string, *match.Index]
	models    memo.Cache[modelInput, *forecast.Model]

	// lastIndex is the last that was made, of this suite or the one before. The lock of indexes guards it.
	lastIndex inherited[*match.Index]

	mu              sync.Mutex
	phrasing        *phrasing
	understood      understanding
	duplicateGroups [][]string
	comparisons     inherited[[]comparison]
}

// Next embeds tests, whose ids must be distinct. It takes over from e, which may be empty, all that the edits since leave alone.
// Nothing else may be using e, and it is of no use afterwards.
func (e *Embedded) Next(ctx context.Context, plan *Plan, tests []suite.Test, source Source) (next *Embedded, err error) {
	if len(tests) == 0 {
		return nil, ErrNoTests
	}
	sorted, origins := e.arrange(tests)
	next = &Embedded{
		Tests:      sorted,
		key:        plan.spaceKey(len(tests)),
		isExact:    plan.isExact(len(tests)),
		groups:     groupsOf(sorted),
		matcher:    results.NewMatcher(sorted),
		reader:     cmp.Or(e.reader, &match.Reader{}),
		understood: e.understood,
		lastIndex:  e.lastIndex.handedOn(origins),
	}
	if next.key == e.key {
		next.comparisons = e.comparisons.handedOn(origins)
	}
	next.sums = perTest(e.sums.peek(), origins, next.newSummer)
	next.traits = perTest(e.traits.peek(), origins, next.newTraitsReader)
	next.placeholders = perTest(e.placeholders.peek(), origins, next.newPlaceholderReader)
	next.digest = sync.OnceValue(func() [sha256.Size]byte { return digestSums(next.sums.get()) })
	next.stubs = sync.OnceValue(next.findStubs)
	next.requires = sync.OnceValues(next.readDependencies)

	if plan.countsItself() {
		err = next.count(ctx, plan, e.phrasing, origins)
	} else {
		err = next.embed(ctx, plan, source)
	}
	if err == nil && plan.blends() {
		next.phrasing, err = next.readPhrases(ctx, settings.Raw, e.phrasing, origins)
	}
	if err != nil {
		return nil, err
	}
	return next, nil
}

// count makes the space of the default embedder, with no plugin.
func (e *Embedded) count(ctx context.Context, plan *Plan, earlier *phrasing, origins []int32) (err error) {
	if e.phrasing, err = e.readPhrases(ctx, plan.Method.Preprocess, earlier, origins); err != nil {
		return err
	}
	e.Space = e.phrasing.space
	e.columns = func() [][]uint32 { return e.phrasing.counts.Tests }
	e.features = func() *search.Features { return e.phrasing.features }
	return nil
}

// embed makes the space of a plugin's vectors.
func (e *Embedded) embed(ctx context.Context, plan *Plan, source Source) (err error) {
	job := Job{Plan: plan, Texts: make([]string, len(e.Tests))}
	parallel.For(len(e.Tests), func(i int) { job.Texts[i] = plan.Input(e.Tests[i].Text()) })
	if plan.Embedder.Level == plugins.Words {
		err = e.embedWords(ctx, job, source)
	} else {
		err = e.embedTests(ctx, job, source)
	}
	if err != nil {
		return err
	}
	if !e.isExact {
		e.Space.Approximate()
	}
	e.Space.Group(e.groups)
	e.features = sync.OnceValue(func() *search.Features { return search.NewFeatures(e.columns(), e.groups) })
	return nil
}

// groupsOf puts each test with the one of its requirements that has the fewest
// tests. Tests with no requirement form a group of their own.
func groupsOf(tests []suite.Test) []int32 {
	sizes := map[string]int{}
	for i := range tests {
		for _, r := range tests[i].Requirements {
			sizes[r]++
		}
	}
	groups, numbers := make([]int32, len(tests)), map[string]int32{}
	for i := range tests {
		var name string
		if links := tests[i].Requirements; len(links) > 0 {
			name = slices.MinFunc(links, func(a, b string) int { return sizes[a] - sizes[b] })
		}
		if _, ok := numbers[name]; !ok {
			numbers[name] = int32(len(numbers))
		}
		groups[i] = numbers[name]
	}
	return groups
}

// Bytes estimates the memory that e holds, beside the text of its tests.
func (e *Embedded) Bytes() int {
	const perTest = 1500
	n := e.Space.Bytes()*3/2 + perTest*len(e.Tests)
	for _, meaning := range e.understood.vectors {
		n += 4 * len(meaning)
	}
	if e.phrasing != nil {
		n += e.phrasing.counts.Bytes()
	}
	if e.phrasing != nil && e.phrasing.space != e.Space {
		n += e.phrasing.space.Bytes()
	}
	return n
}

// Find returns the place of the test with the given id.
func (e *Embedded) Find(id string) (int, bool) {
	return sort.Find(len(e.Tests), func(t int) int { return cmp.Compare(id, e.Tests[t].ID) })
}

func (e *Embedded) ids(tests []int32) []string {
	ids := make([]string, len(tests))
	for i, t := range tests {
		ids[i] = e.Tests[t].ID
	}
	return ids
}
