package store

import (
	"context"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Logged returns the Seq of each change whose Digest is among some, by that digest.
func (s *Store) Logged(ctx context.Context, digests [][]byte) (map[string]int64, error) {
	return loggedSeqs(s.read(ctx), digests)
}

// RequirementImports returns, for each requirement of a project, the names of the imports that have upserted it.
// An upsert in no import counts under the empty name.
func (s *Store) RequirementImports(ctx context.Context, project string) (map[string][]string, error) {
	imports := map[string][]string{}
	var id, name string
	// The type is written out, since only then is its index used.
	query := s.read(ctx).Raw(`SELECT DISTINCT entity, import_name FROM changes WHERE project = ? AND type = '`+schema.RequirementUpserted+`'`, project)
	err := eachRow(query, func() { imports[id] = append(imports[id], name) }, &id, &name)
	return imports, err
}

// EachImported hands visit a project's changes of some types that belong to an import, in order. It reads the whole log.
func (s *Store) EachImported(ctx context.Context, project string, types []string, visit func(ledger.Header)) error {
	query := s.read(ctx).Where("project = ? AND import_name <> '' AND type IN ?", project, types)
	return scanChanges(query, withoutData, func(h ledger.Header, _ []byte) { visit(h) })
}
