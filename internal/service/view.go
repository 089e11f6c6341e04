package service

import (
	"cmp"
	"math"
	"slices"

	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// before reports whether a was logged before b: at a lower offset in the same
// partition, or with a timestamp that is not later in another.
func before(a, b store.Position) bool {
	if a.Topic == b.Topic && a.Partition == b.Partition {
		return a.Offset < b.Offset
	}
	return a.Logged <= b.Logged
}

// earlier is before without the ties.
func earlier(a, b store.Position) bool { return before(a, b) && !before(b, a) }

// precedence orders the changes to one entity. The greatest wins.
func precedence(a, b *store.Header) int {
	return cmp.Or(cmp.Compare(a.Version, b.Version), cmp.Compare(a.EventTime, b.EventTime),
		cmp.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition), cmp.Compare(a.Offset, b.Offset))
}

type entityKey struct{ kind, id string }

// entityOf says which entity a change is to, if any, and whether it leaves it alive.
func entityOf(h *store.Header) (key entityKey, live, ok bool) {
	switch h.Type {
	case schema.TestUpserted, schema.TestDeleted:
		return entityKey{store.KindTest, h.Entity}, h.Type == schema.TestUpserted, true
	case schema.RequirementUpserted, schema.RequirementDeleted:
		return entityKey{store.KindRequirement, h.Entity}, h.Type == schema.RequirementUpserted, true
	case schema.ProjectConfigured:
		return entityKey{store.KindConfiguration, ""}, true, true
	}
	return key, false, false
}

// recentResults is how many of a test's latest results a view has.
const recentResults = 20

// view is a project as of one cut through its log.
type view struct {
	// winners has the deciding change of each entity, and replaced the tests among
	// them that an import deleted by lacking them.
	winners  map[entityKey]*store.Header
	replaced map[string]bool
	// inputs are the changes that the suite is made of.
	inputs store.Seqs
	// unseen is the first change to a test that lies past the cut.
	unseen int64
	// open is the import that must finish before the view is of any use.
	open *importRun
}

// fold reads a log as a release at the given position sees it, or all of it if
// that is nil. It depends on nothing else, so a replay gives the same view.
func fold(log []store.Header, release *store.Position) *view {
	logged := func(h *store.Header) bool { return release == nil || before(h.Position, *release) }
	imports := readImports(log, logged)
	v := &view{winners: make(map[entityKey]*store.Header, len(log)/2), replaced: map[string]bool{}, unseen: math.MaxInt64, open: imports.open}
	results := map[string][]*store.Header{}
	for i := range log {
		h := &log[i]
		key, _, ok := entityOf(h)
		switch {
		case !logged(h) && !imports.awaited(h):
			if key.kind == store.KindTest {
				v.unseen = min(v.unseen, h.Seq)
			}
		case h.Type == schema.ResultRecorded:
			results[h.Entity] = append(results[h.Entity], h)
		case ok:
			if winner := v.winners[key]; winner == nil || precedence(h, winner) > 0 {
				v.winners[key] = h
			}
		}
	}
	for key, h := range v.winners {
		switch {
		case h.Type == schema.TestDeleted:
		case h.Type == schema.TestUpserted && imports.deletes(h):
			v.replaced[key.id] = true
		default:
			v.inputs = append(v.inputs, h.Seq)
		}
	}
	for _, runs := range results {
		slices.SortFunc(runs, precedence)
		for _, h := range runs[max(0, len(runs)-recentResults):] {
			v.inputs = append(v.inputs, h.Seq)
		}
	}
	slices.Sort(v.inputs)
	return v
}

// live reports whether an entity of the view exists.
func (v *view) live(h *store.Header) bool {
	key, live, _ := entityOf(h)
	return live && (key.kind != store.KindTest || !v.replaced[key.id])
}

// deletedTests has the ids of the tests that once existed.
func (v *view) deletedTests() map[string]bool {
	deleted := map[string]bool{}
	for key, h := range v.winners {
		if key.kind == store.KindTest && !v.live(h) {
			deleted[key.id] = true
		}
	}
	return deleted
}
