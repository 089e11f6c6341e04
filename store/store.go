// Package store keeps the log of events and all that follows from it, with gorm, on
// PostgreSQL or on SQLite as the embedded default.
//
// Each method is one transaction. Methods of a Lease also check, inside it, that
// the lease is still held.
//
// The package is a part of the service, and no API for other programs: it may change
// in any release, and a wrong write can damage a project.
package store

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/libtnb/sqlite"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"
)

// ErrNotFound is returned for a row that does not exist.
var ErrNotFound = errors.New("not found")

// batchRows keeps rows × columns below SQLite's limit of 32,766 parameters.
const batchRows = 1000

// Store is an open database. It is safe for concurrent use.
type Store struct {
	db       *gorm.DB
	postgres bool
	file     string     // SQLite's
	writer   sync.Mutex // SQLite has one writer, and its own waiting is unfair
	// refused is set from a write that failed for lack of room until a check finds room.
	refused atomic.Bool
}

// Open connects to a postgres:// URL or opens an SQLite file, and migrates it.
func Open(ctx context.Context, database string) (*Store, error) {
	s, err := connect(database)
	if err != nil {
		return nil, err
	}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func connect(database string) (*Store, error) {
	s := &Store{postgres: strings.HasPrefix(database, "postgres://") || strings.HasPrefix(database, "postgresql://")}
	dialect, err := s.dialect(database)
	if err != nil {
		return nil, err
	}
	s.db, err = gorm.Open(dialect, &gorm.Config{
		Logger: logger.Discard, SkipDefaultTransaction: true, CreateBatchSize: batchRows, DisableAutomaticPing: true,
	})
	if err != nil {
		return nil, fmt.Errorf("opening the database: %w", err)
	}
	return s, nil
}

func (s *Store) dialect(database string) (gorm.Dialector, error) {
	if s.postgres {
		config, err := pgx.ParseConfig(database)
		if err != nil { // its text may quote the password
			return nil, errors.New("database: not a valid URL of the form postgres://USER:PASSWORD@HOST:PORT/NAME")
		}
		if config.ConnectTimeout == 0 {
			config.ConnectTimeout = 5 * time.Second
		}
		// A cached plan made while a table was small would scan it once it is large.
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
		pool := stdlib.OpenDB(*config)
		pool.SetMaxOpenConns(16)
		pool.SetMaxIdleConns(16)
		return postgres.New(postgres.Config{Conn: pool}), nil
	}
	if database == "" || database == ":memory:" || strings.HasPrefix(database, "postgres") && strings.Contains(database, ":") ||
		strings.Contains(database, "://") || strings.Contains(database, "password=") {
		return nil, errors.New("database: must be a file name or a postgres:// URL")
	}
	if _, err := os.Stat(filepath.Dir(database)); err != nil {
		return nil, fmt.Errorf("database: %w", err)
	}
	if err := keepPrivate(database); err != nil {
		return nil, fmt.Errorf("database: %w", err)
	}
	s.file = database
	return sqlite.Open("file:" + (&url.URL{Path: filepath.ToSlash(database)}).EscapedPath() +
		"?_txlock=immediate&_pragma=busy_timeout(30000)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)"), nil
}

// Close ends the connections.
func (s *Store) Close() error {
	pool, err := s.db.DB()
	if err != nil {
		return err
	}
	return pool.Close()
}

func (s *Store) read(ctx context.Context) *gorm.DB { return s.db.WithContext(ctx) }

func (s *Store) write(ctx context.Context, change func(tx *gorm.DB) error) error {
	if !s.postgres {
		s.writer.Lock()
		defer s.writer.Unlock()
	}
	err := s.read(ctx).Transaction(func(tx *gorm.DB) error {
		if s.postgres { // so that a frozen instance cannot keep its locks
			if err := tx.Exec("SET LOCAL idle_in_transaction_session_timeout = '8s'").Error; err != nil {
				return err
			}
		}
		return change(tx)
	})
	if lacksRoom(err) {
		s.refused.Store(true)
	}
	return err
}

// take reads one row.
func take[T any](query *gorm.DB) (row T, err error) {
	if err = query.Take(&row).Error; errors.Is(err, gorm.ErrRecordNotFound) {
		err = ErrNotFound
	}
	return row, err
}

// create inserts rows, of which there may be none.
func create[T any](tx *gorm.DB, rows []T) error {
	if len(rows) == 0 {
		return nil
	}
	// Without this gorm would wrap several batches in a savepoint.
	return tx.Session(&gorm.Session{DisableNestedTransaction: true}).Create(&rows).Error
}

// now is in milliseconds, because SQLite compares times as text.
func now() int64 { return time.Now().UnixMilli() }

// upsert makes an insert that meets an existing key update the given columns instead.
func upsert(tx *gorm.DB, key []string, columns ...string) *gorm.DB {
	conflict := clause.OnConflict{DoUpdates: clause.AssignmentColumns(columns)}
	for _, name := range key {
		conflict.Columns = append(conflict.Columns, clause.Column{Name: name})
	}
	return tx.Clauses(conflict)
}

// among is the condition that a column has one of some digests. gorm would take each for a list of bytes.
func among(column string, digests [][]byte) clause.IN {
	in := clause.IN{Column: column}
	for _, digest := range digests {
		in.Values = append(in.Values, digest)
	}
	return in
}
