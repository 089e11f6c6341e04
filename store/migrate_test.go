package store

import (
	"io/fs"
	"testing"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// ofFormat5 returns a database of that format with some rows.
func ofFormat5(t *testing.T, rows string) string {
	database := testbed.Database(t)
	s, err := connect(database)
	must(t, err)
	names, err := fs.Glob(migrationFiles, "migrations/00[1-5]_*.sql")
	must(t, err)
	must(t, s.write(t.Context(), func(tx *gorm.DB) error {
		_, err := s.lockFormat(tx)
		must(t, err)
		for _, name := range names {
			script, err := migrationFiles.ReadFile(name)
			must(t, err)
			must(t, s.runScript(tx, string(script)))
		}
		return s.runScript(tx, "INSERT INTO winnow_migrations (version_id, is_applied) VALUES (5, TRUE);"+rows)
	}))
	must(t, s.Close())
	return database
}

func TestAResultThatRetentionDroppedStaysOutOfTheRecentOnes(t *testing.T) {
	const columns = `INSERT INTO changes (project, seq, digest, type, entity, version, event_time, topic, part, log_offset, logged,
		import_name, import_count, import_replace, quiet, received, data) VALUES `
	const result = "'" + schema.ResultRecorded + "', 'A', 0"
	s := open(t, ofFormat5(t, columns+
		"('p', 1, 'from the future', "+result+", 9000000000, '', 0, 1, 1000, '', 0, FALSE, FALSE, 1000, '{}'),"+
		"('p', 2, 'pushed out', "+result+", 2000000, '', 0, 2, 2000, '', 0, FALSE, FALSE, 2000, NULL)"))
	headers, err := s.Headers(t.Context(), "p", 0, 2)
	must(t, err)
	if ledger.Compare(&headers[1], &headers[0]) >= 0 {
		t.Errorf("the result with no data is the newest: %+v", headers)
	}
}
