package service

import (
	"context"
	"errors"

	"github.com/winnow/winnow/internal/ledger"
	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/settings"
	"github.com/winnow/winnow/internal/storage"
	"github.com/winnow/winnow/schema"
)

// basis is what an answer takes from a view of the log.
type basis struct {
	inputs storage.Seqs
	bytes  int
	unseen int64
	// deleted returns those of some tests that once existed.
	deleted  func(ids []string) map[string]bool
	warnings []string
}

func basisOf(view *ledger.View) basis {
	b := basis{unseen: view.Unseen, deleted: view.Deleted, warnings: view.Warnings()}
	for _, h := range view.Inputs() {
		b.inputs = append(b.inputs, h.Seq)
		b.bytes += h.Size
	}
	return b
}

// question is all that the pipeline is given for one answer.
type question struct {
	project  *ledger.Project
	settings schema.Settings
	facts    minimize.Facts
	earlier  [][]byte // the releases that facts came from
}

// question reads a basis for a request, or for the draft if that is nil. earlier
// gives the last n releases before it.
func (m *memory) question(ctx context.Context, b basis, r *storage.Request, earlier func(n int) ([][]byte, error)) (q question, err error) {
	if q.project, err = m.assemble(ctx, b.inputs); err != nil {
		return q, err
	}
	if len(q.project.Tests) == 0 {
		return q, minimize.ErrNoTests
	}
	if q.settings, err = m.settings(ctx, q.project.Defaults, r); err != nil {
		return q, err
	}
	rules := q.settings.Rules
	if q.earlier, err = earlier(releasesNeeded(rules)); err != nil {
		return q, err
	}
	q.facts = minimize.Facts{Requirements: q.project.Requirements, Results: q.project.Results, Deleted: b.deleted(rules.Pin)}
	return q, m.lookBack(ctx, &q.facts, rules, q.earlier)
}

// settings returns those of a request, or of the draft if that is nil.
func (m *memory) settings(ctx context.Context, defaults schema.Settings, r *storage.Request) (schema.Settings, error) {
	if r == nil {
		return defaults, nil
	}
	changes, err := m.fetch(ctx, []int64{r.Seq})
	if err != nil {
		return schema.Settings{}, err
	}
	asked, _ := changes[0].Value.(schema.Settings)
	return settings.Merge(defaults, asked)
}

func releasesNeeded(rules schema.Rules) int {
	if minimize.NeedsBaseline(rules) {
		return max(1, minimize.ReleasesNeeded(rules))
	}
	return minimize.ReleasesNeeded(rules)
}

// lookBack adds to facts what the rules need of earlier releases.
func (m *memory) lookBack(ctx context.Context, facts *minimize.Facts, rules schema.Rules, earlier [][]byte) error {
	for i, digest := range earlier {
		release, err := m.store.Release(ctx, digest, true)
		if errors.Is(err, storage.ErrNotFound) {
			return &failure{schema.CodePruned, errors.New("a release that it looked back on has expired (--release-retention)")}
		} else if err != nil {
			return err
		}
		if i == 0 && minimize.NeedsBaseline(rules) {
			baseline, err := m.assemble(ctx, release.Inputs)
			if err != nil {
				return err
			}
			facts.Baseline = &baseline.Suite
		}
		if i < minimize.ReleasesNeeded(rules) {
			var past schema.Recommendation
			if err := addDetail(&past, release.Detail); err != nil {
				return err
			}
			facts.Skipped = append(facts.Skipped, minimize.Skipped(&past))
		}
	}
	return nil
}
