package clitest

import (
	"compress/gzip"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

// Fixture returns the content of a file in internal/system/testdata, which may be packed with gzip.
func Fixture(t *testing.T, name string) string {
	file, err := os.Open(filepath.Join(testbed.Root(), "internal", "system", "testdata", name))
	testbed.Must(t, err)
	defer file.Close()
	var reader io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		reader, err = gzip.NewReader(file)
		testbed.Must(t, err)
	}
	content, err := io.ReadAll(reader)
	testbed.Must(t, err)
	return string(content)
}

// keepEverything stops a fixture, which grows older each day, from losing data to retention.
const keepEverything = "--retention=876000h"

// ServeSQLiteFixture serves a copy of a stored database.
func ServeSQLiteFixture(t *testing.T, name string) *Instance {
	return Serve(t, "--database", Write(t, "old.db", Fixture(t, name)), keepEverything)
}

// ServePostgresFixture serves a new database that is filled from a stored dump.
func ServePostgresFixture(t *testing.T, name string) *Instance {
	database := testbed.Database(t)
	restore := exec.Command("psql", "--quiet", "--set", "ON_ERROR_STOP=1", database)
	restore.Stdin = strings.NewReader(Fixture(t, name))
	if out, err := restore.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return Serve(t, "--database", database, keepEverything)
}

// ServeFormat5 serves what format 5 stored, in the kind of database that the tests run on.
func ServeFormat5(t *testing.T) *Instance {
	if testbed.Real {
		return ServePostgresFixture(t, "format-5.sql.gz")
	}
	return ServeSQLiteFixture(t, "format-5.db.gz")
}
