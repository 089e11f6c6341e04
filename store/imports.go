package store

import (
	"context"
	"errors"
	"maps"
	"slices"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/ledger"
)

// importSpan is where in a project's log the changes with an import's name lie.
type importSpan struct {
	Project  string
	Name     string
	FirstSeq int64
	LastSeq  int64
}

// TableName implements gorm's Tabler.
func (importSpan) TableName() string { return "imports" }

func noteImports(tx *gorm.DB, changes []Event) error {
	spans := map[[2]string]importSpan{}
	for i := range changes {
		c := &changes[i]
		if c.ImportName == "" {
			continue
		}
		key := [2]string{c.Project, c.ImportName}
		span, known := spans[key]
		if !known {
			span = importSpan{Project: c.Project, Name: c.ImportName, FirstSeq: c.Seq}
		}
		span.LastSeq = c.Seq
		spans[key] = span
	}
	return create(upsert(tx, []string{"project", "name"}, "last_seq"), slices.Collect(maps.Values(spans)))
}

// ImportHeaders returns the changes that have an import's name, in order.
func (s *Store) ImportHeaders(ctx context.Context, project, name string) (headers []ledger.Header, err error) {
	span, err := take[importSpan](s.read(ctx).Where("project = ? AND name = ?", project, name))
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	query := s.read(ctx).Where("project = ? AND seq BETWEEN ? AND ? AND import_name = ?", project, span.FirstSeq, span.LastSeq, name)
	err = scanChanges(query, withoutData, func(h ledger.Header, _ []byte) { headers = append(headers, h) })
	return headers, err
}
