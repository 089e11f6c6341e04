package web

import (
	"slices"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/report/diff"
	"github.com/winnow/winnow/schema"
)

// pair is a skipped test beside the nearest one that is kept.
type pair struct {
	schema.Dropped
	Sides []diff.Side
}

// pairOf is nil unless the test is skipped.
func pairOf(r *report.Report, id string) *pair {
	at := slices.IndexFunc(r.Dropped, func(d schema.Dropped) bool { return d.ID == id })
	if at < 0 {
		return nil
	}
	p := &pair{Dropped: r.Differences(r.Dropped[at : at+1])[0]}
	skipped, kept := r.Test(id), r.Test(p.Nearest)
	p.Sides = []diff.Side{diff.Beside("Skipped", skipped, kept), diff.Beside("Kept", kept, skipped)}
	return p
}
