package store

import (
	"context"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// The states of a Release. They are stored, and the HTTP API gives them as they are.
const (
	Accepted = "accepted" // sent to the topic, and not yet read back
	Pending  = "pending"
	Answered = "answered"
	Failed   = "failed"
)

// Outcome is a recommendation or a failure, and what it was made from.
type Outcome struct {
	// Generation is the model that was used, or 0.
	Generation int64
	// Inputs are the changes that were read.
	Inputs Seqs
	// Answer is the JSON that is published, and Detail the explanation beside it.
	Answer, Detail []byte
}

// Release is one request for a release, and in time its answer.
type Release struct {
	Digest                         []byte
	Project, Name, Source, EventID string
	State                          string
	// Seq is the request's change, or 0 while it is only Accepted.
	Seq, Received int64
	// Problem is why the request is invalid, if it is.
	Problem string
	// Cut is the service's record of what the release waits for, and what it saw.
	Cut []byte
	// Record is what later releases know of one that succeeded. Format 1 had none.
	Record []byte
	// Line is empty on the main line, and Chain unless it continues a release. Chain is then the first candidate.
	Line, Chain string
	// Odds give the risk of any part of the plan. Formats before 6 had none.
	Odds []byte
	Outcome
}

// Request is a Release without its Outcome, and with its place in the log.
type Request struct {
	Release
	ledger.Position
	// Ordinal rises with each request of its project that got a recommendation. It is 0 for any other.
	Ordinal int64
	// Quiet and Vouched are as in ledger.Header.
	Quiet   bool
	Vouched bool
}

// Accept notes a request that is on its way through Kafka, unless it has arrived.
func (s *Store) Accept(ctx context.Context, r Release) error {
	r.State = Accepted
	r.Received = now()
	return s.write(ctx, func(tx *gorm.DB) error {
		if seen, err := loggedSeqs(tx, [][]byte{r.Digest}); err != nil || len(seen) > 0 {
			return err
		}
		return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&r).Error
	})
}

// Filter chooses requests. A field that is empty chooses all.
type Filter struct {
	Project string
	Name    string
	EventID string
	State   string
}

// Requests returns the requests that a filter chooses, in the order they arrived.
func (s *Store) Requests(ctx context.Context, f Filter) ([]Request, error) {
	return findRequests(s.read(ctx), f)
}

func findRequests(db *gorm.DB, f Filter) (requests []Request, err error) {
	query := selectRequests(db).Order("r.seq, r.received")
	for column, value := range map[string]string{"r.project": f.Project, "name": f.Name, "event_id": f.EventID, "state": f.State} {
		if value != "" {
			query = query.Where(column+" = ?", value)
		}
	}
	err = query.Scan(&requests).Error
	return requests, err
}

const requestColumns = `r.digest, r.project, name, source, event_id, state, r.seq, r.received, problem, cut, line, chain, ordinal,
	c.topic, c.part AS "partition", c.log_offset AS "offset", c.logged, c.quiet, c.vouched`

func selectRequests(db *gorm.DB) *gorm.DB {
	return db.Table("releases r").Select(requestColumns).Joins("LEFT JOIN changes c ON c.project = r.project AND c.seq = r.seq")
}

// Cancellations hands visit the cancellations that name a release with a pending request.
func (s *Store) Cancellations(ctx context.Context, project string, visit func(h ledger.Header, data []byte)) error {
	// The type is written out, since only then is its index used.
	query := s.read(ctx).Where(`project = @p AND type = '`+schema.ReleaseCancelled+`'
		AND entity IN (SELECT name FROM releases WHERE project = @p AND state = @pending)`, map[string]any{"p": project, "pending": Pending})
	return scanFewChanges(query, "data", visit)
}

// Release returns a request with its answer. Inputs, Detail, Record and Odds come only if whole is set.
func (s *Store) Release(ctx context.Context, digest []byte, whole bool) (Release, error) {
	return take[Release](outcome(s.read(ctx), whole).Where("digest = ?", digest))
}

func outcome(query *gorm.DB, whole bool) *gorm.DB {
	if whole {
		return query
	}
	return query.Omit("inputs", "detail", "record", "odds")
}

// SaveCut stores one Cut with each of some pending releases.
func (l *Lease) SaveCut(ctx context.Context, cut []byte, digests ...[]byte) error {
	return l.write(ctx, func(tx *gorm.DB) error {
		for chunk := range slices.Chunk(digests, batchRows) {
			if err := tx.Model(&Release{}).Where(among("digest", chunk)).Update("cut", cut).Error; err != nil {
				return err
			}
		}
		return nil
	})
}

// Answer stores all that has come of a pending release, together with the
// messages that announce it. A release is answered only once: if it has been, stored is false.
func (l *Lease) Answer(ctx context.Context, r Release, messages []Message) (stored bool, err error) {
	err = l.write(ctx, func(tx *gorm.DB) error {
		columns := map[string]any{
			"state": r.State, "cut": r.Cut, "record": r.Record, "line": r.Line, "chain": r.Chain, "odds": r.Odds,
			"generation": r.Generation, "inputs": r.Inputs, "answer": r.Answer, "detail": r.Detail,
		}
		if r.State == Answered {
			columns["ordinal"] = gorm.Expr("(SELECT MAX(ordinal) + 1 FROM releases WHERE project = ?)", l.Project)
		}
		if stored, err = settle(tx, r.Digest, Pending, columns, messages); err != nil {
			return err
		}
		return l.forgetAttempts(tx)
	})
	return stored, err
}

// Withdraw fails a request with an answer, if it is still in the State that r has.
// It needs no lease, so that it need not wait for a job that is busy.
func (s *Store) Withdraw(ctx context.Context, r Release, answer []byte, messages []Message) (stored bool, err error) {
	err = s.write(ctx, func(tx *gorm.DB) error {
		stored, err = settle(tx, r.Digest, r.State, map[string]any{"state": Failed, "answer": answer}, messages)
		return err
	})
	return stored, err
}

func settle(tx *gorm.DB, digest []byte, from string, columns map[string]any, messages []Message) (stored bool, err error) {
	result := tx.Model(&Release{}).Where("digest = ? AND state = ?", digest, from).Updates(columns)
	if result.Error != nil || result.RowsAffected == 0 {
		return false, result.Error
	}
	return true, enqueue(tx, messages)
}
