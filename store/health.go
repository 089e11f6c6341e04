package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gorm.io/gorm"
)

// lacksRoom reports whether an error says that the disk is full or takes no writes.
func lacksRoom(err error) bool {
	var postgres interface{ SQLState() string }
	if errors.As(err, &postgres) {
		const diskFull, readOnly = "53100", "25006"
		return postgres.SQLState() == diskFull || postgres.SQLState() == readOnly
	}
	var sqlite interface{ Code() int }
	const readOnly, ioError, full = 8, 10, 13
	return errors.As(err, &sqlite) && slices.Contains([]int{readOnly, ioError, full}, sqlite.Code()&0xff)
}

// Writable fails if the database answers reads but would not take a write.
func (s *Store) Writable(ctx context.Context) error {
	refused := s.refused.Load()
	var err error
	switch {
	case !s.postgres:
		err = s.tryDisk(refused)
	case refused:
		err = s.write(ctx, func(tx *gorm.DB) error { return tx.Exec("UPDATE relay SET owner = owner").Error })
	}
	if err == nil && refused {
		s.refused.Store(false)
	}
	return err
}

// tryDisk writes a file beside SQLite's, and removes it. After a refused write it
// asks for as much room as the write-ahead log has grown to, and a little more.
func (s *Store) tryDisk(refused bool) error {
	block := []byte(strings.Repeat("?", 4<<10))
	blocks := int64(1)
	if refused {
		blocks = 256
		if log, err := os.Stat(s.file + "-wal"); err == nil {
			blocks += log.Size() / int64(len(block))
		}
	}
	file, err := os.CreateTemp(filepath.Dir(s.file), filepath.Base(s.file)+"-probe-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	for ; blocks > 0 && err == nil; blocks-- {
		_, err = file.Write(block)
	}
	return errors.Join(err, file.Close())
}
