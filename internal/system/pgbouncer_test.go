//go:build real

package system

import (
	"database/sql"
	"sync"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/store"
)

func TestBehindPgBouncerInTransactionMode(t *testing.T) {
	t.Parallel()
	direct := testbed.Database(t)
	pooled := testbed.Pooled(t, direct)

	t.Run("instances that start together migrate, and leave no lock", func(t *testing.T) {
		var starting sync.WaitGroup
		for range 8 {
			starting.Go(func() {
				if s, err := store.Open(t.Context(), pooled); err != nil || s.Close() != nil {
					t.Errorf("starting: %v", err)
				}
			})
		}
		starting.Wait()
		db, err := sql.Open("pgx", direct)
		must(t, err)
		defer db.Close()
		var locks int
		const advisory = `SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`
		must(t, db.QueryRow(advisory).Scan(&locks))
		if locks > 0 {
			t.Errorf("%d locks are left", locks)
		}
	})
	t.Run("two instances answer releases", func(t *testing.T) {
		c := newCluster(t)
		c.database = pooled
		first, second := c.serve(), c.serve()
		winnow(t, first.with("send", sample, "--project", "p")...)
		contains(t, winnow(t, second.with("release", "p", "1")...), "Run 69 of 138 tests")
		winnow(t, first.with("verify", "p", "1")...)
	})
}
