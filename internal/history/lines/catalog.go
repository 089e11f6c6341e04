// Package lines says how a project's releases hang together: which answer stands for each, what a
// request builds on, and which recorded changes are its own. docs/releases.md states the rules for users.
//
// A line is a run of releases that share a past. Most are on the main line, and a hotfix starts one
// of its own. A chain is the candidates of one release.
package lines

import (
	"cmp"
	"context"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Catalog has a project's answered requests, and the entries of its log that bear on them.
// Each call costs what it returns, however long the log is. The caller may change what it is given.
type Catalog interface {
	// Before returns some of the requests just below an Ordinal, latest first. After goes the other way. At the end they return none.
	Before(ctx context.Context, ordinal int64) ([]Answered, error)
	After(ctx context.Context, ordinal int64) ([]Answered, error)
	// Named returns the requests for some releases, in no order.
	Named(ctx context.Context, names []string) ([]Answered, error)
	// PlaceOf returns the place that a request was given.
	PlaceOf(ctx context.Context, id string) (Place, error)

	// Decisions returns the approvals, withdrawals and waivers of some releases, in no order.
	Decisions(ctx context.Context, names []string) ([]*ledger.Entry, error)
	// Withdrawals returns all that the project has.
	Withdrawals(ctx context.Context) ([]ledger.Header, error)
	// Recorded returns the changes to the product that name a release, or none if that is empty. It may leave out those that since sees.
	Recorded(ctx context.Context, release string, since ledger.Mark) ([]ledger.Header, error)
	// FirstRequest returns the first that was logged, whatever came of it. It is nil if there is none.
	FirstRequest(ctx context.Context) (*ledger.Header, error)
	// ResultsOf returns the results that name one of some releases.
	ResultsOf(ctx context.Context, releases []string) ([]ledger.Header, error)
	// Headers returns some entries without their data.
	Headers(ctx context.Context, seqs []int64) ([]ledger.Header, error)
	// Read hands visit those of the given entries that still have their data, in any order.
	Read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error
}

// Answered is a request that got a recommendation.
type Answered struct {
	// ID means something only to the Catalog that gave it.
	ID      string
	Name    string
	EventID string
	ledger.Position
	Seq int64
	// Ordinal rises with each request that is answered.
	Ordinal int64
	// Line and Chain are those of its Lineage.
	Line  string
	Chain string
}

// First returns the name of the first candidate of its chain, which may be its own.
func (a *Answered) First() string { return cmp.Or(a.Chain, a.Name) }

// Place is where a request stands among a project's releases. It is stored as JSON, so its fields must keep their names.
type Place struct {
	Lineage Lineage `json:"lineage,omitzero"`
	Claim   Claim   `json:"claim"`
}

// Ask is a request that is to be placed.
type Ask struct {
	*schema.Release
	Mark ledger.Mark
	// IsOnMainLine says that it was answered there, whatever its name suggests.
	IsOnMainLine bool
}

// Locate returns the place of a request that follows all those of a catalog.
// The error is a request's own if it builds on a release that it cannot build on.
func Locate(ctx context.Context, catalog Catalog, ask Ask) (place Place, err error) {
	releases, err := At(ctx, catalog, ask.Mark)
	if err != nil {
		return place, err
	}
	l := locator{Releases: releases, ask: ask}
	if l.own, err = releases.Requests(ctx, ask.Release.Release); err != nil {
		return place, err
	}
	if len(l.own) > 0 {
		previous, err := catalog.PlaceOf(ctx, l.own[len(l.own)-1].ID)
		if err != nil {
			return place, err
		}
		l.previous = &previous
	}
	if place.Lineage, err = l.lineage(ctx); err != nil {
		return place, err
	}
	place.Claim, err = l.claim(ctx, place.Lineage.IsMain())
	return place, err
}

// locator is one call of Locate.
type locator struct {
	*Releases
	ask Ask
	// own are the earlier requests for the same release, and previous is the place of the last of them, or nil.
	own      []Answered
	previous *Place
}
