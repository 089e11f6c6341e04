package minimize

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/winnow/winnow/internal/contrast"
	"github.com/winnow/winnow/internal/forecast"
	"github.com/winnow/winnow/internal/match"
	"github.com/winnow/winnow/internal/memo"
	"github.com/winnow/winnow/internal/parallel"
	"github.com/winnow/winnow/internal/results"
	"github.com/winnow/winnow/internal/search"
	"github.com/winnow/winnow/internal/similarity"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/text"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
)

// ErrNoTests is returned for an empty suite, which never gets an empty answer.
var ErrNoTests = errors.New("there are no tests")

// Job asks a Source for vectors.
type Job struct {
	Plan *Plan
	// Tests are in order of id, and Texts are their inputs: what the model must have learnt.
	Tests []suite.Test
	Texts []string
	// Inputs are the tests or words to embed.
	Inputs []string
}

// Embedding is a Source's answer.
type Embedding struct {
	Vectors    []plugins.Vector
	Weights    string
	Generation int64
}

// Source gets vectors from a plugin. The service's own keeps models warm.
type Source func(context.Context, Job) (Embedding, error)

// Progress is told of each stage. total is 0 where it is not known.
type Progress func(stage string, done, total int)

// Fresh returns the Source that makes a new model each time. progress may be nil.
func Fresh(plugs *host.Host, progress Progress) Source {
	if progress == nil {
		progress = func(string, int, int) {}
	}
	return func(ctx context.Context, job Job) (Embedding, error) {
		progress("learning", 0, 0)
		model, err := plugs.Open(ctx, job.Plan.Embedder.Name, job.Plan.Config(nil))
		if err != nil {
			return Embedding{}, err
		}
		defer model.Close()
		if job.Plan.Embedder.Learning != plugins.Stateless {
			if err := model.Learn(ctx, job.Texts, nil); err != nil {
				return Embedding{}, err
			}
		}
		done := 0
		vectors, err := model.Embed(ctx, job.Inputs, func(batch []plugins.Vector) error {
			done += len(batch)
			progress("embedding", done, len(job.Inputs))
			return nil
		})
		return Embedding{Vectors: vectors, Weights: model.Weights()}, err
	}
}

// Embedded is a suite's tests under one model and measure. It serves any budget,
// strategy and rules, and is safe for concurrent use.
type Embedded struct {
	// Tests are in order of id, which makes the order of rows or events irrelevant.
	// Their places number them in Space.
	Tests []suite.Test
	Space *similarity.Space
	// Words are the tokens of a word-level model, and Embedding has their vectors.
	Words []string
	Embedding

	digest   func() [sha256.Size]byte
	columns  func() [][]uint32 // the distinct features of each test
	features func() *search.Features

	traits   func() []contrast.Traits
	stubs    func() []bool
	requires func() ([][]int32, error)

	groups  []int32
	matcher *results.Matcher

	rankings  memo.Cache[rankingInput, *search.Ranking]
	contrasts memo.Cache[contrastInput, *contrasts]
	indexes   memo.Cache[map[string]string, *match.Index]
	models    memo.Cache[forecast.Input, *forecast.Model]

	mu              sync.Mutex
	duplicateGroups [][]string
}

// Embed gets the vectors of tests, whose ids must be distinct.
func Embed(ctx context.Context, plan *Plan, tests []suite.Test, source Source) (*Embedded, error) {
	if len(tests) == 0 {
		return nil, ErrNoTests
	}
	e := &Embedded{Tests: slices.Clone(tests)}
	slices.SortFunc(e.Tests, func(a, b suite.Test) int { return cmp.Compare(a.ID, b.ID) })
	e.matcher = results.NewMatcher(e.Tests)
	job := Job{Plan: plan, Tests: e.Tests, Texts: make([]string, len(tests))}
	parallel.For(len(tests), func(i int) {
		t := &e.Tests[i]
		if len(t.Requirements) > 1 {
			t.Requirements = slices.Compact(slices.Sorted(slices.Values(t.Requirements)))
		}
		job.Texts[i] = plan.Input(t)
	})

	var err error
	if plan.Embedder.Level == plugins.Words {
		err = e.embedWords(ctx, job, source)
	} else {
		err = e.embedTests(ctx, job, source)
	}
	if err != nil {
		return nil, err
	}
	e.groups = groupsOf(e.Tests)
	e.Space.Group(e.groups)
	e.features = sync.OnceValue(func() *search.Features { return search.NewFeatures(e.columns(), e.groups) })
	e.traits = sync.OnceValue(e.readTraits)
	e.stubs = sync.OnceValue(e.findStubs)
	e.requires = sync.OnceValues(e.readDependencies)
	e.digest = sync.OnceValue(func() [sha256.Size]byte { return digestTests(e.Tests) })
	return e, nil
}

