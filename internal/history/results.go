package history

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
)

// A result counts for a release in one of three ways. One of a release on its line counts as that release's, and
// all of a chain's go by one name. One from before the project's first request is of an imported release.
// Any other is loose, like that of a nightly run. What happens on other lines does not count at all.

// addResults gives a question the results that count for it, and the deleted tests and the imported releases that they name.
func (b Builder) addResults(ctx context.Context, view *ledger.View, q *Question) error {
	sorter, err := b.newSorter(ctx, q)
	if err != nil {
		return err
	}
	counted, isSame := sorter.sort(q.Project.Results, q.Project.ResultHeaders)
	if !isSame || !q.Request.Place.Lineage.IsMain() {
		if counted, err = b.refill(ctx, q, sorter); err != nil {
			return err
		}
	}
	counted.markOutdated(q.window())
	if q.HasRenames() {
		counted.own()
	}
	q.Facts.Results = append(slices.Clip(counted.results), q.Request.MoreResults...)
	for i := len(counted.results); i < len(q.Facts.Results); i++ {
		more := &q.Facts.Results[i]
		more.Release = cmp.Or(sorter.names[more.Release], more.Release)
	}
	q.Facts.Deleted = q.absentTests(view)
	q.renamed.results(q.Facts.Results, q.Tests, view.HasHad)
	return b.addImported(ctx, q, counted.imported(sorter))
}

// sorter says how results count for one release.
type sorter struct {
	// names has the name that each release goes by, of its own chain and of those that it looks back on.
	names map[string]string
	kin   map[string]lines.Kin
	// firstRequest is nil if the project has had none.
	firstRequest *ledger.Header
	// isFromImported is true on a line that set out from an imported release. Its inputs have results from after that.
	isFromImported bool
}

func (b Builder) newSorter(ctx context.Context, q *Question) (s sorter, err error) {
	s.names = map[string]string{}
	s.isFromImported = q.Request.Place.Lineage.Base.IsImported
	name := func(release string, lineage *lines.Lineage) {
		for _, candidate := range append(slices.Clip(lineage.Candidates), release) {
			s.names[candidate] = cmp.Or(release, lineage.From)
		}
	}
	for _, earlier := range q.window() {
		name(earlier.Name, &earlier.Lineage)
	}
	name(q.Request.Release.Release, &q.Request.Place.Lineage)
	delete(s.names, "")

	others := map[string]bool{}
	for i := range q.Project.Results {
		if release := q.Project.Results[i].Release; release != "" && s.names[release] == "" {
			others[release] = true
		}
	}
	if len(others) == 0 {
		return s, nil
	}
	if b.Lookups == nil {
		releases, err := lines.At(ctx, b.Past, q.Request.Mark)
		if err != nil {
			return s, err
		}
		if q.Lookups.Kin, err = releases.Kin(ctx, slices.Collect(maps.Keys(others))); err != nil {
			return s, err
		}
	}
	s.kin = q.Lookups.Kin
	s.firstRequest, err = b.Past.FirstRequest(ctx)
	return s, err
}

// releaseOf returns the release that a result counts as of, which is empty if it is loose.
func (s sorter) releaseOf(named string, result *ledger.Header) (release string, counts bool) {
	kin, wasAnswered := s.kin[named]
	switch {
	case s.names[named] != "":
		return s.names[named], true
	case s.names[kin.First] != "":
		return s.names[kin.First], true
	case s.isImported(named, result):
		return named, true
	case kin.IsOnSide || s.isFromImported:
		return "", false
	case wasAnswered && !kin.IsWithdrawn:
		return cmp.Or(kin.First, named), true
	}
	return "", true
}

func (s sorter) isImported(named string, result *ledger.Header) bool {
	_, wasAnswered := s.kin[named]
	return named != "" && s.names[named] == "" && !wasAnswered && lines.Predates(result, s.firstRequest)
}

// sorted are results as they count, oldest first, each with its header.
type sorted struct {
	results []suite.Result
	headers []*ledger.Header
	// isShared is true while results are the project's, which must not be changed. They are many, so they are copied only if need be.
	isShared bool
}

// own makes the results free to change.
func (s *sorted) own() {
	if s.isShared {
		s.results = slices.Clone(s.results)
		s.isShared = false
	}
}

