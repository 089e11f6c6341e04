package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
)

func (e *Embedded) embedWords(ctx context.Context, job Job, source Source) (err error) {
	var tokens [][]uint32
	tokens, e.Words = numberTokens(len(job.Texts), func(i int) string { return job.Texts[i] })
	if err := e.checkWordsToMove(job, tokens); err != nil {
		return err
	}
	job.Inputs = e.Words
	if e.Embedding, err = source(ctx, job); err != nil {
		return err
	}
	if err := job.CheckWords(e.Embedding); err != nil {
		return err
	}
	e.Space = similarity.OfWords(tokens, e.Vectors, job.Plan.Method.Similarity)
	e.columns = sync.OnceValue(e.wordColumns)
	return nil
}

// checkWordsToMove refuses tests for which one Word Mover's Distance would take seconds.
func (e *Embedded) checkWordsToMove(job Job, tokens [][]uint32) error {
	if job.Plan.Method.Similarity != settings.WMD {
		return nil
	}
	var long []string
	for i, test := range tokens {
		if len(test) <= similarity.MaxMovedWords {
			continue
		}
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(test)))); distinct > similarity.MaxMovedWords {
			long = append(long, fmt.Sprintf("%s (%d)", e.Tests[i].ID, distinct))
		}
	}
	if len(long) > 0 {
		return Refuse("similarity: wmd takes tests of up to %d distinct words, and these have more: %s. Use the similarity cosine",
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
