package history

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Dismissed returns the findings of a review that stand dismissed, each with who did so. headers may be of any events, in any order.
func (source Source) Dismissed(ctx context.Context, headers []ledger.Header) (map[string]*schema.Signature, error) {
	last := map[string]*ledger.Header{}
	for i := range headers {
		h := &headers[i]
		if h.Type != schema.FindingDismissed {
			continue
		}
		if earlier := last[h.Entity]; earlier == nil || ledger.Follows(h, earlier) {
			last[h.Entity] = h
		}
	}
	var seqs []int64
	for _, h := range last {
		seqs = append(seqs, h.Seq)
	}
	slices.Sort(seqs)
	dismissed := map[string]*schema.Signature{}
	err := source(ctx, seqs, func(entry *ledger.Entry) {
		if d, _ := entry.Value.(schema.Dismissal); !d.Undo {
			dismissed[entry.Entity] = entry.Signature(d.By, d.TokenName, d.Note)
		}
	})
	return dismissed, err
}