// sort returns those of some results that count. isSame is false if one does not, or has lost its release.
func (s sorter) sort(reported []suite.Result, headers []*ledger.Header) (counted sorted, isSame bool) {
	if s.leavesAlone(reported, headers) {
		return sorted{results: reported, headers: headers, isShared: true}, true
	}
	counted.results = make([]suite.Result, 0, len(reported))
	counted.headers = make([]*ledger.Header, 0, len(reported))
	isSame = true
	for i, result := range reported {
		release, counts := s.releaseOf(result.Release, headers[i])
		isSame = isSame && (release != "" || result.Release == "")
		if counts {
			result.Release = release
			counted.results = append(counted.results, result)
			counted.headers = append(counted.headers, headers[i])
		}
	}
	return counted, isSame
}

// leavesAlone reports whether each of some results counts, and as of the release that it names.
func (s sorter) leavesAlone(reported []suite.Result, headers []*ledger.Header) bool {
	for i := range reported {
		if release, counts := s.releaseOf(reported[i].Release, headers[i]); !counts || release != reported[i].Release {
			return false
		}
	}
	return true
}

// refill sorts the project's results together with all those of the releases on the question's line.
// Its inputs lack some of those if they came after the base of a hotfix, or if results of other lines took their room.
func (b Builder) refill(ctx context.Context, q *Question, s sorter) (sorted, error) {
	ofLine, err := b.Past.ResultsOf(ctx, slices.Collect(maps.Keys(s.names)))
	if err != nil {
		return sorted{}, err
	}
	lacking := ledger.Without(slices.Sorted(slices.Values(ledger.SeqsOf(q.Request.Mark.Seen(ofLine)))), q.Inputs)
	entries, err := b.source().read(ctx, lacking)
	if err != nil {
		return sorted{}, err
	}
	more := ledger.Assemble(entries)
	counted, _ := s.sort(slices.Concat(q.Project.Results, more.Results), slices.Concat(q.Project.ResultHeaders, more.ResultHeaders))

	entries = make([]*ledger.Entry, len(counted.results))
	for i, result := range counted.results {
		entries[i] = &ledger.Entry{Header: *counted.headers[i], Value: result}
		entries[i].Release = ledger.Fingerprint(result.Release)
	}
	recent := ledger.Assemble(ledger.Recent(entries))
	return sorted{results: recent.Results, headers: recent.ResultHeaders}, nil
}

// markOutdated marks the loose results from before the latest of some releases that any result has followed.
func (s *sorted) markOutdated(latestFirst []EarlierRelease) {
	for _, release := range latestFirst {
		opened := release.Claim.Until.Position
		isLater := func(h *ledger.Header) bool { return ledger.StrictlyBefore(opened, h.Position) }
		if !slices.ContainsFunc(s.headers, isLater) {
			continue
		}
		for i := range s.results {
			if s.results[i].Release == "" && !isLater(s.headers[i]) {
				s.own()
				s.results[i].IsOutdated = true
			}
		}
		return
	}
}

// imported returns the names of the imported releases, in the order of their first results.
func (s *sorted) imported(by sorter) (names []string) {
	isListed := map[string]bool{}
	for _, kin := range by.kin {
		isListed[kin.First] = true // the name of a chain, whose own results may be gone
	}
	for i := range s.results {
		if name := s.results[i].Release; !isListed[name] && by.isImported(name, s.headers[i]) {
			isListed[name] = true
			names = append(names, name)
		}
	}
	return names
}

// addImported puts some imported releases, which are oldest first, ahead of those that were requested, as far as there is room.
func (b Builder) addImported(ctx context.Context, q *Question, names []string) error {
	room := Window - len(q.Facts.Earlier)
	var imported []suite.Release
	for _, name := range names[max(0, len(names)-room):] {
		recorded, err := new(lines.Claim).Changes(ctx, b.Past, name, q.Request.Mark)
		if err != nil {
			return err
		}
		changes, err := b.readChanges(ctx, recorded)
		if err != nil {
			return err
		}
		imported = append(imported, Abridge(suite.Release{Name: name, Changes: changes, Total: len(q.Tests), Selected: len(q.Tests), IsImported: true}))
	}
	q.Facts.Earlier = append(imported, q.Facts.Earlier...)
	return nil
}
