// Package testbed gives tests a database and a broker. They are SQLite and an
// in-process Kafka, or under the build tag "real" the PostgreSQL and Apache Kafka
// that deploy/services/services.sh has started. Missing services fail a test.
package testbed

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver "pgx"
	"github.com/twmb/franz-go/pkg/kfake"
)

// Root is the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// ServicesDir is where services.sh keeps its addresses and certificates.
func ServicesDir() string {
	if dir := os.Getenv("WINNOW_SERVICES"); dir != "" {
		return dir
	}
	return filepath.Join(Root(), ".services")
}

func address(t testing.TB, name string) string {
	t.Helper()
	env, err := os.ReadFile(filepath.Join(ServicesDir(), "env"))
	if err != nil {
		t.Fatalf("the real services are not running; use `make test-real`, or `make services` first: %v", err)
	}
	_, value, found := strings.Cut(string(env), name+"=")
	if !found {
		t.Fatalf("the real services were started without %s; use `make test-real`", name)
	}
	return strings.Fields(value)[0]
}

// Name returns a name that no other test has.
func Name() string { return "t" + strings.ToLower(rand.Text()[:12]) }

// Database returns a new, empty database.
func Database(t testing.TB) string {
	t.Helper()
	if !Real {
		return filepath.Join(t.TempDir(), "winnow.db")
	}
	server, name := address(t, "WINNOW_DATABASE"), Name()
	admin, err := sql.Open("pgx", server)
	Must(t, err)
	defer admin.Close()
	_, err = admin.Exec("CREATE DATABASE " + name)
	Must(t, err)
	u, err := url.Parse(server)
	Must(t, err)
	u.Path = name
	return u.String()
}

// Exec runs a statement on a Database, behind the back of whoever has it open. Its parameters are $1, $2 and so on.
func Exec(t testing.TB, database, statement string, args ...any) {
	t.Helper()
	db := connect(t, database)
	defer db.Close()
	_, err := db.Exec(statement, args...)
	Must(t, err)
}

// Number returns the one number that a query of a Database gives.
func Number(t testing.TB, database, query string) (number int64) {
	t.Helper()
	db := connect(t, database)
	defer db.Close()
	Must(t, db.QueryRow(query).Scan(&number))
	return number
}

func connect(t testing.TB, database string) *sql.DB {
	driver := "pgx"
	if !Real {
		driver = "sqlite"
		database += "?_pragma=busy_timeout(60000)"
	}
	db, err := sql.Open(driver, database)
	Must(t, err)
	return db
}

// Pooled returns the address of one of PostgreSQL's databases behind PgBouncer, in transaction mode.
func Pooled(t testing.TB, database string) string {
	t.Helper()
	u, err := url.Parse(database)
	Must(t, err)
	u.Host = address(t, "PGBOUNCER")
	return u.String()
}

// Broker returns the addresses of a cluster's brokers, with commas between them. Other tests may share it.
func Broker(t testing.TB) string {
	t.Helper()
	if Real {
		return address(t, "WINNOW_BROKERS")
	}
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1))
	Must(t, err)
	t.Cleanup(cluster.Close)
	return cluster.ListenAddrs()[0]
}

// Services runs services.sh, as in Services(t, "crash", "kafka").
func Services(t testing.TB, args ...string) {
	t.Helper()
	if out, err := exec.Command(filepath.Join(Root(), "deploy", "services", "services.sh"), args...).CombinedOutput(); err != nil {
		t.Fatalf("services.sh %v: %v\n%s", args, err, out)
	}
}

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually polls until something is so. Its deadline only ends a test that would hang.
func Eventually(t testing.TB, what string, so func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience()); !so(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// patience is how long Eventually waits. With -short, a test that would hang fails soon.
func patience() time.Duration {
	if testing.Short() {
		return 15 * time.Second
	}
	return 3 * time.Minute
}

// Allocated returns how many bytes the process allocates while work runs. Unlike
// time, that shows how a cost grows however busy the machine is.
func Allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// Shared returns the path of something in the folder of shared data beside the
// checkout. The test is skipped if that is absent.
func Shared(t testing.TB, path ...string) string {
	t.Helper()
	shared := filepath.Join(append([]string{Root(), "..", "shared"}, path...)...)
	if _, err := os.Stat(shared); err != nil {
		t.Skipf("there is no shared data: %v", err)
	}
	return shared
}

// WriteFile writes a file and its folders, and returns its path.
func WriteFile(t *testing.T, path, content string) string {
	t.Helper()
	Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	Must(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}
