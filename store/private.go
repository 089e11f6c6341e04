package store

import (
	"errors"
	"io/fs"
	"os"
)

const (
	ownerOnly fs.FileMode = 0o600
	// sqliteDefault is the mode with which SQLite creates a database. It gives each journal the mode of its database.
	sqliteDefault fs.FileMode = 0o644
)

// keepPrivate creates an SQLite database for its owner alone, and closes one that was left with SQLite's
// default to others. Any other mode is the operator's choice, and stays.
func keepPrivate(database string) error {
	if _, err := os.Stat(database); errors.Is(err, fs.ErrNotExist) {
		return createPrivate(database)
	}
	for _, path := range []string{database, database + "-wal", database + "-shm"} {
		if info, err := os.Stat(path); err == nil && info.Mode() == sqliteDefault {
			_ = os.Chmod(path, ownerOnly) // it may be someone else's, who then decides
		}
	}
	return nil
}

// createPrivate makes an empty file, which SQLite takes for a new database.
func createPrivate(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, ownerOnly) //nolint:gosec // the operator names the file
	if err != nil {
		return err
	}
	return file.Close()
}
