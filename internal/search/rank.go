package search

import (
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/parallel"
	"github.com/winnow/winnow/internal/similarity"
)

// Tuning holds the constants of Rank. docs/evaluation.md says how they were chosen.
type Tuning struct {
	// Decay is what a feature is still worth for each other test of the requirement that has it.
	Decay float64
	// Novelty is the weight of novelty against distance, from 0 to 1.
	Novelty float64
	// Heirs is the power of the number of tests that a test stands in for.
	Heirs float64
}

// DefaultTuning is what the strategy "winnow" uses.
var DefaultTuning = Tuning{Decay: 0.15, Novelty: 0.5, Heirs: 0.1}

// Rank starts from every test, and keeps dropping the one that would be least
// missed, never one that a rule needs. The reverse order of dropping is the ranking.
//
// A test's loss is the geometric mean of its distance to the remaining test that
// best stands in for it, and its novelty within its requirement. It grows a little
// with the number of dropped tests that it stands in for, and is divided by its
// cost. Losses only rise as tests go, so they are recomputed lazily: a
// couple of neighbour queries for each test.
//
// Dropping one by one can end above the smallest cover. With tight set, that
// cover is protected first, so that the floor costs no more than Cover.
func Rank(ctx context.Context, p *Problem, features *Features, tuning Tuning, seed int64, tight bool) (*Ranking, error) {
	p.prepare()
	d := &dropper{
		subset: p.pins(), tuning: tuning,
		nearest: make([][standIns]similarity.Neighbour, len(p.Status)),
		heirs:   slices.Repeat([]float64{1}, len(p.Status)),
		worths:  make([]float64, len(p.Status)),
	}
	for _, t := range p.free {
		d.add(t)
	}
	d.novelty = features.among(d.in, tuning.Decay)
	d.index = p.Space.Index(ctx, func(t int) bool { return d.in.has(int32(t)) })
	d.finder = d.index.StandIns()

	rng, q := random(seed, 0), queue{}
	for t := range d.in.all() {
		q = append(q, entry{tie: rng.Uint32(), test: t})
	}
	parallel.Workers(len(q), func() func(int) {
		finder := d.index.StandIns()
		return func(i int) {
			if ctx.Err() == nil {
				d.find(finder, q[i].test)
				q[i].key = d.loss(q[i].test, d.novelty.of(q[i].test))
			}
		}
	})

	protected := p.protected(tight)
	// The second and third passes only put the floor in order, pinned tests first.
	q = d.drop(ctx, q, func(t int32) bool { return !protected.has(t) && d.spare(t) })
	floor := len(q)
	q = d.drop(ctx, q, func(t int32) bool { return p.Status[t] == Free })
	d.drop(ctx, q, func(int32) bool { return true })
	slices.Reverse(d.dropped)
	return &Ranking{problem: p, Order: d.dropped, Floor: floor, Worths: d.worths}, ctx.Err()
}

// standIns is how many neighbours each query keeps, to spare the next.
const standIns = 3

type dropper struct {
	*subset
	tuning  Tuning
	index   *similarity.Index
	finder  *similarity.Finder
	novelty *novelty
	nearest [][standIns]similarity.Neighbour // Test is -1 past the last
	heirs   []float64                        // the test itself, and those it stands in for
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
		current, novelty := d.refresh(t), d.novelty.of(t)
		loss := d.loss(t, novelty)
		if !current && loss <= q[0].key*settled {
			d.find(d.finder, t)
			loss = d.loss(t, novelty)
		}
		if loss > q[0].key*settled {
			q.raise(loss)
			continue
		}
		q.pop()
		d.worths[t] = math.Log(loss * float64(d.cost(t)))
		d.remove(t)
		d.index.Remove(t)
		d.novelty.remove(t)
		if j := d.nearest[t][0].Test; j >= 0 {
			d.heirs[j] += d.heirs[t]
		}
		d.dropped = append(d.dropped, t)
	}
	return stay
}

func (d *dropper) find(finder *similarity.Finder, t int32) {
	for k := copy(d.nearest[t][:], finder.Nearest(t, standIns)); k < standIns; k++ {
		d.nearest[t][k].Test = -1
	}
}

// refresh moves on to the next stand-in of t's list that remains, and reports whether the list had the answer.
func (d *dropper) refresh(t int32) bool {
	list := &d.nearest[t]
	for k, n := range list {
		if n.Test < 0 && k > 0 {
			break
		}
		if list[0] = n; n.Test < 0 || d.in.has(n.Test) {
			return true
		}
	}
	return false
}

func (d *dropper) loss(t int32, novelty float64) float64 {
	if d.nearest[t][0].Test < 0 { // it has no text, or is the last: nobody's duplicate
		return math.Inf(1)
	}
	// The small terms let each factor order the tests for which the other is zero.
	distance, novelty := float64(max(d.nearest[t][0].Distance, 0))+1e-7, novelty+0.01
	logLoss := (1-d.tuning.Novelty)*math.Log(distance) + d.tuning.Novelty*math.Log(novelty) + d.tuning.Heirs*math.Log(d.heirs[t])
	if d.Importance != nil {
		logLoss += d.Importance[t]
	}
	return math.Exp(logLoss) / float64(d.cost(t))
}