func (e *Embedded) embedWords(ctx context.Context, job Job, source Source) (err error) {
	var tokens [][]uint32
	tokens, e.Words = numberTokens(len(job.Texts), func(i int) string { return job.Texts[i] })
	if err := checkWordsToMove(job, tokens); err != nil {
		return err
	}
	job.Inputs = e.Words
	if e.Embedding, err = source(ctx, job); err != nil {
		return err
	}
	if len(e.Words) > 0 && !slices.ContainsFunc(e.Vectors, func(v plugins.Vector) bool { return len(v.Values) > 0 }) {
		return refuse("embedder: %s has a vector for none of the suite's %d words", job.Plan.Method.Embedder, len(e.Words))
	}
	e.Space = similarity.OfWords(tokens, e.Vectors, job.Plan.Method.Similarity)
	e.columns = sync.OnceValue(e.wordColumns)
	return nil
}

// checkWordsToMove refuses tests for which one Word Mover's Distance would take seconds.
func checkWordsToMove(job Job, tokens [][]uint32) error {
	if job.Plan.Method.Similarity != similarity.WMD || job.Plan.Unbounded {
		return nil
	}
	var long []string
	for i, test := range tokens {
		if len(test) <= similarity.MaxMovedWords {
			continue
		}
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(test)))); distinct > similarity.MaxMovedWords {
			long = append(long, fmt.Sprintf("%s (%d)", job.Tests[i].ID, distinct))
		}
	}
	if len(long) > 0 {
		return refuse("similarity: wmd takes tests of up to %d distinct words, and these have more: %s. Use the similarity cosine",
			similarity.MaxMovedWords, suite.Join(long))
	}
	return nil
}

func (e *Embedded) embedTests(ctx context.Context, job Job, source Source) (err error) {
	// Tests with no text are not sent. A stateless embedder, which may charge for each text, gets equal ones once.
	place, first := make([]int, len(job.Texts)), map[string]int{}
	for i, input := range job.Texts {
		at, seen := first[input]
		if text.Blank(input) {
			at = -1
		} else if !seen {
			if at, job.Inputs = len(job.Inputs), append(job.Inputs, input); job.Plan.Embedder.Learning == plugins.Stateless {
				first[input] = at
			}
		}
		place[i] = at
	}
	if e.Embedding, err = source(ctx, job); err != nil {
		return err
	}
	vectors := make([]plugins.Vector, len(place))
	for i, at := range place {
		if at >= 0 {
			vectors[i] = e.Vectors[at]
		}
	}
	e.Space, e.Vectors = similarity.OfTests(vectors, job.Plan.Method.Similarity), nil
	e.columns = sync.OnceValue(e.wordColumns)
	if job.Plan.Embedder.Sparse {
		columns := make([][]uint32, len(vectors))
		for i, v := range vectors {
			columns[i] = v.Columns
		}
		e.columns = func() [][]uint32 { return columns }
	}
	return nil
}

// wordColumns stands in for the columns that dense vectors lack.
func (e *Embedded) wordColumns() [][]uint32 {
	columns, _ := numberTokens(len(e.Tests), func(i int) string { return strings.ToLower(e.Tests[i].Text()) })
	parallel.For(len(columns), func(i int) {
		slices.Sort(columns[i])
		columns[i] = slices.Clone(slices.Compact(columns[i]))
	})
	return columns
}

// numberTokens returns n texts as numbers, and the token that each number stands for.
func numberTokens(n int, textOf func(i int) string) (texts [][]uint32, words []string) {
	numbers := map[string]uint32{}
	texts = make([][]uint32, n)
	for i := range texts {
		for token := range text.All(textOf(i)) {
			number, ok := numbers[token]
			if !ok {
				token = strings.Clone(token)
				number, numbers[token], words = uint32(len(words)), uint32(len(words)), append(words, token)
			}
			texts[i] = append(texts[i], number)
		}
	}
	return texts, words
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
func (e *Embedded) Bytes() int { return e.Space.Bytes()*3/2 + 1500*len(e.Tests) }

// Find returns the place of the test with the given id.
func (e *Embedded) Find(id string) (int, bool) {
	return slices.BinarySearchFunc(e.Tests, id, func(t suite.Test, id string) int { return cmp.Compare(t.ID, id) })
}

func (e *Embedded) ids(tests []int32) []string {
	ids := make([]string, len(tests))
	for i, t := range tests {
		ids[i] = e.Tests[t].ID
	}
	return ids
}
