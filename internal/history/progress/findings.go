package progress

import (
	"context"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
)

// findings are what the results say of a release.
type findings struct {
	// verdicts has the run that decides how each test stands, by the results of the release's chain.
	verdicts map[string]suite.Result
	// runs are all those of the chain, oldest first, under their tests' ids or else their own names.
	runs []*suite.Result
	// failures has the others that stand on its line: by the test's id, or by the name that matched none.
	failures map[string]suite.Result
	// homeless is as in logged.
	homeless int
}

type gatherer struct {
	past     Past
	releases *lines.Releases
	mark     ledger.Mark
	plan     *Plan
}

// logged are results, oldest first, each with its header.
type logged struct {
	results []suite.Result
	headers []*ledger.Header
	// homeless counts those that name no release which stands.
	homeless int
}

// read returns the results that bear on the release, under the ids that its tests have.
func (g gatherer) read(ctx context.Context) (l logged, err error) {
	own, err := g.past.ResultsOf(ctx, g.plan.candidates())
	if err != nil {
		return l, err
	}
	others, err := g.othersInItsTime(ctx)
	if err != nil {
		return l, err
	}
	source := history.Source(g.past.Read)
	reported, headers, err := source.Results(ctx, g.mark.Seen(append(own, others...)))
	if err != nil {
		return l, err
	}
	kin, err := g.kinOf(ctx, reported)
	if err != nil {
		return l, err
	}
	for i, r := range reported {
		of, wasAnswered := kin[r.Release]
		if of.IsOnSide {
			continue
		}
		if !wasAnswered || of.IsWithdrawn {
			l.homeless++
		}
		l.results = append(l.results, r)
		l.headers = append(l.headers, headers[i])
	}
	deleted := suite.Set(g.plan.Record.Deleted)
	return l, source.Rename(ctx, g.plan.Record.Renames, func(id string) bool { return deleted[id] }, l.results, g.plan.Suite.Tests)
}

// kinOf returns that of the releases which some results name. The release's own candidates count as standing on its line.
func (g gatherer) kinOf(ctx context.Context, reported []suite.Result) (map[string]lines.Kin, error) {
	names := map[string]bool{}
	for i := range reported {
		names[reported[i].Release] = true
	}
	delete(names, "")
	kin, err := g.releases.Kin(ctx, slices.Collect(maps.Keys(names)))
	if err != nil {
		return nil, err
	}
	for _, name := range g.plan.candidates() {
		kin[name] = lines.Kin{}
	}
	return kin, nil
}

func findingsOf(plan *Plan, l logged, matcher *results.Matcher) (f findings) {
	candidates := plan.candidates()
	reported := results.ByCandidate(l.results, candidates)
	own := slices.DeleteFunc(slices.Clone(reported), func(r suite.Result) bool { return !slices.Contains(candidates, r.Release) })
	f.verdicts = matcher.Verdicts(own, candidates, suite.Set(plan.Answer.Carried))
	ofChain := matcher.Resolve(own, nil)
	f.runs = ofChain.Runs
	for i := range ofChain.Strays {
		f.runs = append(f.runs, new(underItsLabel(&ofChain.Strays[i])))
	}
	// A pass in a nightly run clears a failure of one, but no failure of the release itself.
	f.failures = standingIn(matcher.Resolve(reported, nil))
	maps.Copy(f.failures, standingIn(ofChain))
	f.homeless = l.homeless
	return f
}

func standingIn(h *results.History) map[string]suite.Result {
	failures := h.StandingFailures()
	for _, stray := range results.StandingAmong(h.Strays) {
		failures[stray.Label()] = underItsLabel(&stray)
	}
	return failures
}

func underItsLabel(stray *results.Stray) suite.Result {
	result := stray.Result
	result.Test = stray.Label()
	return result
}

// othersInItsTime returns the recent results of no candidate of the release, from its first request
// until the next release of the main line. There are none on another line, which has no nightly runs.
func (g gatherer) othersInItsTime(ctx context.Context) ([]ledger.Header, error) {
	request := &g.plan.Request
	if request.Line != "" {
		return nil, nil
	}
	firsts, err := g.releases.Requests(ctx, request.First())
	if err != nil {
		return nil, err
	}
	first := append(firsts, *request)[0]
	next, err := g.releases.Successor(ctx, request.Ordinal, request.First())
	if err != nil {
		return nil, err
	}
	until := g.mark.Head + 1
	if next != nil {
		until = next.Seq
	}
	headers, err := g.past.ResultsBetween(ctx, first.Seq, until)
	if err != nil {
		return nil, err
	}
	opening, err := g.past.Headers(ctx, []int64{first.Seq})

	isOwn := map[int64]bool{}
	for _, name := range g.plan.candidates() {
		isOwn[ledger.Fingerprint(name)] = true
	}
	var others []*ledger.Entry
	for _, h := range headers {
		if !isOwn[h.Release] && !isOldReport(&h, opening) {
			others = append(others, &ledger.Entry{Header: h})
		}
	}
	headers = nil
	for _, entry := range ledger.Recent(others) {
		headers = append(headers, entry.Header)
	}
	return headers, err
}

// isOldReport reports whether a result was only sent after some requests, and ran well before them in any time zone.
func isOldReport(result *ledger.Header, requests []ledger.Header) bool {
	return slices.ContainsFunc(requests, func(request ledger.Header) bool {
		return result.Happened() < request.Happened()-suite.MostAhead.Microseconds()
	})
}
