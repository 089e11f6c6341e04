package service

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/store"
)

func entityRow(project string, e ledger.Entity) store.Entity {
	row := store.Entity{Project: project, Kind: e.Kind, ID: e.ID, Seq: e.Winner.Seq, Live: e.Live}
	for _, h := range e.Beneath {
		row.Beneath = append(row.Beneath, h.Seq)
	}
	slices.Sort(row.Beneath)
	return row
}

// allEntities returns a project's stored entities of some kinds.
func allEntities(ctx context.Context, db *store.Store, project string, kinds ...string) (map[ledger.Key]store.Entity, error) {
	ids := map[string][]string{}
	for _, kind := range kinds {
		ids[kind] = nil
	}
	return readEntities(ctx, db, project, ids)
}

// someEntities returns those of the given entities that are stored.
func someEntities(ctx context.Context, db *store.Store, project string, keys []ledger.Key) (map[ledger.Key]store.Entity, error) {
	ids := map[string][]string{}
	for _, key := range keys {
		ids[key.Kind] = append(ids[key.Kind], key.ID)
	}
	return readEntities(ctx, db, project, ids)
}

func readEntities(ctx context.Context, db *store.Store, project string, idsByKind map[string][]string) (map[ledger.Key]store.Entity, error) {
	stored := map[ledger.Key]store.Entity{}
	for kind, ids := range idsByKind {
		entities, err := db.Entities(ctx, project, kind, ids)
		if err != nil {
			return nil, err
		}
		for _, e := range entities {
			stored[ledger.Key{Kind: kind, ID: e.ID}] = e
		}
	}
	return stored, nil
}

// loggedEntities returns entities as the log has them now, whether or not the job
// has come that far. read gives them from the store, and is used if it has.
func (s *Service) loggedEntities(ctx context.Context, project string, read func() (map[ledger.Key]store.Entity, error)) (map[ledger.Key]store.Entity, error) {
	head, err := s.store.Project(ctx, project)
	if err != nil {
		return nil, missing(err, "project", project)
	}
	current, err := s.store.SuiteIsCurrent(ctx, project)
	if err != nil {
		return nil, err
	}
	if current {
		return read()
	}
	m := newMemory(s.store, project)
	if err := m.loadLedger(ctx); err != nil {
		return nil, err
	}
	if _, err := m.fold(ctx, m.ledger, head.Head, nil); err != nil {
		return nil, err
	}
	entities := map[ledger.Key]store.Entity{}
	for e := range m.ledger.Current().Entities() {
		entities[e.Key] = entityRow(project, e)
	}
	return entities, nil
}

// TestIDs returns the ids of a project's live tests, in order.
func (s *Service) TestIDs(ctx context.Context, project string) ([]string, error) {
	entities, err := s.loggedEntities(ctx, project, func() (map[ledger.Key]store.Entity, error) {
		return allEntities(ctx, s.store, project, ledger.Test)
	})
	ids := []string{}
	for _, e := range entities {
		if e.Kind == ledger.Test && e.Live {
			ids = append(ids, e.ID)
		}
	}
	slices.Sort(ids)
	return ids, err
}
