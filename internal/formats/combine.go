package formats

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/runs"
	"github.com/winnow/winnow/internal/formats/scenarios"
	"github.com/winnow/winnow/internal/suite"
)

type combiner struct {
	*Import
	index  map[string]int
	origin []func() string // where each test came from
	copies map[string]int  // how often an id has been given a number
	shared map[string]string
	// loose has the first looselyIndexed tests by their looseID.
	loose          map[string][]int
	looselyIndexed int
	// retired is a set of ids, and orphans has the requirements that something other than a live test links to.
	retired       map[string]bool
	orphans       []string
	givenByFormat map[string]*given
}

func newCombiner(docs []*document.Document, warnings []string) *combiner {
	c := &combiner{
		Import:        &Import{Warnings: warnings, requirementsGiven: map[string]*given{}},
		givenByFormat: map[string]*given{},
		copies:        map[string]int{},
		shared:        map[string]string{},
		loose:         map[string][]int{},
		retired:       map[string]bool{},
	}
	tests := 0
	for _, doc := range docs {
		maps.Copy(c.shared, doc.Shared)
		tests += len(doc.Suite.Tests)
	}
	c.Tests = slices.Grow(c.Tests, tests)
	c.index = make(map[string]int, tests)
	return c
}

func combine(docs []*document.Document, options document.Options, warnings []string) (*Import, error) {
	options.Watch.BeginAll()
	c := newCombiner(docs, warnings)
	findRequirementLists(docs)
	dropSummaries(docs)
	findRepeats(docs)
	// Tables that may be traceability sheets come last, when it shows whether their tests are known.
	for _, late := range []bool{false, true} {
		some := slices.DeleteFunc(slices.Clone(docs), func(doc *document.Document) bool { return doc.MaybeLinks != late })
		for _, doc := range some {
			if err := c.add(doc); err != nil {
				return nil, fmt.Errorf("%s: %w", doc.Name(), err)
			}
		}
		c.retire(some)
	}
	c.Results = append(c.Results, runs.SortIntoRuns(docs, options)...)
	for i := range c.Results {
		runs.GiveRelease(&c.Results[i], options)
	}
	for _, doc := range docs {
		c.addAccount(doc)
		c.Project = cmp.Or(c.Project, doc.Plan.Project)
		if doc.Plan.Project != "" && doc.Plan.Project != c.Project {
			return nil, fmt.Errorf("%s: it is of a plan of the project %s, and an earlier file is of %s", doc.Name(), doc.Plan.Project, c.Project)
		}
	}
	c.defineOrphans()
	c.finish(options)
	c.noteDeletions(docs)
	isOfSuite := func(doc *document.Document) bool { return !doc.Options.Results }
	if docs[0].Events != nil && !slices.ContainsFunc(docs[1:], isOfSuite) {
		c.Events = docs[0].Events
		c.Events.Results = len(docs[0].Suite.Results)
	}
	return c.Import, nil
}

func (c *combiner) addAccount(doc *document.Document) {
	c.Files = append(c.Files, doc.Account)
	for _, message := range doc.Warnings.Messages {
		c.Partial = c.Partial || message == document.PartialListing
		if len(doc.Warnings.Places[message]) > 0 {
			message += ": " + suite.Join(doc.Warnings.Places[message])
		}
		c.Warnings = append(c.Warnings, doc.Name()+": "+message)
	}
	if doc.Doubt != "" {
		c.Warnings = append(c.Warnings, doc.Name()+": "+doc.Doubt)
	}
}

func (c *combiner) add(doc *document.Document) error {
	if c.holdsLinks(doc) {
		c.link(doc)
	}
	for i := range doc.Suite.Tests {
		if doc.Repeats[doc.Suite.Tests[i].ID] {
			continue
		}
		if err := c.addTest(doc, i); err != nil {
			return fmt.Errorf("%s: %w", doc.Places[i], err)
		}
	}
	g := c.givenBy(doc)
	c.testsGiven = append(c.testsGiven, slices.Repeat([]*given{g}, len(c.Tests)-len(c.testsGiven))...)
	for _, r := range doc.Suite.Requirements {
		if err := suite.CheckID(r.ID); err != nil {
			return fmt.Errorf("a requirement's id %w", err)
		}
		if len(r.Title)+len(r.Text) > suite.MaxText {
			return fmt.Errorf("requirement %s: %w", r.ID, limit.ErrLongText)
		}
		c.requirementsGiven[r.ID] = cmp.Or(c.requirementsGiven[r.ID], g)
	}
	c.Requirements = append(c.Requirements, doc.Suite.Requirements...)
	c.Results = append(c.Results, doc.Suite.Results...)
	doc.Requirements = len(doc.Suite.Requirements)
	doc.Results = len(doc.Suite.Results) + len(doc.Reported)
	return nil
}

