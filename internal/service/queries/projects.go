// Package queries says what projects have, to users and to the programs that are about to send to them.
package queries

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/store"
)

// Projects answers from the store, without waiting for events that are on their way.
type Projects struct{ Store *store.Store }

// Names returns the names of all projects.
func (p Projects) Names(ctx context.Context) ([]string, error) {
	projects, err := p.Store.Projects(ctx)
	names := make([]string, len(projects))
	for i, project := range projects {
		names[i] = project.Name
	}
	return names, err
}

// Counts sizes up a project.
func (p Projects) Counts(ctx context.Context, project string) (store.Counts, error) {
	counts, err := p.Store.Counts(ctx, project)
	return counts, failure.Missing(err, "project", project)
}

// TestIDs returns the ids of a project's live tests, in order.
func (p Projects) TestIDs(ctx context.Context, project string) ([]string, error) {
	entities, err := state.LoggedEntities(ctx, p.Store, project, ledger.Test)
	ids := []string{}
	for _, e := range entities {
		if e.Kind == ledger.Test && e.Live {
			ids = append(ids, e.ID)
		}
	}
	slices.Sort(ids)
	return ids, err
}

// Vocabulary returns a part of the words of a project's tests, commonest first. It takes only those with a prefix.
func (p Projects) Vocabulary(ctx context.Context, project, prefix string, offset, limit int) (api.Vocabulary, error) {
	if _, err := p.Store.Project(ctx, project); err != nil {
		return api.Vocabulary{}, failure.Missing(err, "project", project)
	}
	terms, total, err := p.Store.Words(ctx, project, prefix, offset, limit)
	page := api.Vocabulary{Words: make([]api.Word, len(terms)), Total: int(total)}
	for i, t := range terms {
		page.Words[i] = api.Word{Word: t.Term, Count: t.Tests}
	}
	return page, err
}

// SaveUpload keeps the account of a project's last upload, as JSON.
func (p Projects) SaveUpload(ctx context.Context, project string, account any) error {
	return p.Store.SaveUpload(ctx, project, event.JSON(account))
}

// LastUpload reads what SaveUpload kept. It leaves into as it is if there is none.
func (p Projects) LastUpload(ctx context.Context, project string, into any) error {
	account, err := p.Store.Upload(ctx, project)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return json.Unmarshal(account, into)
}
