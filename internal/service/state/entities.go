package state

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// EntityRows are entities as they are stored.
type EntityRows map[ledger.Key]store.Entity

// EntityRow returns an entity as it is stored.
func EntityRow(project string, e ledger.Entity) store.Entity {
	row := store.Entity{Project: project, Kind: e.Kind, ID: e.ID, Seq: e.Winner.Seq, Live: e.Live}
	for _, h := range e.Beneath {
		row.Beneath = append(row.Beneath, h.Seq)
	}
	slices.Sort(row.Beneath)
	return row
}

// StoredEntities returns a project's stored entities of some kinds.
func StoredEntities(ctx context.Context, db *store.Store, project string, kinds ...string) (EntityRows, error) {
	ids := map[string][]string{}
	for _, kind := range kinds {
		ids[kind] = nil
	}
	return readEntities(ctx, db, project, ids)
}

// StoredEntitiesAmong returns the stored rows of the given entities. An entity may have none.
func StoredEntitiesAmong(ctx context.Context, db *store.Store, project string, keys []ledger.Key) (EntityRows, error) {
	ids := map[string][]string{}
	for _, key := range keys {
		ids[key.Kind] = append(ids[key.Kind], key.ID)
	}
	return readEntities(ctx, db, project, ids)
}

func readEntities(ctx context.Context, db *store.Store, project string, idsByKind map[string][]string) (EntityRows, error) {
	stored := EntityRows{}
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

// LoggedEntities returns a project's entities as its log has them now, whether or not its job has come that far.
// It has at least those of some kinds.
func LoggedEntities(ctx context.Context, db *store.Store, project string, kinds ...string) (EntityRows, error) {
	return loggedEntities(ctx, db, project, func() (EntityRows, error) { return StoredEntities(ctx, db, project, kinds...) })
}

// LoggedEntitiesAmong is LoggedEntities for the entities with some keys.
func LoggedEntitiesAmong(ctx context.Context, db *store.Store, project string, keys []ledger.Key) (EntityRows, error) {
	return loggedEntities(ctx, db, project, func() (EntityRows, error) { return StoredEntitiesAmong(ctx, db, project, keys) })
}

// loggedEntities takes the stored ones if they are current, and else folds the log.
func loggedEntities(ctx context.Context, db *store.Store, project string, stored func() (EntityRows, error)) (EntityRows, error) {
	head, err := db.Project(ctx, project)
	if err != nil {
		return nil, failure.Missing(err, "project", project)
	}
	isCurrent, err := db.SuiteIsCurrent(ctx, project)
	if err != nil {
		return nil, err
	}
	if isCurrent {
		return stored()
	}

	p := NewProject(db, project)
	if _, err := p.Fold(ctx, head.Head, nil); err != nil {
		return nil, err
	}
	rows := EntityRows{}
	for e := range p.Ledger.Current().Entities() {
		rows[e.Key] = EntityRow(project, e)
	}
	return rows, nil
}

// Defaults returns a project's configuration as its log has it, which is empty if there is none.
// It folds no log unless the job has yet to come to a configuration.
func Defaults(ctx context.Context, db *store.Store, project string) (schema.Configuration, error) {
	none := schema.Configuration{Project: project}
	head, err := db.Project(ctx, project)
	if err != nil {
		return none, failure.Missing(err, "project", project)
	}
	queued, err := db.Queued(ctx, project)
	if err != nil {
		return none, err
	}
	read := StoredEntities
	if isWaiting, err := db.HasLogged(ctx, project, head.Head-int64(queued.Changes), schema.ProjectConfigured); err != nil || isWaiting {
		read = LoggedEntities
	}
	rows, err := read(ctx, db, project, ledger.Configuration)
	configuration, exists := rows[ledger.Key{Kind: ledger.Configuration}]
	if err != nil || !exists {
		return none, err
	}
	return NewEntries(db, project).Configuration(ctx, configuration.Seqs())
}