func (c *combiner) addTest(doc *document.Document, i int) error {
	t := doc.Suite.Tests[i]
	if strings.Contains(t.Steps, document.ReferenceMark) {
		t.Steps = c.expand(doc, t.Steps, 0)
		if err := doc.Options.Expansion.Spend(len(t.Steps)); err != nil {
			return err
		}
	}
	_, unnamed := slices.BinarySearch(doc.Unnamed, i)
	t.ID = document.IDOrName(&t, doc.Places[i])
	if len(t.Title)+len(t.Steps) > suite.MaxText {
		return limit.ErrLongText
	}
	if err := cmp.Or(checkNames("the id", t.ID), checkNames("a requirement", t.Requirements...), checkNames("a label", t.Labels...)); err != nil {
		return err
	}
	if at, taken := c.index[t.ID]; taken {
		first, id := &c.Tests[at], t.ID
		if c.copies[id] == 0 && !unnamed {
			c.Repeated = append(c.Repeated, id)
		}
		switch name, place, _ := strings.Cut(c.origin[at](), "\x00"); {
		case doc.Strict && name == doc.Name():
			return fmt.Errorf("the id %s is repeated: %s has it too", id, place)
		case first.Title == t.Title && first.Steps == t.Steps && !unnamed && (doc.Format != scenarios.RobotFormat || first.Location == t.Location):
			first.Requirements, c.copies[id] = append(first.Requirements, t.Requirements...), max(1, c.copies[id])
			doc.Warn("repeated ids with the same text, each read as one test", fmt.Sprintf("%s (%s)", id, doc.Places[i]))
			return nil
		}
		for taken {
			c.copies[id] = max(1, c.copies[id]) + 1
			t.ID = fmt.Sprintf("%s#%d", id, c.copies[id])
			_, taken = c.index[t.ID]
		}
		doc.Warn("repeated ids or titles, kept apart under new ids", fmt.Sprintf("%s (%s)", t.ID, doc.Places[i]))
	}
	c.index[t.ID], c.Tests = len(c.Tests), append(c.Tests, t)
	c.origin = append(c.origin, func() string { return doc.Name() + "\x00" + doc.Places[i] })
	doc.Tests++
	return nil
}

func checkNames(field string, names ...string) error {
	for _, name := range names {
		if err := suite.CheckID(name); err != nil {
			return fmt.Errorf("%s %w", field, err)
		}
	}
	return nil
}

var references = regexp.MustCompile("\uFDD0([^\uFDD0]*)\uFDD0([^\uFDD0]*)\uFDD0")

func (c *combiner) expand(doc *document.Document, steps string, depth int) string {
	size := 0
	return references.ReplaceAllStringFunc(steps, func(match string) string {
		parts := references.FindStringSubmatch(match)
		shared, ok := doc.Shared[parts[1]] // Xray numbers them anew in each file
		if !ok {
			shared, ok = c.shared[parts[1]]
		}
		if !ok || depth == 3 || size > suite.MaxText {
			if warning := "shared steps that no file has, so only their name is read"; !slices.Contains(doc.Warnings.Places[warning], parts[1]) {
				doc.Warn(warning, parts[1])
			}
			return parts[2]
		}
		shared = c.expand(doc, shared, depth+1)
		size += len(shared) + len(match)
		return shared
	})
}

func (c *combiner) finish(options document.Options) {
	from, warning := Relink(c.Tests, options.RequirementsFrom)
	if warning != "" {
		c.Warnings = append(c.Warnings, warning)
	}
	for i := range c.Tests {
		t := &c.Tests[i]
		t.Requirements = plain.Distinct(t.Requirements)
		t.Labels = plain.Distinct(t.Labels)
		if len(t.Requirements) == 0 {
			c.NoRequirement = append(c.NoRequirement, t.ID)
		}
		if t.Steps == "" {
			c.NoSteps = append(c.NoSteps, t.ID)
		}
	}
	switch {
	case from != FromLinks:
		c.hasAllLinks = true
		c.Requirements = nil
	case len(c.Tests) > 0 && len(c.NoRequirement) == len(c.Tests) && !options.ForProject:
		c.Warnings = append(c.Warnings, UnlinkedOnCommandLine)
	}
	c.dropRepeatedRequirements()
}

// dropRepeatedRequirements keeps the first that says anything.
func (c *combiner) dropRepeatedRequirements() {
	var kept []suite.Requirement
	var repeated []string
	places := map[string]int{}
	for _, r := range c.Requirements {
		at, again := places[r.ID]
		switch {
		case !again:
			places[r.ID] = len(kept)
			kept = append(kept, r)
		case r.Title+r.Text == "":
		case kept[at].Title+kept[at].Text == "":
			kept[at] = r
		default:
			repeated = append(repeated, r.ID)
		}
	}
	c.Requirements = kept
	if len(repeated) > 0 {
		c.Warnings = append(c.Warnings, "requirements defined more than once, of which the first is kept: "+suite.Join(repeated))
	}
}

// UnlinkedOnCommandLine is the warning about a suite with no links, and the flag that mends it.
const UnlinkedOnCommandLine = suite.Unlinked + "; --requirements-from section uses folders or features in their place"

// FromLinks is what Relink returns where it has kept the links.
const FromLinks = "links"

// Relink makes the "section" or the "labels" of tests their requirements, and returns what those are now from.
// It keeps the links, with a warning, where no test has what was to take their place.
func Relink(tests []suite.Test, from string) (used, warning string) {
	var of func(suite.Test) []string
	var lacking string
	switch from {
	case "section":
		of = func(t suite.Test) []string { return plain.NonEmpty(plain.OneLine(t.Section)) }
		lacking = "is in a folder"
	case "labels":
		of = func(t suite.Test) []string { return plain.Distinct(t.Labels) }
		lacking = "has a label"
	default:
		return FromLinks, ""
	}
	if len(tests) > 0 && !slices.ContainsFunc(tests, func(t suite.Test) bool { return len(of(t)) > 0 }) {
		return FromLinks, "no test " + lacking + ", so the links to requirements were kept as they are"
	}
	for i := range tests {
		tests[i].Requirements = of(tests[i])
	}
	return from, ""
}
