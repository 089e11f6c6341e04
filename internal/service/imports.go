package service

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// importRun is one import. A name may be used again by a later one.
type importRun struct {
	name string
	// start is finish too, for an import that never said it had started.
	start, finish *store.Header
	// upserts counts all its upserts, and inCut those before the cut.
	upserts, inCut int
}

func (r *importRun) complete() bool { return r.finish != nil && r.upserts >= r.finish.ImportCount }

func (r *importRun) String() string {
	if r.finish == nil {
		return fmt.Sprintf("the import %q, which has %d upserts and has not finished", r.name, r.upserts)
	}
	return fmt.Sprintf("the import %q, which has %d of its %d upserts", r.name, r.upserts, r.finish.ImportCount)
}

// imports is what a log's imports mean for one cut.
type imports struct {
	byName map[string][]*importRun
	// open is set while the cut must wait.
	open *importRun
	// waitedFor are the import that was open at the cut and those that superseded
	// it. The view has the whole of them, though they end past the cut.
	waitedFor []*importRun
	// replacing is the last import that deletes what it lacks. kept are the tests
	// that it has, and older those that there were before it.
	replacing   *importRun
	kept, older map[string]bool
}

func readImports(log []store.Header, inCut func(*store.Header) bool) *imports {
	x := &imports{byName: map[string][]*importRun{}}
	runs := x.pair(log)
	for i := range log {
		h := &log[i]
		if r := x.runOf(h); r != nil && (h.Type == schema.TestUpserted || h.Type == schema.RequirementUpserted) {
			if r.upserts++; inCut(h) {
				r.inCut++
			}
		}
	}
	last := len(runs) - 1
	for last >= 0 && !inCut(runs[last].start) {
		last--
	}
	if last < 0 {
		return x
	}
	if r := runs[last]; r.finish == nil || !inCut(r.finish) || r.inCut < r.finish.ImportCount {
		wait := slices.IndexFunc(runs[last:], (*importRun).complete)
		if wait < 0 {
			x.open = runs[len(runs)-1]
			return x
		}
		x.waitedFor, last = runs[last:last+wait+1], last+wait
	}
	for _, r := range runs[:last+1] {
		if r.complete() && r.finish.ImportReplace {
			x.replacing, x.kept, x.older = r, map[string]bool{}, map[string]bool{}
		}
	}
	for i := 0; x.replacing != nil && i < len(log); i++ {
		if h := &log[i]; h.Type == schema.TestUpserted && x.runOf(h) == x.replacing {
			x.kept[h.Entity] = true
		} else if h.Type == schema.TestUpserted && before(h.Position, x.replacing.start.Position) {
			x.older[h.Entity] = true
		}
	}
	return x
}

// pair matches each start with its finish, and returns the imports in log order.
func (x *imports) pair(log []store.Header) (runs []*importRun) {
	var markers []*store.Header
	for i := range log {
		if h := &log[i]; h.Type == schema.ImportStarted || h.Type == schema.ImportFinished {
			markers = append(markers, h)
		}
	}
	slices.SortStableFunc(markers, func(a, b *store.Header) int {
		switch {
		case earlier(a.Position, b.Position):
			return -1
		case earlier(b.Position, a.Position):
			return 1
		}
		return cmp.Or(cmp.Compare(b.Type, a.Type), precedence(a, b)) // in a tie, "started" comes first
	})
	for _, h := range markers {
		if h.Type == schema.ImportStarted || len(x.byName[h.ImportName]) == 0 {
			r := &importRun{name: h.ImportName, start: h}
			runs, x.byName[r.name] = append(runs, r), append(x.byName[r.name], r)
		}
		// The finish of an import that was superseded counts for nothing.
		if r := runs[len(runs)-1]; h.Type == schema.ImportFinished && r.name == h.ImportName && r.finish == nil {
			r.finish = h
		}
	}
	return runs
}

// runOf returns the import that a change belongs to, or nil: the last of its name
// to start before it, or else the first.
func (x *imports) runOf(h *store.Header) *importRun {
	if h.ImportName == "" {
		return nil
	}
	for i, r := range slices.Backward(x.byName[h.ImportName]) {
		if i == 0 || before(r.start.Position, h.Position) {
			return r
		}
	}
	return nil
}

func (x *imports) awaited(h *store.Header) bool { return slices.Contains(x.waitedFor, x.runOf(h)) }

// deletes reports whether an import deletes the test that h upserted. A test
// edited while the import ran is newer than the import's listing, and stays. An
// edit that was made before the import, and only logged after it, revives nothing.
func (x *imports) deletes(h *store.Header) bool {
	if !x.older[h.Entity] || x.kept[h.Entity] {
		return false
	}
	return before(h.Position, x.replacing.start.Position) || h.Version == 0 && h.EventTime < x.replacing.start.EventTime
}
