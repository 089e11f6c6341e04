package store

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// The types are written out in these, since only then are their indexes used.
const (
	isDecision   = "type IN ('" + schema.ReleaseApproved + "', '" + schema.ReleaseWithdrawn + "', '" + schema.TestWaived + "')"
	isWithdrawal = "type = '" + schema.ReleaseWithdrawn + "'"
	isDismissal  = "type = '" + schema.FindingDismissed + "'"
	isRequest    = "type = '" + schema.ReleaseRequested + "'"
	isResult     = "type = '" + schema.ResultRecorded + "'"
)

func (s *Store) answered(ctx context.Context, project string) *gorm.DB {
	return selectRequests(s.read(ctx)).Where("r.project = ? AND ordinal > 0", project)
}

// AnsweredBefore returns up to limit of a project's requests that got a recommendation, from below an Ordinal, latest first.
func (s *Store) AnsweredBefore(ctx context.Context, project string, ordinal int64, limit int) (list []Request, err error) {
	err = s.answered(ctx, project).Where("ordinal < ?", ordinal).Order("ordinal DESC").Limit(limit).Scan(&list).Error
	return list, err
}

// AnsweredAfter is AnsweredBefore the other way.
func (s *Store) AnsweredAfter(ctx context.Context, project string, ordinal int64, limit int) (list []Request, err error) {
	err = s.answered(ctx, project).Where("ordinal > ?", ordinal).Order("ordinal").Limit(limit).Scan(&list).Error
	return list, err
}

// AnsweredAs returns the requests for some releases that got a recommendation, in no order.
func (s *Store) AnsweredAs(ctx context.Context, project string, names []string) (all []Request, err error) {
	for chunk := range slices.Chunk(names, batchRows) {
		var some []Request
		if err := selectRequests(s.read(ctx)).Where("r.project = ? AND name IN ? AND ordinal + 0 > 0", project, chunk).Scan(&some).Error; err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return all, nil
}

// Decisions hands visit the approvals, withdrawals and waivers of some releases, or of the whole project if names is nil.
func (s *Store) Decisions(ctx context.Context, project string, names []string, visit func(h ledger.Header, data []byte)) error {
	ofProject := func() *gorm.DB { return s.read(ctx).Where("project = ? AND "+isDecision, project) }
	if names == nil {
		return scanFewChanges(ofProject(), "data", visit)
	}
	for chunk := range slices.Chunk(names, batchRows) {
		if err := scanFewChanges(ofProject().Where("entity IN ?", chunk), "data", visit); err != nil {
			return err
		}
	}
	return nil
}

// Withdrawals returns all that a project has.
func (s *Store) Withdrawals(ctx context.Context, project string) ([]ledger.Header, error) {
	return fewHeaders(s.read(ctx).Where("project = ? AND "+isWithdrawal, project))
}

// Dismissals returns those of a project's findings, with those that undo them.
func (s *Store) Dismissals(ctx context.Context, project string) ([]ledger.Header, error) {
	return fewHeaders(s.read(ctx).Where("project = ? AND "+isDismissal, project))
}

// FirstRequest returns the first request for a release that was logged, whatever came of it. It is nil if there is none.
func (s *Store) FirstRequest(ctx context.Context, project string) (first *ledger.Header, err error) {
	query := s.read(ctx).Where("project = ? AND "+isRequest, project).Limit(1)
	err = scanChanges(query, withoutData, func(h ledger.Header, _ []byte) { first = &h })
	return first, err
}

// ResultsOf returns the results that name one of some releases.
func (s *Store) ResultsOf(ctx context.Context, project string, releases []string) ([]ledger.Header, error) {
	keys := make([]int64, len(releases))
	for i, name := range releases {
		keys[i] = ledger.Fingerprint(name)
	}
	return fewHeaders(s.read(ctx).Where("project = ? AND release_key > 0 AND release_key IN ?", project, keys))
}

// ResultsBetween returns the results that were logged after one Seq and before another.
func (s *Store) ResultsBetween(ctx context.Context, project string, after, before int64) (headers []ledger.Header, err error) {
	query := s.read(ctx).Where("project = ? AND seq > ? AND seq < ? AND "+isResult, project, after, before)
	err = scanChanges(query, withoutData, func(h ledger.Header, _ []byte) { headers = append(headers, h) })
	return headers, err
}

// fewHeaders is scanFewChanges for their headers alone.
func fewHeaders(query *gorm.DB) (headers []ledger.Header, err error) {
	err = scanFewChanges(query, withoutData, func(h ledger.Header, _ []byte) { headers = append(headers, h) })
	return headers, err
}
