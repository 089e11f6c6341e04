package document

import (
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Events is a file of Winnow's events, for a reader that wants more than the last suite.
type Events struct {
	Project string
	// Headers are in order. Values has the data of each by its Seq, and IDs the id of its event.
	Headers []ledger.Header
	Values  map[int64]any
	IDs     map[int64]string
	// Results is how many of the Import's results are from these events. They come first.
	Results int
}

// HasRequestsOrChanges reports whether the file has more of a past than results.
func (e *Events) HasRequestsOrChanges() bool {
	return slices.ContainsFunc(e.Headers, func(h ledger.Header) bool {
		return h.Type == schema.ReleaseRequested || h.Type == schema.ChangeRecorded
	})
}
