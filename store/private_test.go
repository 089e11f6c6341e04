//go:build unix

package store

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func expectModes(t *testing.T, want fs.FileMode, paths ...string) {
	t.Helper()
	for _, path := range paths {
		info, err := os.Stat(path)
		must(t, err)
		if info.Mode() != want {
			t.Errorf("%s has the mode %v, want %v", filepath.Base(path), info.Mode(), want)
		}
	}
}

func TestFilesAreForTheirOwnerAlone(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	t.Run("a new database, its journal and a backup", func(t *testing.T) {
		database := filepath.Join(t.TempDir(), "winnow.db")
		must(t, open(t, database).Backup(t.Context(), database+".copy"))
		expectModes(t, 0o600, database, database+"-wal", database+"-shm", database+".copy")
	})
	for name, c := range map[string]struct{ before, after fs.FileMode }{
		"one that an earlier version created":    {0o644, 0o600},
		"but for a mode that the operator chose": {0o640, 0o640},
	} {
		t.Run(name, func(t *testing.T) {
			database := filepath.Join(t.TempDir(), "winnow.db")
			must(t, os.WriteFile(database, nil, c.before))
			open(t, database)
			expectModes(t, c.after, database, database+"-wal")
		})
	}
}
