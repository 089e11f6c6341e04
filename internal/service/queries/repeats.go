package queries

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/store"
)

// Repeats says of each of some events of results whether sending it would add nothing to a project.
func (c Current) Repeats(ctx context.Context, project string, events []event.Checked) ([]api.Repeat, error) {
	if err := c.Progress.Settle(ctx); err != nil {
		return nil, err
	}
	digests := make([][]byte, len(events))
	for i := range events {
		digests[i] = store.Digest(project, events[i].Source, events[i].ID)
	}
	logged, err := c.Store.Logged(ctx, digests)
	if err != nil {
		return nil, err
	}
	statuses := map[int64]string{}
	err = state.NewEntries(c.Store, project).Read(ctx, slices.Collect(maps.Values(logged)), func(entry *ledger.Entry) {
		result, _ := entry.Value.(suite.Result)
		statuses[entry.Seq] = result.Status
	})
	if err != nil {
		return nil, err
	}

	repeats := make([]api.Repeat, len(events))
	var places []int
	var fresh []suite.Result
	for i := range events {
		if seq, isKnown := logged[string(digests[i])]; isKnown {
			repeats[i] = api.Repeat{Repeat: true, Status: statuses[seq]}
			continue
		}
		value, err := event.Value(events[i].Type, events[i].Data)
		if err != nil {
			return nil, err
		}
		result, _ := value.(suite.Result)
		result.Time = events[i].At
		places = append(places, i)
		fresh = append(fresh, result)
	}
	if !slices.ContainsFunc(fresh, func(r suite.Result) bool { return r.Status == suite.Failed && r.Run != "" }) {
		return repeats, nil
	}
	current, err := c.Project(ctx, project)
	if err != nil {
		return nil, err
	}
	dated := slices.Clone(current.Results)
	for i := range dated {
		dated[i].Time = time.UnixMicro(current.ResultHeaders[i].EventTime)
	}
	for i, isRepeat := range results.NewMatcher(current.Tests).Repeats(dated, fresh) {
		repeats[places[i]].Repeat = isRepeat
	}
	return repeats, nil
}
