package queries

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Inventory returns an outline of a project. It is empty if the project
// is unknown. It holds only a few tests' text at once, so it also serves a project that is too large to answer.
func (c Current) Inventory(ctx context.Context, project string) (*inventory.Inventory, error) {
	if err := c.Progress.Settle(ctx); err != nil {
		return nil, err
	}
	entities, err := state.LoggedEntities(ctx, c.Store, project, ledger.Test, ledger.Requirement)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	var tests [][]int64
	var requirements []int64
	for _, e := range entities {
		if e.Kind == ledger.Test && e.Live {
			tests = append(tests, e.Seqs())
		} else if e.Kind == ledger.Requirement {
			requirements = append(requirements, e.Seq)
		}
	}
	v := &inventory.Inventory{Tests: make([]inventory.Test, 0, len(tests))}
	err = state.NewEntries(c.Store, project).EachEntity(ctx, tests, 0, func(entry *ledger.Entry) {
		t, _ := entry.Value.(suite.Test)
		v.Tests = append(v.Tests, inventory.OutlineOf(&t))
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(v.Tests, func(a, b inventory.Test) int { return cmp.Compare(a.ID, b.ID) })
	v.Requirements, err = c.outlineRequirements(ctx, project, requirements)
	return v, err
}

// outlineRequirements takes the entry that decides each requirement.
func (c Current) outlineRequirements(ctx context.Context, project string, winners []int64) ([]inventory.Requirement, error) {
	importsOf, err := c.Store.RequirementImports(ctx, project)
	if err != nil {
		return nil, err
	}
	names := suite.Set(slices.Concat(slices.Collect(maps.Values(importsOf))...))
	isOfFiles, err := c.importsFrom(ctx, project, slices.Collect(maps.Keys(names)), inventory.SendSource, inventory.PagesSource)
	if err != nil {
		return nil, err
	}
	requirements := make([]inventory.Requirement, 0, len(winners))
	err = c.Store.EachHeader(ctx, project, winners, func(h ledger.Header) {
		imports := importsOf[h.Entity]
		requirements = append(requirements, inventory.Requirement{
			ID:        h.Entity,
			Deleted:   h.Type == schema.RequirementDeleted,
			EventTime: h.EventTime,
			FromFiles: len(imports) > 0 && !slices.ContainsFunc(imports, func(name string) bool { return !isOfFiles[name] }),
		})
	})
	slices.SortFunc(requirements, func(a, b inventory.Requirement) int { return cmp.Compare(a.ID, b.ID) })
	return requirements, err
}

// importsFrom returns the imports that one of some sources has started, as event.Import starts them.
// The log has no sources, but only a digest of each event's source and id.
func (c Current) importsFrom(ctx context.Context, project string, names []string, sources ...string) (map[string]bool, error) {
	var digests [][]byte
	nameOf := map[string]string{}
	for _, name := range names {
		for _, source := range sources {
			start := store.Digest(project, source, event.StartID(name))
			digests = append(digests, start)
			nameOf[string(start)] = name
		}
	}
	logged, err := c.Store.Logged(ctx, digests)
	found := map[string]bool{}
	for start := range logged {
		found[nameOf[start]] = true
	}
	return found, err
}

// SentBy returns what the imports of one source have brought to a project.
func (c Current) SentBy(ctx context.Context, project, source string) (sent api.Sent, err error) {
	if err := c.Progress.Settle(ctx); err != nil {
		return sent, err
	}
	var names []string
	started := map[string]int64{}
	err = c.Store.EachImported(ctx, project, []string{schema.ImportStarted}, func(h ledger.Header) {
		names = append(names, h.ImportName)
		started[h.ImportName] = h.Logged
	})
	if err != nil {
		return sent, err
	}
	isOwn, err := c.importsFrom(ctx, project, names, source)
	if err != nil {
		return sent, err
	}
	if first := slices.IndexFunc(names, func(name string) bool { return isOwn[name] }); first >= 0 {
		sent.Since = time.UnixMilli(started[names[first]]).UTC()
	}
	tests := map[string]bool{}
	err = c.Store.EachImported(ctx, project, []string{schema.TestUpserted, schema.TestDeleted}, func(h ledger.Header) {
		switch {
		case !isOwn[h.ImportName]:
		case h.Type == schema.TestUpserted:
			tests[h.Entity] = true
		default:
			delete(tests, h.Entity)
		}
	})
	sent.Tests = append([]string{}, slices.Sorted(maps.Keys(tests))...)
	return sent, err
}
