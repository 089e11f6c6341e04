package service

import (
	"context"
	"encoding/hex"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/text"
	"github.com/winnow/winnow/store"
)

// applyBatch is how many changes move the current suite in one transaction.
const applyBatch = 5000

// catchUp brings the current suite and its vocabulary up to the head of the log.
// The work follows the changes, not the size of the suite.
func (j *job) catchUp(ctx context.Context) (err error) {
	if j.head, err = j.store.Project(ctx, j.project); err != nil || j.lease.Applied >= j.head.Head {
		return err
	}
	defer j.metrics.time("apply")()
	replacing := false
	for j.lease.Applied < j.head.Head {
		upTo := min(j.head.Head, j.lease.Applied+applyBatch)
		headers, err := j.store.Headers(ctx, j.project, j.lease.Applied, upTo)
		if err != nil {
			return err
		}
		if int64(len(j.memory.log)) == j.lease.Applied {
			j.memory.log = append(j.memory.log, headers...)
		}
		if err := j.apply(ctx, headers, upTo); err != nil {
			return err
		}
		replacing = replacing || slices.ContainsFunc(headers, func(h store.Header) bool { return h.ImportReplace })
		if j.bytes() > j.config.CacheBytes {
			j.memory = newMemory(j.store, j.project)
		}
	}
	if !replacing {
		return nil
	}
	v, err := j.view(ctx, nil)
	if err != nil {
		return err
	}
	return j.reconcile(ctx, v)
}

// move takes an entity from one deciding change to another. from is zero for a new one.
type move struct{ from, to store.Entity }

func (j *job) entity(h *store.Header, live bool) store.Entity {
	key, _, _ := entityOf(h)
	return store.Entity{Project: j.project, Kind: key.kind, ID: key.id, Seq: h.Seq, Live: live}
}

// stored returns the stored entities with the given ids of each kind. nil ids mean all.
func (j *job) stored(ctx context.Context, ids map[string][]string) (map[entityKey]store.Entity, error) {
	stored := map[entityKey]store.Entity{}
	for kind, names := range ids {
		entities, err := j.store.Entities(ctx, j.project, kind, names)
		if err != nil {
			return nil, err
		}
		for _, e := range entities {
			stored[entityKey{kind, e.ID}] = e
		}
	}
	return stored, nil
}

func (j *job) apply(ctx context.Context, headers []store.Header, upTo int64) error {
	ids := map[string][]string{}
	for i := range headers {
		if key, _, ok := entityOf(&headers[i]); ok {
			ids[key.kind] = append(ids[key.kind], key.id)
		}
	}
	stored, err := j.stored(ctx, ids)
	if err != nil {
		return err
	}
	var seqs []int64
	for _, e := range stored {
		seqs = append(seqs, e.Seq)
	}
	winners := map[entityKey]*store.Header{}
	if err := j.store.Changes(ctx, j.project, seqs, func(h store.Header, _ []byte) {
		key, _, _ := entityOf(&h)
		winners[key] = &h
	}); err != nil {
		return err
	}

	moves := map[entityKey]move{}
	var late []string
	for i := range headers {
		h := &headers[i]
		switch key, live, ok := entityOf(h); {
		case !ok:
		case winners[key] != nil && precedence(h, winners[key]) < 0:
			late = append(late, key.kind+" "+key.id)
		default:
			winners[key], moves[key] = h, move{stored[key], j.entity(h, live)}
		}
	}
	if err := j.move(ctx, slices.Collect(maps.Values(moves)), upTo); err != nil {
		return err
	}
	if len(late) > 0 {
		j.metrics.late.Add(float64(len(late)))
		j.log.Info("changes lost to newer ones", "count", len(late), "to", suite.Join(late))
	}
	return nil
}

// reconcile makes the stored suite that of a view of the whole log. The two
// differ only in the tests that an import deleted by lacking them.
func (j *job) reconcile(ctx context.Context, v *view) error {
	if v.open != nil || !slices.ContainsFunc(j.memory.log, func(h store.Header) bool { return h.ImportReplace }) {
		return nil
	}
	stored, err := j.stored(ctx, map[string][]string{store.KindTest: nil})
	if err != nil {
		return err
	}
	var moves []move
	for key, from := range stored {
		if to := j.entity(v.winners[key], v.live(v.winners[key])); to != from {
			moves = append(moves, move{from, to})
		}
	}
	for chunk := range slices.Chunk(moves, applyBatch) {
		if err := j.move(ctx, chunk, j.lease.Applied); err != nil {
			return err
		}
	}
	return nil
}

// move stores entities, and moves the counts of words and links by the difference.
func (j *job) move(ctx context.Context, moves []move, applied int64) error {
	var entities []store.Entity
	var seqs []int64
	var signs []int
	for _, m := range moves {
		entities = append(entities, m.to)
		for i, e := range []store.Entity{m.from, m.to} {
			if e.Kind == store.KindTest && e.Live {
				seqs, signs = append(seqs, e.Seq), append(signs, 2*i-1)
			}
		}
	}
	changes, err := j.fetch(ctx, seqs)
	if err != nil {
		return err
	}
	words, links := tally{}, tally{}
	for i, c := range changes {
		t, _ := c.value.(suite.Test)
		for _, part := range []string{t.Title, t.Steps} {
			for word := range text.All(part) {
				words.add(word, i, signs[i])
			}
		}
		for _, id := range t.Requirements {
			links.add(id, i, signs[i])
		}
		if signs[i] < 0 {
			j.forget(c.Seq)
		}
	}
	return j.lease.Apply(ctx, entities, slices.Concat(words.terms(j.project, store.KindWord), links.terms(j.project, store.KindRequirement)), applied)
}

// tally counts the tests that have each term.
type tally map[string]*struct{ tests, last int }

func (t tally) add(term string, test, sign int) {
	if count := t[term]; count == nil {
		t[term] = &struct{ tests, last int }{sign, test}
	} else if count.last != test {
		count.tests, count.last = count.tests+sign, test
	}
}

func (t tally) terms(project, kind string) (terms []store.Term) {
	for term, count := range t {
		if len(term) > suite.MaxID { // too long for an index
			term = strings.ToValidUTF8(term[:64], "") + "…" + hex.EncodeToString(digest(term))
		}
		if count.tests != 0 {
			terms = append(terms, store.Term{Project: project, Kind: kind, Term: term, Tests: count.tests})
		}
	}
	return terms
}
