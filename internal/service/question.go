package service

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// basis is what an answer takes from a view of the log.
type basis struct {
	inputs store.Seqs
	bytes  int
	unseen int64
	// deleted returns those of some tests that once existed.
	deleted  func(ids []string) map[string]bool
	warnings []string
}

func basisOf(view *ledger.View) basis {
	b := basis{unseen: view.Unseen, deleted: view.Deleted, warnings: view.Warnings()}
	b.inputs, b.bytes = view.InputSeqs()
	return b
}

// asker is who wants an answer: a request, a preview or the draft.
type asker struct {
	// request has no name if the answer is for whichever release comes next.
	request schema.Release
	mark    history.Mark
	claim   history.Claim
	// earlier gives the last n releases before it, latest first.
	earlier func(n int) ([][]byte, error)
}

// newAsker returns the asker of a request that sees up to a mark.
func (m *memory) newAsker(ctx context.Context, request schema.Release, mark history.Mark, releases *earlierReleases) (a asker, err error) {
	a = asker{request: request, mark: mark}
	a.earlier = func(n int) ([][]byte, error) {
		earlier, err := releases.before(ctx, request.Release, mark.Position, n)
		return digestsOf(earlier), err
	}
	a.claim, err = m.claim(ctx, request.Release, mark)
	return a, err
}

// loggedRequest is the data of a request, and what else its event says.
type loggedRequest struct {
	schema.Release
	signature *schema.Signature
	ignored   []string
}

func (m *memory) requestAt(ctx context.Context, seq int64) (r loggedRequest, err error) {
	err = m.each(ctx, []int64{seq}, 0, func(c *ledger.Entry) {
		r.Release, _ = c.Value.(schema.Release)
		r.signature = signature(&c.Header, r.By, r.TokenName)
		r.ignored = c.Ignored
	})
	return r, err
}

// question is all that the pipeline is given for one answer.
type question struct {
	project  *ledger.Project
	settings schema.Settings
	facts    engine.Facts
	earlier  [][]byte // the releases that facts came from
}

// question reads a basis for an asker. mostBytes bounds its recorded changes.
func (m *memory) question(ctx context.Context, b basis, a asker, mostBytes int) (q question, err error) {
	if q.project, err = m.assembleOnce(ctx, b.inputs); err != nil {
		return q, err
	}
	if len(q.project.Tests) == 0 {
		return q, engine.ErrNoTests
	}
	if q.settings, err = settings.Merge(q.project.Defaults, a.request.Settings); err != nil {
		return q, err
	}
	rules := q.settings.Rules
	if q.earlier, err = a.earlier(max(history.Window, engine.ReleasesNeeded(rules))); err != nil {
		return q, err
	}
	records, err := m.recordsOf(ctx, q.earlier[:min(len(q.earlier), history.Window)])
	if err != nil {
		return q, err
	}
	own, err := m.ownRecord(ctx, b, q.project, a, q.earlier, mostBytes)
	if err != nil {
		return q, err
	}
	q.facts = history.Facts(q.project, own, records)
	q.facts.Deleted = b.deleted(history.NamedTests(rules.Pin, q.facts.Results))
	if engine.IsTimed(q.settings.Budget) && len(q.earlier) > 0 {
		if q.facts.Incumbent, err = m.incumbents(ctx, q.earlier[0]); err != nil {
			return q, err
		}
	}
	return q, m.lookBack(ctx, &q.facts, rules, q.earlier[:min(len(q.earlier), releasesNeeded(rules))])
}

func (m *memory) incumbents(ctx context.Context, digest []byte) (map[string]bool, error) {
	release, err := m.store.Release(ctx, digest, false)
	if errors.Is(err, store.ErrNotFound) {
		return nil, errExpired
	} else if err != nil {
		return nil, err
	}
	var last schema.Recommendation
	err = json.Unmarshal(release.Answer, &last)
	return engine.Incumbents(&last), err
}

func releasesNeeded(rules schema.Rules) int {
	if engine.NeedsBaseline(rules) {
		return max(1, engine.ReleasesNeeded(rules))
	}
	return engine.ReleasesNeeded(rules)
}

// lookBack adds to facts what the rules need of earlier releases.
func (m *memory) lookBack(ctx context.Context, facts *engine.Facts, rules schema.Rules, earlier [][]byte) error {
	for i, digest := range earlier {
		release, err := m.store.Release(ctx, digest, true)
		if errors.Is(err, store.ErrNotFound) {
			return errExpired
		} else if err != nil {
			return err
		}
		if i == 0 && engine.NeedsBaseline(rules) {
			baseline, err := m.assemble(ctx, release.Inputs)
			if err != nil {
				return err
			}
			facts.Baseline = &baseline.Suite
		}
		if i < engine.ReleasesNeeded(rules) {
			var past schema.Recommendation
			if err := addDetail(&past, release.Detail); err != nil {
				return err
			}
			facts.Skipped = append(facts.Skipped, engine.Skipped(&past))
		}
	}
	return nil
}
