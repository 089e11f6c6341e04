package service

import (
	"context"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// latestChanges is how many recorded changes to the product a maintained model holds.
const latestChanges = 2000

// syllabus is what a model is to hold: some of the log's changes, and their texts.
type syllabus struct {
	project *ledger.Project
	members store.Seqs
	texts   []string
	// tests and changes are those among the members.
	tests   []suite.Test
	changes []suite.ProductChange
}

// syllabusOf returns that of a project's tests.
func syllabusOf(project *ledger.Project) syllabus {
	return syllabus{project: project, members: project.TestSeqs, texts: engine.TextsByID(project.Tests), tests: project.Tests}
}

// widened adds to a syllabus the project's requirements, and its latest changes up to a Seq.
func (m *memory) widened(ctx context.Context, s syllabus, upTo int64) (syllabus, error) {
	latest, err := m.store.LatestChanges(ctx, m.project, upTo, latestChanges, history.Window)
	if err != nil {
		return s, err
	}
	changes, err := m.fetch(ctx, latest)
	if err != nil {
		return s, err
	}
	s.members = slices.Clone(s.members)
	s.texts = slices.Clone(s.texts)
	isOther := func(c *ledger.Entry) bool { return c.Type != schema.RequirementUpserted }
	requirements := slices.DeleteFunc(slices.Clone(s.project.Entities), isOther)
	for _, c := range slices.Concat(requirements, changes) {
		texts := textsOf(c)
		if len(texts) > 0 {
			s.members = append(s.members, c.Seqs()...)
			s.texts = append(s.texts, texts...)
			s.changes = append(s.changes, changesIn(c)...)
		}
	}
	slices.Sort(s.members)
	return s, nil
}

// digest is the same for the same texts, in any order.
func (s *syllabus) digest() (sum int64) {
	for _, lesson := range s.texts {
		sum += int64(xxhash.Sum64String(lesson))
	}
	return sum
}

// textsOf returns what a model learns from one entry of the log.
func textsOf(c *ledger.Entry) (texts []string) {
	const mostText = 4000
	switch value := c.Value.(type) {
	case suite.Test:
		return []string{value.Text()}
	case suite.Requirement:
		texts = []string{value.Title + "\n" + value.Text}
	}
	for _, change := range changesIn(c) {
		texts = append(texts, strings.ToValidUTF8(change.Text[:min(len(change.Text), mostText)], ""))
	}
	return slices.DeleteFunc(texts, text.Blank)
}

// changesIn returns the changes to the product that an entry of the log has.
func changesIn(c *ledger.Entry) []suite.ProductChange {
	const mostOfRequest = 200
	switch value := c.Value.(type) {
	case suite.ProductChange:
		return []suite.ProductChange{value}
	case schema.Release:
		changes, _ := history.Asked(&value)
		return changes[:min(len(changes), mostOfRequest)]
	}
	return nil
}
