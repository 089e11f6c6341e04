package store

import (
	"context"
	"slices"
	"unicode/utf8"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/winnow/winnow/internal/history/ledger"
)

// The kinds of Entity and Term.
const (
	KindTest          = ledger.Test
	KindRequirement   = ledger.Requirement
	KindConfiguration = ledger.Configuration
	KindWord          = "word"
)

// Entity points from a test, requirement or configuration to the change that decides it now.
type Entity struct {
	Project, Kind string
	ID            string `gorm:"primaryKey:false"`
	Seq           int64
	Live          bool
	// Beneath has the changes that decide the fields which that change keeps.
	Beneath Seqs
}

// Seqs returns the changes that make the entity.
func (e Entity) Seqs() []int64 { return append([]int64{e.Seq}, e.Beneath...) }

// IsSame reports whether two rows of one entity say the same.
func (e Entity) IsSame(other Entity) bool {
	return e.Seq == other.Seq && e.Live == other.Live && slices.Equal(e.Beneath, other.Beneath)
}

// Term counts the live tests that have a word, or that name a requirement.
type Term struct {
	Project, Kind, Term string
	Tests               int
}

// Entities returns a project's entities of one kind: those with the given ids, or all if ids is nil.
func (s *Store) Entities(ctx context.Context, project, kind string, ids []string) (entities []Entity, err error) {
	query := func() *gorm.DB { return s.read(ctx).Where("project = ? AND kind = ?", project, kind) }
	if ids == nil {
		err = query().Find(&entities).Error
		return entities, err
	}
	for chunk := range slices.Chunk(ids, batchRows) {
		var found []Entity
		lookup := query().Where("id IN ?", chunk)
		if s.postgres { // whose figures lag while a project is filled, so that it would read all of that for each chunk
			lookup = s.read(ctx).Raw(`SELECT found.* FROM unnest(?::text[]) AS wanted (id),
				LATERAL (SELECT * FROM entities WHERE project = ? AND kind = ? AND id = wanted.id LIMIT 1) AS found`, arrayOf(chunk), project, kind)
		}
		if err := lookup.Find(&found).Error; err != nil {
			return nil, err
		}
		entities = append(entities, found...)
	}
	return entities, nil
}

// Apply moves the current suite forward: it replaces entities, adds terms' counts
// to those stored, and notes the last change applied.
func (l *Lease) Apply(ctx context.Context, entities []Entity, terms []Term, applied int64) error {
	err := l.write(ctx, func(tx *gorm.DB) error {
		if err := createMany(upsert(tx, []string{"project", "kind", "id"}, "seq", "live", "beneath"), entities); err != nil {
			return err
		}
		if err := createMany(tx.Clauses(clause.OnConflict{
			Columns:   []clause.Column{{Name: "project"}, {Name: "kind"}, {Name: "term"}},
			DoUpdates: clause.Assignments(map[string]any{"tests": gorm.Expr("terms.tests + excluded.tests")}),
		}), terms); err != nil {
			return err
		}
		fallen := map[string][]string{}
		for _, t := range terms {
			if t.Tests < 0 {
				fallen[t.Kind] = append(fallen[t.Kind], t.Term)
			}
		}
		for kind, names := range fallen {
			for chunk := range slices.Chunk(names, batchRows) {
				if err := tx.Exec("DELETE FROM terms WHERE project = ? AND kind = ? AND term IN ? AND tests = 0", l.Project, kind, chunk).Error; err != nil {
					return err
				}
			}
		}
		return l.update(tx, map[string]any{"applied": applied})
	})
	if err == nil {
		l.Applied = applied
	}
	return err
}

// Vocabulary returns how many of a project's tests have each word.
func (s *Store) Vocabulary(ctx context.Context, project string) (terms []Term, err error) {
	err = s.read(ctx).Where("project = ? AND kind = ?", project, KindWord).Find(&terms).Error
	return terms, err
}

