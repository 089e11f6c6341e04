package store

import (
	"fmt"
	"io/fs"
	"slices"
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
	if inputs, _ := ledger.Fold(headers).Current().InputSeqs(); !slices.Equal(inputs, []int64{1}) {
		t.Errorf("the results that count are %v", inputs)
	}
}

func TestAMigrationFindsTheReleasesOfResultsAndTheTextsOfTests(t *testing.T) {
	const columns = `INSERT INTO changes (project, seq, digest, type, entity, version, event_time, topic, part, log_offset, logged,
		import_name, import_count, import_replace, quiet, received, data) VALUES `
	row := func(seq int, eventType, data string) string {
		return fmt.Sprintf("('p', %d, 'digest %[1]d', '%s', 'A', 0, 1, '', 0, %[1]d, 1, '', 0, FALSE, FALSE, 1, '%[3]s')", seq, eventType, data)
	}
	s := open(t, ofFormat5(t, "INSERT INTO projects (name, head, edited, edited_at) VALUES ('p', 3, 3, 1);"+
		"INSERT INTO entities (project, kind, id, seq, live) VALUES ('p', 'test', 'A', 1, TRUE);"+columns+
		row(1, schema.TestUpserted, `{"id": "A", "title": "Door", "steps": "Pull"}`)+","+
		row(2, schema.ResultRecorded, `{"test": "A", "status": "passed", "release": "4.2"}`)+","+
		row(3, schema.ResultRecorded, `{"test": "A", "status": "passed"}`)))
	if own, err := s.ResultsOf(t.Context(), "p", []string{"4.2", "4.3"}); err != nil || len(own) != 1 || own[0].Seq != 2 {
		t.Errorf("the results of 4.2 are %+v, %v", own, err)
	}
	if since, err := s.ResultsBetween(t.Context(), "p", 2, 4); err != nil || len(since) != 1 || since[0].Release != 0 {
		t.Errorf("the last result is %+v, %v", since, err)
	}
	headers, err := s.Headers(t.Context(), "p", 0, 1)
	if err != nil || headers[0].Text != ledger.Fingerprint("Pull") || headers[0].Title != ledger.Fingerprint("Door") {
		t.Errorf("the test has %+v, %v", headers, err)
	}
}
