package store

import (
	"cmp"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// This suite runs on SQLite, and under the build tag "real" on PostgreSQL.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var must = testbed.Must

func open(t *testing.T, database string) *Store {
	t.Helper()
	s, err := Open(t.Context(), database)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func claim(t *testing.T, s *Store) *Lease {
	t.Helper()
	lease, err := s.Claim(t.Context(), Wanted{Term: time.Hour})
	must(t, err)
	if lease == nil {
		t.Fatal("there is no job to claim")
	}
	return lease
}

// edit is an upsert in the project p. Those with one text have one content.
func edit(id, text string) Event {
	return Event{Project: "p", Digest: []byte(id), Header: ledger.Header{Type: schema.TestUpserted, Entity: id}, Data: []byte(text), Content: []byte(text)}
}

// logAt appends one change to a partition, with a timestamp, and reports whether it was new.
func logAt(t *testing.T, s *Store, partition int, logged int64, c Event) bool {
	t.Helper()
	place, err := s.Place(t.Context(), "t", partition)
	must(t, err)
	c.Position = ledger.Position{Topic: "t", Partition: partition, Offset: place.Next, Logged: logged}
	accepted, err := s.Append(t.Context(), Batch{
		Topic: "t", Partition: partition, Base: place.Base, From: place.Next, Next: place.Next + 1, Events: []Event{c},
		Orphaned: func(r Release) []Message { return []Message{{Project: r.Project, Value: []byte(r.Name)}} },
	})
	must(t, err)
	return accepted == 1
}

// texts lists the data of the upserts of p, with "-" for what was pruned.
func texts(t *testing.T, s *Store) string {
	t.Helper()
	var all []string
	must(t, s.Events(t.Context(), "p", []int64{1, 2, 3, 4, 5, 6, 7, 8}, func(h ledger.Header, data []byte) {
		if h.Type == schema.TestUpserted {
			all = append(all, cmp.Or(string(data), "-"))
		}
	}))
	return strings.Join(all, " ")
}

func count(t *testing.T, s *Store, rows string) (n int) {
	t.Helper()
	must(t, s.db.Raw("SELECT COUNT(*) FROM "+rows).Scan(&n).Error)
	return n
}

func TestMigration(t *testing.T) {
	database := testbed.Database(t)
	var wg sync.WaitGroup
	for range map[bool]int{true: 4, false: 1}[testbed.Real] { // instances share only PostgreSQL
		wg.Go(func() {
			if s, err := Open(t.Context(), database); err != nil || s.Close() != nil {
				t.Errorf("starting together: %v", err)
			}
		})
	}
	wg.Wait()
	s, relays := open(t, database), 0
	if must(t, s.db.Raw("SELECT COUNT(*) FROM relay").Scan(&relays).Error); relays != 1 {
		t.Errorf("the first migration ran %d times", relays)
	}
	must(t, s.db.Exec("INSERT INTO winnow_migrations (version_id, is_applied) VALUES (999, true)").Error)
	if _, err := Open(t.Context(), database); err == nil || !strings.Contains(err.Error(), "format 999") {
		t.Errorf("a newer database gave %v", err)
	}
}

func TestErrorsHideThePassword(t *testing.T) {
	for _, database := range []string{"postgres://u:s3cret@127.0.0.1:bad/x", "postgres:/u:s3cret@db/x", "", "mysql://u:s3cret@127.0.0.1/x", "host=127.0.0.1 password=s3cret"} {
		if _, err := Open(t.Context(), database); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("got %v", err)
		}
	}
}
