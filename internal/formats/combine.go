package formats

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/limit"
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

func newCombiner(sources []*source, warnings []string) *combiner {
	c := &combiner{
		Import:        &Import{Warnings: warnings, requirementsGiven: map[string]*given{}},
		givenByFormat: map[string]*given{},
		copies:        map[string]int{},
		shared:        map[string]string{},
		loose:         map[string][]int{},
		retired:       map[string]bool{},
	}
	tests := 0
	for _, s := range sources {
		maps.Copy(c.shared, s.shared)
		tests += len(s.Suite.Tests)
	}
	c.Tests = slices.Grow(c.Tests, tests)
	c.index = make(map[string]int, tests)
	return c
}

func combine(sources []*source, options Options, warnings []string) (*Import, error) {
	c := newCombiner(sources, warnings)
	findRequirementLists(sources)
	dropSummaries(sources)
	// Tables that may be traceability sheets come last, when it shows whether their tests are known.
	for _, late := range []bool{false, true} {
		some := slices.DeleteFunc(slices.Clone(sources), func(s *source) bool { return s.maybeLinks != late })
		for _, s := range some {
			if err := c.add(s); err != nil {
				return nil, fmt.Errorf("%s: %w", s.name(), err)
			}
		}
		c.retire(some)
	}
	c.Results = append(c.Results, sortIntoRuns(sources, options)...)
	for _, s := range sources {
		c.addAccount(s)
	}
	c.defineOrphans()
	c.finish(options)
	c.noteDeletions(sources)
	isOfSuite := func(s *source) bool { return !s.options.Results }
	if sources[0].events != nil && !slices.ContainsFunc(sources[1:], isOfSuite) {
		c.Events = sources[0].events
		c.Events.Results = len(sources[0].Suite.Results)
	}
	return c.Import, nil
}

func (c *combiner) addAccount(s *source) {
	c.Files = append(c.Files, s.Account)
	for _, message := range s.warnings.messages {
		c.Partial = c.Partial || message == partial
		if len(s.warnings.places[message]) > 0 {
			message += ": " + suite.Join(s.warnings.places[message])
		}
		c.Warnings = append(c.Warnings, s.name()+": "+message)
	}
	if s.doubt != "" {
		c.Warnings = append(c.Warnings, s.name()+": "+s.doubt)
	}
}

func (c *combiner) add(s *source) error {
	if c.holdsLinks(s) {
		c.link(s)
	}
	for i := range s.Suite.Tests {
		if err := c.addTest(s, i); err != nil {
			return fmt.Errorf("%s: %w", s.places[i], err)
		}
	}
	g := c.givenBy(s)
	c.testsGiven = append(c.testsGiven, slices.Repeat([]*given{g}, len(c.Tests)-len(c.testsGiven))...)
	for _, r := range s.Suite.Requirements {
		if err := suite.CheckID(r.ID); err != nil {
			return fmt.Errorf("a requirement's id %w", err)
		}
		if len(r.Title)+len(r.Text) > suite.MaxText {
			return fmt.Errorf("requirement %s: %w", r.ID, limit.ErrLongText)
		}
		c.requirementsGiven[r.ID] = cmp.Or(c.requirementsGiven[r.ID], g)
	}
	c.Requirements = append(c.Requirements, s.Suite.Requirements...)
	c.Results = append(c.Results, s.Suite.Results...)
	s.Requirements = len(s.Suite.Requirements)
	s.Results = len(s.Suite.Results) + len(s.reported)
	return nil
}

