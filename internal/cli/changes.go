package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/connect/git"
	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// changeFlags say what has changed in the product.
type changeFlags struct {
	*Console
	files        []string
	ranges       []string
	focus        []string
	requirements []string
	noDiffs      bool
}

func (c *changeFlags) flags(f *pflag.FlagSet) {
	section(f, "What changed", func(f *pflag.FlagSet) {
		f.StringArrayVar(&c.ranges, "git", nil, "take the commits in a `RANGE`, such as v4.1..HEAD, as changes")
		f.BoolVar(&c.noDiffs, "no-diffs", false, "match the commits of --git by their messages and paths alone")
		f.StringArrayVar(&c.files, "changes", nil, "take changes from a `FILE`: a changelog, a ticket export or JSON Lines")
		f.StringArrayVar(&c.focus, "focus", nil, "take a `TEXT`, such as \"password reset\", as a change")
		f.StringArrayVar(&c.requirements, "focus-requirement", nil, "take the requirement with this `ID` as changed")
	})
}

func (c *changeFlags) given() bool {
	return len(c.files)+len(c.ranges)+len(c.focus)+len(c.requirements) > 0
}

// read returns the changes, with distinct ids. encoding is that of --encoding, and release the name of the one that they are for, if it has any.
func (c *changeFlags) read(ctx context.Context, encoding, release string) ([]suite.ProductChange, error) {
	all, err := c.typed()
	if err != nil {
		return nil, err
	}
	for _, revisions := range c.ranges {
		commits, err := git.Changes(ctx, "", revisions)
		if err != nil {
			return nil, fmt.Errorf("--git: %w", err)
		}
		c.say("read %s from git", suite.Count(len(commits), "commit"))
		if len(commits) == 0 {
			c.say("warning: --git: %s has no commits that change anything", revisions)
		} else if revisions != "HEAD" && !strings.Contains(revisions, "..") && !strings.Contains(revisions, "^!") {
			c.say("warning: --git: %s is all of history up to that commit; those since it are %s..HEAD", revisions, revisions)
		}
		all = append(all, commits...)
	}
	for _, path := range c.files {
		list, err := changes.Read(path, c.Stdin, changes.Options{Encoding: encoding, Release: release, Watch: c.watch()})
		if err != nil {
			return nil, fmt.Errorf("--changes: %w", err)
		}
		c.say("read %s from %s, as %s", suite.Count(len(list.Changes), "change"), path, list.Format)
		c.warn(list.Warnings)
		all = append(all, list.Changes...)
	}
	return changes.Join(all)
}

// forRequest returns changes as a request gives them. They are nil if no flag is given, so that the recorded ones count.
func (c *changeFlags) forRequest(changes []suite.ProductChange) []schema.Change {
	if !c.given() {
		return nil
	}
	given := make([]schema.Change, len(changes))
	for i, change := range changes {
		given[i] = schema.Change(change)
	}
	return given
}

// typed returns the changes that the flags themselves hold.
func (c *changeFlags) typed() (changes []suite.ProductChange, err error) {
	for _, text := range c.focus {
		change := suite.ProductChange{Text: text}
		if err := change.Check(); err != nil {
			return nil, usagef("--focus: needs some words")
		}
		const longestName = 40
		if len(text) <= longestName && suite.CheckID(text) == nil {
			change.ID = text
		}
		changes = append(changes, change)
	}
	for _, id := range c.requirements {
		if err := suite.CheckID(id); err != nil {
			return nil, usagef("--focus-requirement: %v", err)
		}
		changes = append(changes, suite.ProductChange{ID: id, Requirements: []string{id}})
	}
	return changes, nil
}