// Words returns a part of Vocabulary, commonest first, and how many words there are. It takes only those with a prefix.
func (s *Store) Words(ctx context.Context, project, prefix string, offset, limit int) (terms []Term, total int64, err error) {
	query := func() *gorm.DB {
		return s.read(ctx).Model(&Term{}).
			Where("project = ? AND kind = ? AND substr(term, 1, ?) = ?", project, KindWord, utf8.RuneCountInString(prefix), prefix)
	}
	if err := query().Count(&total).Error; err != nil {
		return nil, 0, err
	}
	order := "tests DESC, term"
	if s.postgres { // as SQLite has it
		order += ` COLLATE "C"`
	}
	err = query().Order(order).Offset(offset).Limit(limit).Find(&terms).Error
	return terms, total, err
}

// Counts is the size of a project's current suite.
type Counts struct {
	Tests        int `json:"tests"`
	Requirements int `json:"requirements"`
	Vocabulary   int `json:"vocabulary"`
	// Behind is how many logged changes these counts do not reflect yet.
	Behind int `json:"behind"`
}

// Counts sizes up a project. A requirement exists while it is upserted, or is
// named by a live test and was not deleted with its links.
func (s *Store) Counts(ctx context.Context, project string) (counts Counts, err error) {
	result := s.read(ctx).Raw(`SELECT head - applied AS behind,
		(SELECT COUNT(*) FROM entities WHERE project = @p AND kind = @test AND live) AS tests,
		(SELECT COUNT(*) FROM entities WHERE project = @p AND kind = @requirement AND live) +
		(SELECT COUNT(*) FROM terms WHERE project = @p AND kind = @requirement AND NOT EXISTS
			(SELECT 1 FROM entities e JOIN changes c ON c.project = e.project AND c.seq = e.seq
			WHERE e.project = @p AND e.kind = @requirement AND e.id = term AND (e.live OR c.kept_fields = 0))) AS requirements,
		(SELECT COUNT(*) FROM terms WHERE project = @p AND kind = @word) AS vocabulary
		FROM projects JOIN jobs ON project = name WHERE name = @p AND NOT gone`,
		map[string]any{"p": project, "test": KindTest, "requirement": KindRequirement, "word": KindWord}).Scan(&counts)
	if result.Error == nil && result.RowsAffected == 0 {
		return counts, ErrNotFound
	}
	return counts, result.Error
}

// Backlog is the work that waits.
type Backlog struct {
	Changes     int `json:"changes"`
	Releases    int `json:"releases"`
	Outbox      int `json:"outbox"`
	DeadLetters int `json:"dead_letters"`
	// OutboxSeconds is the age of the oldest message that is not yet published.
	OutboxSeconds float64 `json:"outbox_seconds"`
}

// Backlog returns the work that waits in all projects.
func (s *Store) Backlog(ctx context.Context) (b Backlog, err error) {
	err = s.read(ctx).Raw(`SELECT
		(SELECT CAST(COALESCE(SUM(head - applied), 0) AS BIGINT) FROM projects JOIN jobs ON project = name) AS changes,
		(SELECT COUNT(*) FROM releases WHERE state IN ?) AS releases,
		(SELECT COUNT(*) FROM outbox) AS outbox,
		(SELECT COUNT(*) FROM dead_letters) AS dead_letters,
		(SELECT CAST(COALESCE(? - MIN(made), 0) AS DOUBLE PRECISION) / 1000 FROM outbox) AS outbox_seconds`,
		[]string{Accepted, Pending}, now()).Scan(&b).Error
	return b, err
}

// Queued returns how many changes and releases wait in one project.
func (s *Store) Queued(ctx context.Context, project string) (b Backlog, err error) {
	err = s.read(ctx).Raw(`SELECT
		COALESCE((SELECT head - applied FROM projects JOIN jobs ON project = name WHERE name = ?), 0) AS changes,
		(SELECT COUNT(*) FROM releases WHERE state IN ? AND project = ?) AS releases`,
		project, []string{Accepted, Pending}, project).Scan(&b).Error
	return b, err
}
