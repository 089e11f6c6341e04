package search

import (
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/support/parallel"
)

// Tuning holds the constants of Rank. docs/evaluation.md says how they were chosen.
type Tuning struct {
	// Decay is what a feature is still worth for each other test of the requirement that has it.
	Decay float64
	// Novelty is the weight of novelty against distance, from 0 to 1.
	Novelty float64
	// Heirs is the power of the number of tests that a test stands in for.
	Heirs float64
	// Doubt is how many times nearer than the wording an embedder must find a stand-in, for that to count.
	Doubt float64
}

// Text is what Rank knows of the tests' text, beside the problem's Space.
type Text struct {
	Features *Features
	// Wording compares tests by their phrases. It is nil if the problem's Space does that itself.
	Wording *similarity.Space
	// OnOneCore, unless nil, is called once the rest of the ranking needs no other core.
	OnOneCore func()
}

// DefaultTuning is what the strategy "winnow" uses.
var DefaultTuning = Tuning{Decay: 0.15, Novelty: 0.5, Heirs: 0.1, Doubt: 2}

// Rank starts from every test, and keeps dropping the one that would be least
// missed, never one that a rule needs. The reverse order of dropping is the ranking.
//
// A test's loss is the geometric mean of its distance to the remaining test that
// best stands in for it, and its novelty within its requirement. It grows a little
// with the number of dropped tests that it stands in for, and is divided by its
// cost. Losses only rise as tests go, so they are recomputed lazily: a
// couple of neighbour queries for each test.
//
// Where the wording is given, the distance is by that, unless the embedder sees a far nearer
// stand-in, as in a test that says the same in other words.
//
// Dropping one by one can end above the smallest cover. With tight set, that
// cover is protected first, so that the floor costs no more than Cover.
func Rank(ctx context.Context, p *Problem, text Text, tuning Tuning, seed int64, tight bool) (*Ranking, error) {
	p.prepare()
	d := &dropper{
		subset: p.pins(),
		tuning: tuning,
		heirs:  slices.Repeat([]float64{1}, len(p.Status)),
		worths: make([]float64, len(p.Status)),
	}
	for _, t := range p.free {
		d.add(t)
	}
	d.novelty = text.Features.among(d.in, tuning.Decay)
	if text.Wording != nil {
		d.views = append(d.views, newView(ctx, text.Wording, d.in))
	}
	d.views = append(d.views, newView(ctx, p.Space, d.in))

	rng := random(seed, 0)
	q := make(queue, 0, len(p.Status))
	for t := range d.in.all() {
		q = append(q, entry{tie: rng.Uint32(), test: t})
	}
	for _, v := range d.views {
		v.findAll(q)
	}
	if text.Wording != nil {
		d.views[1].scale = tuning.Doubt * usualRatio(d.views[0], d.views[1], q)
	}
	parallel.For(len(q), func(i int) { q[i].key = d.loss(q[i].test, d.novelty.of(q[i].test)) })
	if text.OnOneCore != nil {
		text.OnOneCore()
	}
	protected := p.protected(tight)
	// The second and third passes only put the floor in order, pinned tests first.
	q = d.drop(ctx, q, func(t int32) bool { return !protected.has(t) && d.spare(t) })
	floor := len(q)
	q = d.drop(ctx, q, func(t int32) bool { return p.Status[t] == Free })
	d.drop(ctx, q, func(int32) bool { return true })
	slices.Reverse(d.dropped)
	return &Ranking{problem: p, Order: d.dropped, Floor: floor, Worths: d.worths}, ctx.Err()
}

type dropper struct {
	*subset
	tuning  Tuning
	views   []*view
	novelty *novelty
	heirs   []float64 // the test itself, and those it stands in for
	dropped []int32
	worths  []float64
}

// drop empties q of the tests that may go, and returns the others.
func (d *dropper) drop(ctx context.Context, q queue, mayGo func(t int32) bool) (stay queue) {
	// A loss that rose by less than this is not worth another turn in the queue.
	// Without it, each drop in a large requirement would requeue all its other tests.
	const settled = 1.002
	for q.init(); len(q) > 0 && ctx.Err() == nil; {
		t := q[0].test
		if !mayGo(t) {
			stay = append(stay, q[0])
			q.pop()
			continue
		}
		// A stand-in that is gone still bounds the distance, so a new one is sought only if that bound is not enough.
		for _, v := range d.views {
			v.refresh(t)
		}
		novelty := d.novelty.of(t)
		loss := d.loss(t, novelty)
		for _, v := range d.views {
			if v.isOutdated(t) && loss <= q[0].key*settled {
				v.find(v.finder, t)
				loss = d.loss(t, novelty)
			}
		}
		if loss > q[0].key*settled {
			q.raise(loss)
			continue
		}
		q.pop()
		d.worths[t] = math.Log(loss * float64(d.cost(t)))
		d.remove(t)
		for _, v := range d.views {
			v.index.Remove(t)
		}
		d.novelty.remove(t)
		standIn := d.views[0].nearest[t][0].Test
		if standIn >= 0 {
			d.heirs[standIn] += d.heirs[t]
		}
		d.dropped = append(d.dropped, t)
	}
	return stay
}

func (d *dropper) loss(t int32, novelty float64) float64 {
	// These let each factor order the tests for which another is zero.
	const leastDistance, leastNovelty = 1e-7, 0.01
	distance := math.Inf(1)
	for _, v := range d.views {
		nearest := v.nearest[t][0]
		if nearest.Test < 0 { // it has no text, or is the last: nobody's duplicate
			return math.Inf(1)
		}
		distance = min(distance, v.scale*float64(max(nearest.Distance, 0)))
	}
	logLoss := (1-d.tuning.Novelty)*math.Log(distance+leastDistance) +
		d.tuning.Novelty*math.Log(novelty+leastNovelty) +
		d.tuning.Heirs*math.Log(d.heirs[t])
	if d.Importance != nil {
		logLoss += d.Importance[t]
	}
	return math.Exp(logLoss) / float64(d.cost(t))
}
