package tms

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
)

func (s *Syncer) list(ctx context.Context, into map[string]Case) error {
	cases, err := s.System.Cases(ctx)
	tests := make([]suite.Test, len(cases))
	for i, c := range cases {
		slices.Sort(c.Labels)
		tests[i] = c.Test
	}
	if _, warning := formats.Relink(tests, s.RequirementsFrom); warning != "" {
		s.Log.Warn(warning)
	}
	for i, c := range cases {
		c.Test = tests[i]
		into[c.ID] = c
	}
	return err
}

// sendCases sends what changed, as one import. Nothing is sent until all has been read.
func (s *Syncer) sendCases(ctx context.Context) (cases map[string]Case, effect api.ImportEffect, err error) {
	known, err := s.known(ctx)
	if err == nil {
		cases, err = s.listWhole(ctx, known)
	}
	if err != nil {
		return nil, effect, fmt.Errorf("reading the cases: %w", err)
	}
	changes := event.Update{Deleted: missing(known, cases), Overwrite: s.Overwrite, Keep: map[ledger.Key][]string{}}
	sent := map[string]string{}
	unconfirmed := 0
	unsure := maps.Clone(known)
	for _, id := range slices.Sorted(maps.Keys(cases)) {
		if cases[id].Unconfirmed {
			unconfirmed++
			if _, isKnown := known[id]; isKnown {
				changes.Deleted = append(changes.Deleted, id)
			}
			continue
		}
		sent[id] = digest(cases[id].Test)
		if sent[id] != known[id] || s.Overwrite && !s.overwritten {
			changes.Tests = append(changes.Tests, cases[id].Test)
			changes.Keep[ledger.Key{Kind: ledger.Test, ID: id}] = notInSystems
			unsure[id] = ""
		}
	}
	if err := s.weigh(ctx, &changes, known, cases); err != nil {
		return nil, effect, err
	}
	for _, id := range changes.Deleted {
		unsure[id] = ""
	}
	s.Log.Info("read the cases", "cases", len(cases), "changed", len(changes.Tests), "deleted", len(changes.Deleted), "unconfirmed", unconfirmed)
	if err := s.update(func(st *state) { st.Tests = unsure }); err != nil {
		return nil, effect, err
	}
	if effect, err = s.sendImport(ctx, changes); err != nil {
		return nil, effect, err
	}
	s.overwritten = s.Overwrite
	for _, id := range effect.LostTests {
		sent[id] = "" // so that the next sync tries it again
	}
	return cases, effect, s.update(func(st *state) { st.Tests = sent })
}

// notInSystems are the fields of a test that no system gives. A sync leaves them as a file or an event has set them.
var notInSystems = []string{"location", "rule", "examples", "depends_on"}

// weigh refuses changes that would take away most of what the sync has brought, or is about to overwrite.
func (s *Syncer) weigh(ctx context.Context, changes *event.Update, known map[string]string, cases map[string]Case) error {
	if s.Force || !inventory.IsNeeded(changes) {
		return nil
	}
	current := &inventory.Inventory{}
	if s.Winnow == nil {
		for _, id := range slices.Sorted(maps.Keys(known)) {
			current.Tests = append(current.Tests, inventory.Test{ID: id})
		}
	} else {
		var err error
		if current, err = s.Winnow.Inventory(ctx, s.Project); err != nil {
			return err
		}
	}
	current.Tests = slices.DeleteFunc(current.Tests, func(t inventory.Test) bool {
		_, isKnown := known[t.ID]
		return !isKnown && cases[t.ID].ID == ""
	})
	if refusal := current.Losses(changes).Refusal(); refusal != "" {
		return fmt.Errorf("nothing was sent, since %s; add --force if that is right", refusal)
	}
	return nil
}

// listWhole lists twice if known cases are missing: a deletion while pages are read shifts them, and hides another case.
func (s *Syncer) listWhole(ctx context.Context, known map[string]string) (map[string]Case, error) {
	cases := map[string]Case{}
	if err := s.list(ctx, cases); err != nil || len(missing(known, cases)) == 0 {
		return cases, err
	}
	return cases, s.list(ctx, cases)
}

func missing(known map[string]string, cases map[string]Case) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(known)), func(id string) bool { return cases[id].ID != "" })
}

func (s *Syncer) sendImport(ctx context.Context, changes event.Update) (effect api.ImportEffect, err error) {
	const patience = 5 * time.Minute
	i := client.Import{Source: s.importSource(), Project: s.Project, Name: event.NewID(), Update: changes}
	if s.DryRun || !i.IsImport() {
		return effect, s.send(ctx, event.Import(i.Source, i.Project, i.Name, changes))
	}
	if err := i.Send(ctx, s.To); err != nil || s.Winnow == nil {
		return effect, err
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return s.Winnow.Effect(ctx, i)
}
