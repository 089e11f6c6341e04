package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
)

// Backup copies an SQLite database, in the format that it has: nothing is migrated.
func Backup(ctx context.Context, database, path string) error {
	s, err := connect(database)
	if err != nil {
		return err
	}
	return errors.Join(s.Backup(ctx, path), s.Close())
}

// Backup writes a consistent copy of an SQLite database to a new file that only its owner can read.
// The file gets its name only when it is whole, since half a copy would open as a database.
func (s *Store) Backup(ctx context.Context, path string) error {
	if s.postgres {
		return errors.New("back PostgreSQL up with pg_dump, which takes one consistent snapshot")
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		return fmt.Errorf("%s already exists", path)
	}
	partial := path + ".partial-" + rand.Text()[:8]
	defer os.Remove(partial)
	defer os.Remove(partial + "-journal")
	if err := createPrivate(partial); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	if err := s.read(ctx).Exec("VACUUM INTO ?", partial).Error; err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return os.Rename(partial, path)
}
