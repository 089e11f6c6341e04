package ingest

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// Imports submits imports, and says what came of them.
type Imports struct{ Ingest *Ingest }

// ErrArriving is returned for an import that has not arrived whole.
var ErrArriving = errors.New("the import has not arrived whole")

// Effect says which changes of an import lost to earlier ones. It does not wait for the project's job.
func (im Imports) Effect(ctx context.Context, project, name string) (api.ImportEffect, error) {
	effect := api.ImportEffect{LostTests: []string{}, LostRequirements: []string{}}
	headers, err := im.Ingest.Store.ImportHeaders(ctx, project, name)
	if err != nil {
		return effect, err
	}
	sent, err := importAlone(headers)
	if err != nil {
		return effect, err
	}
	effect.Failed = firstFinishOfLastRun(headers).ImportFailed
	var keys []ledger.Key
	for _, e := range sent {
		keys = append(keys, e.Key)
	}
	logged, err := state.LoggedEntitiesAmong(ctx, im.Ingest.Store, project, keys)
	if err != nil {
		return effect, err
	}
	for chunk := range slices.Chunk(sent, 100) {
		lost, err := lostAmong(ctx, state.NewEntries(im.Ingest.Store, project), chunk, logged)
		if err != nil {
			return effect, err
		}
		for _, key := range lost {
			if key.Kind == ledger.Test {
				effect.LostTests = append(effect.LostTests, key.ID)
			} else {
				effect.LostRequirements = append(effect.LostRequirements, key.ID)
			}
		}
	}
	slices.Sort(effect.LostTests)
	slices.Sort(effect.LostRequirements)
	return effect, nil
}

// importAlone returns the entities that an import would make of an empty project.
func importAlone(headers []ledger.Header) ([]ledger.Entity, error) {
	if !slices.ContainsFunc(headers, func(h ledger.Header) bool { return h.Type == schema.ImportFinished }) {
		return nil, ErrArriving
	}
	view := ledger.Fold(headers).Current()
	if slices.ContainsFunc(view.Open(), func(i ledger.Import) bool { return !i.MayGiveWay }) {
		return nil, ErrArriving
	}
	return slices.Collect(view.Entities()), nil
}

// firstFinishOfLastRun returns the change that ended the last import of a name.
func firstFinishOfLastRun(headers []ledger.Header) (finish ledger.Header) {
	for _, h := range slices.Backward(headers) {
		switch {
		case h.Type == schema.ImportFinished:
			finish = h
		case h.Type == schema.ImportStarted && finish.Seq > 0:
			return finish
		}
	}
	return finish
}

// lostAmong returns the entities of an import that the log has otherwise, for another reason than a later edit.
func lostAmong(ctx context.Context, entries *state.Entries, sent []ledger.Entity, logged state.EntityRows) (lost []ledger.Key, err error) {
	var beaten []ledger.Entity
	var seqs []int64
	for _, e := range sent {
		switch actual := logged[e.Key]; {
		case actual.Seq > e.Winner.Seq:
		case actual.Live != e.Live:
			lost = append(lost, e.Key)
		case actual.Live && actual.Seq != e.Winner.Seq:
			beaten = append(beaten, e)
			seqs = append(seqs, e.Winner.Seq)
			seqs = append(seqs, actual.Seqs()...)
		}
	}
	// To lose to the same content is no loss.
	changes := map[int64]*ledger.Entry{}
	if err := entries.Read(ctx, seqs, func(c *ledger.Entry) { changes[c.Seq] = c }); err != nil {
		return nil, err
	}
	for _, e := range beaten {
		var stack []*ledger.Entry
		for _, seq := range logged[e.Key].Seqs() {
			stack = append(stack, changes[seq])
		}
		own := changes[e.Winner.Seq]
		isPruned := own == nil || slices.Contains(stack, nil)
		if isPruned || !changesNothing(own, ledger.Merge(stack)[0]) {
			lost = append(lost, e.Key)
		}
	}
	return lost, nil
}

// changesNothing reports whether an upsert would leave an entity as it is.
func changesNothing(upsert, entity *ledger.Entry) bool {
	return event.SameValue(upsert.Over(entity.Value), entity.Value)
}

// Submit submits changes as one import, and waits for its effect. It checks every
// event first, and closes the import if it fails halfway. The error is ErrArriving
// if all was sent, and Kafka is slow to bring it back.
func (im Imports) Submit(ctx context.Context, source, project string, changes event.Update) (effect api.ImportEffect, err error) {
	const patience = 30 * time.Second
	limits, err := im.Ingest.Limits(ctx, project)
	if err != nil {
		return effect, err
	}
	name := event.NewID()
	events, err := event.CheckAll(event.Import(source, project, name, changes), limits.EventBytes)
	if err != nil {
		return effect, err
	}
	if err := im.Ingest.Submit(ctx, events); err != nil {
		if im.Ingest.Broker != nil && changes.IsImport() && !errors.Is(err, failure.ErrBusy) {
			im.close(ctx, event.FailedImport(source, project, name), project)
		}
		return effect, err
	}
	if !changes.IsImport() {
		return effect, nil
	}
	for deadline := time.Now().Add(patience); ; {
		effect, err = im.Effect(ctx, project, name)
		if !errors.Is(err, ErrArriving) || time.Now().After(deadline) || !wait.For(ctx, wait.Poll) {
			return effect, err
		}
	}
}

func (im Imports) close(ctx context.Context, closing schema.Event, project string) {
	ctx, cancel := wait.WhileStopping(ctx)
	defer cancel()
	if err := im.Ingest.Broker.Send(ctx, project, [][]byte{event.JSON(closing)}); err != nil {
		im.Ingest.Log.Warn("an upload that failed could not be closed, so releases may wait for the next import", "project", project, "error", err)
	}
}
