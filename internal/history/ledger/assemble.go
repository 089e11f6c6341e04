package ledger

import (
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Entry is a header with its data read.
type Entry struct {
	Header
	// Value is what event.Value makes of the data. It is nil for a deletion.
	Value any
	// Ignored has a warning for each field of the data that had no effect.
	Ignored []string
	// Beneath has the Seq of each change that Merge has made a part of this one.
	Beneath []int64
}

// Seqs returns the changes that make up the value.
func (c *Entry) Seqs() []int64 { return append([]int64{c.Seq}, c.Beneath...) }

// Project is what the inputs of a view make.
type Project struct {
	suite.Suite
	Defaults schema.Settings
	// Maintain is as in schema.Configuration.
	Maintain []string
	// TestSeqs has the changes that make Tests, and UnlinkSeqs those that deleted requirements. Both are in order.
	TestSeqs   []int64
	UnlinkSeqs []int64
	// Entities has the merged change of each test and requirement, and of the configuration.
	Entities []*Entry
	// ResultHeaders has the header of each of Results.
	ResultHeaders []*Header
	// Ignored has the first few distinct warnings of the inputs.
	Ignored []string
}

// Assemble makes a project of a view's inputs, which it leaves as they are.
// Tests and requirements keep the order of the inputs.
func Assemble(inputs []*Entry) *Project {
	p := &Project{}
	p.Tests = slices.Grow(p.Tests, countTests(inputs))
	var results []*Entry
	deleted := map[string]bool{}
	for _, c := range Merge(inputs) {
		p.noteIgnored(c)
		switch value := c.Value.(type) {
		case suite.Result:
			results = append(results, c)
			continue
		case suite.Test:
			p.Tests = append(p.Tests, value)
			p.TestSeqs = append(p.TestSeqs, c.Seq)
			p.TestSeqs = append(p.TestSeqs, c.Beneath...)
		case suite.Requirement:
			p.Requirements = append(p.Requirements, value)
		case schema.Configuration:
			p.Defaults = value.Settings
			p.Maintain = value.Maintain
		default:
			deleted[c.Entity] = true
			p.UnlinkSeqs = append(p.UnlinkSeqs, c.Seq)
		}
		p.Entities = append(p.Entities, c)
	}
	slices.Sort(p.TestSeqs)

	SortResults(results)
	p.Results = slices.Grow(p.Results, len(results))
	p.ResultHeaders = slices.Grow(p.ResultHeaders, len(results))
	for _, c := range results {
		result, _ := c.Value.(suite.Result)
		p.Results = append(p.Results, result)
		p.ResultHeaders = append(p.ResultHeaders, &c.Header)
	}
	if len(deleted) > 0 {
		unlink(p.Tests, deleted)
	}
	return p
}

// InputsOf returns the changes that make some of the project's entities.
func (p *Project) InputsOf(keys map[Key]bool) (seqs []int64) {
	for _, c := range p.Entities {
		if key, _ := KeyOf(&c.Header); keys[key] {
			seqs = append(seqs, c.Seqs()...)
		}
	}
	return seqs
}

func countTests(inputs []*Entry) (n int) {
	for _, c := range inputs {
		if c.Type == schema.TestUpserted {
			n++
		}
	}
	return n
}

// noteIgnored gives each warning once, with the first test or requirement that it is about.
func (p *Project) noteIgnored(c *Entry) {
	const most = 20
	for _, warning := range c.Ignored {
		if len(p.Ignored) == most || slices.ContainsFunc(p.Ignored, func(noted string) bool { return strings.HasPrefix(noted, warning) }) {
			continue
		}
		if c.Entity != "" {
			warning += " (first in " + c.Entity + ")"
		}
		p.Ignored = append(p.Ignored, warning)
	}
}

func unlink(tests []suite.Test, deleted map[string]bool) {
	gone := func(id string) bool { return deleted[id] }
	for i := range tests {
		t := &tests[i]
		if slices.ContainsFunc(t.Requirements, gone) {
			t.Requirements = slices.DeleteFunc(slices.Clone(t.Requirements), gone)
		}
	}
}

// Without returns the entries that others lacks. Both are Seqs, in order.
func Without(seqs, others []int64) (rest []int64) {
	for _, seq := range seqs {
		for len(others) > 0 && others[0] < seq {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != seq {
			rest = append(rest, seq)
		}
	}
	return rest
}
