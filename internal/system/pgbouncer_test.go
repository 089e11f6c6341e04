//go:build real

package system

import (
	"database/sql"
	"sync"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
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
		testbed.Must(t, err)
		defer db.Close()
		var locks int
		const advisory = `SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`
		testbed.Must(t, db.QueryRow(advisory).Scan(&locks))
		if locks > 0 {
			t.Errorf("%d locks are left", locks)
		}
	})
	t.Run("two instances answer releases", func(t *testing.T) {
		c := clitest.NewCluster(t)
		c.Database = pooled
		first, second := c.Serve(), c.Serve()
		clitest.Winnow(t, first.With("send", clitest.Sample, "--project", "p")...)
		clitest.Contains(t, clitest.Winnow(t, second.With("release", "p", "1")...), "Run 69 of 138 tests")
		clitest.Winnow(t, first.With("verify", "p", "1")...)
	})
}
