package models

import (
	"context"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// latestChanges is how many recorded changes to the product a maintained model holds.
const latestChanges = 2000

// corpus is what a model is to hold: some of the log's entries, and their texts.
type corpus struct {
	project *ledger.Project
	members store.Seqs
	texts   []string
	// tests and changes are those among the members.
	tests   []suite.Test
	changes []suite.ProductChange
}

// corpusOf returns the corpus of a project's tests.
func corpusOf(project *ledger.Project) corpus {
	return corpus{project: project, members: project.TestSeqs, texts: engine.TextsByID(project.Tests), tests: project.Tests}
}

// widened adds to a corpus the project's requirements, and its latest changes up to a Seq.
func (k *Keeper) widened(ctx context.Context, p *state.Project, c corpus, upTo int64) (corpus, error) {
	latest, err := k.Store.LatestChanges(ctx, p.Name, upTo, latestChanges, history.Window)
	if err != nil {
		return c, err
	}
	changes, err := p.Fetch(ctx, latest)
	if err != nil {
		return c, err
	}
	c.members = slices.Clone(c.members)
	c.texts = slices.Clone(c.texts)
	isOther := func(entry *ledger.Entry) bool { return entry.Type != schema.RequirementUpserted }
	requirements := slices.DeleteFunc(slices.Clone(c.project.Entities), isOther)
	for _, entry := range slices.Concat(requirements, changes) {
		texts := textsOf(entry)
		if len(texts) > 0 {
			c.members = append(c.members, entry.Seqs()...)
			c.texts = append(c.texts, texts...)
			c.changes = append(c.changes, changesIn(entry)...)
		}
	}
	slices.Sort(c.members)
	return c, nil
}

// digest is the same for the same texts, in any order.
func (c *corpus) digest() (sum int64) {
	for _, lesson := range c.texts {
		sum += int64(xxhash.Sum64String(lesson))
	}
	return sum
}

// textsOf returns what a model learns from one entry of the log.
func textsOf(entry *ledger.Entry) (texts []string) {
	const mostText = 4000
	switch value := entry.Value.(type) {
	case suite.Test:
		return []string{value.Text()}
	case suite.Requirement:
		texts = []string{value.Title + "\n" + value.Text}
	}
	for _, change := range changesIn(entry) {
		texts = append(texts, strings.ToValidUTF8(change.Text[:min(len(change.Text), mostText)], ""))
	}
	return slices.DeleteFunc(texts, text.Blank)
}

// changesIn returns the changes to the product that an entry of the log has.
func changesIn(entry *ledger.Entry) []suite.ProductChange {
	const mostOfRequest = 200
	switch value := entry.Value.(type) {
	case suite.ProductChange:
		return []suite.ProductChange{value}
	case schema.Release:
		changes := history.ChangesOf(&value)
		return changes[:min(len(changes), mostOfRequest)]
	}
	return nil
}