func (c *combiner) addTest(s *source, i int) error {
	t := s.Suite.Tests[i]
	if strings.Contains(t.Steps, referenceMark) {
		t.Steps = c.expand(s, t.Steps, 0)
		if err := s.options.expansion.Spend(len(t.Steps)); err != nil {
			return err
		}
	}
	_, unnamed := slices.BinarySearch(s.unnamed, i)
	t.ID = idOrName(&t, s.places[i])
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
		case s.strict && name == s.name():
			return fmt.Errorf("the id %s is repeated: %s has it too", id, place)
		case first.Title == t.Title && first.Steps == t.Steps && !unnamed && (s.Format != robotFormat || first.Location == t.Location):
			first.Requirements, c.copies[id] = append(first.Requirements, t.Requirements...), max(1, c.copies[id])
			s.warn("repeated ids with the same text, each read as one test", fmt.Sprintf("%s (%s)", id, s.places[i]))
			return nil
		}
		for taken {
			c.copies[id] = max(1, c.copies[id]) + 1
			t.ID = fmt.Sprintf("%s#%d", id, c.copies[id])
			_, taken = c.index[t.ID]
		}
		s.warn("repeated ids or titles, kept apart under new ids", fmt.Sprintf("%s (%s)", t.ID, s.places[i]))
	}
	c.index[t.ID], c.Tests = len(c.Tests), append(c.Tests, t)
	c.origin = append(c.origin, func() string { return s.name() + "\x00" + s.places[i] })
	s.Tests++
	return nil
}

// idOrName names a test with no id by its title, or else by its place.
func idOrName(t *suite.Test, place string) string {
	if t.ID != "" {
		return t.ID
	}
	return cmp.Or(fmt.Sprintf("%.200s", oneLine(t.Title)), place)
}

func checkNames(field string, names ...string) error {
	for _, name := range names {
		if err := suite.CheckID(name); err != nil {
			return fmt.Errorf("%s %w", field, err)
		}
	}
	return nil
}

// referenceMark brackets a reference to shared steps until all files are read. It is a noncharacter.
const referenceMark = "\uFDD0"

// reference stands for the shared steps with an id, or for fallback if no file has them.
func reference(id, fallback string) string {
	return referenceMark + id + referenceMark + fallback + referenceMark
}

var references = regexp.MustCompile("\uFDD0([^\uFDD0]*)\uFDD0([^\uFDD0]*)\uFDD0")

func (c *combiner) expand(s *source, steps string, depth int) string {
	size := 0
	return references.ReplaceAllStringFunc(steps, func(match string) string {
		parts := references.FindStringSubmatch(match)
		shared, ok := s.shared[parts[1]] // Xray numbers them anew in each file
		if !ok {
			shared, ok = c.shared[parts[1]]
		}
		if !ok || depth == 3 || size > suite.MaxText {
			if warning := "shared steps that no file has, so only their name is read"; !slices.Contains(s.warnings.places[warning], parts[1]) {
				s.warn(warning, parts[1])
			}
			return parts[2]
		}
		shared = c.expand(s, shared, depth+1)
		size += len(shared) + len(match)
		return shared
	})
}

func (c *combiner) finish(options Options) {
	from, warning := Relink(c.Tests, options.RequirementsFrom)
	if warning != "" {
		c.Warnings = append(c.Warnings, warning)
	}
	for i := range c.Tests {
		t := &c.Tests[i]
		t.Requirements = distinct(t.Requirements)
		t.Labels = distinct(t.Labels)
		if len(t.Requirements) == 0 {
			c.NoRequirement = append(c.NoRequirement, t.ID)
		}
		if t.Steps == "" {
			c.NoSteps = append(c.NoSteps, t.ID)
		}
	}
	switch {
	case from != fromLinks:
		c.hasAllLinks = true
		c.Requirements = nil
	case len(c.Tests) > 0 && len(c.NoRequirement) == len(c.Tests) && !options.ForProject:
		c.Warnings = append(c.Warnings, suite.Unlinked)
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

const fromLinks = "links"

// Relink makes the "section" or the "labels" of tests their requirements, and returns what those are now from.
// It keeps the links, with a warning, where no test has what was to take their place.
func Relink(tests []suite.Test, from string) (used, warning string) {
	var of func(suite.Test) []string
	var lacking string
	switch from {
	case "section":
		of = func(t suite.Test) []string { return nonEmpty(oneLine(t.Section)) }
		lacking = "is in a folder"
	case "labels":
		of = func(t suite.Test) []string { return distinct(t.Labels) }
		lacking = "has a label"
	default:
		return fromLinks, ""
	}
	if len(tests) > 0 && !slices.ContainsFunc(tests, func(t suite.Test) bool { return len(of(t)) > 0 }) {
		return fromLinks, "no test " + lacking + ", so the links to requirements were kept as they are"
	}
	for i := range tests {
		tests[i].Requirements = of(tests[i])
	}
	return from, ""
}
