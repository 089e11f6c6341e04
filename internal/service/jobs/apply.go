package jobs

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/store"
)

const (
	// applyRound is how many changes are folded before the current suite follows them.
	applyRound = 50_000
	// moveRows and moveBytes bound what moves in one transaction.
	moveRows  = 5000
	moveBytes = 16 << 20
)

// applier is the part of a job that makes the stored suite follow the log.
type applier struct{ *job }

// catchUp brings the ledger, the current suite and its vocabulary up to j.head.
// The work follows the changes, not the size of the suite or of its history.
// request is the first that is pending, or nil.
func (j applier) catchUp(ctx context.Context, request *ledger.Position) error {
	p := j.project
	p.Follow(j.head)
	if p.Ledger != nil && p.Ledger.Seq() == j.head.Head && j.lease.Applied == j.head.Head {
		return nil
	}
	defer j.Metrics.Time("apply")()
	if err := p.Load(ctx); err != nil {
		return err
	}
	for {
		upTo := min(j.head.Head, max(j.lease.Applied, p.Ledger.Seq())+applyRound)
		p.Ledger.Current() // so that it tells which changes lose
		lost, err := p.Fold(ctx, upTo, request)
		if err != nil {
			return err
		}
		j.reportLate(lost)
		if err := j.apply(ctx, upTo); err != nil {
			return err
		}
		if upTo == j.head.Head {
			return p.SaveCheckpoint(ctx, j.lease)
		}
	}
}

func (j applier) reportLate(lost []*ledger.Header) {
	var late []string
	for _, h := range lost {
		if key, _ := ledger.KeyOf(h); h.Seq > j.lease.Applied {
			late = append(late, key.Kind+" "+key.ID)
		}
	}
	if len(late) > 0 {
		j.Metrics.Late.Add(float64(len(late)))
		j.log.Info("changes lost to newer ones", "count", len(late), "to", suite.Join(late))
	}
}

// move takes an entity from one deciding change to another. from is zero for a new one.
type move struct {
	from, to store.Entity
	// toBytes is the size of the data that makes the entity then.
	toBytes int
}

// apply makes the stored suite that of the ledger, which stands at upTo.
func (j applier) apply(ctx context.Context, upTo int64) error {
	moves, err := j.moves(ctx)
	if err != nil {
		return err
	}
	if len(moves) > 0 && j.lease.Drafted >= j.head.Edited {
		j.lease.Drafted = 0 // an earlier version read the same log another way
	}
	batches, err := j.batch(ctx, moves)
	if err != nil {
		return err
	}
	for i, batch := range batches {
		applied := j.lease.Applied
		if i == len(batches)-1 {
			applied = upTo
		}
		if err := j.move(ctx, batch, applied); err != nil {
			return err
		}
	}
	j.project.Ledger.Reported()
	return nil
}

// moves compares the entities that the ledger has touched with the stored ones.
func (j applier) moves(ctx context.Context) (moves []move, err error) {
	keys, all := j.project.Ledger.Touched()
	view := j.project.Ledger.Current()
	var stored state.EntityRows
	if all {
		keys = nil
		for e := range view.Entities() {
			keys = append(keys, e.Key)
		}
		stored, err = state.StoredEntities(ctx, j.Store, j.lease.Project, ledger.Test, ledger.Requirement, ledger.Configuration)
	} else {
		stored, err = state.StoredEntitiesAmong(ctx, j.Store, j.lease.Project, keys)
	}
	if err != nil {
		return nil, err
	}
	for _, key := range keys {
		e, _ := view.Entity(key)
		if to := state.EntityRow(j.lease.Project, e); !to.IsSame(stored[key]) {
			moves = append(moves, move{from: stored[key], to: to, toBytes: e.Size()})
		}
	}
	slices.SortFunc(moves, func(a, b move) int { return cmp.Compare(a.to.Seq, b.to.Seq) })
	return moves, nil
}

// batch cuts moves into those of each transaction. There is one even with no move.
func (j applier) batch(ctx context.Context, moves []move) (batches [][]move, err error) {
	var replaced []int64
	for _, m := range moves {
		if m.from.Live {
			replaced = append(replaced, m.from.Seqs()...)
		}
	}
	sizes, err := j.Store.Sizes(ctx, j.lease.Project, replaced)
	if err != nil {
		return nil, err
	}
	start, bytes := 0, 0
	for i, m := range moves {
		if i-start == moveRows || bytes > moveBytes {
			batches = append(batches, moves[start:i])
			start = i
			bytes = 0
		}
		bytes += m.toBytes
		for _, seq := range m.from.Seqs() {
			bytes += sizes[seq]
		}
	}
	return append(batches, moves[start:]), nil
}

// movedTests returns the changes of each test that moves take away, and of each that they bring.
func movedTests(moves []move) (went, came [][]int64) {
	for _, m := range moves {
		if m.to.Kind != ledger.Test {
			continue
		}
		if m.from.Live {
			went = append(went, m.from.Seqs())
		}
		if m.to.Live {
			came = append(came, m.to.Seqs())
		}
	}
	return went, came
}

// move stores entities, and moves the counts of words and links by the difference.
func (j applier) move(ctx context.Context, moves []move, applied int64) error {
	went, came := movedTests(moves)
	counts := newTermCounts()
	err := j.project.EachEntity(ctx, went, 0, func(c *ledger.Entry) {
		test, _ := c.Value.(suite.Test)
		counts.add(&test, -1)
		j.project.Forget(c.Seq)
	})
	if err != nil {
		return err
	}
	keepBytes := min(j.CacheBytes, j.Answerer.Limits.ProjectBytes)
	err = j.project.EachEntity(ctx, came, keepBytes, func(c *ledger.Entry) {
		test, _ := c.Value.(suite.Test)
		counts.add(&test, 1)
	})
	if err != nil {
		return err
	}
	entities := make([]store.Entity, len(moves))
	for i, m := range moves {
		entities[i] = m.to
	}
	return j.lease.Apply(ctx, entities, counts.terms(j.lease.Project), applied)
}
