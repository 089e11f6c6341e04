package store

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

func TestBackup(t *testing.T) {
	t.Run("that fails leaves no file", func(t *testing.T) {
		damaged := filepath.Join(t.TempDir(), "winnow.db")
		s, err := Open(t.Context(), damaged)
		must(t, err)
		logAt(t, s, 0, 0, edit("1", strings.Repeat("x", 200_000)))
		must(t, s.Close())
		content, err := os.ReadFile(damaged)
		must(t, err)
		clear(content[len(content)/2:])
		must(t, os.WriteFile(damaged, content, 0o600))

		folder := t.TempDir()
		if err := Backup(t.Context(), damaged, filepath.Join(folder, "copy.db")); err == nil {
			t.Fatal("a damaged database was copied")
		}
		if left, _ := os.ReadDir(folder); len(left) > 0 {
			t.Errorf("it left %v", left)
		}
	})

	t.Run("does not migrate, and does not write over a file", func(t *testing.T) {
		fixture, err := os.ReadFile(filepath.Join(testbed.Root(), "internal", "system", "testdata", "format-1.db"))
		must(t, err)
		old := filepath.Join(t.TempDir(), "old.db")
		must(t, os.WriteFile(old, fixture, 0o600))
		must(t, Backup(t.Context(), old, old+".copy"))
		if err := Backup(t.Context(), old, old+".copy"); err == nil {
			t.Error("the copy was written over")
		}
		for _, path := range []string{old, old + ".copy"} {
			s, err := connect(path)
			must(t, err)
			if n := count(t, s, "winnow_migrations WHERE version_id > 1"); n != 0 {
				t.Errorf("%s was migrated", path)
			}
			must(t, s.Close())
		}
	})
}
